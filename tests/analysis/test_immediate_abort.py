"""The immediate abort against closed forms, quadrature and the continuous Markov chain."""

from itertools import product
from math import exp, expm1

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.integrate import quad
from scipy.linalg import expm

import phasebdd
from phasebdd.analysis.crew import immediate_abort
from tests.oracle import enumerate_mission
from tests.oracle.logic import holds
from tests.strategies import missions


def flight(engine, chute, duration=10.0, way_home=1.0, **cruise):
    """The engine's failure starts an abort that needs the chute."""
    return {
        "components": {"engine": engine, "chute": chute},
        "phases": [{"name": "cruise", "duration": duration, "needs": "engine", "abort": "home", **cruise}],
        "aborts": {"home": [{"name": "descent", "duration": way_home, "needs": "chute"}]},
    }


def evaluate(document):
    return phasebdd.evaluate(phasebdd.Mission.from_dict(document), immediate_abort=True)


def assert_reaches(document, lost):
    result = evaluate(document)
    assert not result.exact
    assert abs(result.crew.lost - lost) <= result.crew.error <= 1e-6 * lost
    assert not [warning for warning in result.warnings if "abort" in warning]
    return result


def lost_with_rates(engine, chute, duration=10.0, way_home=1.0):
    """The engine fails in time, less the integral of its density times the chute's lasting until home."""
    both = engine + chute
    return -expm1(-engine * duration) + exp(-chute * way_home) * engine / both * expm1(-both * duration)


@pytest.mark.parametrize(
    ("engine", "chute"), [(0.01, 0.02), (0.5, 0.3), (100.0, 0.01), (0.01, 300.0), (1e6, 1e5)]
)
def test_exponential_lives(engine, chute):
    document = flight({"rate": engine}, {"rate": chute}, way_home=0.0)
    assert_reaches(document, lost_with_rates(engine, chute, way_home=0.0))


def test_a_rare_loss_keeps_its_digits():
    assert_reaches(flight({"rate": 1e-15}, {"rate": 2e-15}), 1e-15 * 2e-15 * (10**2 / 2 + 10))


def test_the_steps_that_the_model_gives_do_not_matter():
    assert_reaches(flight({"rate": 0.05}, {"rate": 0.02}, steps=7), lost_with_rates(0.05, 0.02))


def test_shocks_at_the_start_of_the_phase_and_of_the_abort():
    engine = {"rate": 0.05, "phases": {"cruise": {"probability": 0.2}}}
    chute = {"rate": 0.02, "phases": {"cruise": {"probability": 0.1}, "descent": {"probability": 0.3}}}
    safe_at_once = 0.2 * exp(-0.02)
    safe_later = 0.8 * exp(-0.02) * 0.05 / 0.07 * -expm1(-0.7)
    assert_reaches(flight(engine, chute), 1 - 0.8 * exp(-0.5) - 0.9 * 0.7 * (safe_at_once + safe_later))


def test_a_failure_that_an_earlier_phase_did_not_notice_aborts_at_once():
    document = flight({"rate": 0.05}, {"rate": 0.02})
    document["phases"].insert(0, {"name": "wait", "duration": 4})
    safe = exp(-0.02 * 5) * (-expm1(-0.2) + exp(-0.2) * 0.05 / 0.07 * -expm1(-0.7))
    assert_reaches(document, -expm1(-0.05 * 14) - safe)


@pytest.mark.parametrize("shape", [0.1, 0.5, 0.8, 1.5, 3.0, 12.0])
@pytest.mark.parametrize("scale", [2.0, 50.0])
def test_weibull_lives_of_one_shape(shape, scale):
    """On the clock of the common hazard the two lives are exponential."""
    life = {"weibull": {"shape": shape, "scale": scale}}
    assert_reaches(flight(life, life, way_home=0.0), expm1(-((10 / scale) ** shape)) ** 2 / 2)


@pytest.mark.parametrize("earlier", [0.0, 1e-4, 3.0])
def test_a_weibull_life_that_is_new_or_nearly_new(earlier):
    def failed_by(time):
        return -expm1(-((time / 30) ** 0.6))

    document = flight(
        {"rate": 0.05, "phases": {"wait": {"duty": 0}}}, {"weibull": {"shape": 0.6, "scale": 30}}
    )
    document["aborts"]["home"][0]["duration"] = 0
    document["phases"].insert(0, {"name": "wait", "duration": earlier})
    lost, _ = quad(
        lambda t: 0.05 * exp(-0.05 * t) * failed_by(earlier + t), 0, 10, epsabs=0, epsrel=1e-13, limit=200
    )
    assert_reaches(document, lost)


