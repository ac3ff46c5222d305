"""No reduction changes a result: each is forced on, and compared with enumeration or the plain diagram."""

import math
import random
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.families import pipeline, spacecraft
from benchmarks.references import reference
from phasebdd import Mission, ModelError, importance, with_changes
from phasebdd.analysis.compiled import CompiledMission
from phasebdd.transform import unrolling
from phasebdd.transform.reductions import chains, modules, pools
from tests.oracle import enumerate_mission
from tests.strategies import missions
from tests.support import assert_holds

WAYS = {
    "as they are": {},
    "pools wherever lives are alike": {"_MOST_LIVES_ONE_BY_ONE": 0, "_LEAST_ALIKE": 1},
    "a diagram for each subsystem": {"_MOST_LIVES_ONE_BY_ONE": 0, "_LEAST_ALIKE": 99},
    "failure times": {"_MOST_LIVES_ONE_BY_ONE": 0, "_LEAST_ALIKE": 99},
}


ENDINGS = ("plain", "aborts", "objectives", "effectiveness", "common_causes")


def solved(document, *, reduce, way="as they are"):
    anywhere = {"_LEAST_NODES_TIMES_CHECKS": 0, "_LEAST_HEIGHT": 0} if way == "failure times" else {}
    with (
        mock.patch.multiple(pools, __doc__=pools.__doc__, **WAYS[way]),
        mock.patch.multiple(chains, __doc__=chains.__doc__, **anywhere),
    ):
        result = CompiledMission(Mission.from_dict(document), reduce=reduce).evaluate().to_dict()
    del result["diagram"], result["route"]
    return result


@pytest.mark.parametrize("way", WAYS)
@given(document=missions())
def test_small_missions_agree_with_enumeration(way, document):
    assert_holds(solved(document, reduce=True, way=way), enumerate_mission(document), rel=1e-9)


@given(missions("laws", "rare", "definitions", "extremes", "branches", "aborts", always=["definitions"]))
def test_modules_by_difference_agree_with_enumeration(document):
    with mock.patch.object(modules, "_MOST_MEMBERS_ALWAYS_PAIRED", 0):
        assert_holds(solved(document, reduce=True), enumerate_mission(document), rel=1e-9)


def subsystem_mission(seed, ending):
    """Strings, modules and pools of alike components, asked for in another way by each phase."""
    pick = random.Random(seed)
    components, blocks, subsystems = {}, {}, []
    for group in "abcd":
        rate, alike = pick.choice((0.01, 0.05, 1e-7)), pick.random() < 0.6
        units = []
        for unit in range(pick.randint(2, 4)):
            parts = [f"{group}{unit}{part}" for part in range(1 if alike else pick.randint(1, 2))]
            components.update(
                {part: {"rate": rate if alike else rate * pick.uniform(0.5, 2)} for part in parts}
            )
            blocks[f"{group}{unit}"] = pick.choice((" and ", " or ")).join(parts)
            units.append(f"{group}{unit}")
        subsystems.append(units)

    def asked(units):
        vote = f"{pick.randint(1, len(units))} of ({', '.join(units)})"
        return pick.choice((vote, vote, vote, f"({vote} or not 2 of ({', '.join(units)}))", units[0]))

    def structure():
        conjuncts = [asked(units) for units in subsystems if pick.random() < 0.8]
        if pick.random() < 0.3:
            conjuncts.append(f"({asked(subsystems[0])} or {asked(subsystems[1])})")
        return " and ".join(conjuncts) or "true"

    phases = [{"name": f"p{i}", "duration": pick.choice((1, 2)), "needs": structure()} for i in range(4)]
    document = {"components": components, "blocks": blocks, "phases": phases}
    return with_ending(document, ending, pick, structure, lambda place: asked(subsystems[place]))


