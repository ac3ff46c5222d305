import copy
import math

import numpy as np
import pytest
from hypothesis import given, settings

from phasebdd.analysis.studies.curve import curve
from phasebdd.errors import LimitError, ModelError
from phasebdd.evaluation import evaluate
from phasebdd.formats.loading import load
from phasebdd.model.mission import Mission
from tests.oracle import enumerate_mission
from tests.strategies import missions
from tests.support import EVENT_TREE, MODELS

RATES = {"a": {"rate": 0.1}, "b": {"rate": 0.2}}


def mission(*phases, components=RATES, **others):
    return Mission.from_dict({"components": components, "phases": list(phases), **others})


def close(value):
    return pytest.approx(value, rel=1e-11, abs=0)


def failed(hazard):
    return -np.expm1(-hazard)


def cut_off(document, spans, begun, time):
    """The document of the mission in which only these phases have begun, stopped at this time."""
    listed = document["phases"]
    before = {
        p["name"]: p.get("after", q and q["name"]) for q, p in zip([None, *listed], listed, strict=False)
    }
    phases, parts = [], {}
    for span in spans[:begun]:
        phase = next(phase for phase in listed if phase["name"] == span.name)
        steps, ran = phase.get("steps", 1), min(time - span.start, span.duration)
        lengths = [span.duration / steps] * steps
        lengths = [min(length, ran - i * length) for i, length in enumerate(lengths) if ran > i * length] or [
            0.0
        ]
        parts[span.name] = [f"{span.name}_{i}" for i in range(len(lengths))]
        for i, length in enumerate(lengths):
            kept = {key: phase[key] for key in ("needs", "fails", "stress", "repair") if key in phase}
            if i == 0 and "renews" in phase:
                kept["renews"] = phase["renews"]
            if i == 0 and before[span.name]:
                kept["after"] = parts[before[span.name]][-1]
            phases.append({"name": parts[span.name][i], "duration": length, **kept})
    cut = {
        key: copy.deepcopy(document[key])
        for key in ("components", "blocks", "gates", "common_causes")
        if key in document
    }
    for component in cut["components"].values():
        component["phases"] = {
            part: {key: v for key, v in during.items() if i == 0 or key not in ("probability", "reliability")}
            for name, during in component.get("phases", {}).items()
            for i, part in enumerate(parts.get(name, ()))
        }
    return {**cut, "phases": phases}


def assert_agrees_with_enumeration(document):
    whole = Mission.from_dict(document)
    spans = curve(whole, points=2).spans
    end = max(span.end for span in spans)
    for time in (0.137 * end, 0.611 * end, 0.893 * end):
        found = curve(whole, at=[time])
        begun = sum(span.start <= time for span in spans)
        expected = enumerate_mission(cut_off(document, spans, begun, time))
        assert found.unreliability[-1] == pytest.approx(expected["unreliability"], rel=1e-9, abs=0)
        # Branches that `cut_off` ends a rounding error apart can meet "a" and "not a" together.
        slack = 1e-15 * whole.has_branches
        assert found.reliability[-1] == pytest.approx(expected["reliability"], rel=1e-9, abs=slack)
    found = curve(whole, points=3)
    assert found.unreliability[-1] == close(evaluate(whole).unreliability)
    assert found.time[-1] == end
    assert np.all(np.diff(found.time) >= 0)
    for jump in found.jumps:
        begun = [span.name for span in spans].index(jump.phase) + 1
        if not (document["phases"][0].get("repair") and jump.time == 0):
            expected = enumerate_mission(cut_off(document, spans, begun, jump.time))
            assert jump.after == pytest.approx(expected["unreliability"], rel=1e-9, abs=0)


@given(missions())
def test_each_point_is_the_mission_cut_off_there(document):
    assert_agrees_with_enumeration(document)


