"""Cold standby against the oracle's chain and closed forms."""

from math import exp, expm1, factorial

import numpy as np
import pytest
from hypothesis import given

import phasebdd
from phasebdd.analysis.effectiveness import cold_standby
from phasebdd.markov import uniformisation
from tests.oracle import enumerate_mission
from tests.strategies import cold_missions
from tests.support import assert_holds


def cold(rates, needs, duration=1.0, **more):
    structures = [{"name": f"s{i}", "value": 1.0, "needs": text} for i, text in enumerate(needs)]
    return {
        "components": {name: {"rate": rate} for name, rate in rates.items()},
        "phases": [{"name": "patrol", "duration": duration}],
        "effectiveness": {"standby": "cold", "structures": structures},
        **more,
    }


def one_after_another(*rates):
    names = [f"c{index}" for index in range(len(rates))]
    return cold(dict(zip(names, rates, strict=True)), names)


def tangled(pairs, first_rate=0.1):
    """Each early structure shares a component with a late one, so any set of late ones can be ruled out."""
    rates = {f"{kind}{index}": 0.1 for kind in "ab" for index in range(pairs)}
    needs = [f"a{index} and b{index}" for index in range(pairs)] + [f"b{index}" for index in range(pairs)]
    return cold({**rates, "a0": first_rate}, needs)


def shares(document):
    return list(phasebdd.evaluate(phasebdd.Mission.from_dict(document)).effectiveness.structures.values())


@given(cold_missions(max_structures=4))
def test_random_models(document):
    result = phasebdd.evaluate(phasebdd.Mission.from_dict(document))
    assert_holds(result.to_dict(), enumerate_mission(document), rel=1e-12)


@pytest.mark.parametrize("hazard", [1e-30, 1e-9, 0.5, 40.0, 255.0, 600.0])
def test_equal_spares_are_used_up_as_poisson_says(hazard):
    expected = [exp(-hazard) * hazard**used / factorial(used) for used in range(8)]
    assert shares(one_after_another(*[hazard] * 8)) == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("fast", [300.0, 1e4, 1e9, 1e15, 1e100])
@pytest.mark.parametrize("slow", [1e-12, 2.0])
def test_stiff_rates_keep_their_digits(fast, slow):
    on_second = fast / (fast - slow) * (exp(-slow) - exp(-fast))
    on_third = (-fast * expm1(-slow) + slow * expm1(-fast)) / (fast - slow)
    expected = [exp(-fast), on_second, on_third]
    assert shares(one_after_another(fast, slow, 0.0)) == pytest.approx(expected, rel=1e-11, abs=0)


def test_a_structure_that_cannot_fail_is_certain():
    assert shares(one_after_another(0.0, 1.0)) == [1.0, 0.0]


def test_a_stiff_chain_too_large_to_square_is_stepped(monkeypatch):
    squared = shares(tangled(4, first_rate=2000.0))
    monkeypatch.setattr(uniformisation, "MOST_DENSE_STATES", 0)
    assert shares(tangled(4, first_rate=2000.0)) == pytest.approx(squared, rel=1e-10, abs=0)


def test_a_chain_both_large_and_stiff_is_a_limit():
    with pytest.raises(phasebdd.LimitError, match=r"states.*simulation"):
        shares(tangled(12, first_rate=1e9))


def test_too_many_states_are_a_limit(monkeypatch):
    monkeypatch.setattr(cold_standby, "MOST_STATES", 1000)
    with pytest.raises(phasebdd.LimitError, match="more than 1,000 states"):
        shares(tangled(12))


def test_many_components_and_factors_add_no_states():
    first = [f"c{index}" for index in range(200)]
    document = cold({**dict.fromkeys(first, 0.005), "spare": 0.0}, [" and ".join(first), "spare"])
    document["effectiveness"]["structures"][1]["degraded_by"] = dict.fromkeys(first[:100], 0.5)
    value = phasebdd.evaluate(phasebdd.Mission.from_dict(document)).effectiveness.value
    assert value == pytest.approx(exp(-1) + 0.75 * (1 - exp(-1)), rel=1e-12)


def test_variants_equal_fresh_evaluations():
    document = cold({"a": 0.1, "b": 0.2, "c": 0.3, "fan": 0.4}, ["a and b", "b and c", "c"])
    document["effectiveness"]["structures"][2]["degraded_by"] = {"a": 0.5, "fan": 0.9}
    mission = phasebdd.Mission.from_dict(document)
    rates = np.array([0.0, 1e-9, 0.3, 50.0, 1e7])
    together = phasebdd.compile(mission).evaluate({"a.rate": rates}).effectiveness.value
    apart = [phasebdd.evaluate(phasebdd.with_changes(mission, {"a.rate": rate})) for rate in rates.tolist()]
    assert together == pytest.approx([result.effectiveness.value for result in apart], rel=1e-12)


def test_a_common_cause_may_tie_components_of_different_roles():
    names = ["frame", "fan", "lamp", "a", "b", "bus"]
    causes = {
        "vital": {"members": ["frame", "fan"], "beta": 0.3},
        "major": {"members": ["lamp", "bus"], "beta": 0.6},
    }
    document = cold(dict.fromkeys(names, 0.4), ["a and bus", "b and bus"], common_causes=causes)
    document["phases"][0]["needs"] = "frame"
    for structure in document["effectiveness"]["structures"]:
        structure["degraded_by"] = {"fan": 0.5, "lamp": 0.25}
    result = phasebdd.evaluate(phasebdd.Mission.from_dict(document))
    assert_holds(result.to_dict(), enumerate_mission(document), rel=1e-12)


def test_a_common_cause_of_components_that_age_apart_is_refused():
    causes = {"pair": {"members": ["a", "b"], "beta": 0.1}}
    with pytest.raises(phasebdd.ModelError, match="'pair'"):
        shares(cold({"a": 0.1, "b": 0.1}, ["a", "b"], common_causes=causes))
