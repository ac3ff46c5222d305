"""`evaluate` against the reference cases and missions."""

import json

import pytest

import phasebdd
from tests.support import MISSIONS, assert_holds, needs_shared, reference_cases

pytestmark = needs_shared

KINDS = ("linear", "rare", "noncoherent", "laws", "objectives", "readiness", "aborts", "hot", "cold")
EXTENDED = (
    *("copies", "coverage", "maintained", "maintained_mixed", "rare_standby", "standby", "standby_mixed"),
    *("stressed", "switching", "wear_out"),
)
QUICK_MISSIONS = ("constellation-s", "pipeline-s", "sortie-s", "spacecraft-s", "spacecraft-m")


@pytest.mark.parametrize(("model", "expected"), reference_cases(*KINDS, "common_cause", "renewal"))
def test_reference_case(model, expected):
    assert_holds(phasebdd.evaluate(phasebdd.Mission.from_dict(model)).to_dict(), expected, rel=1e-8)


@pytest.mark.parametrize(("model", "expected"), reference_cases(*(f"extended/{kind}" for kind in EXTENDED)))
def test_extended_case(model, expected):
    result = phasebdd.evaluate(phasebdd.Mission.from_dict(model))
    assert result.exact
    assert_holds(result.to_dict(), expected, rel=1e-8)


@pytest.mark.parametrize(("model", "expected"), reference_cases("extended/worn_standby"))
def test_standby_that_wears_out(model, expected):
    result = phasebdd.evaluate(phasebdd.Mission.from_dict(model))
    assert not result.exact
    assert 0 < result.error <= 1e-6 * result.unreliability
    assert_holds(result.to_dict(), expected, rel=2e-6)


@pytest.mark.parametrize("name", QUICK_MISSIONS)
def test_reference_mission(name):
    expected = json.loads((MISSIONS.parent / "missions-expected.json").read_text())[name]
    result = phasebdd.evaluate(phasebdd.load(MISSIONS / f"{name}.json"))
    assert_holds(result.to_dict(), expected, rel=1e-7, absolute=1e-14)
