"""Keim's approximation against his formulas, and how far it strays from the exact value."""

from math import exp, factorial

import pytest
from scipy.integrate import quad

import phasebdd
from tests.oracle import enumerate_mission
from tests.support import MODELS, ROOT


def three_structures(third_rate=0.07):
    rates = {"a": 0.02, "b": 0.03, "c": 0.09, "d": third_rate, "fuel": 0.004, "hoist": 0.006}
    structures = [
        {"name": "s1", "value": 0.9, "needs": "a and b", "critical": ["fuel"], "degraded_by": {"fan": 0.8}},
        {"name": "s2", "value": 0.7, "needs": "c", "degraded_by": {"a": 0.5}},
        {
            "name": "s3",
            "value": 0.4,
            "needs": "d",
            "critical": ["hoist"],
            "degraded_by": {"b": 0.9, "c": 0.6},
        },
    ]
    return {
        "components": {name: {"rate": rate} for name, rate in {**rates, "fan": 0.05, "frame": 0.001}.items()},
        "phases": [{"name": "patrol", "duration": 10, "needs": "frame"}],
        "effectiveness": {"standby": "cold", "structures": structures},
    }


def keim(document):
    return phasebdd.evaluate(phasebdd.Mission.from_dict(document), method="keim")


def integral(failed, mean_rate, own_rate):
    """The integral of his equation 6."""

    def density(t):
        return mean_rate**failed * t ** (failed - 1) / factorial(failed - 1) * exp(-mean_rate * t)

    return quad(lambda t: density(t) * exp(-own_rate * (10 - t)), 0, 10, epsrel=1e-13)[0]


@pytest.mark.parametrize("third_rate", [0.01, 0.064, 0.5], ids=["F above 0", "F is 0", "F below 0"])
def test_his_formulas(third_rate):
    frame, fuel = exp(-0.01), exp(-0.04)
    shares = [
        frame * fuel * p for p in (exp(-0.5), integral(1, 0.05, 0.09), integral(2, 0.07, third_rate + 0.006))
    ]
    values = [0.9 * (0.8 + 0.2 * exp(-0.5)), 0.7 * (0.4 * 0.5 + 0.6), 0.4 * (0.4 + 0.6 * 0.9) * 0.6]
    result = keim(three_structures(third_rate))
    assert (result.method, result.exact) == ("keim", False)
    assert result.reliability == pytest.approx(frame, rel=1e-12)
    assert list(result.effectiveness.structures.values()) == pytest.approx(shares, rel=1e-10)
    assert result.effectiveness.value == pytest.approx(sum(map(float.__mul__, shares, values)), rel=1e-10)


@pytest.mark.parametrize("second", ["c", "b and c"])
def test_it_is_exact_for_two_structures_with_no_critical_lists(second):
    document = three_structures()
    structures = document["effectiveness"]["structures"]
    del structures[2], structures[0]["critical"]
    structures[1]["needs"] = second
    exact = phasebdd.evaluate(phasebdd.Mission.from_dict(document)).effectiveness
    assert keim(document).effectiveness.value == pytest.approx(exact.value, rel=1e-12)


def test_chances_that_add_up_to_too_much_get_a_warning():
    document = three_structures(third_rate=0.0)
    document["components"]["a"]["rate"] = 1.0
    document["components"]["c"]["rate"] = 0.001
    result = keim(document)
    assert result.effectiveness.reliability > 1
    assert "impossible" in result.warnings[-1]
    assert len(keim(three_structures(third_rate=0.5)).warnings) == 1


def test_hot_standby_is_refused():
    with pytest.raises(phasebdd.ModelError, match="standby: cold"):
        phasebdd.evaluate(phasebdd.load(MODELS / "patrol-aircraft-hot.yaml"), method="keim")


def patrol(hours, assisted_needs):
    document = phasebdd.load(MODELS / "patrol-aircraft-cold.yaml").to_dict()
    document["phases"][0]["duration"] = hours
    document["effectiveness"]["structures"][1]["needs"] += assisted_needs
    return document


@pytest.mark.parametrize(
    ("label", "assisted_needs"), [("as bundled", ""), ("`assisted` also needs `inertial`", " and inertial")]
)
@pytest.mark.parametrize("hours", [1, 10, 50, 100])
def test_the_table_of_errors_in_the_docs(label, assisted_needs, hours):
    document = patrol(hours, assisted_needs)
    exact = enumerate_mission(document)["effectiveness"]["value"]
    approximate = keim(document).effectiveness.value
    row = f"| {label} | {hours} h | {exact:.4f} | {approximate:.4f} | {approximate / exact - 1:+.2%} |"
    assert row in (ROOT / "docs" / "effectiveness.md").read_text(encoding="utf-8")
