"""Cut sets against brute force, the papers' examples and SCRAM."""

import math
import random
import re
import subprocess
from collections import Counter
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import phasebdd
from phasebdd.analysis.cutsets.minimal import NOT_COHERENT, NOT_IN_ORDER, cut_sets
from phasebdd.errors import ModelError
from phasebdd.model.mission import Mission
from tests.classical.brute_cuts import cut_sets_by_phase
from tests.oracle import enumerate_mission
from tests.strategies import missions
from tests.support import ARALIA, MODELS, needs_scram, needs_shared


def as_sets(listed):
    assert len(set(listed)) == len(listed)
    return set(map(frozenset, listed))


def chain(*structures, components="a b c", **more):
    phases = [s if isinstance(s, dict) else {"needs": s} for s in structures]
    return Mission.from_dict(
        {
            "components": {name: {"rate": 0.01 * n} for n, name in enumerate(components.split(), 1)},
            "phases": [{"name": f"p{n}", "duration": 1, **phase} for n, phase in enumerate(phases, 1)],
            **more,
        }
    )


def assert_matches_brute_force(document):
    found = cut_sets(Mission.from_dict(document))
    assert found.complete
    chains = [(found.phases, document["phases"])]
    chains += [(phases, document["aborts"][name]) for name, phases in found.aborts.items()]
    for phases, stated in chains:
        expected = cut_sets_by_phase(document, stated)
        assert [phase.name for phase in phases] == list(expected)
        for phase in phases:
            coherent, before, after = expected[phase.name]
            assert (phase.coherent, phase.count, phase.count_after_cancellation) == (
                coherent,
                len(before),
                len(after),
            )
            assert (as_sets(phase.cut_sets), as_sets(phase.after_cancellation)) == (before, after)


@given(missions())
def test_cut_sets_and_cancellation_agree_with_brute_force(document):
    assert_matches_brute_force(document)


@given(missions("definitions", always=["branches", "renewals"], max_phases=6))
def test_cancellation_across_branches_and_renewals(document):
    assert_matches_brute_force(document)


@given(missions(without=["negation", "objectives", "aborts", "effectiveness"]))
def test_cancellation_keeps_the_missions_reliability(document):
    cancelled = {**document, "phases": []}
    for phase, found in zip(document["phases"], cut_sets(Mission.from_dict(document)).phases, strict=True):
        fails = " or ".join(" and ".join(cut) or "true" for cut in found.after_cancellation) or "false"
        cancelled["phases"].append(
            {key: item for key, item in phase.items() if key != "needs"} | {"fails": fails}
        )
    expected = enumerate_mission(document)["unreliability"]
    assert enumerate_mission(cancelled)["unreliability"] == pytest.approx(expected, rel=1e-9, abs=0)


@given(missions("laws", "rare", "readiness", "renewals", "steps", always=["common_causes"], max_phases=2))
def test_a_probability_is_that_of_all_the_components_having_failed(document):
    last = cut_sets(Mission.from_dict(document)).phases[-1]
    bare = [{k: item for k, item in p.items() if k not in ("needs", "fails")} for p in document["phases"]]
    for cut, chance in zip(last.cut_sets, last.probabilities, strict=True):
        alone = {**document, "phases": [*bare[:-1], bare[-1] | {"fails": " and ".join(cut) or "true"}]}
        assert chance == pytest.approx(enumerate_mission(alone)["unreliability"], rel=1e-9, abs=0)


