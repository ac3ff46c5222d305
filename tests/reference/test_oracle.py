"""The oracle itself, against closed forms and the reference cases."""

from math import exp, expm1

import pytest
from hypothesis import given

from tests.oracle import enumerate_importance, enumerate_mission
from tests.strategies import missions
from tests.support import assert_holds, needs_shared, reference_cases

KINDS = "linear rare noncoherent laws objectives readiness aborts hot cold common_cause renewal".split()  # noqa: SIM905


@needs_shared
@pytest.mark.parametrize(("model", "expected"), reference_cases(*KINDS))
def test_reference_case(model, expected):
    assert_holds(enumerate_mission(model), expected, rel=1e-8)


@needs_shared
@pytest.mark.parametrize(("model", "expected"), reference_cases("importance"))
def test_reference_importance(model, expected):
    assert_holds(enumerate_importance(model), expected, rel=1e-8, absolute=1e-14)


def test_a_rare_failure_keeps_its_digits():
    model = {
        "components": {"a": {"rate": 1e-20}, "b": {"rate": 3e-20}},
        "phases": [
            {"name": "out", "duration": 1, "needs": "a"},
            {"name": "back", "duration": 1, "needs": "a or b"},
        ],
    }
    assert enumerate_mission(model)["phases"][1]["failure"] == pytest.approx(1e-20 * 6e-20, rel=1e-12, abs=0)


def test_branches_share_one_life():
    model = {
        "components": {"a": {"rate": 0.1}},
        "phases": [
            {"name": "out", "duration": 1},
            {"name": "near", "duration": 2, "needs": "a"},
            {"name": "far", "duration": 5, "needs": "a", "after": "out"},
        ],
        "objectives": {"near": {"phase": "near"}, "far": {"phase": "far"}},
    }
    expected = [-expm1(-0.3), exp(-0.3) - exp(-0.6), exp(-0.6)]
    assert enumerate_mission(model)["achieved"] == pytest.approx(expected, rel=1e-12)


@given(missions())
def test_the_outcomes_of_a_random_mission_add_up(document):
    result = enumerate_mission(document)
    assert result["reliability"] + result["unreliability"] == pytest.approx(1, rel=1e-12)
    if "crew" in result:
        assert result["crew"]["safety"] + result["crew"]["lost"] == pytest.approx(1, rel=1e-12)
