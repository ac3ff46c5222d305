"""Every registered life law is held to the same checks, against mpmath and SciPy."""

import math

import mpmath
import numpy as np
import pytest
from scipy import stats

import phasebdd
from phasebdd.model.items.components import LAWS
from tests.formats.native_support import load_files, only_fault
from tests.support import run_cli

mpmath.mp.dps = 400

# For each law: its keys, the same life in SciPy, and its survival function in exact arithmetic.
SAMPLES = {
    "weibull": (
        {"shape": 2.5, "scale": 100.0},
        stats.weibull_min(2.5, scale=100),
        lambda t: mpmath.exp(-((t / 100) ** 2.5)),
    ),
    "lognormal": (
        {"median": 100.0, "sigma": 0.5},
        stats.lognorm(0.5, scale=100),
        lambda t: mpmath.ncdf(-2 * mpmath.log(t / 100)) if t else mpmath.mpf(1),
    ),
    "normal": (
        {"mean": 100.0, "sd": 32.0},
        stats.norm(100, 32),
        lambda t: mpmath.ncdf((100 - t) / 32) / mpmath.ncdf(mpmath.mpf(100) / 32),
    ),
    "gamma": (
        {"shape": 3.5, "scale": 32.0},
        stats.gamma(3.5, scale=32),
        lambda t: mpmath.gammainc(3.5, t / 32, regularized=True),
    ),
}
each_law = pytest.mark.parametrize("law", LAWS)


def survives(law, age, gain):
    survival = SAMPLES[law][2]
    return survival(mpmath.mpf(age) + mpmath.mpf(gain)) / survival(mpmath.mpf(age))


def one_part(component, duration):
    return phasebdd.Mission.from_dict(
        {"components": {"a": component}, "phases": [{"name": "run", "duration": duration, "needs": "a"}]}
    )


def close(number, rel=1e-9):
    return pytest.approx(float(number), rel=rel, abs=1e-300)


@each_law
@pytest.mark.parametrize(
    ("age", "gain"), [(0, 1e-3), (0, 90), (0, 900), (80, 1e-12), (80, 30), (900, 1e-9), (30_000, 1e-3)]
)
def test_both_tails_keep_their_relative_precision(law, age, gain):
    result = phasebdd.evaluate(one_part({law: SAMPLES[law][0], "age": age}, gain))
    assert result.reliability == close(survives(law, age, gain))
    assert result.unreliability == close(1 - survives(law, age, gain))


@each_law
def test_the_hazard_its_rate_and_its_inverse_agree(law):
    life, ages = LAWS[law](**SAMPLES[law][0]), np.array([5.0, 60.0, 100.0, 400.0, 3000.0])
    assert life.age_at(life.hazard(0.0, ages)) == pytest.approx(ages, rel=1e-9)
    assert life.hazard_rate(ages) == pytest.approx(life.hazard(ages, 1e-9) / 1e-9, rel=1e-6)
    assert life.rescaled(24.0).hazard(0.0, 24 * ages) == pytest.approx(life.hazard(0.0, ages), rel=1e-9)


@each_law
def test_a_constant_rate_adds_and_a_phase_replaces_only_that(law):
    component = {law: SAMPLES[law][0], "rate": 1e-3, "phases": {"late": {"rate": 5e-3}}}
    phases = [{"name": name, "duration": 40, "needs": "a"} for name in ("early", "late")]
    result = phasebdd.evaluate(phasebdd.Mission.from_dict({"components": {"a": component}, "phases": phases}))
    assert result.reliability == close(survives(law, 0, 80) * math.exp(-0.24))


@each_law
def test_a_renewal_forgets_the_starting_age(law):
    phases = [{"name": "old", "duration": 10}, {"name": "new", "duration": 50, "needs": "a", "renews": ["a"]}]
    mission = phasebdd.Mission.from_dict(
        {"components": {"a": {law: SAMPLES[law][0], "age": 90}}, "phases": phases}
    )
    assert phasebdd.evaluate(mission).reliability == close(survives(law, 0, 50))


@each_law
def test_simulation_draws_the_same_life(law):
    found = phasebdd.evaluate(
        one_part({law: SAMPLES[law][0], "age": 50}, 60), method="simulation", samples=40_000
    )
    assert found.reliability == pytest.approx(float(survives(law, 50, 60)), abs=0.01)


@each_law
def test_a_frozen_scipy_distribution_is_a_life(law):
    keys, frozen, _ = SAMPLES[law]
    assert phasebdd.Component(life=frozen) == one_part({law: keys}, 1).components["a"]


@each_law
def test_a_parts_list_and_a_saved_file_hold_it(law, tmp_path):
    keys = SAMPLES[law][0]
    table = f"name,{','.join(f'{law} {key}' for key in keys)}\na,{','.join(map(str, keys.values()))}\n"
    mission = load_files(
        {"m.yaml": "components: p.csv\nphases: [{name: run, duration: 1, needs: a}]", "p.csv": table}
    )
    assert mission == one_part({law: keys}, 1)
    phasebdd.save(mission, tmp_path / "m.toml")
    assert phasebdd.load(tmp_path / "m.toml") == mission


@each_law
def test_each_key_is_a_parameter_and_may_be_uncertain(law):
    keys = SAMPLES[law][0]
    for key, value in keys.items():
        ends = [
            phasebdd.evaluate(one_part({law: {**keys, key: value * f}}, 70)).unreliability for f in (0.9, 1.1)
        ]
        swept = phasebdd.compile(one_part({law: keys}, 70)).evaluate(
            {f"a.{law}.{key}": [0.9 * value, 1.1 * value]}
        )
        assert swept.unreliability == pytest.approx(ends, rel=1e-12)
        unsure = one_part({law: {**keys, key: {"uniform": {"min": 0.9 * value, "max": 1.1 * value}}}}, 70)
        values = phasebdd.uncertainty(unsure, samples=256).values
        assert [values.min(), values.max()] == pytest.approx(sorted(ends), rel=0.01)


@each_law
def test_the_mean_life_is_the_area_under_the_survival_function(law):
    with mpmath.workdps(20):
        area = mpmath.quad(SAMPLES[law][2], [0, 50, 100, 200, 400, 5000])
    assert phasebdd.lifetime(one_part({law: SAMPLES[law][0]}, 10)).mttf == close(area, 1e-6)


def test_a_weibull_life_has_no_hazard_before_its_location():
    located = {"weibull": {"shape": 2, "scale": 100, "location": 30}}
    assert phasebdd.evaluate(one_part(located, 30)).unreliability == 0
    assert phasebdd.evaluate(one_part(located, 80)).reliability == close(math.exp(-0.25))


def test_two_laws_are_refused():
    both = {law: SAMPLES[law][0] for law in ("weibull", "gamma")}
    assert "not both" in only_fault(one_part, both, 1)


def test_scipy_loads_only_for_a_model_that_needs_it(tmp_path):
    for law, loads in (("weibull", False), ("gamma", True)):
        phasebdd.save(one_part({law: SAMPLES[law][0]}, 1), tmp_path / "m.json")
        imports = run_cli("evaluate", tmp_path / "m.json", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
        assert (" scipy" in imports) == loads
