"""A mission's checks, and the intervals into which they cut a life."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from phasebdd.engine.bdd.diagram import Indices, Table
from phasebdd.errors import ModelError
from phasebdd.limits import checkpoint
from phasebdd.model.branches import in_running_order
from phasebdd.model.mission import Mission, Phase
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Number
from phasebdd.records import record

_LEAST_STEPS_THAT_SLIDE = 4

Fractions = Mapping[str, Sequence[float]]
"""For some phases, the fractions of the phase at which it is checked, in place of its steps."""


@dataclass(frozen=True, slots=True)
class CheckTime:
    """A check, and the time since the one before it, which is `share` of the phase.

    `share` is an array, with an entry for each slide, in a phase whose steps slide.
    """

    phase: Phase
    step: int
    share: Number
    before: int | None
    slides: bool = False
    """This check stands for every step of its phase but the first, one in each slide."""

    @property
    def opens(self) -> bool:
        """Whether the phase's renewals and shocks fall in this check's time."""
        return self.step == 0


@dataclass(frozen=True, slots=True)
class Interval:
    """The part of a life that one pseudo-component stands for: the time of `check_times`, up to the last."""

    check_times: tuple[int, ...]
    previous: int | None
    """The interval that must be survived first; None at the mission's start and after a renewal."""
    since: int | None = None
    """A check on another branch: only the time after it on the clock counts."""


@record(eq=False)
class Partition:
    """A life cut at the checks that read it, and at no others: Bell's reduction."""

    intervals: tuple[Interval, ...]

    @cached_property
    def check_times(self) -> Indices:
        return np.array(
            [check_time for interval in self.intervals for check_time in interval.check_times], dtype=np.intp
        )

    @cached_property
    def ends(self) -> Indices:
        return np.array([interval.check_times[-1] for interval in self.intervals], dtype=np.intp)

    @cached_property
    def offsets(self) -> Indices:
        """Where each interval starts in `check_times`."""
        return np.array([0, *accumulate(len(s.check_times) for s in self.intervals[:-1])], dtype=np.intp)

    def before(self, hazards: Table) -> Table:
        """From the hazard met in each interval, the hazard met before it."""
        earlier = np.zeros_like(hazards)
        if all(interval.previous == index for index, interval in enumerate(self.intervals[1:])):
            np.cumsum(hazards[:-1], axis=0, out=earlier[1:])
            return earlier
        for index, interval in enumerate(self.intervals):
            if interval.previous is not None:
                earlier[index] = earlier[interval.previous] + hazards[interval.previous]
        return earlier


@record()
class Clock:
    """The time of each check in each variant, and what rounding took from it.

    The two together keep the digits of a few seconds between checks that come years into a mission.
    """

    times: Table
    remainders: Table

    def between(self, earlier: Sequence[int], later: Sequence[int]) -> Table:
        """The time from each of some checks to each of others; negative if they come the other way round."""
        start, end = list(earlier), list(later)
        return (self.times[end] - self.times[start]) + (self.remainders[end] - self.remainders[start])