@given(
    missions("laws", "definitions", "negation", "common_causes", "extremes", max_components=7, max_phases=2),
    st.integers(0, 4),
    st.sampled_from([None, 1, 2]),
    st.sampled_from([None, 0.0013, 0.047]),
)
def test_a_selection_takes_the_most_probable_and_admits_what_it_leaves(document, limit, max_order, cutoff):
    mission = Mission.from_dict(document)
    whole, part = cut_sets(mission), cut_sets(mission, limit=limit, max_order=max_order, cutoff=cutoff)
    for full, chosen in zip(whole.phases, part.phases, strict=True):
        assert list(full.probabilities) == sorted(full.probabilities, reverse=True)
        chance = dict(zip(full.cut_sets, full.probabilities, strict=True))
        allowed = [p for cut, p in chance.items() if len(cut) <= (max_order or 99) and p >= (cutoff or 0)]
        assert chosen.count == full.count
        assert [chance[cut] for cut in chosen.cut_sets] == pytest.approx(allowed[:limit], rel=1e-11, abs=0)
        if max_order:
            assert chosen.count_by_order == Counter(len(cut) for cut in chance if len(cut) <= max_order)
    lists = [[(p.cut_sets, p.after_cancellation) for p in found.phases] for found in (whole, part)]
    assert part.complete == (lists[0] == lists[1])


def test_example_4_1_of_esary_and_ziehms():
    first, second = cut_sets(phasebdd.load(MODELS / "esary-ziehms-4-1.yaml")).phases
    assert as_sets(first.cut_sets) == as_sets([("C1",), ("C2", "C3")])
    assert first.after_cancellation == (("C1",),)
    assert as_sets(second.cut_sets) == as_sets(second.after_cancellation) == as_sets([("C2",), ("C1", "C3")])


@pytest.mark.parametrize(
    ("later", "left"),
    [
        (["a"], 0),
        ([{"needs": "a", "renews": ["a"]}], 1),
        ([{"needs": "a", "renews": ["b"]}], 0),
        ([{"renews": ["a"]}, "a"], 1),
        (["a and (b xor c)"], 1),
        (["a and (b or not b and c)"], 0),
        (["a", {"needs": "c", "after": "p1"}], 1),
        (["a", {"needs": "b", "after": "p1"}], 0),
    ],
)
def test_when_a_pair_is_cancelled(later, left):
    assert cut_sets(chain("a or b", *later)).phases[0].count_after_cancellation == left


def test_a_structure_with_not_gets_cut_sets_and_their_meaning():
    found = cut_sets(chain({"fails": "a and not b or b and c"}))
    assert as_sets(found.phases[0].cut_sets) == as_sets([("a",), ("b", "c")])
    assert NOT_COHERENT in found.warnings


def test_house_events_and_networks_are_resolved():
    links = [("s", "x", "a"), ("s", "y", "b"), ("x", "y", "e"), ("x", "t", "c"), ("y", "t", "d")]
    mission = phasebdd.Mission(
        components={name: phasebdd.Component(rate=0.1) for name in "abcde"},
        blocks={"bridge": phasebdd.Network("s", "t", [phasebdd.Link(*link) for link in links])},
        house_events={"storm": False},
        phases=[
            phasebdd.Phase("calm", 1, needs="bridge and (storm or e)"),
            phasebdd.Phase("rough", 1, needs="storm or e", house_events={"storm": True}),
        ],
    )
    calm, rough = cut_sets(mission).phases
    assert as_sets(calm.cut_sets) == as_sets(["ab", "cd", "ade", "bce"])
    assert as_sets(calm.after_cancellation) == as_sets(["ab", "cd"])
    assert rough.cut_sets == (("e",),)


def strings_in_parallel(strings, length, **more):
    rng = random.Random(1)
    names = [[f"c{string}_{place}" for place in range(length)] for string in range(strings)]
    needs = " or ".join(" and ".join(string) for string in names)
    components = {name: {"probability": rng.uniform(0.1, 0.5)} for string in names for name in string}
    return names, {"components": components, "phases": [{"name": "only", "needs": needs}], **more}


def test_a_count_beyond_any_float_is_exact_and_its_leaders_are_found():
    names, document = strings_in_parallel(90, 3)
    found = cut_sets(Mission.from_dict(document), limit=3)
    weakest = [max(string, key=lambda name: document["components"][name]["probability"]) for string in names]
    assert found.phases[0].count == 3**90
    assert found.phases[0].cut_sets[0] == tuple(weakest)
    assert not found.complete