@settings(max_examples=settings().max_examples // 2)
@given(missions(always=("branches",), max_phases=5))
def test_branches_are_cut_on_one_clock(document):
    assert_agrees_with_enumeration(document)


def test_a_new_phase_exposes_latent_failures():
    found = curve(
        mission(
            {"name": "either", "duration": 2, "needs": "a or b"},
            {"name": "both", "duration": 4, "needs": "a and b"},
        ),
        points=3,
    )
    assert found.time.tolist() == [0, 1, 2, 2, 4, 6]
    assert found.phase == ("either",) * 3 + ("both",) * 3
    early, late = found.time[:3], found.time[3:]
    assert found.unreliability == close([*(failed(0.1 * early) * failed(0.2 * early)), *failed(0.3 * late)])
    (jump,) = found.jumps
    assert (jump.phase, jump.time, jump.before, jump.after) == (
        "both",
        2,
        *map(close, found.unreliability[2:4]),
    )
    assert jump.size == close(failed(0.2) * math.exp(-0.4) + failed(0.4) * math.exp(-0.2))


def test_a_tiny_jump_on_a_large_risk_keeps_its_digits():
    components = {"a": {"rate": 0.1}, "valve": {"phases": {"open": {"probability": 1e-30}}}}
    found = curve(
        mission(
            {"name": "run", "duration": 1, "needs": "a"},
            {"name": "open", "needs": "valve"},
            components=components,
        )
    )
    assert found.jumps[0].size == close(math.exp(-0.1) * 1e-30)
    assert found.phase.count("open") == 1


@pytest.mark.parametrize("durations", [(1.1, 9.7, 2.1, 2.5, 22.8), (2.6, 10.8, 1.8, 2.8, 20.5)])
def test_rounding_on_the_clock_makes_no_jump(durations):
    phases = [
        {"name": "trunk", "needs": "a"},
        {"name": "long", "needs": "a"},
        {"name": "wait", "after": "trunk"},
        {"name": "wait_more"},
        {"name": "late", "needs": "a"},
    ]
    timed = [{**phase, "duration": duration} for phase, duration in zip(phases, durations, strict=True)]
    assert curve(mission(*timed), points=2).jumps == ()


def test_a_short_phase_late_in_a_long_mission_keeps_its_digits():
    components = {"motor": {"rate": 1e-3, "duty": 0, "phases": {"burn": {"duty": 1}}}}
    found = curve(
        mission(
            {"name": "coast", "duration": 1e9},
            {"name": "burn", "duration": 1e-6, "needs": "motor"},
            components=components,
        ),
        points=3,
    )
    assert found.unreliability[-2:] == close(failed(np.array([0.5e-9, 1e-9])))


def test_a_structure_that_is_not_coherent_is_checked_at_its_steps_and_at_the_cut():
    phase = {"name": "p", "duration": 4, "steps": 2, "needs": "not a or b"}
    found = curve(mission(phase), at=[1, 3])
    assert found.unreliability[0] == close(math.exp(-0.1) * failed(0.2))
    at_first_step = math.exp(-0.2) * failed(0.4)
    assert found.unreliability[1] == close(at_first_step + math.exp(-0.3) * math.exp(-0.4) * failed(0.2))
    assert any("not coherent" in warning for warning in found.warnings)


def test_probabilities_follow_the_mission_time():
    components = {"a": {"probability": {"div": [{"mission_time": []}, 100]}}}
    found = curve(mission({"name": "top", "duration": 10, "fails": "a"}, components=components), points=6)
    assert found.unreliability == close(found.time / 100)


def test_components_that_are_alike_only_at_the_end_are_told_apart():
    shapes = [1.0, 2.0] * 20
    components = {f"c{i}": {"weibull": {"shape": shape, "scale": 1.0}} for i, shape in enumerate(shapes)}
    vote = {"name": "p", "duration": 1, "needs": f"30 of ({', '.join(components)})"}
    expected = evaluate(mission({**vote, "duration": 0.25}, components=components)).unreliability
    assert curve(mission(vote, components=components), at=[0.25]).unreliability == close([expected])


@pytest.mark.parametrize("path", sorted({*MODELS.glob("*.yaml")} - {EVENT_TREE}), ids=lambda path: path.stem)
def test_it_ends_where_evaluate_does(path):
    model = load(path)
    assert curve(model, points=2).unreliability[-1] == close(evaluate(model).unreliability)


def test_chosen_times_take_units_and_show_both_sides_of_a_start():
    model = mission({"name": "p", "duration": 0.5, "needs": "a"}, {"name": "q", "duration": 1, "needs": "b"})
    found = curve(model, at=["30 min", 0.25])
    assert list(zip(found.time, found.phase, strict=True)) == [(0.25, "p"), (0.5, "p"), (0.5, "q")]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"points": 1}, "2 or more"),
        ({"points": 2.5}, "whole number"),
        ({"at": [3]}, "runs from 0 to 2 h"),
        ({"at": [math.nan]}, "runs from 0 to 2 h"),
        ({"at": ["2 FIT"]}, "a time is needed"),
        ({"at": []}, "at least one"),
        ({"at": [1], "points": 3}, "not both"),
    ],
)
def test_wrong_calls_are_refused(arguments, cause):
    with pytest.raises(ModelError, match=cause):
        curve(mission({"name": "p", "duration": 2, "needs": "a"}), **arguments)


def test_more_points_than_memory_holds_are_refused_at_once():
    with pytest.raises(LimitError, match="fewer points"):
        curve(mission({"name": "p", "duration": 2, "needs": "a"}), points=10**13)


def test_a_formula_with_no_value_at_the_start():
    time = {"mission_time": []}
    average = {"sub": [1, {"div": [{"exponential": [0.1, time]}, {"mul": [0.1, time]}]}]}
    tested = mission({"name": "run", "duration": 4, "needs": "a"}, components={"a": {"probability": average}})
    found = curve(tested, points=5)
    assert found.time.tolist() == [1, 2, 3, 4]
    assert found.unreliability == close(1 + np.expm1(-0.1 * found.time) / (0.1 * found.time))
    assert not found.jumps
    assert "no value at time 0" in found.warnings[0]
    assert curve(tested, at=[2]).unreliability == close(found.unreliability[1:2])
    with pytest.raises(ModelError, match="at one of the curve's times"):
        curve(tested, at=[0])
