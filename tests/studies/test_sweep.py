import math

import numpy as np
import pytest

from phasebdd.analysis.studies.sweep import sweep
from phasebdd.errors import ModelError
from phasebdd.evaluation import evaluate
from phasebdd.formats.loading import load
from phasebdd.model.mission import Mission
from phasebdd.model.what_if import with_changes
from tests.support import MODELS


def pair(needs="a or b", **others):
    components = {"a": {"rate": 1e-3}, "b": {"rate": 2e-3}}
    return Mission.from_dict(
        {"components": components, "phases": [{"name": "run", "duration": 10, "needs": needs}], **others}
    )


def failed(hazard):
    return -np.expm1(-hazard)


def close(value, rel=1e-13):
    return pytest.approx(value, rel=rel, abs=0)


def test_a_grid_matches_the_closed_form():
    found = sweep(pair(), {"a.rate": "1e-6:1e-2:5:log", "run.duration": "30 min:2:4"})
    rates, durations = (axis.values for axis in found.axes)
    assert rates.tolist() == [1e-6, 1e-5, 1e-4, 1e-3, 1e-2]
    assert durations.tolist() == [0.5, 1, 1.5, 2]
    assert [axis.log for axis in found.axes] == [True, False]
    assert found.results["unreliability"] == close(
        failed(np.outer(rates, durations)) * failed(2e-3 * durations)
    )
    assert [column[5] for _, column in found.columns()] == [1e-5, 1, found.results["unreliability"][1, 1]]


@pytest.mark.parametrize("values", ["100 FIT,1e-3", ["100 FIT", 1e-3], np.array([1e-7, 1e-3])])
def test_values_may_be_listed_with_units(values):
    assert sweep(pair(), {"a.rate": values}).axes[0].values.tolist() == [1e-7, 1e-3]


def test_paths_vary_together():
    found = sweep(pair(), {"a.rate, b.rate": np.geomspace(1e-4, 1e-2, 3)})
    assert found.axes[0].log
    assert found.results["unreliability"] == close(failed(10 * found.axes[0].values) ** 2)


def test_any_result_and_steps_agree_with_fresh_evaluations():
    model = load(MODELS / "lunar-flight.yaml")
    figures = ["crew.lost", "phases.outbound.aborted"]
    found = sweep(model, {"outbound.steps": "1:2:5", "guidance.rate": [1e-4]}, of=figures)
    assert found.axes[0].values.tolist() == [1, 2]
    for row, steps in enumerate((1, 2)):
        fresh = evaluate(with_changes(model, {"outbound.steps": steps, "guidance.rate": 1e-4}))
        assert [found.results[name][row, 0] for name in figures] == close(
            [fresh.figure(name) for name in figures]
        )


@pytest.mark.parametrize("span", ["1e-12:1:3:log", "0:1:2", "1:0"])
@pytest.mark.parametrize(
    "target", ["unreliability = 1e-9", "unreliability<=1e-9", "reliability == 0.999999999"]
)
def test_solving_gives_full_precision(span, target):
    (solution,) = sweep(pair("a"), {"a.rate": span}, solve=target).solutions
    assert solution.value == close(-math.log1p(-1e-9) / 10, rel=1e-14)
    assert solution.rising == target.startswith("un")
    assert not solution.jumps


def test_every_crossing_is_found_even_between_two_points():
    # Exactly one of two equal components has failed with chance 2q(1 - q), which rises and falls again.
    found = sweep(pair("not (a xor b)"), {"a.rate,b.rate": "0:1:2"}, solve="unreliability = 0.32")
    assert [solution.value for solution in found.solutions] == close(
        [-math.log(0.8) / 10, -math.log(0.2) / 10]
    )
    assert [solution.rising for solution in found.solutions] == [True, False]


def test_no_value_in_the_range_may_meet_the_target():
    found = sweep(pair(), {"a.rate": "1e-6:1e-3"}, solve="unreliability = 0.5")
    assert found.to_dict()["solve"] == {"of": "unreliability", "target": 0.5, "solutions": []}


def test_a_target_on_the_edge_of_the_range_is_met():
    assert [s.value for s in sweep(pair(), {"a.rate": "0:1"}, solve="unreliability = 0").solutions] == [0]


def test_a_jump_across_the_target_is_told_from_a_solution():
    step = {"probability": {"div": [{"floor": ["x"]}, 10]}}
    model = Mission.from_dict(
        {"parameters": {"x": 1}, "components": {"a": step}, "phases": [{"name": "p", "needs": "a"}]}
    )
    (solution,) = sweep(model, {"x": "0:5"}, solve="unreliability = 0.25").solutions
    assert solution.jumps
    assert solution.value == close(3)


def test_solving_follows_the_second_parameter():
    found = sweep(pair("a"), {"a.rate": "0:1", "run.duration": "1,4"}, solve="unreliability = 10%")
    assert [(s.at, s.value) for s in found.solutions] == [(t, close(-math.log(0.9) / t)) for t in (1, 4)]


@pytest.mark.parametrize(
    ("vary", "others", "cause"),
    [
        ({}, {}, "one or two"),
        ({"a.rate": "1,2", "b.rate": "1,2", "run.duration": "1,2"}, {}, "one or two"),
        ({"a.rat": "1:2"}, {}, "did you mean 'a.rate'"),
        ({"a.rate": "0:1:log"}, {}, "above 0"),
        ({"a.rate": "-1:1"}, {}, "0 or more"),
        ({"a.rate": "1:1"}, {}, "ends where it starts"),
        ({"a.rate": "0:1:1"}, {}, "2 or more"),
        ({"a.rate": "0:1:0.1"}, {}, "FROM:TO"),
        ({"a.rate": "1 min:2 min"}, {}, "a rate is needed"),
        ({"a.rate": []}, {}, "no value"),
        ({"a.rate": 1}, {}, "flat list"),
        ({"a.rate": [None]}, {}, "must be a number"),
        ({"a.rate,run.duration": "1:2"}, {}, "of one kind"),
        ({"a.rate,b.rate": "1:2", "b.rate": "1:2"}, {}, "varied twice"),
        ({"a.rate": "0:1"}, {"of": "crew.lost"}, "no 'crew.lost'"),
        ({"a.rate": "0:1"}, {"solve": "unreliability"}, "a target is"),
        ({"a.rate": "0:1"}, {"solve": "unreliability = 1e-6 or so"}, "a target is"),
        ({"a.rate": [1]}, {"solve": "unreliability = 0.1"}, "needs a range"),
        ({"run.steps": "1:4"}, {"solve": "unreliability = 0.1"}, "whole numbers"),
    ],
)
def test_wrong_calls_are_refused(vary, others, cause):
    with pytest.raises(ModelError, match=cause):
        sweep(pair(), vary, **others)


def test_the_spacing_of_floats_near_one_is_not_taken_for_a_jump():
    (found,) = sweep(
        pair(), {"b.reliability": "0.9:1", "b.rate": [0]}, solve="unreliability = 1e-14"
    ).solutions
    assert found.value == close(1 - 1e-14 / failed(0.01), 1e-15)
    assert not found.jumps


def test_values_as_people_type_them():
    assert sweep(pair(), {"a.mtbf": "1:100:3:LOG"}).axes[0].values.tolist() == [1, 10, 100]
    assert sweep(pair(), {"run.duration": "100,200,0,0.05"}).axes[0].values.tolist() == [100, 200, 0, 0.05]
    for grouped in ("1,000,2,000", "0,05"):
        with pytest.raises(ModelError, match="ambiguous"):
            sweep(pair(), {"run.duration": grouped})