def test_a_loss_that_only_waiting_causes_vanishes():
    document = flight({"rate": 0.05}, {"rate": 0.02}, way_home=0.0, needs="engine and chute")
    document["aborts"]["home"][0]["needs"] = "engine or chute"
    crew = evaluate(document).crew
    assert 0 <= crew.lost <= crew.error < 1e-12


def by_markov_chain(document):
    """(aborted, lost) for each phase, where every phase has an abort and every life is exponential."""
    names = list(document["components"])
    states = list(product((True, False), repeat=len(names)))
    chance = np.eye(len(states))[0]
    fates = []
    for phase in document["phases"]:
        generator = np.zeros((len(states) + 2, len(states) + 2))
        ending = np.eye(len(states) + 2)
        for row, state in enumerate(states):
            if not holds(document, phase, dict(zip(names, state, strict=True)).get):
                way_home = {
                    "components": document["components"],
                    "phases": document["aborts"][phase["abort"]],
                }
                home = enumerate_mission(
                    way_home, failed=[n for n, up in zip(names, state, strict=True) if not up]
                )
                ending[row, [row, -2, -1]] = 0.0, home["reliability"], home["unreliability"]
                continue
            for place in np.flatnonzero(state):
                rate = document["components"][names[place]]["rate"]
                generator[row, states.index((*state[:place], False, *state[place + 1 :]))] += rate
                generator[row, row] -= rate
        after = np.append(chance, [0, 0]) @ expm(generator * phase["duration"]) @ ending
        chance = after[:-2]
        fates.append(after[-2:])
    return np.array(fates)


@settings(max_examples=settings().max_examples // 3)
@given(missions("negation", "steps", always=["aborts"], max_components=4, max_phases=3))
def test_random_missions_against_the_markov_chain(document):
    for phase in document["phases"]:
        phase.setdefault("abort", next(iter(document["aborts"])))
    expected = by_markov_chain(document)
    result = evaluate(document)
    found = np.array([(phase.aborted, phase.lost) for phase in result.phases])
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-12)
    assert abs(result.crew.lost - expected[:, 1].sum()) <= result.crew.error + 1e-15
    assert found.sum(axis=1) == pytest.approx([phase.failure for phase in result.phases], rel=1e-9, abs=1e-13)
    assert result.crew.safety + result.crew.lost == pytest.approx(1, rel=1e-11)


def test_the_rest_of_the_result_is_as_without_it():
    document = flight({"rate": 0.05}, {"rate": 0.02})
    document["objectives"] = {"arrive": {"phase": "cruise", "value": 3}}
    document["effectiveness"] = {"structures": [{"name": "whole", "value": 0.9, "needs": "chute"}]}
    result = evaluate(document)
    assert result.reliability == pytest.approx(exp(-0.5), rel=1e-12)
    assert result.expected_value == pytest.approx(3 * exp(-0.5), rel=1e-12)
    assert result.effectiveness.value == pytest.approx(0.9 * exp(-0.7), rel=1e-12)


@pytest.mark.parametrize("most_steps", [3, 6])
def test_it_says_how_far_it_got_when_the_steps_run_out(monkeypatch, most_steps):
    monkeypatch.setattr(immediate_abort, "MOST_STEPS", most_steps)
    result = evaluate(flight({"rate": 0.05}, {"rate": 0.04}))
    assert abs(result.crew.lost - lost_with_rates(0.05, 0.04)) <= result.crew.error
    assert f"after {most_steps} steps" in result.warnings[-1]


@pytest.mark.parametrize("allowed", [0, 1, 3])
def test_it_says_how_far_it_got_when_a_limit_stops_it(monkeypatch, allowed):
    compile_mission, turns = immediate_abort.compile_mission, iter(range(allowed))

    def compile_until_the_limit(*arguments, **options):
        if next(turns, None) is None:
            raise phasebdd.LimitError("out of time")
        return compile_mission(*arguments, **options)

    monkeypatch.setattr(immediate_abort, "compile_mission", compile_until_the_limit)
    document = flight({"rate": 0.05}, {"rate": 0.04})
    if not allowed:
        with pytest.raises(phasebdd.LimitError):
            evaluate(document)
        return
    result = evaluate(document)
    assert abs(result.crew.lost - lost_with_rates(0.05, 0.04)) <= result.crew.error
    assert "a limit on time or memory was reached" in result.warnings[-1]


def test_a_model_without_aborts_is_refused():
    with pytest.raises(phasebdd.ModelError, match="aborts"):
        evaluate({"components": {"a": {"probability": 0.1}}, "phases": [{"name": "only", "needs": "a"}]})
