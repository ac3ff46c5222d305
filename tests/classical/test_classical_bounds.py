"""Whatever is labelled a bound is one, and has the value that its definition gives."""

import math
import re
import subprocess

import pytest
from hypothesis import given

import phasebdd
from phasebdd.classical.methods import METHODS
from phasebdd.errors import ModelError
from phasebdd.model.mission import Mission
from tests.oracle import enumerate_mission
from tests.strategies import missions
from tests.support import ARALIA, needs_scram, needs_shared

BOUNDS = {"pi": "lower", "rho-cancelled": "upper", "rho": "upper", "mcub": "upper", "rare-event": "upper"}
SLACK = 1 + 1e-11


def bounds_of(document):
    mission, found = Mission.from_dict(document), {}
    for method, side in BOUNDS.items():
        try:
            result = METHODS[method](mission)
        except ModelError:
            continue
        assert (result.method, result.exact, result.bound) == (method, False, side)
        assert result.reliability + result.unreliability == pytest.approx(1.0)
        found[method] = result.unreliability
    return found


def assert_enclosed(document):
    exact, found = enumerate_mission(document)["unreliability"], bounds_of(document)
    assert found.get("pi", 0.0) <= exact * SLACK
    assert all(exact <= found[method] * SLACK for method in found if method != "pi")
    return found


@given(missions(without=["aborts", "objectives", "effectiveness"]))
def test_every_label_holds(document):
    assert {"mcub", "rare-event"} <= set(assert_enclosed(document))


@given(missions(without=["negation", "branches"], max_components=4))
def test_all_apply_to_a_coherent_chain_and_come_in_order(document):
    found = assert_enclosed(document)
    assert set(found) == set(BOUNDS)
    assert found["rho-cancelled"] <= min(found["rho"], found["mcub"]) * SLACK
    assert found["mcub"] <= found["rare-event"] * SLACK


@given(missions("laws", "renewals", "common_causes", always=["branches"], max_phases=5))
def test_labels_hold_across_branches(document):
    assert "rho" in assert_enclosed(document)


def pair(first, second, rate=0.1, **more):
    return {
        "components": {"a": {"rate": rate}, "b": {"rate": 2 * rate}},
        "phases": [
            {"name": "one", "duration": 1, "needs": first},
            {"name": "two", "duration": 3, "needs": second, **more},
        ],
    }


def test_examples_1_2_and_3_1_of_esary_and_ziehms():
    a1, b1, a2, b2 = (math.exp(-hazard) for hazard in (0.1, 0.2, 0.3, 0.6))
    either, both = a1 + b1 - a1 * b1, a1 * a2 * b1 * b2
    expected = {"pi": 1 - either * a2 * b2, "rho": 1 - either * both, "rho-cancelled": 1 - both}
    expected |= {"mcub": 1 - both, "rare-event": 2 - a1 * a2 - b1 * b2}
    assert bounds_of(pair("a or b", "a and b")) == pytest.approx(expected, rel=1e-12)


def test_rare_failures_keep_their_digits():
    expected = dict.fromkeys(BOUNDS, 32e-40) | {"pi": 20e-40, "rho": 34e-40}
    assert bounds_of(pair("a or b", "a or b", rate=1e-20)) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("chance", [0.02, 0.3, 0.6, 1 - 1e-9])
def test_the_min_cut_bound_of_a_vote(chance):
    document = {
        "components": {name: {"probability": chance * (1 if name < "d" else 0.2)} for name in "abcde"},
        "phases": [{"name": "only", "needs": "4 of (a, b, c, d, e)"}],
    }
    spared = (1 - chance) ** 3 * (1 + chance) ** 3 * (1 - 0.2 * chance**2) ** 6 * (1 - 0.04 * chance**2)
    assert METHODS["mcub"](Mission.from_dict(document)).reliability == pytest.approx(spared, rel=1e-11, abs=0)


@pytest.mark.parametrize("method", ["pi", "rho", "rho-cancelled"])
def test_products_of_phases_are_refused_with_not(method):
    with pytest.raises(ModelError, match="only for coherent structures, and phase 'two'"):
        phasebdd.evaluate(Mission.from_dict(pair("a", "a xor b")), method=method)


def test_pi_is_refused_only_if_branches_share_a_life():
    document = pair("true", "a")
    document["phases"].append({"name": "three", "after": "one", "duration": 3, "needs": "b"})
    assert "pi" in bounds_of(document)
    document["phases"][-1]["needs"] = "a"
    with pytest.raises(ModelError, match="'two' and 'three' share 'a'"):
        METHODS["pi"](Mission.from_dict(document))


@needs_shared
@needs_scram
@pytest.mark.parametrize("method", ["mcub", "rare-event"])
def test_cut_set_bounds_match_scram(method):
    path = ARALIA / "isp9603.xml"
    call = ["scram", "--zbdd", f"--{method}", "--probability", "true", "-l", "999", path]
    report = subprocess.run(call, capture_output=True, text=True, check=True).stdout
    expected = float(re.search('<sum-of-products[^>]* probability="([^"]*)"', report)[1])
    assert METHODS[method](phasebdd.load(path)).unreliability == pytest.approx(expected, rel=1e-5)
