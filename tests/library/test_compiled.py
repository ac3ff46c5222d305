import gc
import math
import pickle
from unittest import mock

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

import phasebdd
from phasebdd import Mission, ModelError, evaluate, with_changes
from phasebdd.limits import resident_memory
from phasebdd.model.changes import parameter_paths
from phasebdd.transform import plan
from tests.strategies import missions
from tests.support import assert_holds

FLIGHT = {
    "components": {"a": {"mtbf": 100}, "b": {"rate": 0.02}, "w": {"weibull": {"shape": 2, "scale": 50}}},
    "phases": [
        {"name": "out", "duration": 2, "needs": "a or b"},
        {"name": "back", "duration": 3, "needs": "a and w"},
    ],
}
CHOICES = {"shape": [0.5, 2.0], "scale": [3.0, 40.0], "mtbf": [2.0, 70.0]}
SHARES = ("probability", "reliability", "beta", "degraded_by")


@pytest.fixture(scope="module")
def flight():
    return phasebdd.compile(Mission.from_dict(FLIGHT))


@given(missions(), st.data())
def test_arrays_of_changes_equal_fresh_evaluations(document, data):
    mission = Mission.from_dict(document)
    paths = parameter_paths(mission)
    variants = []
    chosen = data.draw(st.lists(st.sampled_from(list(paths)), min_size=1, max_size=3, unique=True))
    for _ in range(4):
        keys = {path: paths[path][-2 if "degraded_by" in paths[path] else -1] for path in chosen}
        choices = {
            p: CHOICES.get(k, [0.0, 0.3, 1.0] if k in SHARES else [0.0, 0.25, 3.0]) for p, k in keys.items()
        }
        changes = {path: data.draw(st.sampled_from(values)) for path, values in choices.items()}
        try:
            variants.append((changes, evaluate(with_changes(mission, changes)).figures()))
        except ModelError:
            continue
    arrays = {path: [changes[path] for changes, _ in variants] for path in chosen}
    together = phasebdd.compile(mission).evaluate(arrays).figures()
    assert together["reliability"].shape == (len(variants),)
    for index, (_, fresh) in enumerate(variants):
        assert_holds({path: float(figure[index]) for path, figure in together.items()}, fresh, rel=1e-10)


def test_results_take_the_broadcast_shape_whatever_the_chunks(flight):
    rates, durations = np.array([[0.01], [0.05], [0.2]]), np.array([1, 2, 3, 4])
    with mock.patch.object(plan, "_CELLS_AT_ONCE", 50):
        result = flight.evaluate({"a.rate": rates, "back.duration": durations})
    expected = np.exp(-rates * (2 + durations) - ((2 + durations) / 50) ** 2)
    np.testing.assert_allclose(result.reliability, expected, rtol=1e-12)
    assert {figure.shape for figure in result.figures().values()} == {(3, 4)}
    assert result.to_dict()["phases"][0]["failure"] == result.phases[0].failure.tolist()


def test_a_number_gives_floats_and_leaves_the_compiled_mission_as_it_was(flight):
    before = flight.evaluate()
    assert type(flight.evaluate({"b.rate": 0.5}).unreliability) is float
    assert flight.evaluate() == before == evaluate(flight.mission)


def test_durations_that_reorder_two_branches():
    document = {
        "components": {"link": {"rate": 0.1}},
        "phases": [
            {"name": "trunk", "duration": 1},
            {"name": "left", "duration": 2, "needs": "link"},
            {"name": "right", "duration": 3, "needs": "link", "after": "trunk"},
        ],
    }
    durations = np.array([1.0, 3.0, 5.0, 0.0])
    result = phasebdd.compile(Mission.from_dict(document)).evaluate({"left.duration": durations})
    np.testing.assert_allclose(result.reliability, np.exp(-0.1 * (1 + np.maximum(durations, 3))), rtol=1e-12)
    np.testing.assert_allclose(result.phases[2].reliability, math.exp(-0.4), rtol=1e-12)


def test_steps_may_vary_although_they_change_the_structure():
    document = {
        "components": {"a": {"rate": 1}, "b": {"rate": 2}},
        "phases": [{"name": "p", "duration": 1, "needs": "a or not b"}],
    }
    mission = Mission.from_dict(document)
    result = phasebdd.compile(mission).evaluate({"p.steps": [3, 1, 3], "a.rate": [1, 1, 2]})
    fresh = [
        evaluate(with_changes(mission, {"p.steps": n, "a.rate": r})).reliability
        for n, r in ((3, 1), (1, 1), (3, 2))
    ]
    assert result.reliability.tolist() == pytest.approx(fresh, rel=1e-12)
    assert fresh[0] < fresh[1]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"b.rate": [0.1, -1]}, "'b.rate' must be a finite number, 0 or more, not -1"),
        ({"b.rate": math.nan}, "not nan"),
        ({"b.probability": [0.5, 1.5]}, "between 0 and 1"),
        ({"b.rat": 1}, "did you mean 'b.rate'"),
        ({"b.repair_rate": 0.1}, "readiness"),
        ({"a.rate": 0.1, "a.mtbf": 3}, "another path sets too"),
        ({"a.rate": [1, 2], "b.rate": [1, 2, 3]}, "do not broadcast"),
        ({"a.rate": "fast"}, "number or an array"),
        ({"a.rate": [[1], [1, 2]]}, "number or an array"),
        ({"out.steps": 1.5}, "whole number"),
        (np.array([1, 2]), "a mapping such as"),
    ],
)
def test_changes_that_would_make_the_model_invalid_are_refused(flight, changes, cause):
    with pytest.raises(ModelError, match=cause):
        flight.evaluate(changes)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"b.rate": {"mul": [1, 2]}}, "not a mapping"), ({"out.steps": True}, "whole number"), ([1], "such as")],
)
def test_with_changes_refuses_what_is_no_value(flight, changes, cause):
    with pytest.raises(ModelError, match=cause):
        with_changes(flight.mission, changes)


