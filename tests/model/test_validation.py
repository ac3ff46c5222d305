import copy
import pickle
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from phasebdd import evaluate
from phasebdd.errors import ModelError
from phasebdd.model.expressions import Name, at_least, names
from phasebdd.model.mission import Component, Mission, Phase, Weibull
from phasebdd.model.text.spelling import Speller
from tests.formats.native_support import faults_of, only_fault
from tests.strategies import cold_missions, missions
from tests.support import ROOT

BASE = """
components: {a: {rate: 0.1}, b: {rate: 0.1}, c: {rate: 0.2}}
phases: [{name: p, duration: 1, needs: a}]
"""
TWO = "{name: p, duration: 1}, {name: q, duration: 1}"
FORK = f"phases: [{TWO}, {{name: r, after: p}}]"
READY = "phases: [{name: p, duration: 1, repair: true}]"
PAIR = "common_causes: {g: {members: [a, b], beta: 0.1}}"


def document(*changes):
    """The base model with more components, and other sections in place of its own."""
    model = yaml.safe_load(BASE)
    for change in map(yaml.safe_load, changes):
        model |= change | {"components": model["components"] | change.get("components", {})}
    return model


def component(law):
    return f"components: {{a: {{{law}}}}}"


def phase(keys):
    return f"phases: [{{name: p, duration: 1, {keys}}}]"


def standby(kind, *structures):
    entries = ", ".join(f"{{name: s{number}, value: 1, {keys}}}" for number, keys in enumerate(structures))
    return f"effectiveness: {{standby: {kind}, structures: [{entries}]}}"


def network(keys):
    return f"blocks: {{n: {{network: {{links: [[s, t, a]], {keys}}}}}}}"


