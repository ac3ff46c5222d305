"""The equivalent fault tree: read back, and solved by SCRAM, which validates it against the schema."""

import pytest
from hypothesis import given, settings

import phasebdd
from phasebdd.formats.openpsa.writer import equivalent_fault_tree
from phasebdd.model.expressions import all_of, any_of
from phasebdd.model.mission import Component, Mission, Phase
from tests.fault_trees.building import (
    SCRAM_DIGITS,
    TIME,
    chance,
    close,
    event,
    gate,
    group,
    parameter,
    read,
    refs,
    scram,
    tree,
    use,
    x,
)
from tests.oracle import enumerate_mission
from tests.strategies import missions
from tests.support import MODELS, needs_scram

LINEAR = missions(without=["branches", "objectives", "aborts", "effectiveness"])


def written(mission):
    return equivalent_fault_tree(mission).decode()


def assert_scram_agrees(mission):
    (probability,) = scram(written(mission), mission_time=1).values()
    assert probability == close(phasebdd.evaluate(mission).unreliability, SCRAM_DIGITS)


@given(LINEAR)
def test_the_tree_has_the_missions_unreliability(document):
    text = written(Mission.from_dict(document))
    assert chance(text) == close(enumerate_mission(document)["unreliability"], 1e-9)


@needs_scram
@settings(max_examples=40)
@given(missions(without=["branches", "objectives", "aborts", "effectiveness", "rare"]))
def test_scram_agrees(document):
    mission = Mission.from_dict(document)
    (probability,) = scram(written(mission)).values()
    assert probability == pytest.approx(phasebdd.evaluate(mission).unreliability, rel=SCRAM_DIGITS, abs=1e-14)


@needs_scram
@pytest.mark.parametrize(
    "needs",
    ["true", "false", "a", "not a", "a xor b xor c xor d", "not (a xor b xor c)", "2 of (a, same, b, not c)"],
)
def test_gates_that_scram_would_refuse_are_restated(needs):
    components = {name: Component(probability=0.1 * number) for number, name in enumerate("abcd", 1)}
    assert_scram_agrees(
        Mission(components=components, blocks={"same": "a"}, phases=[Phase("p", needs=needs)])
    )


@needs_scram
@pytest.mark.parametrize("name", ["twin-engine", "ring-main"])
def test_bundled_models(name):
    assert_scram_agrees(phasebdd.load(MODELS / f"{name}.yaml"))


NAMES = [
    "a b",
    "a_b",
    "A_B",
    "a.b",
    "a--b-",
    "-",
    "00",
    "<&>",
    "насос",
    "泵",
    "é",
    "e",
    "g1",
    "mission-fails",
    "a\x07",
]


def awkward_mission():
    components = {name: Component(rate=0.01 * number) for number, name in enumerate(NAMES, 1)}
    first, second = (
        Phase("1st ]]> phase", 1.0, all_of(*NAMES[:8])),
        Phase("é", 2.0, any_of(*NAMES[6:]), steps=2),
    )
    return Mission(name="<b> & co.", components=components, phases=[first, second])


def test_the_users_names_stay_in_the_labels():
    labels = [component.description for component in read(written(awkward_mission())).components.values()]
    for name in NAMES[:-1]:
        assert any(label.startswith(f"{name} fails in ") for label in labels)


@needs_scram
def test_any_names_validate():
    assert_scram_agrees(awkward_mission())


def test_gates_are_named_after_blocks_and_phases():
    gates = read(written(phasebdd.load(MODELS / "twin-engine.yaml"))).gates
    assert {"mission-fails", "thrust-cruise", "hydraulics-landing", "landing-fails"} <= set(gates)


