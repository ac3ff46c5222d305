"""How likely the running phase's structure is to be down, and how often it goes down.

Earlier failures of the mission do not count, so each phase is reached through phases that check nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from phasebdd.analysis.over_time.legs import Leg, Legs, has_value_at_the_start, reads_mission_time
from phasebdd.analysis.over_time.proof_tests import JUST_AFTER, schedules_of, tests_until
from phasebdd.analysis.over_time.quadrature import integrate
from phasebdd.errors import LimitError
from phasebdd.model.branches import in_running_order
from phasebdd.model.mission import Mission, Phase
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Array
from phasebdd.model.polarity import reads_negated

MOST_TESTS = 5000
_INSTANT = 1e-8
"""A share of the shortest time in which things change: within it, two events have no measurable probability.
"""
_LEAST_SHARE_OF_THE_CLOCK = 1e-12


class _Running(NamedTuple):
    """A phase, the ones before it with their durations, and its pieces between tests, by the time since its
    start.
    """

    phase: Phase
    earlier: list[Phase]
    durations: list[float]
    starts: Array
    ends: Array


class Downtime:
    def __init__(self, mission: Mission, numbers: Numbers) -> None:
        self._mission, self._numbers = mission, numbers
        self.duration = sum(float(numbers.durations[phase.name]) for phase in mission.phases)
        self._tests, is_all = tests_until(schedules_of(mission, numbers), self.duration, MOST_TESTS)
        if not is_all:
            raise LimitError(
                f"the mission has more than {MOST_TESTS:,} tests; their pattern repeats, so take a "
                "shorter one"
            )

    def _phases(self) -> Iterator[_Running]:
        phases = in_running_order(self._mission)
        durations = [float(self._numbers.durations[phase.name]) for phase in phases]
        for place, phase in enumerate(phases):
            start, length = sum(durations[:place]), durations[place]
            inside = self._tests[
                (self._tests > start * JUST_AFTER) & (self._tests * JUST_AFTER < start + length)
            ]
            starts = np.append(start, inside) * JUST_AFTER - start
            starts[0] = starts[0] if len(self._tests) and length else 0.0
            if place == 0 and (len(self._tests) or not has_value_at_the_start(self._mission)):
                starts[0] = length * _LEAST_SHARE_OF_THE_CLOCK
            yield _Running(
                phase, phases[:place], durations[:place], starts, np.append(inside - start, length)
            )

    def _legs(self, running: _Running, own: int, *, after_a_check: bool = False) -> Legs:
        earlier = [Leg(phase, after_a_check and phase is running.earlier[-1]) for phase in running.earlier]
        return Legs(
            self._mission, self._numbers, [*earlier, *[Leg(running.phase)] * own], is_continuous=False
        )

    def _solve(self, legs: Legs, running: _Running, *own: Array) -> Array:
        """That each leg is the first whose check fails."""
        return legs.solve(np.array(np.broadcast_arrays(*running.durations, *own)))[:-1]

    def _down(self, legs: Legs, running: _Running, offsets: Array) -> Array:
        return np.asarray(self._solve(legs, running, offsets).sum(axis=0))

    def unavailability(self) -> tuple[float, float]:
        """Its mean and its supremum."""
        area = peak = 0.0
        for running in self._phases():
            down = partial(self._down, self._legs(running, 1), running)
            integral = integrate(down, running.starts, running.ends, with_peak=True)
            area, peak = area + integral.value, max(peak, integral.peak)
        return area / self.duration, min(peak, 1.0)

    def failures(self) -> tuple[float, float]:
        """How many times the structure is expected to go down in all, and how many of those at time 0."""
        counts = []
        for running in self._phases():
            at_its_start = self._legs(running, 1, after_a_check=bool(running.earlier))
            first = running.starts[:1] * (not running.earlier)
            counts += [float(self._solve(at_its_start, running, first)[-1, 0]), self._within(running)]
        return sum(counts), counts[0]

    def _within(self, running: _Running) -> float:
        phase, starts, ends = running.phase, running.starts, running.ends
        if not ends[-1]:
            return 0.0
        if reads_mission_time(self._mission):
            # A formula gives no history, only the probability at each time, which rises between tests.
            down = self._down(self._legs(running, 1), running, np.append(starts, ends))
            return float((down[len(starts) :] - down[: len(starts)]).sum())
        legs = self._legs(running, 2)
        rates = [float(law.repair_rate) for law in self._numbers.laws.values() if law.repair_rate]
        is_coherent = not any(reads_negated(self._mission, (phase.needs, phase.fails)))
        if is_coherent and not (rates and (phase.repair or phase.maintains)):
            return float(self._solve(legs, running, starts, ends - starts)[-1].sum())
        instant = _INSTANT * min([float(ends[-1]), *(1 / rate for rate in rates)])

        def flow(offsets: Array) -> Array:
            return np.asarray(
                self._solve(legs, running, offsets, np.full_like(offsets, instant))[-1] / instant
            )

        return integrate(flow, starts, np.maximum(ends - instant, starts)).value