COLD = standby("cold", "needs: b")
REFUSED = [
    ("unknown key 'rat'; did you mean 'rate'", component("rat: 1")),
    ("unknown key 'duraton'", "phases: [{name: p, duraton: 1}]"),
    ("did you mean 'blocks'", "blcks: {x: a}", phase("needs: x")),
    ("the keys here are", "subsystems: {x: a}", phase("needs: x")),
    ("0 or more, not -1", component("rate: -1")),
    ("not nan", component("rate: .nan")),
    ("above 0", component("mtbf: 0")),
    ("between 0 and 1", component("probability: 1.5")),
    ("a number is needed, not true", component("rate: true")),
    ("has no value", component("rate: null")),
    ("'rate' or 'mtbf', not both", component("rate: 1, mtbf: 1")),
    ("one life law", component("gamma: {shape: 1, scale: 1}, weibull: {shape: 1, scale: 1}")),
    ("'probability' or 'reliability', not both", component("phases: {p: {probability: 0, reliability: 1}}")),
    ("'scale' is missing", component("weibull: {shape: 1}")),
    ("there is no phase 'x'", component("phases: {x: {duty: 1}}")),
    ("has no phases", "phases: []"),
    ("a list is needed", "phases: {p: {duration: 1}}"),
    ("would never act", "phases: [{name: p, needs: a}]"),
    ("would never act", "parameters: {t: 0}", "phases: [{name: p, duration: t}]"),
    ("'needs' or 'fails', not both", phase("needs: a, fails: b")),
    ("has no value", phase("needs: null")),
    ("an expression such as", phase("needs: [a, b]")),
    ("whole number", phase("steps: 0")),
    ("whole number", phase("steps: 2.5")),
    ("past the limit", phase("steps: 1000000000")),
    ("true or false", phase("repair: maybe")),
    ("another phase has this name", "phases: [{name: p, duration: 1}, {name: p}]"),
    ("another phase has this name", "aborts: {x: [{name: p}]}"),
    ("4 of only 3", phase("needs: '4 of (a, b, c)'")),
    ("repeats 'a'", phase("needs: '2 of (a, b, a)'")),
    ("no component, block or gate 'A'; did you mean 'a'", phase("needs: b or A or A")),
    ("taken by a component", "gates: {a: b}"),
    ("x -> y -> x", "blocks: {x: a and y}", "gates: {y: x or x}"),
    ("x -> x", "blocks: {x: x}"),
    ("no readiness phase", component("rate: 1, repair_rate: 1")),
    ("only an exponential", READY, component("weibull: {shape: 1, scale: 1}, repair_rate: 1")),
    ("only an exponential", READY, component("probability: 0.1, repair_rate: 1")),
    ("first phase", "phases: [{name: p, duration: 1}, {name: q, duration: 1, repair: true}]"),
    ("needs a duration", "phases: [{name: p, repair: true}, {name: q, duration: 1}]"),
    ("has no steps", phase("repair: true, steps: 2")),
    ("no phase 'x'", f"phases: [{TWO}, {{name: r, after: x}}]"),
    ("p -> q -> p", "phases: [{name: p, duration: 1, after: q}, {name: q}]"),
    ("q -> q", "phases: [{name: p, duration: 1}, {name: q, after: q}]"),
    ("with aborts has no branches", FORK, "aborts: {x: [{name: e}]}"),
    ("with effectiveness has no branches", FORK, standby("hot", "needs: a")),
    (
        "one life",
        "phases: [{name: p}, {name: q, duration: 1, needs: a}, {name: r, after: p, renews: a, needs: a}]",
    ),
    ("no abort 'x'", phase("abort: x")),
    ("is fatal", "aborts: {x: [{name: e, abort: x}]}"),
    ("no 'after'", "aborts: {x: [{name: e, after: p}]}"),
    ("first phase", "aborts: {x: [{name: e, duration: 1, repair: true}]}"),
    ("phase of an abort", "aborts: {x: [{name: e}]}", "objectives: {o: {phase: e}}"),
    ("'phase' is missing", "objectives: {o: {value: 1}}"),
    ("only objectives", "objectives: {o: {phase: p}}", "criteria: {x: o and a}"),
    ("only components", "blocks: {x: a}", phase("renews: [x]")),
    ("same law", "common_causes: {g: {members: [a, c], beta: 0.1}}"),
    ("same law", PAIR, component("rate: 0.1, duty: 2")),
    ("between 0 and 1", "common_causes: {g: {members: [a, b], beta: 2}}"),
    ("listed twice", "common_causes: {g: {members: [a, a], beta: 0.1}}"),
    ("only one", "common_causes: {g: {members: [a, b], beta: 0.1}, h: {members: [a], beta: 0.1}}"),
    ("'hot' or 'cold'", standby("warm", "needs: a")),
    ("only with 'standby: cold'", standby("hot", "needs: a, critical: [b]")),
    ("between 0 and 1", standby("hot", "needs: a, degraded_by: {b: 1.1}")),
    ("one phase", COLD, f"phases: [{TWO}]"),
    ("is exponential", COLD, component("weibull: {shape: 1, scale: 1}")),
    ("starts out working", COLD, component("rate: 1, probability: 0.1")),
    ("starts out working", COLD, component("rate: 1, phases: {p: {reliability: 0.9}}")),
    ("nothing is repaired", COLD, READY),
    ("no aborts", COLD, phase("abort: x"), "aborts: {x: []}"),
    ("'and' of components", COLD, phase("needs: a or c")),
    ("'or' of components", COLD, phase("fails: a and c")),
    ("'and' of components", standby("cold", "needs: x"), "blocks: {x: b or c}"),
    ("makes 'a' critical", standby("cold", "needs: a and b")),
    ("makes 'c' critical", standby("cold", "needs: b, critical: [c]", "needs: b, degraded_by: {c: 0.5}")),
    ("age at different times", standby("cold", "needs: b", "needs: c"), PAIR),
    ("neither a number nor a parameter; did you mean 'lam'", "parameters: {lam: 1}", component("rate: lamb")),
    ("is a time, but a rate is needed", "parameters: {t: 2 h}", component("rate: t")),
    ("x -> y -> x", "parameters: {x: y, y: {mul: [x, 2]}}"),
    ("reads as a number", "parameters: {'1e3': 5}"),
    ("0 or more, not -2", component("rate: {neg: 2}")),
    ("did you mean 'mul'", component("rate: {mull: [1, 2]}")),
    ("takes 2 arguments", component("rate: {pow: [1]}")),
    ("did you mean 'median'", component("rate: {lognormal: {medain: 1, error_factor: 3}}")),
    ("a plain number is needed", component("rate: {lognormal: {median: 1, error_factor: 3 h}}")),
    ("no house event 'h'", phase("house_events: {h: true}")),
    ("no link reaches the node 'u'", network("source: s, sink: u")),
    ("no link reaches the node 'u'", network("source: s, sink: t, nodes: {u: b}")),
    ("the source too", network("source: s, sink: s")),
    ("n -> n", network("source: s, sink: t, nodes: {t: n}")),
    ("no unit of time", "time_unit: parsec"),
    ("upgrade phasebdd", "format: 2", "warp: 9"),
    ("is not text", "components: {1.10: {rate: 1}}", phase("needs: '1.10'")),
    ("given twice", "components: {7: {rate: 1}, '7': {rate: 1}}"),
]


@pytest.mark.parametrize("case", REFUSED, ids=lambda case: case[0])
def test_each_defect_gives_one_fault_with_its_reason(case):
    assert case[0] in only_fault(Mission.from_dict, document(*case[1:]))


@pytest.mark.parametrize(
    "changes",
    [
        (phase("needs: a or a, renews: []"), "gates: []", "blocks: null", "aborts: {x: []}"),
        (standby("hot", "needs: a, critical: [], degraded_by: {}"), component("description: Never fails")),
        ("phases: [{name: p}]", "aborts: {x: [{name: e, duration: 1}]}", component("phases: {e: {rate: 1}}")),
        ("phases: [{name: p, duration: 1}, {name: q, after: r}, {name: r, after: p}]",),
        (PAIR, component("mtbf: 10")),
        (READY, component("phases: {p: {rate: 1}}, repair_rate: 2")),
        (standby("cold", "needs: x"), "gates: {x: b or c}", phase("fails: a, steps: 3")),
    ],
)
def test_what_only_looks_wrong_is_valid(changes):
    assert 0 < evaluate(Mission.from_dict(document(*changes))).reliability <= 1


