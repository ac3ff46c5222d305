"""The oracle itself, against closed forms and the reference cases."""

from math import exp, expm1

import pytest
from hypothesis import given, settings

from tests.oracle import enumerate_importance, enumerate_mission, solve_chain
from tests.strategies import missions
from tests.support import assert_holds, needs_shared, reference_cases

KINDS = "linear rare noncoherent laws objectives readiness aborts hot cold common_cause renewal".split()  # noqa: SIM905
EXTENDED = (
    "copies",
    "coverage",
    "maintained*",
    "rare_standby",
    "standby*",
    "stressed",
    "switching",
    "wear_out",
)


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


@needs_shared
@pytest.mark.parametrize(
    ("model", "expected"), reference_cases(*(f"extended/{kind}" for kind in EXTENDED))[::3]
)
def test_the_chain_on_a_reference_case(model, expected):
    assert_holds(solve_chain(model), expected, rel=1e-8)


@settings(max_examples=settings().max_examples // 2)
@given(missions(max_components=4))
def test_the_chain_agrees_with_enumeration(document):
    assert_holds(solve_chain(document), enumerate_mission(document))


def test_nested_cold_spares_last_as_long_as_all_in_a_row():
    model = {
        "components": {"part": {"rate": 0.5, "count": 4}},
        "blocks": {
            "left": {"standby": {"units": ["part.1", "part.2"], "dormancy": 0}},
            "right": {"standby": {"units": ["part.3", "part.4"], "dormancy": 0}},
            "both": {"standby": {"units": ["left", "right"], "dormancy": 0}},
        },
        "phases": [{"name": "use", "duration": 2, "needs": "both"}],
    }
    assert solve_chain(model)["reliability"] == pytest.approx(exp(-1) * (1 + 1 + 1 / 2 + 1 / 6), rel=1e-12)


def test_a_proof_test_that_falls_on_a_check_has_not_yet_acted():
    model = {
        "components": {"valve": {"rate": 0.1, "test": {"interval": 2}}},
        "phases": [{"name": "wait", "duration": 4}, {"name": "demand", "needs": "valve"}],
    }
    assert solve_chain(model)["reliability"] == pytest.approx(exp(-0.2), rel=1e-12)
    model["phases"][1]["duration"] = 0.5
    assert solve_chain(model)["reliability"] == pytest.approx(exp(-0.05), rel=1e-12)