def with_ending(document, ending, pick, structure, asked):
    components, phases = document["components"], document["phases"]
    if ending == "aborts":
        document["aborts"] = {"home": [{"name": "back", "duration": 1, "needs": structure()}]}
        if pick.random() < 0.5:
            document["aborts"]["home"].append({"name": "down", "duration": 2, "needs": asked(0)})
        for phase in pick.sample(phases, 2):
            phase.update(abort="home", steps=pick.choice((1, 2, 5)))
    elif ending == "objectives":
        phases[3]["after"] = pick.choice(("p0", "p1"))
        document["objectives"] = {"x": {"phase": "p2"}, "y": {"phase": "p3"}, "z": {"phase": "p1"}}
        phases.append(
            {"name": "p4", "duration": 1.5, "needs": structure(), "after": pick.choice(("p1", "p3"))}
        )
        document["criteria"] = {"one": "x xor y"}
    elif ending == "effectiveness":
        options = [{"name": f"s{i}", "value": 1 / (i + 1), "needs": structure()} for i in range(3)]
        options[1]["degraded_by"] = dict.fromkeys(pick.sample(sorted(components), 2), 0.5)
        document["effectiveness"] = {"structures": options}
        if pick.random() < 0.3:
            document["aborts"] = {"home": [{"name": "back", "duration": 1, "needs": asked(3)}]}
            phases[pick.choice((0, 3))].update(abort="home", steps=5)
        phases[3]["needs"] = pick.choice((phases[3]["needs"], "true"))
    elif ending == "common_causes" and components["a00"] == components["a10"]:
        members = [name for name in components if name[0] == "a"]
        members = [name for name in members if components[name] == components["a00"]]
        document["common_causes"] = {"shared": {"members": members[: pick.randint(2, 4)], "beta": 0.1}}
    if ending != "common_causes" and pick.random() < 0.4:
        renewing = phases[0 if ending == "objectives" else pick.randint(1, 3)]
        renewing["renews"] = pick.sample(sorted(components), 4)
    return document


@pytest.mark.parametrize("way", WAYS)
@given(seed=st.integers(0, 10**6), ending=st.sampled_from(ENDINGS))
def test_subsystem_missions_agree_with_the_plain_diagram(way, seed, ending):
    document = subsystem_mission(seed, ending)
    assert_holds(solved(document, reduce=True, way=way), solved(document, reduce=False), rel=1e-9)


def constellation(size, minimums, rate, **more):
    voters = ", ".join(f"s{i}" for i in range(size))
    return {
        "components": {f"s{i}": {"rate": rate} for i in range(size)},
        "phases": [{"name": f"y{k}", "duration": 1, "needs": f"{k} of ({voters})"} for k in minimums],
        **more,
    }


def binomial(size, failures, hazard):
    return (
        math.comb(size, failures) * (-math.expm1(-hazard)) ** failures * math.exp(-hazard * (size - failures))
    )


@pytest.mark.parametrize("rate", [0.01, 1e-9])
def test_a_pool_against_binomial_sums(rate):
    size, first, second = 300, 3, 8
    result = CompiledMission(
        Mission.from_dict(constellation(size, (size - first, size - second), rate))
    ).evaluate()
    later = sum(
        binomial(size, early, rate) * binomial(size - early, late, rate)
        for early in range(first + 1)
        for late in range(second + 1 - early, 60)
    )
    assert result.phases[1].failure == pytest.approx(later, rel=1e-10, abs=0)
    assert result.diagram.nodes < 100


@pytest.mark.parametrize("rate", [0.01, 1e-9])
def test_alternative_structures_read_a_pool_by_its_count(rate):
    document = constellation(300, (297, 292), rate)
    voters = ", ".join(document["components"])
    document["effectiveness"] = {
        "structures": [
            {"name": "full", "value": 1, "needs": f"296 of ({voters})"},
            {"name": "thin", "value": 0.5, "needs": "true"},
        ]
    }
    result = CompiledMission(Mission.from_dict(document)).evaluate({"y292.duration": np.array([1.0, 2.0])})
    thin = [
        sum(
            binomial(300, early, rate) * binomial(300 - early, lost - early, rate * duration)
            for early in range(4)
            for lost in range(5, 9)
        )
        for duration in (1, 2)
    ]
    assert result.effectiveness.structures["thin"].tolist() == pytest.approx(thin, rel=1e-10, abs=0)
    assert result.diagram.nodes < 100


def test_a_pool_with_a_common_cause_is_still_counted():
    members = [f"s{i}" for i in range(300)]
    tied = constellation(300, (297, 292), 0.01, common_causes={"flare": {"members": members, "beta": 0.25}})
    result = CompiledMission(Mission.from_dict(tied)).evaluate()
    alone = CompiledMission(Mission.from_dict(constellation(300, (297, 292), 0.0075))).evaluate()
    assert result.reliability == pytest.approx(alone.reliability * math.exp(-0.005), rel=1e-10)
    assert result.diagram.nodes < 100


def test_changes_that_break_a_symmetry_equal_fresh_evaluations():
    mission = Mission.from_dict(constellation(16, (15, 13, 12), 0.02))
    rates, chances = np.array([0.02, 0.3, 0.02, 0.0, 0.3]), np.array([0.0, 0.0, 1.0, 0.5, 0.0])
    result = CompiledMission(mission).evaluate({"s0.rate": rates, "s5.probability": chances})
    for index, (rate, chance) in enumerate(zip(rates.tolist(), chances.tolist(), strict=True)):
        fresh = CompiledMission(
            with_changes(mission, {"s0.rate": rate, "s5.probability": chance}), reduce=False
        )
        assert result.unreliability[index] == pytest.approx(fresh.evaluate().unreliability, rel=1e-11)


