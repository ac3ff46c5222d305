"""The cumulative hazard that a component meets in each interval of its life."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.errors import ModelError
from phasebdd.model.numbers.resolved import Law, Numbers, PhaseLaw
from phasebdd.model.numbers.values import Array, Number
from phasebdd.transform.timeline import Clock, Partition, Timeline


class Ageing:
    """A timeline with numbers put in. Tables have a column for each variant in each of the given slides.

    Hazards are added up, never taken from one another, so a short interval late in life keeps its digits.
    """

    @np.errstate(over="ignore", invalid="ignore")
    def __init__(
        self, timeline: Timeline, numbers: Numbers, slides: range = range(1), quadrature_order: int = 8
    ) -> None:
        self.timeline = timeline
        self.numbers = numbers
        self._slides = slides
        self.columns = len(slides) * numbers.size
        self._exposure = np.empty((len(timeline.check_times), self.columns))
        self._elapsed = np.empty_like(self._exposure)
        self._openings: dict[str, list[int]] = {}
        self._check_times: dict[str, list[int]] = {}
        for index, check_time in enumerate(timeline.check_times):
            name, share = check_time.phase.name, check_time.share
            if isinstance(share, np.ndarray):
                share = np.repeat(share[slides.start : slides.stop], numbers.size)
            self._exposure[index] = self.spread(numbers.durations[name] * numbers.stresses[name]) * share
            self._elapsed[index] = self.spread(numbers.durations[name]) * share
            self._check_times.setdefault(name, []).append(index)
            if check_time.opens:
                self._openings.setdefault(name, []).append(index)
        self._exposures: dict[Partition, Table] = {}
        self.shared: dict[object, Any] = {}
        """What one source has worked out under these numbers, for others to use."""
        self.quadrature_order = quadrature_order
        self.is_numerical = False
        """Whether some source has used quadrature."""

    def spread(self, number: Number) -> Number:
        """A number of the mission, repeated for each slide."""
        if len(self._slides) == 1 or not isinstance(number, np.ndarray):
            return number
        return np.tile(number, len(self._slides))

    @np.errstate(over="ignore", invalid="ignore")
    def hazards(self, component: str, partition: Partition, renewals: frozenset[str]) -> Table:
        """For each interval, -ln of the chance of surviving it, given that the component reached it.

        A hazard that overflows is a certain failure, unless it is then multiplied by 0, which is refused.
        """
        law = self.numbers.laws[component]
        if law.wear_out is None and not law.phases and law.repair_rate is None and not renewals:
            hazards = self._steady_hazards(law, partition)
        else:
            hazards = self._changing_hazards(law, partition, renewals)
        if np.isnan(hazards).any():
            cause = f"the numbers that age '{component}' are too large to compute with"
            raise ModelError(cause, self.timeline.mission.locate("components", component))
        return hazards

    def spans(self, partition: Partition) -> tuple[Table, Table, np.ndarray]:
        """For each of the partition's check times: the start and length of the time before it that its
        interval covers, and whether that is all of this time.
        """
        if partition not in self.shared:
            elapsed, counted = self._elapsed[partition.check_times], self._counted(partition)
            starts = self._ages(self._elapsed, frozenset(), 0.0)[partition.check_times] + elapsed * (
                1.0 - counted
            )
            self.shared[partition] = starts, elapsed * counted, np.broadcast_to(counted == 1.0, elapsed.shape)
        spans: tuple[Table, Table, np.ndarray] = self.shared[partition]
        return spans

    def _changing_hazards(self, law: Law, partition: Partition, renewals: frozenset[str]) -> Table:
        gains = self._exposure * self._by_check(law, lambda during: during.duty)
        counted = self._counted(partition)
        gained = gains[partition.check_times] * counted
        met = gained * self._by_check(law, lambda during: during.rate)[partition.check_times]
        if law.wear_out is not None:
            if law.phases or renewals:
                ages = self._ages(gains, renewals, self.spread(law.age))
            else:
                ages = self._steady_ages * self.spread(law.usual.duty) + self.spread(law.age)
            start = ages[partition.check_times] + gains[partition.check_times] * (1.0 - counted)
            met += law.wear_out.mapped(self.spread).hazard(start, gained)
        met += self._shocks(law, renewals)[partition.check_times]
        first = self.timeline.check_times[0].phase
        if first.repair and law.repair_rate is not None:
            met[partition.check_times == 0] = self._readiness_hazard(law, law.repair_rate, renewals)
        return np.add.reduceat(met, partition.offsets, axis=0)

    def _steady_hazards(self, law: Law, partition: Partition) -> Table:
        if partition not in self._exposures:
            pieces = self._exposure[partition.check_times] * self._counted(partition)
            self._exposures[partition] = np.add.reduceat(pieces, partition.offsets, axis=0)
        hazards = self._exposures[partition] * self.spread(law.usual.rate * law.usual.duty)
        if isinstance(law.start, np.ndarray) or law.start:
            for index, interval in enumerate(partition.intervals):
                if interval.previous is None:
                    hazards[index] += self.spread(law.start)
        return hazards

    def _by_check(self, law: Law, pick: Callable[[PhaseLaw], Number]) -> Table:
        table = np.empty_like(self._exposure)
        table[:] = self.spread(pick(law.usual))
        for name, during in law.phases.items():
            table[self._check_times.get(name, [])] = self.spread(pick(during))
        return table

    def _shocks(self, law: Law, renewals: frozenset[str]) -> Table:
        shocks = np.zeros_like(self._exposure)
        for name, during in law.phases.items():
            shocks[self._openings.get(name, [])] = self.spread(during.shock)
        if self.timeline.check_times[0].phase.name not in renewals:
            shocks[0] += self.spread(law.start)
        return shocks

    def _counted(self, partition: Partition) -> Number:
        """The share of each check's time that its interval covers: all, unless another branch cut it."""
        if all(interval.since is None for interval in partition.intervals):
            return 1.0
        counted = np.ones((len(partition.check_times), self.columns))
        for offset, interval in zip(partition.offsets, partition.intervals, strict=True):
            if interval.since is not None:
                fork = self.timeline.check_times[interval.check_times[0]].before or 0
                past_cut = self._clock.between([interval.since], [fork, *interval.check_times])
                starts, ends = past_cut[:-1], past_cut[1:]
                share = counted[offset : offset + len(ends)]
                np.divide(ends, ends - starts, out=share, where=(starts < 0) & (ends > 0))
                share[(starts < 0) & (ends <= 0)] = 0.0
        return counted

    @cached_property
    def _clock(self) -> Clock:
        return self.timeline.clock(self.numbers)

    @cached_property
    def _steady_ages(self) -> Table:
        return self._ages(self._exposure, frozenset(), 0.0)

    def _ages(self, gains: Table, renewals: frozenset[str], first: Number) -> Table:
        """The age at which each check's time starts."""
        ages = np.zeros_like(gains)
        if self.timeline.check_times[0].phase.name not in renewals:
            ages[0] = first
        for index, check_time in enumerate(self.timeline.check_times):
            if check_time.before is not None and not (check_time.opens and check_time.phase.name in renewals):
                ages[index] = ages[check_time.before] + gains[check_time.before]
        return ages

    def _readiness_hazard(self, law: Law, repair_rate: Number, renewals: frozenset[str]) -> Array:
        """-ln of the two-state availability at the end of the readiness phase."""
        name = self.timeline.check_times[0].phase.name
        during = law.during(name)
        failures = self._exposure[0] * self.spread(during.rate * during.duty)
        repairs = self.spread(repair_rate * self.numbers.durations[name])
        events = failures + repairs
        settled = np.divide(-np.expm1(-events), events, out=np.ones_like(events), where=events > 0)
        start = self._shocks(law, renewals)[0]
        down = failures * settled - np.expm1(-start) * np.exp(-events)
        return hazard_of(down, repairs * settled + np.exp(-start - events))


def hazard_of(failed: Array, survived: Array) -> Array:
    """The cumulative hazard that splits what was at risk into these two parts; 0 if nothing was."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.log1p(np.divide(failed, survived, out=np.zeros_like(failed), where=failed != 0))


def chances(hazards: Array) -> tuple[Array, Array]:
    """The chances of surviving a hazard and of not, each to its own precision."""
    return np.exp(-hazards), np.abs(np.expm1(-hazards))
