"""Simulation against the oracle. Seeds are fixed, and the margins are wide enough for any seed."""

from itertools import product
from math import exp, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.stats import binom

import phasebdd
from phasebdd.classical.simulation import estimates as simulation
from phasebdd.classical.simulation.bits import BitLogic, pack, unpack
from phasebdd.classical.simulation.estimates import binomial_interval, simulate
from phasebdd.engine.graph import Graph
from tests.oracle import enumerate_mission
from tests.strategies import cold_missions, missions

SAMPLES = 50_001
FEWER = settings(max_examples=settings().max_examples // 2)
PUMP = {"components": {"pump": {"rate": 0.1}}, "phases": [{"name": "run", "duration": 2, "needs": "pump"}]}


def assert_near(found, expected, key=""):
    if isinstance(expected, dict):
        for name in expected:
            assert_near(found[name], expected[name], name if key != "structures" else "")
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_near(*pair)
    elif isinstance(expected, str):
        assert found == expected
    else:
        # A figure between 0 and `top` has a variance of at most mean x (top - mean).
        top = {"expected_count": 4, "expected_value": 12}.get(key, 1)
        spread = sqrt(max(expected * (top - expected), 0) / SAMPLES)
        assert abs(found - expected) <= 6 * spread + (5 * top / SAMPLES if expected else 0)


def assert_agrees(document):
    result = simulate(phasebdd.Mission.from_dict(document), samples=SAMPLES)
    assert (result.method, result.exact) == ("simulation", False)
    assert_near(result.to_dict(), enumerate_mission(document))


@pytest.mark.parametrize(
    "always", [[], ["branches", "objectives"], ["aborts", "laws"], ["effectiveness"]], ids=str
)
def test_random_missions(always):
    FEWER(given(missions(always=always, without=["rare"]))(assert_agrees))()


@FEWER
@given(cold_missions())
def test_cold_standby(document):
    assert_agrees(document)


def test_rare_lives_read_at_several_moments():
    document = {
        "components": {name: {"rate": 0.005} for name in "abc"},
        "phases": [
            {"name": "one", "duration": 2, "needs": "a and b"},
            {"name": "two", "duration": 3, "needs": "b and c"},
            {"name": "three", "duration": 5, "needs": "a and c"},
        ],
    }
    assert_agrees(document)


def test_a_life_read_at_very_many_moments():
    document = {"components": {"a": {"rate": 0.3}, "b": {"rate": 0.2}}}
    document["phases"] = [{"name": "run", "duration": 2, "needs": "not (a xor b)", "steps": 80}]
    assert_agrees(document)


def test_networks_and_house_events():
    links = [
        phasebdd.Link(*ends, needs)
        for ends, needs in zip(["sl", "sr", "lr", "lt", "rt"], "abcde", strict=True)
    ]
    mission = phasebdd.Mission(
        components={name: phasebdd.Component(rate=0.2) for name in "abcde"},
        blocks={"bridge": phasebdd.Network("s", "t", links)},
        house_events={"shut": True},
        phases=[
            phasebdd.Phase("one", 1.0, needs="shut or a"),
            phasebdd.Phase("two", 1.0, needs="shut and bridge", house_events={"shut": False}),
        ],
    )
    document = {
        "components": {name: {"rate": 0.2} for name in "abcde"},
        "phases": [
            {"name": "one", "duration": 1, "needs": "a"},
            {"name": "two", "duration": 1, "needs": "a and (d or c and e) or b and (e or c and d)"},
        ],
    }
    assert_near(simulate(mission, samples=SAMPLES).to_dict(), enumerate_mission(document))


@pytest.mark.parametrize("size", [6, 7, 8, 9])
def test_votes_on_every_state(size):
    states = np.array(list(product((False, True), repeat=size))).T
    graph = Graph()
    variables = [graph.variable() for _ in range(size)]
    circuit = BitLogic(graph, [graph.at_least(minimum, variables) for minimum in range(size + 2)])
    for minimum, bits in enumerate(
        circuit.evaluate(lambda number: pack(states[number].copy()), 2**size // 64)
    ):
        assert (unpack(bits) == (states.sum(axis=0) >= minimum)).all()


def test_a_seed_fixes_the_digits():
    mission = phasebdd.Mission.from_dict(PUMP)
    first, again, other = (simulate(mission, samples=9999, seed=seed) for seed in (None, None, 1))
    assert first == again
    assert first.unreliability != other.unreliability


def test_batches_add_up(monkeypatch):
    monkeypatch.setattr(simulation, "_LARGEST_BATCH", 128)
    result = simulate(phasebdd.Mission.from_dict(PUMP), samples=SAMPLES)
    assert_near(result.reliability, exp(-0.2))
    assert result.phases[0].failure == result.unreliability


def test_no_failures_do_not_prove_perfection():
    mission = phasebdd.with_changes(phasebdd.Mission.from_dict(PUMP), {"pump.rate": 1e-12})
    result = simulate(mission, samples=1000)
    assert (result.unreliability, result.interval.lower) == (0, 0)
    assert result.interval.upper == pytest.approx(1 - 0.025 ** (1 / 1000))
    assert "may be as high as 0.0037" in result.warnings[-1]


@pytest.mark.parametrize("chance", [1e-4, 0.02, 0.5, 0.999])
def test_the_interval_holds_the_truth_as_often_as_it_says(chance):
    intervals = {failures: binomial_interval(failures, 200) for failures in range(201)}
    held = [failures for failures, (lower, upper) in intervals.items() if lower <= chance <= upper]
    assert 0.95 <= binom.pmf(held, 200, chance).sum() <= 1
    assert intervals[100] == pytest.approx((0.4287, 0.5713), abs=1e-4)


@pytest.mark.parametrize(
    "options",
    [
        {"samples": 0},
        {"samples": 2.5},
        {"samples": "9"},
        {"samples": True},
        {"samples": np.inf},
        {"seed": -1},
    ],
    ids=str,
)
def test_bad_options_are_refused(options):
    with pytest.raises(phasebdd.ModelError, match="whole number"):
        simulate(phasebdd.Mission.from_dict(PUMP), **options)
