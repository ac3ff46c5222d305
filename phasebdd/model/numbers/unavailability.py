"""The built-in laws of Open-PSA: the chance that a part is down at a given time.

Each is arranged as a sum of positive terms, so that a small chance keeps its relative precision.
"""

from __future__ import annotations

import math

import numpy as np

from phasebdd.model.numbers.requiring import (
    require,
    require_not_negative,
    require_positive,
    require_probability,
)
from phasebdd.model.numbers.values import Array, Number
from phasebdd.records import record

_WORKING, _FAILED, _IN_REPAIR = range(3)
_SERIES_TERMS = 22
_MOST_TESTS = 1e9
_SAME_MOMENT = 1e-15
"""Times this close, as a share of their size, differ only by rounding."""


def exponential(rate: Number, time: Number) -> Number:
    require_not_negative("the failure rate", rate)
    require_not_negative("the time", time)
    return -np.expm1(-rate * time)


def repairable(on_demand: Number, rate: Number, repair_rate: Number, time: Number) -> Number:
    """A part that starts failed with the chance `on_demand`, and is repaired whenever it is down."""
    require_probability("the probability of failure on demand", on_demand)
    require_not_negative("the failure rate", rate)
    require_not_negative("the repair rate", repair_rate)
    require_not_negative("the time", time)
    changes = (rate + repair_rate) * time
    return np.minimum(on_demand * np.exp(-changes) + rate * time * _mean_survival(changes), 1.0)


def weibull(scale: Number, shape: Number, shift: Number, time: Number) -> Number:
    require_positive("the Weibull scale", scale)
    require_positive("the Weibull shape", shape)
    require_not_negative("the Weibull time shift", shift)
    require_not_negative("the time", time)
    return -np.expm1(-((np.maximum(time - shift, 0.0) / scale) ** shape))


def periodic_test(*arguments: Array) -> Number:
    """A part whose failures stay hidden until a test. The arguments are one of:

    - rate, interval, first test, time: tests and repairs take no time;
    - rate, repair rate, interval, first test, time: tests take no time;
    - the fields of `_TestedPart`, and the time.
    """
    *given, time = np.broadcast_arrays(*arguments)
    require_not_negative("the time", time)
    if len(given) == 3:
        return _repaired_at_once(*given, time)  # type: ignore[call-arg]
    if len(given) == 4:
        rate, repair_rate, interval, first = given
        zero, one = np.zeros_like(time), np.ones_like(time)
        given = [rate, rate, repair_rate, interval, first, zero, zero, one, one, zero]
    return _TestedPart(*given).unavailability(time)


def _repaired_at_once(rate: Array, interval: Array, first: Array, time: Array) -> Number:
    intervals, since_test = _schedule(interval, first, time)
    # At the very moment of a test, the test has not yet acted.
    return exponential(rate, np.where(since_test > 0, since_test, np.where(intervals > 0, interval, time)))


def _schedule(interval: Array, first: Array, time: Array) -> tuple[Array, Array]:
    """The whole intervals since the first test, and the time since the last test began: both 0 until then."""
    require_positive("the time between tests", interval)
    require_not_negative("the time of the first test", first)
    elapsed = np.maximum(time - first, 0.0)
    # The chance jumps at a test, so rounding must not decide on which side of one the time falls.
    rounding = _SAME_MOMENT * time
    intervals = np.floor((elapsed + rounding) / interval)
    require(intervals <= _MOST_TESTS, "the number of tests", f"at most {_MOST_TESTS:g}", intervals)
    since_test = elapsed - intervals * interval
    return intervals, np.where(since_test > rounding, since_test, 0.0)


