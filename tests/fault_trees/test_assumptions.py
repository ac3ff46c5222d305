"""Other tools' dialects, and what a tree's reader has to assume."""

import math

import pytest

import phasebdd
from phasebdd.formats.fault_tree import tree_time
from tests.fault_trees.building import chance, close, read, refusal, single, x

XFTA = """<?xml version="1.0"?>
<!DOCTYPE open-psa>
<open-psa pure="true">
  <define-gate name="dark">
    <and><basic-event name="A.failure"/><basic-event name="B.failure"/><true/><gate name="armed"/></and>
  </define-gate>
  <define-gate name="armed"><or><false/><house-event name="on"/></or></define-gate>
  <define-house-event name="on"><true/></define-house-event>
  <define-basic-event name="A.failure">
    <exponential><parameter name="A.lambda"/><mission-time/></exponential>
  </define-basic-event>
  <define-basic-event name="B.failure"><exponential><float value="0.002"/></exponential></define-basic-event>
  <define-parameter name="A.lambda"><float value="0.001"/></define-parameter>
</open-psa>"""


def test_the_dialect_of_xfta():
    assert chance(XFTA, mission_time=100) == close(math.expm1(-0.1) * math.expm1(-0.2))
    assert read(XFTA).components["B.failure"].rate == 0.002


def test_a_script_of_xfta_is_named():
    assert "a script for XFTA" in refusal('<xfta><load><model input="a.xml"/></load></xfta>')


def test_a_histogram_is_reported_with_both_of_its_means():
    mission = read(single(x("histogram", 0.0, x("bin", 0.25, 1e-4), x("bin", 1.0, 3e-4))))
    result = phasebdd.evaluate(mission)
    assert result.unreliability == close(0.125 / 4 + 0.625 * 3 / 4)
    assert any("tree.xml:3" in text and "0.5;" in text and "0.00025" in text for text in result.warnings)


@pytest.mark.parametrize("suffix", ["xml", "dft"])
def test_a_tree_knows_whether_its_mission_time_was_assumed(tmp_path, suffix):
    path = tmp_path / f"tree.{suffix}"
    path.write_text(XFTA if suffix == "xml" else 'toplevel "T"; "T" or "a"; "a" lambda=1e-4;')
    assumed = phasebdd.load(path)
    assert tree_time(assumed) == (8760, True)
    assert tree_time(phasebdd.load(path, mission_time="1 year")) == (8760, False)
    assert tree_time(phasebdd.with_changes(assumed, {"mission.duration": 24})) == (24, False)
    assert tree_time(phasebdd.Mission.from_dict(assumed.to_dict())) is None
