"""The reliability curve of a mission whose last phase goes on for ever: its area and its percentiles."""

from __future__ import annotations

import math
from functools import cached_property, partial

import numpy as np

from phasebdd.analysis.over_time.legs import CutOff
from phasebdd.analysis.over_time.quadrature import integrate
from phasebdd.model.branches import in_running_order
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Array

_GROWTH = 4.0
_STEPS_AT_ONCE = 6
_MOST_STEPS = 66
"""After these the time is 1e39 times the mission's."""
_NEGLIGIBLE = 1e-10
_PRECISION = 1e-9
_POINTS = 12


class Survival:
    """A time is a phase's place and how long it has run, so that a short, late phase keeps its digits."""

    def __init__(self, mission: Mission, numbers: Numbers) -> None:
        order = [phase.name for phase in in_running_order(mission)]
        self._durations = np.array([float(numbers.durations[name]) for name in order])
        self._last = len(order) - 1
        self._cut_off = CutOff(mission, numbers, order)

    def _at(self, place: int, offsets: Array) -> tuple[Array, Array]:
        """The reliability and the unreliability."""
        elapsed = np.zeros((self._last + 1, len(offsets)))
        elapsed[:place], elapsed[place] = self._durations[:place, None], offsets
        table = self._cut_off.first_failures(elapsed)
        return table[place + 1 :].sum(axis=0), table[: place + 1].sum(axis=0)

    @cached_property
    def _tail(self) -> tuple[Array, bool]:
        """Ever longer times into the last phase, and whether the reliability has died away by the last."""
        times = np.zeros(1)
        for first in range(0, _MOST_STEPS, _STEPS_AT_ONCE):
            more = (self._durations.sum() or 1.0) * _GROWTH ** np.arange(first, first + _STEPS_AT_ONCE)
            areas = self._at(self._last, more)[0] * more
            gone = np.flatnonzero(areas <= _NEGLIGIBLE * np.maximum.accumulate(areas))
            times = np.append(times, more[: gone[0] + 1] if len(gone) else more)
            if len(gone):
                return times, True
        return times, False

    def mean_life(self) -> float:
        times, ends = self._tail
        if not ends:
            return math.inf
        total = 0.0
        for place in range(self._last + 1):
            edges = times if place == self._last else np.array([0.0, self._durations[place]])
            if edges[-1]:
                total += integrate(
                    partial(self._reliability, place),
                    edges[:-1],
                    edges[1:],
                    beside=total,
                ).value
        return total

    def _reliability(self, place: int, offsets: Array) -> Array:
        return np.asarray(self._at(place, offsets)[0])

    def time_to_lose(self, percent: float) -> float:
        """The first time by which the curve has lost so much."""
        for place in range(self._last + 1):
            offsets = self._tail[0] if place == self._last else np.array([0.0, self._durations[place]])
            start = float(self._durations[:place].sum())
            while (reached := self._has_lost(place, offsets, percent)).any():
                first = int(reached.argmax())
                low, high = offsets[max(first - 1, 0)], offsets[first]
                if high - low <= _PRECISION * (start + high) or high < np.finfo(float).tiny ** 0.5:
                    return float(start + high)
                offsets = (
                    np.linspace(low, high, _POINTS)
                    if low
                    else np.append(0.0, high * _GROWTH ** np.arange(2 - _POINTS, 1.0))
                )
        return math.inf

    def _has_lost(self, place: int, offsets: Array, percent: float) -> np.ndarray:
        kept, lost = self._at(place, offsets)
        return np.asarray(lost >= percent / 100 if percent <= 50 else kept <= (100 - percent) / 100)