@given(missions() | cold_missions())
def test_a_valid_document_is_untouched_and_comes_back(model):
    before = copy.deepcopy(model)
    mission = Mission.from_dict(model)
    assert model == before
    assert (
        Mission.from_dict(mission.to_dict())
        == mission
        == replace(mission)
        == pickle.loads(pickle.dumps(mission))
    )


def test_a_mission_in_code_takes_text_expressions_and_any_kind_of_number():
    a, b = names("a b")
    components = {"a": Component(rate="50 FIT"), "b": Component(mtbf=np.int64(7), duty=Decimal("0.5"))}
    phases = [Phase("p", "30 min", needs="a & b"), Phase("q", np.float32(2), fails=a | b, steps=np.int8(2))]
    mission = Mission(components=components, phases=phases)
    components.clear()
    phases.clear()
    assert mission.to_dict() == {
        "components": {"a": {"rate": 5e-8}, "b": {"mtbf": 7, "duty": 0.5}},
        "phases": [
            {"name": "p", "duration": 0.5, "needs": "a and b"},
            {"name": "q", "duration": 2, "steps": 2, "fails": "a or b"},
        ],
    }
    with pytest.raises(TypeError, match="cannot be changed"):
        mission.components["c"] = Component()


def test_faults_in_code_are_reported_together():
    components = {"a": {"rate": 1}, "b": Component(rate=np.ones(2)), "c": Component(weibull=Weibull(0, 1))}
    faults = faults_of(Mission, components=components, phases=[Phase("p", 1, needs=at_least(3, "a", "d"))])
    expected = ["a Component is needed", "give arrays to", "shape: must be", "3 of only 2", "gate 'd'"]
    assert len(faults) == len(expected)
    assert all(cause in fault for cause, fault in zip(expected, faults, strict=True))


@pytest.mark.parametrize("name", ["pump A", "R&D", "not", "a or b", "(", "e\u0301"])
def test_an_odd_name_can_stand_alone_and_in_code(name):
    for needs in (name, Name(name), Name(name) & Name(name)):
        mission = Mission(components={name: Component(probability=0.25)}, phases=[Phase("p", needs=needs)])
        assert evaluate(replace(mission)).unreliability == pytest.approx(0.25)


@pytest.mark.parametrize("nines", [12, 25])
def test_a_reliability_keeps_every_nine(nines):
    mission = Mission.from_dict(document(component(f"reliability: '0.{'9' * nines}'")))
    assert evaluate(mission).unreliability == pytest.approx(10.0**-nines, rel=1e-12, abs=0)


def test_a_long_chain_is_valid_and_a_long_cycle_is_shortened():
    chain = {f"x{n}": f"x{n - 1} and a" for n in range(1, 20_000)}
    model = document(phase("needs: x19999"))
    assert evaluate(Mission.from_dict(model | {"blocks": chain | {"x0": "b"}})).reliability == pytest.approx(
        np.exp(-0.2)
    )
    fault = only_fault(Mission.from_dict, model | {"blocks": chain | {"x0": "x19999"}})
    assert "x1 -> x0 -> x19999" in fault
    assert len(fault) < 300


def test_the_nearest_of_many_names_is_found():
    speller = Speller([f"pump_{n}_inlet" for n in range(30_000)])
    for word in (
        "pmup_12345_inlet",
        "pump_12345_inlte",
        "PUMP_12345_INLET",
        "pump12345_inlet",
        "pump_12345_in",
    ):
        assert speller.hint(word) == "; did you mean 'pump_12345_inlet'?"


def _slots(model):
    found = [(model, key) for key in model]
    for holder, key in found:
        if isinstance(holder[key], dict | list):
            found += [
                (holder[key], k)
                for k in (holder[key] if isinstance(holder[key], dict) else range(len(holder[key])))
            ]
    return found


EVERY_KEY = yaml.safe_load((ROOT / "tests/formats/format-1/mission.yaml").read_text()) | {"include": []}
EVERY_KEY["components"]["beacon"] = {"rate": 1e-6}
_JUNK = [
    None,
    True,
    -1,
    0,
    1.5,
    10**400,
    "",
    "x",
    "cold",
    "left",
    "climb",
    "(",
    b"x",
    [],
    [[]],
    [None],
    {},
    {1.5: 1},
]
_JUNK += [
    {"x": None},
    {"mul": None},
    {"lognormal": []},
    {"name": []},
    {"value": {}},
    ["a", "b", ["c"]],
    {None: {}},
]


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 10_000), st.sampled_from([*_JUNK, "drop"])), min_size=1, max_size=3))
def test_a_damaged_document_loads_or_is_a_model_error(damages):
    model = copy.deepcopy(EVERY_KEY)
    for number, junk in damages:
        slots = _slots(model)
        holder, key = slots[number % len(slots)]
        holder[key] = copy.deepcopy(junk)
        if junk == "drop":
            del holder[key]
    with suppress(ModelError):
        mission = Mission.from_dict(model)
        assert Mission.from_dict(mission.to_dict()) == mission