def test_one_number_may_break_a_symmetry_beside_an_array_of_steps():
    mission = Mission.from_dict(constellation(16, (16, 15), 0.02))
    result = CompiledMission(mission).evaluate({"y15.steps": [2, 2], "s0.rate": 0.3})
    expected = math.exp(-1.2) * (1 + math.expm1(0.3) + 15 * math.expm1(0.02))
    assert result.reliability.tolist() == pytest.approx([expected] * 2, rel=1e-12)


@pytest.mark.filterwarnings("error")
def test_a_hazard_that_overflows_is_a_certain_failure():
    mission = Mission.from_dict(constellation(16, (15, 13), 1e308))
    mission = with_changes(mission, {"y15.duration": 1.5, "y13.duration": 100})
    assert CompiledMission(mission).evaluate().unreliability == importance(mission).loss == 1


def test_an_overflow_times_nothing_is_refused_inside_a_module_too():
    document = {
        "components": {"a": {"rate": 1e308, "duty": 10}, "b": {"probability": 0.5}},
        "phases": [{"name": "p", "needs": "a or b"}, {"name": "q", "duration": 1, "needs": "a or b"}],
    }
    with pytest.raises(ModelError, match="'a' are too large"):
        solved(document, reduce=True)


def test_a_large_module_keeps_its_digits_over_a_short_late_phase():
    pairs = range(15)
    document = {
        "components": {f"{side}{i}": {"rate": 0.01} for i in pairs for side in "ab"},
        "blocks": {"plant": " or ".join(f"a{i} and b{i}" for i in pairs)},
        "phases": [
            {"name": "long", "duration": 100, "needs": "plant"},
            {"name": "short", "duration": 1e-11, "needs": "plant"},
        ],
    }
    failure = solved(document, reduce=True)["phases"][1]["failure"]
    assert failure == pytest.approx(15 * (-math.expm1(-2)) ** 14 * math.exp(-2) * 2e-13, rel=1e-9, abs=0)


@given(
    missions(always=["aborts"], max_components=3, max_phases=2),
    st.lists(st.integers(1, 7), min_size=2, max_size=2),
)
def test_sliding_steps_agree_with_enumeration(document, steps):
    for phase, count in zip(document["phases"], steps, strict=False):
        if not phase.get("repair"):
            phase["steps"] = count
    assert_holds(solved(document, reduce=None), enumerate_mission(document), rel=1e-9)


def test_a_last_check_that_cannot_hold_leaves_no_ending():
    document = constellation(16, (15, 13), 0.02)
    document["effectiveness"] = {"structures": [{"name": "full", "value": 1, "needs": "s0"}]}
    document["phases"].append({"name": "never", "duration": 1, "needs": "false"})
    assert_holds(solved(document, reduce=True), solved(document, reduce=False), rel=1e-9)


def test_a_long_pipeline_is_solved_by_its_failure_times_also_for_many_variants():
    document = pipeline(60, 12)
    compiled = CompiledMission(Mission.from_dict(document))
    result = compiled.evaluate()
    assert result.route == "decomposition"
    assert_holds(result.to_dict(), reference(document), rel=1e-7, absolute=1e-14)
    stresses = np.linspace(0, 3, 9)
    path = f"{document['phases'][3]['name']}.stress"
    one_by_one = [compiled.evaluate({path: stress}).unreliability for stress in stresses]
    assert compiled.evaluate({path: stresses}).unreliability.tolist() == one_by_one


def test_lots_that_tie_distant_subsystems_keep_the_diagram_small():
    document = spacecraft(24, 8)
    parts = random.Random(0).sample([name for name in document["components"] if name[1].isdigit()], 12)
    document["components"].update({name: {"rate": 1e-5} for name in parts})
    document["common_causes"] = {f"lot{n}": {"members": parts[n::3], "beta": 0.1} for n in range(3)}
    ordered = CompiledMission(Mission.from_dict(document)).evaluate()
    with mock.patch.object(unrolling, "_LEAST_NODES_TO_ORDER", math.inf):
        plain = CompiledMission(Mission.from_dict(document)).evaluate()
    assert ordered.unreliability == pytest.approx(plain.unreliability, rel=1e-12)
    assert ordered.diagram.nodes < 0.8 * plain.diagram.nodes
