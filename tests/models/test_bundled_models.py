"""Each bundled model against a value found another way."""

from functools import cache
from math import exp, log, prod

import pytest
import yaml

import phasebdd
from tests.oracle import enumerate_mission
from tests.support import MODELS, assert_holds, assert_simulation_agrees

BY_ENUMERATION = ("fire-department", "twin-engine", "patrol-aircraft-hot", "patrol-aircraft-cold")


def document_of(name):
    return yaml.safe_load((MODELS / f"{name}.yaml").read_text(encoding="utf-8"))


@cache
def evaluate(name, **options):
    return phasebdd.evaluate(phasebdd.load(MODELS / f"{name}.yaml"), **options)


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.yaml")), ids=lambda path: path.stem)
def test_each_has_a_name_and_a_line_about_it(path):
    mission = phasebdd.load(path)
    assert mission.name
    assert len(mission.description.splitlines()) == 1


@pytest.mark.parametrize("name", BY_ENUMERATION)
def test_against_enumeration(name):
    assert_holds(evaluate(name).to_dict(), enumerate_mission(document_of(name)))


def test_example_1_2_is_the_product_of_four_terms():
    assert evaluate("esary-ziehms-1-2").reliability == pytest.approx(0.9 * 0.8 * 0.85 * 0.95, rel=1e-12)


def test_example_4_1_equals_its_cancelled_form():
    """C1 lasts through the first phase, C2 through both, and C1 or C3 through both."""
    expected = 0.95 * (0.9 * 0.98) * (1 - (1 - 0.9) * (1 - 0.8 * 0.85))
    assert evaluate("esary-ziehms-4-1").reliability == pytest.approx(expected, rel=1e-12)


def test_pilnick_to_his_printed_digits():
    result = evaluate("pilnick")
    assert [round(met.reliability, 3) for met in result.objectives.values()] == [0.606, 0.553, 0.505]
    assert [round(joint.reliability, 3) for joint in result.joint] == [0.433, 0.395, 0.395, 0.309]
    assert [round(level, 3) for level in result.achieved] == [0.250, 0.145, 0.296, 0.309]
    assert round(result.expected_count, 3) == 1.664


def test_pilnicks_first_objective_by_his_pivotal_decomposition():
    laws = document_of("pilnick")["components"]

    def works(name, hours):
        rate, repair = float(laws[name]["rate"]), laws[name].get("repair_rate", 0)
        return (repair + rate * exp(-(rate + repair) * 1440)) / (rate + repair) * exp(-rate * hours)

    last_needed = {"N": 0, "C": 0, "FC": 0.25, "S": 0.3, "E1": 0.3, "RF1": 0.32, "W1": 0.6}
    series = prod(works(*item) for item in {**last_needed, "G1": 0.35, "J1": 0.35, "RS1": 0.35}.items())
    power, igniter = works("VP1", 0.32), works("IP1", 0.32)
    lasts = works("VP1", 0.35) / power
    both_sides = power**2 * (1 - (1 - igniter) ** 2) * (1 - (1 - lasts) ** 2)
    expected = series * (both_sides + 2 * power * (1 - power) * igniter * lasts)
    assert evaluate("pilnick").objectives["objective1"].reliability == pytest.approx(expected, rel=1e-12)


def test_the_satellite_at_its_means():
    document = document_of("uncertain-satellite")
    del document["parameters"]
    text = yaml.safe_dump(document)
    sigma = log(3) / 1.6448536269514722
    means = {
        "wheel_rate": 1.2e-6 * exp(sigma**2 / 2),
        "computer_rate": 8e-7,
        "radio_rate": 1e-6,
        "hinge_jams": 1 / 500,
        "computers_beta": 0.05,
    }
    for name, mean in means.items():
        text = text.replace(name, repr(mean))
    assert_holds(evaluate("uncertain-satellite").to_dict(), enumerate_mission(yaml.safe_load(text)))


def test_the_lunar_launch_against_enumeration():
    document = document_of("lunar-flight")
    del document["phases"][1:]
    assert_holds(evaluate("lunar-flight").to_dict()["phases"][0], enumerate_mission(document)["phases"][0])


def test_the_lunar_flight_against_simulation():
    samples = 20_000_000
    simulated = evaluate("lunar-flight", method="simulation", samples=samples).figures()
    for path, exact in evaluate("lunar-flight").figures().items():
        assert abs(simulated[path] - exact) <= 5 * (exact * (1 - exact) / samples) ** 0.5 + 2 / samples, path


def test_the_geostationary_satellite_against_simulation():
    assert_simulation_agrees(phasebdd.load(MODELS / "geo-satellite.yaml"))
