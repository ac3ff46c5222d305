"""Spares, stress, coverage and repair against closed forms, and through every analysis."""

from math import exp, factorial

import numpy as np
import pytest
from scipy import integrate, stats

import phasebdd
from phasebdd import Component, Mission, Phase, Standby, Weibull
from phasebdd.cli.main import run
from tests.formats.native_support import load_files, only_fault
from tests.oracle import solve_chain
from tests.support import assert_holds, assert_simulation_agrees

NESTED = {
    "components": {
        name: {"rate": rate} for name, rate in zip("abcde", (0.3, 0.2, 0.4, 0.1, 0.25), strict=True)
    },
    "blocks": {
        "inner": {"standby": {"units": ["b", "c"], "dormancy": 0.5, "switch_failure": 0.1}},
        "outer": {"standby": {"units": ["a", "inner and d"], "dormancy": 0.2, "switch_failure": 0.05}},
    },
    "phases": [
        {"name": "out", "duration": 1, "needs": "outer and e", "abort": "home"},
        {"name": "back", "duration": 2, "needs": "outer", "renews": ["a"]},
    ],
    "aborts": {"home": [{"name": "drift", "duration": 0.5, "needs": "inner or e"}]},
}


def pair(component, duration, **standby):
    return Mission(
        components={"a": component, "b": component},
        blocks={"pair": Standby(["a", "b"], **standby)},
        phases=[Phase("run", duration, needs="pair")],
    )


def warm(hazard, dormancy, switch_failure=0.0):
    return np.exp(-hazard) * (1 + (1 - switch_failure) * -np.expm1(-dormancy * hazard) / dormancy)


def model(text):
    return load_files({"m.yaml": text})


def reliability(mission):
    return pytest.approx(phasebdd.evaluate(mission).reliability, rel=1e-10)


def test_a_warm_spare_with_a_switch():
    assert reliability(pair(Component(rate=0.3), 2, dormancy=0.25, switch_failure=0.1)) == warm(
        0.6, 0.25, 0.1
    )


def test_a_rare_failure_keeps_its_digits():
    assert phasebdd.evaluate(pair(Component(rate=1e-30), 1, dormancy=0)).unreliability == pytest.approx(
        5e-61, rel=1e-9, abs=0
    )


def test_a_pool_of_cold_spares_is_a_poisson_count():
    mission = model("""
components: {unit: {rate: 0.01, count: 110}}
blocks: {pool: {standby: {units: [unit.*], active: 100, dormancy: 0}}}
phases: [{name: run, duration: 8, needs: pool}]
""")
    assert reliability(mission) == sum(exp(-8) * 8**k / factorial(k) for k in range(11))


def test_load_sharing_and_coverage():
    mission = model("""
components:
  a: {rate: 0.1, stressed_by: {b: 3}, coverage: 0.9}
  b: {rate: 0.1, stressed_by: {a: 3}, coverage: 0.9}
phases: [{name: run, duration: 4, needs: a or b}]
""")
    assert reliability(mission) == exp(-0.8) + 0.9 * 2 * (exp(-0.8) - exp(-1.2))


def test_a_maintained_pair_is_checked_continuously():
    mission = model("""
components: {a: {rate: 0.1, mttr: 0.5, count: 2}}
phases: [{name: run, duration: 30, needs: 1 of (a.*), maintains: all}]
""")
    fast, slow = sorted(np.roots([1, 2.3, 0.02]))
    assert reliability(mission) == (slow * exp(30 * fast) - fast * exp(30 * slow)) / (slow - fast)
    assert "found at once" in phasebdd.evaluate(mission).warnings[0]


@pytest.mark.parametrize(("dormancy", "expected"), [(0, 0.634187), (0.3, 0.481470)])
def test_units_that_wear_out_say_how_close_they_are(dormancy, expected):
    result = phasebdd.evaluate(pair(Component(weibull=Weibull(2, 100)), 150, dormancy=dormancy))
    assert result.reliability == pytest.approx(expected, abs=6e-7)
    assert not result.exact
    assert 0 < result.error <= 1e-6 * result.unreliability


def test_nested_standby():
    assert_holds(phasebdd.evaluate(Mission.from_dict(NESTED)).to_dict(), solve_chain(NESTED))


def test_importance_is_the_chain_with_each_component_forced():
    ranking = phasebdd.importance(Mission.from_dict(NESTED))
    for name in NESTED["components"]:
        without, perfect = (
            solve_chain(NESTED, **{how: [name]})["unreliability"] for how in ("failed", "perfect")
        )
        assert ranking.importance[name].birnbaum == pytest.approx(without - perfect, rel=1e-8)
        assert ranking.importance[name].rrw == pytest.approx(ranking.loss / perfect, rel=1e-8)