def test_steps_may_be_a_numpy_integer(flight):
    assert with_changes(flight.mission, {"out.steps": np.int64(3)}).phases[0].steps == 3


@pytest.mark.parametrize(
    "name", ["evaluate", "compile", "importance", "cut_sets", "formula", "curve", "compare"]
)
def test_a_path_in_the_place_of_a_mission_is_refused(name):
    with pytest.raises(ModelError, match="a Mission is needed, not str"):
        getattr(phasebdd, name)("flight.yaml")


def test_one_member_of_a_common_cause_cannot_change_alone():
    document = {
        "components": {"a": {"rate": 0.1}, "b": {"rate": 0.1}},
        "common_causes": {"pair": {"members": ["a", "b"], "beta": 0.1}},
        "phases": [{"name": "p", "duration": 1, "needs": "a or b"}],
    }
    with pytest.raises(ModelError, match="same law"):
        phasebdd.compile(Mission.from_dict(document)).evaluate({"a.rate": [0.1, 0.2]})


def test_each_variant_is_judged_by_its_own_numbers():
    document = {
        "components": {"a": {"rate": 0.1}, "b": {"rate": 0.1}},
        "common_causes": {"pair": {"members": ["a", "b"], "beta": 1}},
        "phases": [{"name": "p", "duration": 1, "needs": "a or b"}],
    }
    result = phasebdd.compile(Mission.from_dict(document)).evaluate({"a.mtbf": [10, 5], "b.rate": [0.1, 0.2]})
    np.testing.assert_allclose(result.reliability, np.exp([-0.1, -0.2]), rtol=1e-12)


def test_paths_with_dots_in_names_and_paths_that_mean_two_things():
    document = {
        "parameters": {"x.y.rate": 0.5},
        "components": {"x.y": {"rate": 0.1}},
        "phases": [{"name": "p.1", "duration": 1, "needs": "x.y"}],
    }
    compiled = phasebdd.compile(Mission.from_dict(document))
    changes = {"components.x.y.rate": 0.2, "x.y.phases.p.1.duty": 3, "p.1.duration": 2}
    assert compiled.evaluate(changes).reliability == pytest.approx(math.exp(-1.2))
    with pytest.raises(ModelError, match="ambiguous"):
        compiled.evaluate({"x.y.rate": 0.2})


def test_missions_results_and_errors_cross_process_boundaries(flight):
    assert evaluate(pickle.loads(pickle.dumps(flight.mission))) == pickle.loads(
        pickle.dumps(flight.evaluate())
    )
    error = ModelError("wrong", phasebdd.Location("m.yaml", 3))
    assert str(pickle.loads(pickle.dumps(error))) == "m.yaml:3: wrong"


def test_evaluations_do_not_grow_the_process(flight):
    def memory_after(evaluations):
        for _ in range(evaluations):
            evaluate(flight.mission)
        gc.collect()
        return psutil.Process().memory_info().rss

    settled = memory_after(300)
    assert memory_after(2000) - settled < 2_000_000


@pytest.mark.parametrize("abort_steps", [1, 100_000])
def test_the_memory_limit_holds_while_very_many_checks_are_laid_out(abort_steps):
    mission = phasebdd.Mission.from_dict(
        {
            "components": {"engine": {"rate": 1e-3}, "chute": {"rate": 1e-3}},
            "phases": [{"name": "up", "duration": 1, "steps": 20_000, "needs": "engine", "abort": "bail"}],
            "aborts": {"bail": [{"name": "down", "duration": 1, "steps": abort_steps, "needs": "chute"}]},
        }
    )
    with (
        pytest.raises(phasebdd.LimitError, match="memory"),
        phasebdd.limited(max_memory=resident_memory() + 10**8),
    ):
        phasebdd.formula(mission)


@pytest.mark.parametrize("path", ["run.duration", "goal.value"])
def test_a_number_whose_sums_would_overflow_is_refused(path):
    mission = phasebdd.Mission.from_dict(
        {"phases": [{"name": "run"}], "objectives": {"goal": {"phase": "run"}}}
    )
    with pytest.raises(phasebdd.ModelError, match="1e100"):
        phasebdd.with_changes(mission, {path: 1e308})