def test_a_ranking_that_common_causes_make_unsure_says_so(monkeypatch):
    monkeypatch.setattr("phasebdd.analysis.cutsets.listing._MOST_SETS_HELD_BACK", 5)
    names, document = strings_in_parallel(4, 4)
    document["components"] = {name: {"probability": 1e-3} for name in document["components"]}
    document["common_causes"] = {f"g{n}": {"members": string, "beta": 0.1} for n, string in enumerate(names)}
    assert NOT_IN_ORDER in cut_sets(Mission.from_dict(document), limit=2).warnings
    assert NOT_IN_ORDER not in cut_sets(Mission.from_dict(document), limit=None).warnings


def test_the_missions_cut_sets_say_by_when_each_component_fails():
    found = cut_sets(chain("a and (b or c)", "b and (a or c)"), whole_mission=True).mission
    listed = [frozenset((span.component, span.by.phase) for span in cut) for cut in found.cut_sets]
    late_pairs = [{("a", "p2"), ("c", by)} for by in ("p1", "p2")]
    assert found.count == 5
    assert set(listed) == set(map(frozenset, [{("a", "p1")}, {("b", "p1")}, {("b", "p2")}, *late_pairs]))
    assert found.probabilities[-1] == pytest.approx(math.expm1(-0.01) * math.expm1(-0.03))


def test_the_missions_cut_sets_name_causes_renewals_and_steps():
    components = {name: {"rate": 0.1} for name in "abc"}
    phases = [{"name": "p1", "duration": 1}, {"name": "p2", "duration": 1, "steps": 2, "renews": ["c"]}]
    phases[1]["fails"] = "a and b and not c"
    causes = {"heat": {"members": ["a", "b"], "beta": 0.5}}
    mission = Mission.from_dict({"components": components, "phases": phases, "common_causes": causes})
    listed = cut_sets(mission, whole_mission=True).to_dict()["mission"]["cut_sets"]
    assert listed[0] == [{"component": "heat", "share": "common", "by": "p2", "by_step": 1}]
    assert len(listed) == 2 + len(list(product("12", "12")))
    renewed = cut_sets(chain("c", {"needs": "c", "renews": ["c"]}), whole_mission=True).mission.cut_sets
    assert {span.renewed for (span,) in renewed} == {None, "p2"}


@pytest.mark.parametrize(
    "options", [{"limit": -1}, {"limit": 1.5}, {"max_order": 0}, {"cutoff": 2}, {"cutoff": math.nan}]
)
def test_a_wrong_option_is_refused(options):
    with pytest.raises(ModelError, match="must be"):
        cut_sets(chain("a"), **options)


@needs_shared
@needs_scram
@pytest.mark.parametrize("tree", ["baobab1", "das9207", "isp9605", "das9601"])
def test_counts_by_order_match_scram(tree):
    path = ARALIA / f"{tree}.xml"
    report = subprocess.run(["scram", "--bdd", "-l", "999", path], capture_output=True, text=True, check=True)
    by_order = map(int, re.search('distribution="([^"]*)"', report.stdout)[1].split())
    expected = {order: count for order, count in enumerate(by_order, 1) if count}
    (phase,) = cut_sets(phasebdd.load(path), limit=0, max_order=999).phases
    assert (phase.count, phase.count_by_order) == (sum(expected.values()), expected)


@pytest.mark.parametrize("logic", ["needs", "fails"])
@pytest.mark.parametrize("minimums", [(5, 4, 3, 2), (2, 3, 4, 5), (3, 2, 4, 2, 3)])
def test_votes_of_the_same_voters_cancel_as_brute_force_says(logic, minimums):
    phases = [{"name": f"p{n}", logic: f"{k} of (a, b, c, d, e, f)"} for n, k in enumerate(minimums)]
    for renews in ([], ["a"]):
        phases[2]["renews"] = renews
        document = {"components": {name: {"probability": 0.1} for name in "abcdef"}, "phases": phases}
        expected = cut_sets_by_phase(document, phases)
        for phase in cut_sets(Mission.from_dict(document)).phases:
            assert set(map(frozenset, phase.after_cancellation)) == expected[phase.name][2]