class Timeline:
    """A tree of checks, each after the one before it. An abort forks off at the check that starts it.

    The steps of a `monotone` phase, whose structure is coherent, need not all be there. Without an abort
    only its last check matters. With one, every step but the first has the same logic ("held a step ago,
    fails now"), so one pair of checks slides along the phase, and each slide is a column of the traversal.
    """

    def __init__(
        self,
        mission: Mission,
        numbers: Numbers,
        checks: Fractions | None = None,
        monotone: Collection[str] = (),
        *,
        slide: bool = False,
    ) -> None:
        self.mission = mission
        self.check_times: list[CheckTime] = []
        self.checks: dict[str, list[int]] = {}
        """The checks of each of the mission's own phases."""
        self.escapes: dict[int, list[int]] = {}
        """For a check that starts an abort, the abort's checks."""
        self._shares = {
            phase.name: _shares(phase, checks or {}, phase.name in monotone)
            for _, phase in mission.every_phase()
        }
        steps = {p.name: len(self._shares[p.name]) for p in mission.phases if slide and p.name in monotone}
        self._sliding = {name for name, count in steps.items() if count >= _LEAST_STEPS_THAT_SLIDE}
        self.slides = max((steps[name] - 1 for name in self._sliding), default=1)
        for phase in in_running_order(mission):
            before = mission.predecessors[phase.name]
            self._add_phase(phase, None if before is None else self.checks[before][-1])
        self._partitions: dict[tuple[tuple[int, ...], frozenset[str]], Partition] = {}
        self._planned_clock = self.clock(numbers) if mission.has_branches else None
        self._clock_order: set[tuple[int, int]] = set()

    @property
    def end(self) -> int:
        """The last check of a mission that has no branches."""
        return next(reversed(self.checks.values()))[-1]

    def partition(self, reads: tuple[int, ...], renewals: frozenset[str] = frozenset()) -> Partition:
        """A life that these checks, in rising order, read, and that the named phases renew."""
        if (reads, renewals) not in self._partitions:
            self._partitions[reads, renewals] = self._cut(reads, renewals)
        return self._partitions[reads, renewals]

    def clock(self, numbers: Numbers) -> Clock:
        times, remainders = np.zeros((2, len(self.check_times), numbers.size))
        for index, check_time in enumerate(self.check_times):
            time = numbers.durations[check_time.phase.name] * check_time.share
            remainder: Number = 0.0
            if check_time.before is not None:
                rounded, lost = _exact_sum(times[check_time.before], time)
                time, remainder = _exact_sum(rounded, lost + remainders[check_time.before])
            times[index], remainders[index] = time, remainder
        return Clock(times, remainders)

    def fits(self, numbers: Numbers) -> np.ndarray:
        """For each variant, whether checks on different branches come in the order that the cuts assume."""
        if not self._clock_order:
            return np.ones(numbers.size, dtype=bool)
        earlier, later = zip(*self._clock_order, strict=True)
        return np.asarray((self.clock(numbers).between(earlier, later) >= 0).all(axis=0))

    def path_to(self, check_time: int | None) -> list[int]:
        """The check and all before it, latest first."""
        path = []
        while check_time is not None:
            path.append(check_time)
            check_time = self.check_times[check_time].before
        return path

    def rules_out(self, failed: int, later: int) -> bool:
        """Whether nothing depends on a later check once this one has failed: its own abort still does."""
        if later in self.escapes.get(failed, ()):
            return False
        check_time = self.check_times[later].before
        while check_time is not None and check_time > failed:
            check_time = self.check_times[check_time].before
        return check_time == failed

    def _add_phase(self, phase: Phase, before: int | None) -> None:
        sliding = phase.name in self._sliding
        shares = self._shares[phase.name]
        self.checks[phase.name] = []
        for step, share in enumerate(_sliding_shares(shares, self.slides) if sliding else shares):
            before = self._add(CheckTime(phase, step, share, before, slides=sliding and step == 2))
            self.checks[phase.name].append(before)
            if phase.abort is not None and (not sliding or step in (0, 2)):
                self._add_escape(self.mission.aborts[phase.abort], before)

    def _add_escape(self, phases: Sequence[Phase], start: int) -> None:
        escape = self.escapes[start] = []
        for phase in phases:
            for step, share in enumerate(self._shares[phase.name]):
                escape.append(self._add(CheckTime(phase, step, share, escape[-1] if escape else start)))

    def _add(self, check_time: CheckTime) -> int:
        checkpoint()
        self.check_times.append(check_time)
        return len(self.check_times) - 1

    def _cut(self, reads: tuple[int, ...], renewals: frozenset[str]) -> Partition:
        places = {check_time: place for place, check_time in enumerate(reads)}
        intervals = [self._back_from(check_time, places, frozenset()) for check_time in reads]
        clock = self._planned_clock
        if clock is None or len({interval.previous for interval in intervals}) == len(intervals):
            return Partition(
                tuple(self._back_from(m, places, renewals) for m in reads) if renewals else (*intervals,)
            )
        # Branches share this life, so it is one chain, cut in the order of the clock.
        ordered = sorted(reads, key=lambda m: (clock.times[m, 0], clock.remainders[m, 0], m))
        intervals = [self._back_from(ordered[0], {}, renewals)]
        for place, (earlier, later) in enumerate(pairwise(ordered)):
            common = dict.fromkeys(self.path_to(earlier), place)
            interval = self._back_from(later, common, renewals)
            if interval.previous is not None and self.check_times[interval.check_times[0]].before != earlier:
                self._clock_order.add((earlier, later))
                interval = Interval(interval.check_times, place, since=earlier)
            intervals.append(interval)
        return Partition(tuple(intervals))

    def _back_from(self, end: int, places: Mapping[int, int], renewals: frozenset[str]) -> Interval:
        """The interval that ends at a check, and starts at one of `places`, a renewal or the start."""
        checkpoint()
        check_times = [end]
        while True:
            check_time = self.check_times[check_times[-1]]
            if check_time.before is None or (check_time.opens and check_time.phase.name in renewals):
                return Interval(tuple(reversed(check_times)), None)
            if check_time.before in places:
                return Interval(tuple(reversed(check_times)), places[check_time.before])
            check_times.append(check_time.before)


def _exact_sum(one: Number, other: Number) -> tuple[Number, Number]:
    """The rounded sum and its rounding error, by Knuth's two-sum."""
    total = one + other
    taken = total - one
    return total, (one - (total - taken)) + (other - taken)


def _shares(phase: Phase, checks: Fractions, monotone: bool) -> list[float]:
    if phase.repair or (monotone and phase.abort is None):
        return [1.0]
    if phase.name not in checks:
        return [1.0 / phase.steps] * phase.steps
    shares = [float(later - earlier) for earlier, later in pairwise([0.0, *checks[phase.name]])]
    if not shares or min(shares) < 0 or checks[phase.name][-1] != 1:
        raise ModelError(f"the checks of phase '{phase.name}' must rise from 0 or more to exactly 1")
    return shares


def _sliding_shares(shares: Sequence[float], slides: int) -> list[Number]:
    """The first step; the steps before the sliding one; that one; and the rest. Spare slides are empty."""
    later = np.zeros(slides)
    later[: len(shares) - 1] = shares[1:]
    passed, left = np.zeros(slides), np.zeros(slides)
    passed[1:] = np.cumsum(later[:-1])
    left[:-1] = np.cumsum(later[:0:-1])[::-1]
    return [shares[0], passed, later, left]