def test_curves_arrays_sweeps_and_samples():
    mission = pair(Component(rate=0.3), 2, dormancy=0.25)
    over_time = phasebdd.curve(mission, points=5)
    assert over_time.reliability == pytest.approx(warm(0.3 * over_time.time, 0.25), rel=1e-10)
    dormancies, losses = np.array([[0.1], [1.0]]), np.array([0, 0.5, 1])
    changed = phasebdd.compile(mission).evaluate({"pair.dormancy": dormancies, "pair.switch_failure": losses})
    assert changed.reliability == pytest.approx(warm(0.6, dormancies, losses), rel=1e-10)
    solved = phasebdd.sweep(mission, {"pair.dormancy": "0.01:1"}, solve=f"reliability = {warm(0.6, 0.4)}")
    assert solved.solutions[0].value == pytest.approx(0.4)
    unsure = pair(
        Component(rate=0.3),
        2,
        dormancy=0.25,
        switch_failure=phasebdd.Distribution("uniform", {"min": 0, "max": 0.2}),
    )
    assert phasebdd.uncertainty(unsure, samples=1024).mean == pytest.approx(
        1 - warm(0.6, 0.25, 0.1), rel=1e-4
    )


def test_an_immediate_abort_with_a_spare():
    """The crew is lost if the spare, called when the engine fails, does not last the way home."""
    mission = model("""
components: {engine: {rate: 0.2}, a: {rate: 0.5}, b: {rate: 0.5}}
blocks: {escape: {standby: {units: [a, b], dormancy: 0, phases: {fly: {active: 0}}}}}
phases: [{name: fly, duration: 3, needs: engine, abort: home}]
aborts: {home: [{name: descend, duration: 2, needs: escape}]}
""")
    lost = phasebdd.evaluate(mission, immediate_abort=True).crew.lost
    assert lost == pytest.approx((1 - exp(-0.6)) * (1 - 2 * exp(-1)), rel=1e-6)


def test_methods_that_assume_independence_are_skipped_and_cut_sets_say_what_they_mean():
    mission = pair(Component(rate=0.3), 2, dormancy=0)
    answers = {answer.method: answer for answer in phasebdd.compare(mission, samples=1000).methods}
    assert {name for name, answer in answers.items() if answer.result} == {"bdd", "simulation"}
    assert "independent" in answers["mcub"].skipped
    found = phasebdd.cut_sets(mission)
    assert found.phases[0].cut_sets == (("a", "b"),)
    assert "probabilit" in found.warnings[-1]


def test_a_group_too_large_names_its_members_and_the_way_on(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("phasebdd.transform.dependent.exploration.MOST_STATES", 20)
    units = {f"u{n}": Component(rate=0.1 + n / 100) for n in range(9)}
    blocks = {"pool": Standby(list(units), active=4, dormancy=0.5)}
    phasebdd.save(
        Mission(components=units, blocks=blocks, phases=[Phase("p", 1, needs="pool")]), tmp_path / "m.json"
    )
    assert run(["evaluate", str(tmp_path / "m.json")]) == 3
    message = capsys.readouterr().err
    assert "'u3'" in message
    assert "--method simulation" in message


@pytest.mark.parametrize(
    ("standby", "phase", "words"),
    [
        ("units: [a, b]", "", "dormancy"),
        ("units: [a, b], dormancy: 0, active: 3", "", "active"),
        ("units: [a, not b], dormancy: 0", "", "coherent"),
        ("units: [a, b], dormancy: 0", ", maintains: [a]", "repair_rate"),
    ],
)
def test_what_has_no_meaning_is_refused(standby, phase, words):
    text = f"components: {{a: {{rate: 1}}, b: {{rate: 1}}}}\nblocks: {{s: {{standby: {{{standby}}}}}}}\n"
    assert words in only_fault(model, f"{text}phases: [{{name: p, duration: 1, needs: s{phase}}}]")


def test_a_shared_bus_that_waits_is_warned_of():
    text = """
components: {a: {rate: 1}, b: {rate: 1}, bus: {rate: 1%s}}
blocks: {s: {standby: {units: [a, b and bus], dormancy: 0}}}
phases: [{name: p, duration: 1, needs: s and bus}]
"""
    assert "shared bus" in phasebdd.evaluate(model(text % "")).warnings[0]
    assert not phasebdd.evaluate(model(text % ", dormancy: 1")).warnings


@pytest.mark.parametrize("duration", [1, 8, 150])
def test_a_lognormal_spare_long_before_it_wears_out(duration):
    life = stats.lognorm(0.5, scale=100)
    expected = integrate.quad(
        lambda t: life.pdf(t) * life.cdf(duration - t), 0, duration, epsabs=0, epsrel=1e-10
    )
    result = phasebdd.evaluate(pair(Component(life=life), duration, dormancy=0))
    assert result.unreliability == pytest.approx(expected[0], rel=1e-6, abs=0)


@pytest.mark.parametrize(("shape", "duration"), [(0.7, 130), (2, 70), (1.5, 113.15384615384616)])
def test_spares_that_cannot_fail_before_a_location(shape, duration):
    located, plain = (Component(weibull=Weibull(shape, 100, location=age)) for age in (30, 0))
    result = phasebdd.evaluate(pair(located, duration, dormancy=0))
    expected = phasebdd.evaluate(pair(plain, duration - 60, dormancy=0)).unreliability
    assert result.unreliability == pytest.approx(expected, rel=1e-6)


def test_a_located_life_among_spares_with_constant_rates():
    assert_simulation_agrees(
        model("""
components: {a: {weibull: {shape: 1.5, scale: 1, location: 0.4}}, b: {rate: 0.8, count: 2}}
blocks: {s: {standby: {units: [b.*, a], active: 2, dormancy: 0.25}}}
phases: [{name: run, duration: 1.5, needs: s}]
""")
    )