@record()
class _TestedPart:
    """A Markov chain over working, failed unnoticed and in repair. All fields have one shape."""

    rate: Array
    rate_in_test: Array
    repair_rate: Array
    interval: Array
    first: Array
    broken_by_test: Array
    test_duration: Array
    available_in_test: Array
    coverage: Array
    bad_restart: Array

    def __post_init__(self) -> None:
        require_not_negative("the failure rate", self.rate)
        require_not_negative("the failure rate during a test", self.rate_in_test)
        require_not_negative("the repair rate", self.repair_rate)
        require_probability("the probability of failure due to a test", self.broken_by_test)
        require_probability("the availability during a test", self.available_in_test)
        require_probability("the probability that a test detects a failure", self.coverage)
        require_probability("the probability of a bad restart", self.bad_restart)

    def unavailability(self, time: Array) -> Number:
        intervals, since_test = _schedule(self.interval, self.first, time)
        duration = self.test_duration
        fits = (duration >= 0) & (duration <= self.interval)
        require(fits, "the duration of a test", "between 0 and the time between tests", duration)

        cycle = self._testing(duration) @ self._waiting(self.interval - duration)
        before = self._waiting(self.first)[..., :1, :] @ _power(cycle, intervals)
        in_test = np.minimum(since_test, duration)
        last_test = self._testing(in_test)
        after = before @ last_test @ self._waiting(since_test - in_test)
        down = after[..., 0, _FAILED] + after[..., 0, _IN_REPAIR]
        sound_but_held = before[..., 0, _WORKING] * last_test[..., _WORKING, _WORKING]
        is_held = (since_test <= duration + _SAME_MOMENT * time) & (self.available_in_test == 0)
        down = np.minimum(down + np.where(is_held, sound_but_held, 0.0), 1.0)
        return np.where((intervals > 0) | (since_test > 0), down, exponential(self.rate, time))

    def _waiting(self, time: Array) -> Array:
        """The transitions over a time without a test."""
        wear, repair = self.rate * time, self.repair_rate * time
        steps = np.zeros((*np.shape(wear), 3, 3))
        steps[..., _WORKING, _WORKING] = np.exp(-wear)
        steps[..., _WORKING, _FAILED] = -np.expm1(-wear)
        steps[..., _FAILED, _FAILED] = 1.0
        sound = 1 - self.bad_restart
        still_working = repair * np.exp(-np.minimum(wear, repair)) * _mean_survival(np.abs(wear - repair))
        badly_restarted = self.bad_restart * -np.expm1(-repair)
        steps[..., _IN_REPAIR, _WORKING] = sound * still_working
        steps[..., _IN_REPAIR, _FAILED] = badly_restarted + sound * _one_after_another(repair, wear)
        steps[..., _IN_REPAIR, _IN_REPAIR] = np.exp(-repair)
        return steps

    def _testing(self, time: Array) -> Array:
        """The transitions over a test of this length. A part that is in repair is not tested."""
        steps = self._waiting(time)
        wear, unbroken = self.rate_in_test * time, 1 - self.broken_by_test
        steps[..., _WORKING, _WORKING] = unbroken * np.exp(-wear)
        for state, failed in ((_WORKING, self.broken_by_test - unbroken * np.expm1(-wear)), (_FAILED, 1.0)):
            steps[..., state, _FAILED] = failed * (1 - self.coverage)
            steps[..., state, _IN_REPAIR] = failed * self.coverage
        return steps


def _power(steps: Array, exponents: Array) -> Array:
    """Each matrix of transitions to its own whole power, by squaring."""
    result = np.broadcast_to(np.eye(3), steps.shape)
    left = np.asarray(exponents).astype(np.int64)
    while left.any():
        result = np.where((left & 1)[..., None, None], result @ steps, result)
        steps = steps @ steps
        # Squaring would double the rounding in each row's sum.
        steps /= steps.sum(axis=-1, keepdims=True)
        left = left >> 1
    return result


def _mean_survival(hazard: Number) -> Number:
    """(1 - exp(-hazard)) / hazard, which is 1 at 0."""
    return np.where(hazard > 0, -np.expm1(-hazard) / hazard, 1.0)


def _one_after_another(first: Number, second: Number) -> Number:
    """The chance that two exponential stages with these cumulative hazards both end in time."""
    low, high = np.minimum(first, second), np.maximum(first, second)
    closed_form = low * (_mean_survival(low) - np.exp(-low) * _mean_survival(high - low))
    # The closed form cancels when both are small, which is where its Taylor series is quick.
    series: Number = 0.0
    monomials: Number = 0.0
    for degree in range(_SERIES_TERMS):
        monomials = monomials * -high + (-low) ** degree
        series = series + monomials / math.factorial(degree + 2)
    return np.where(high < 1, low * high * series, closed_form)
