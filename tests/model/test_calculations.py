"""Functions and laws: arrays against floats, and the laws against a Markov chain in exact-enough decimals."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest

from phasebdd.model.numbers.calculations import FUNCTIONS

FULL_TEST = (1e-3, 2e-3, 0.1, 100.0, 60.0, 0.01, 5.0, 0.0, 0.9, 0.02, 500.0)


def apply(name, *numbers):
    return FUNCTIONS[name].apply(*numbers)


@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - {"mission_time", "pi"}))
def test_an_array_gives_what_its_entries_do(name):
    count = next(count for count in (11, 4, 2, 3, 1) if count in FUNCTIONS[name].arity)
    numbers = FULL_TEST if name == "periodic_test" else [0.9 - 0.07 * place for place in range(count)]
    for place, number in enumerate(numbers):
        varied = number * np.array([1.0, 0.124, 0.75])
        singly = [apply(name, *numbers[:place], float(entry), *numbers[place + 1 :]) for entry in varied]
        assert all(type(result) is float for result in singly)
        np.testing.assert_allclose(
            apply(name, *numbers[:place], varied, *numbers[place + 1 :]), singly, 1e-13
        )


def test_what_has_no_value_spreads_but_through_an_untaken_branch():
    nothing = apply("div", 1.0, 0.0)
    for name, *numbers in [
        ("lt", nothing, 1),
        ("not", nothing),
        ("min", 1, nothing),
        ("ite", nothing, 1, 2),
        ("pow", nothing, 0),
    ]:
        assert math.isnan(apply(name, *numbers)), name
    assert apply("ite", 1.0, 0.5, nothing) == 0.5


def chain_by_hand(rate, repair_rate, interval, tests, since_test):
    """After each test a failed part is in repair; it is then mended, and may fail again."""
    with localcontext(prec=80):
        rate, repair_rate = Decimal(rate), Decimal(repair_rate)
        down = 1 - (-rate * interval).exp()
        for time in [interval] * (tests - 1) + [since_test]:
            survives, unmended = (-rate * time).exp(), (-repair_rate * time).exp()
            back = repair_rate * (survives - unmended) / (repair_rate - rate)
            down = 1 - (1 - down) * survives - down * back
        return float(down)


@pytest.mark.parametrize("rate", [1e-25, 1e-9, 1e-3, 0.5])
@pytest.mark.parametrize("repair_rate", [1e-12, 1.000001e-3, 0.02, 40.0])
def test_a_periodic_test_keeps_its_relative_precision(rate, repair_rate):
    expected = chain_by_hand(rate, repair_rate, 100, 37, 25)
    assert apply("periodic_test", rate, repair_rate, 100, 100, 3725) == pytest.approx(
        expected, rel=1e-12, abs=0
    )


def test_a_rare_failure_after_a_bad_test_keeps_its_digits():
    """Every test breaks the part; half the interval later it is down only if unmended or failed anew."""
    down = apply("periodic_test", 1e-20, 0, 10, 100, 0, 1, 0, 1, 1, 0, 50)
    assert down == pytest.approx(1e-20 * (50 - 0.1), rel=1e-12, abs=0)


def test_a_million_tests_reach_the_steady_state():
    early, late = (apply("periodic_test", 1e-3, 0.1, 10, 0, time) for time in (1005, 10_000_005))
    assert late == pytest.approx(early, rel=1e-12)


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [((0, 1e-20, 0.5, 1e3), 2e-20), ((0.25, 0, 0, 9), 0.25), ((1, 0, 1, 100), math.exp(-100))],
)
def test_a_repairable_part_at_its_extremes(numbers, expected):
    assert apply("glm", *numbers) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("name", "numbers", "words"),
    [
        ("exponential", (np.array([1.0, -2.0]), 1), "failure rate must be 0 or more, not -2"),
        ("glm", (1.5, 1, 1, 1), "between 0 and 1"),
        ("weibull", (0, 1, 0, 1), "scale must be above 0"),
        ("periodic_test", (1, 0, 0, 1), "time between tests"),
        ("periodic_test", (1, 1e-9, 0, 1e9), "number of tests"),
        ("periodic_test", (*FULL_TEST[:6], 101, *FULL_TEST[7:]), "duration of a test"),
    ],
)
def test_bad_arguments_are_named(name, numbers, words):
    with pytest.raises(ValueError, match=words):
        apply(name, *numbers)


@pytest.mark.parametrize("interval", [0.1, 0.3, 0.7, 2.4, 182.4])
def test_rounding_does_not_move_a_time_across_a_test(interval):
    tests = np.arange(1, 40)
    moments = np.round(tests * interval, 9)
    just_before = -math.expm1(-0.01 * interval)
    assert apply("periodic_test", 0.01, interval, interval, moments) == pytest.approx(just_before, rel=1e-12)
    first = apply("periodic_test", 0.01, 1, interval * 3, round(interval * 3, 9))
    assert first == pytest.approx(-math.expm1(-0.03 * interval), rel=1e-12)
    held = (0.01, 0.01, 1, interval, interval, 0, interval / 4, 0, 1, 0)
    assert apply("periodic_test", *held, moments[1:]) == pytest.approx(1)
    assert apply("periodic_test", *held, np.round(moments + interval / 4, 9)).min() > 0.99
