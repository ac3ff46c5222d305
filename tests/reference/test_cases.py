"""`evaluate` against the reference cases and missions."""

import json

import pytest

import phasebdd
from tests.support import MISSIONS, assert_holds, needs_shared, reference_cases

pytestmark = needs_shared

KINDS = ("linear", "rare", "noncoherent", "laws", "objectives", "readiness", "aborts", "hot", "cold")
QUICK_MISSIONS = ("constellation-s", "pipeline-s", "sortie-s", "spacecraft-s", "spacecraft-m")


@pytest.mark.parametrize(("model", "expected"), reference_cases(*KINDS, "common_cause", "renewal"))
def test_reference_case(model, expected):
    assert_holds(phasebdd.evaluate(phasebdd.Mission.from_dict(model)).to_dict(), expected, rel=1e-8)


@pytest.mark.parametrize("name", QUICK_MISSIONS)
def test_reference_mission(name):
    expected = json.loads((MISSIONS.parent / "missions-expected.json").read_text())[name]
    result = phasebdd.evaluate(phasebdd.load(MISSIONS / f"{name}.json"))
    assert_holds(result.to_dict(), expected, rel=1e-7, absolute=1e-14)