SIMPLE = {"components": {"a": {"rate": 0.1}}, "phases": [{"name": "p", "duration": 1, "needs": "a"}]}
UNIFORM = {"uniform": {"min": 0.1, "max": 0.3}}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"objectives": {"o": {"phase": "p"}}}, "objectives"),
        ({"effectiveness": {"structures": [{"name": "s", "value": 1, "needs": "a"}]}}, "effectiveness"),
        ({"phases": [{**SIMPLE["phases"][0], "abort": "x"}], "aborts": {"x": [{"name": "q"}]}}, "aborts"),
        ({"phases": [*SIMPLE["phases"], {"name": "q"}, {"name": "r", "after": "p"}]}, "branches"),
        ({"phases": [{"name": "p", "duration": UNIFORM, "needs": "a"}]}, "'p.duration' is uncertain"),
        (
            {"components": {"a": {"rate": UNIFORM}}, "phases": [*SIMPLE["phases"], {"name": "q"}]},
            "'a.rate' is",
        ),
        ({"components": {"a": {"rate": {"gamma": {"mean": 1, "shape": UNIFORM}}}}}, "gamma distribution"),
    ],
)
def test_what_a_tree_cannot_hold_is_refused(tmp_path, keys, words):
    with pytest.raises(phasebdd.ModelError, match=words):
        phasebdd.save(Mission.from_dict(SIMPLE | keys), tmp_path / "tree.xml")
    assert not list(tmp_path.iterdir())


def uncertain_missions():
    spread = {"median": 1e-3, "error_factor": 3}
    components = {
        "a": {"rate": "shared", "duty": 2},
        "b": {"mtbf": {"div": [1, "shared"]}, "probability": 0.01},
        "c": {"weibull": {"shape": 2, "scale": {"gamma": {"shape": 20, "mean": 300}}}},
        "d": {"reliability": {"uniform": {"min": 0.8, "max": 0.9}}},
    }
    phase = {"name": "p", "duration": 20, "stress": 1.5, "needs": "2 of (a, b, c) and d"}
    yield Mission.from_dict(
        {"parameters": {"shared": {"lognormal": spread}}, "components": components, "phases": [phase]}
    )
    bins = x("histogram", 0, x("bin", 0.1, 3), x("bin", 0.5, 1))
    yield read(
        tree(
            gate("top", x("atleast", refs("a b c d"), min=2)),
            group(
                "G", "beta-factor", "a b", x("exponential", use("lam"), TIME), x("uniform-deviate", 0, 0.2)
            ),
            parameter("lam", x("lognormal-deviate", 1e-5, 3, 0.9)),
            event("c", x("switch", x("case", x("lt", TIME, 5), 0.1), bins)),
            event("d", x("sub", 1.0, x("exp", x("neg", use("lam"))))),
        )
    )


@pytest.mark.parametrize("number", [0, 1])
def test_one_phase_keeps_its_distributions(number):
    mission = list(uncertain_missions())[number]
    again = read(written(mission))
    assert phasebdd.evaluate(again).unreliability == close(phasebdd.evaluate(mission).unreliability, 1e-9)
    ours, theirs = (phasebdd.uncertainty(each, samples=2048, seed=1).to_dict() for each in (mission, again))
    assert theirs["percentiles"] == pytest.approx(ours["percentiles"], rel=0.05)


@needs_scram
def test_scram_reads_the_distributions():
    assert_scram_agrees(list(uncertain_missions())[1])


@needs_scram
def test_scram_takes_distributions_that_may_leave_their_range_or_have_no_spread():
    components = {
        "a": {"probability": {"beta": {"alpha": 2, "beta": 5}}},
        "b": {"reliability": {"beta": {"alpha": 20, "beta": 1}}},
        "c": {"rate": "wide", "probability": {"lognormal": {"mean": 0.2, "error_factor": 10}}},
        "d": {"mtbf": {"normal": {"mean": 100, "sd": 40}}},
        "e": {"rate": {"uniform": {"min": 0.01, "max": 0.01}}},
        "f": {"rate": {"lognormal": {"median": 0.01, "error_factor": 1}}},
    }
    phase = {"name": "p", "duration": 20, "needs": "4 of (a, b, c, d, e, f)"}
    parameters = {"wide": {"normal": {"mean": 0.01, "sd": 0.01}}}
    mission = Mission.from_dict({"parameters": parameters, "components": components, "phases": [phase]})
    assert_scram_agrees(mission)
    ours, theirs = (phasebdd.uncertainty(each).mean for each in (mission, read(written(mission))))
    assert theirs == close(ours, 0.02)
