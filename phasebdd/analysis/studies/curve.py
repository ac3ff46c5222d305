"""Unreliability over mission time: at each time, that of the mission cut off then, with a last check."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from numbers import Real
from typing import Any

import numpy as np

from phasebdd.analysis.over_time.legs import CutOff, has_value_at_the_start
from phasebdd.analysis.over_time.proof_tests import JUST_AFTER, schedules_of, tests_until
from phasebdd.analysis.results.warnings import ABORT_WAITS, model_warnings
from phasebdd.analysis.studies.study import require_room, whole_number
from phasebdd.engine.bdd.diagram import Table
from phasebdd.errors import ModelError
from phasebdd.limits import limited
from phasebdd.model.branches import in_running_order, start_times
from phasebdd.model.mission import Mission, expect_one_reliability
from phasebdd.model.numbers.quantities import parse_quantity
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.numbers.values import Array
from phasebdd.records import record

_POINTS_BY_PHASES = ((1, 101), (10, 41), (20, 21), (50, 9), (math.inf, 5))
_ROUNDING = 1e-12
_MOST_TESTS = 400
_ENVELOPE = (
    "There are too many tests to show each, so the curve goes through some of them: its peaks and "
    "troughs are an envelope."
)
_NO_START = "A formula in the mission time has no value at time 0, so the curve starts at its next point."


@record()
class Span:
    """When a phase runs, on the mission's clock."""

    name: str
    start: float
    duration: float

    @property
    def end(self) -> float:
        return self.start + self.duration


@record()
class Jump:
    """A phase that starts finds failures that did not matter before it, or brings shocks of its own."""

    phase: str
    time: float
    before: float
    after: float
    size: float
    """Computed on its own, so it keeps its digits however small it is beside `before`."""


@record(kw_only=True, eq=False)
class Curve:
    """Points in the order of time. A time at which a phase starts comes twice: before it, and in it."""

    time: Array
    phase: tuple[str, ...]
    unreliability: Array
    reliability: Array
    jumps: tuple[Jump, ...]
    spans: tuple[Span, ...]
    time_unit: str
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The object that `curve --json` prints."""
        names, columns = zip(*self.columns(), strict=True)
        lists = (column.tolist() if isinstance(column, np.ndarray) else column for column in columns)
        return {
            "warnings": list(self.warnings),
            "time_unit": self.time_unit,
            "points": [dict(zip(names, row, strict=True)) for row in zip(*lists, strict=True)],
            "jumps": [asdict(jump) for jump in self.jumps],
        }

    def columns(self) -> list[tuple[str, Array | tuple[str, ...]]]:
        """A table with a row for each point."""
        return [(name, getattr(self, name)) for name in ("time", "phase", "unreliability", "reliability")]


def curve(mission: Mission, *, points: int | None = None, at: Iterable[float | str] | None = None) -> Curve:
    """The exact unreliability at `points` times from each phase's start to the next, or `at` given times.

    Times are in the mission's unit, or text such as `"20 min"`. Unless either is given, the curve also has
    both sides of every periodic test.
    """
    expect_one_reliability(mission, "a curve")
    if points is not None and at is not None:
        raise ModelError("give either a number of points or the times themselves, not both")
    numbers = resolve(mission)
    clock = _Clock(mission, numbers)
    warnings = [warning for warning in model_warnings(mission, numbers=numbers) if warning != ABORT_WAITS]
    if at is not None:
        cuts = clock.cuts_at(_times(at, mission.time_unit, clock.end))
    else:
        tests, is_all = tests_until(
            schedules_of(mission, numbers) if points is None else [], clock.end, _MOST_TESTS
        )
        cuts = clock.even_cuts(points, [float(test) * side for test in tests for side in (1, JUST_AFTER)])
        warnings += [] if is_all else [_ENVELOPE]
    starts = [(place, 0.0) for place in range(len(clock.spans))]
    if not has_value_at_the_start(mission):
        starts = []
        if at is None:
            cuts = cuts[1:]
            warnings.append(_NO_START)
    columns = {cut: column for column, cut in enumerate(dict.fromkeys([*starts, *cuts]))}
    with limited():
        cut_off = CutOff(mission, numbers, [span.name for span in clock.spans])
        table = cut_off.first_failures(clock.elapsed(list(columns)))
    if cut_off.legs.error:
        warnings.append(
            "Wear-out in dependent groups is integrated numerically, to a relative error of about "
            f"{cut_off.legs.error:.0e}."
        )
    # Row k of each: what has failed, and what has not, once the first k phases have begun.
    lost = np.minimum(np.vstack([np.zeros(len(columns)), np.cumsum(table[:-1], axis=0)]), 1.0)
    kept = np.cumsum(table[::-1], axis=0)[::-1]
    kept, lost = kept / (kept + lost), np.where(kept > 0, lost, 1.0)
    picked = [place + 1 for place, _ in cuts], [columns[cut] for cut in cuts]
    return Curve(
        time=np.array([clock.time(*cut) for cut in cuts]),
        phase=tuple(clock.running(*cut) for cut in cuts),
        unreliability=lost[picked],
        reliability=kept[picked],
        jumps=tuple(
            Jump(span.name, span.start, float(lost[k, k]), float(lost[k + 1, k]), float(table[k, k]))
            for k, span in enumerate(clock.spans[: len(starts)])
            if table[k, k] > 0
        ),
        spans=tuple(clock.spans),
        time_unit=mission.time_unit,
        warnings=tuple(warnings),
    )


def phase_spans(mission: Mission, numbers: Numbers) -> list[Span]:
    """The mission's phases on its clock, each after the one that starts it."""
    starts = start_times(mission, numbers)
    names = [phase.name for phase in in_running_order(mission)]
    return [Span(name, float(starts[name]), float(numbers.durations[name])) for name in names]


def _times(at: Iterable[float | str], time_unit: str, end: float) -> list[float]:
    times: list[float] = []
    for item in at if isinstance(at, Iterable) and not isinstance(at, str) else [at]:
        time = parse_quantity(item, "duration", time_unit) if isinstance(item, str) else item
        if not (isinstance(time, Real) and 0 <= float(time) <= end * (1 + _ROUNDING)):
            raise ModelError(f"the mission runs from 0 to {end:.12g} {time_unit}, so it has no time {item!r}")
        times.append(float(time))
    if not times:
        raise ModelError("give at least one time")
    return sorted(set(times))


_Cut = tuple[int, float]
"""The latest phase to have started, by its place in `spans`, and the time since it did."""


class _Clock:
    """Counts from the latest start, so that a short phase late in a long mission keeps its digits."""

    def __init__(self, mission: Mission, numbers: Numbers) -> None:
        self.spans = sorted(phase_spans(mission, numbers), key=lambda span: span.start)
        self.end = max(span.end for span in self.spans)
        self._stops = [*(span.start for span in self.spans[1:]), self.end]
        self._lengths = [
            span.duration if stop == span.end else stop - span.start
            for span, stop in zip(self.spans, self._stops, strict=True)
        ]

    def even_cuts(self, points: int | None, others: Sequence[float]) -> list[_Cut]:
        if points is None:
            points = next(points for most, points in _POINTS_BY_PHASES if len(self.spans) <= most)
        require_room(whole_number("points", points, 2) * len(self.spans) * (5 * len(self.spans) + 50))
        cuts = []
        for place, (span, length) in enumerate(zip(self.spans, self._lengths, strict=True)):
            ends = [
                other.end - span.start for other in self.spans if span.start < other.end < self._stops[place]
            ]
            ends += [time - span.start for time in others if span.start < time < self._stops[place]]
            even = [length * step / (points - 1) for step in range(points - 1)]
            cuts += [(place, offset) for offset in sorted({*even, *ends, length})]
        return cuts

    def cuts_at(self, times: Sequence[float]) -> list[_Cut]:
        """A time at which phases start is cut on both sides of each."""
        cuts: dict[_Cut, None] = {}
        for time in times:
            for place, (span, stop) in enumerate(zip(self.spans, self._stops, strict=True)):
                if math.isclose(time, stop, rel_tol=_ROUNDING):
                    cuts[place, self._lengths[place]] = None
                elif math.isclose(time, span.start, rel_tol=_ROUNDING):
                    cuts[place, 0.0] = None
                elif span.start < time < stop:
                    cuts[place, time - span.start] = None
        return list(cuts)

    def time(self, place: int, offset: float) -> float:
        return self._stops[place] if offset == self._lengths[place] else self.spans[place].start + offset

    def running(self, place: int, offset: float) -> str:
        """The phase that started last, of those that have not ended."""
        time = self.time(place, offset)
        return next(span.name for span in self.spans[place::-1] if span.end >= time)

    def elapsed(self, cuts: Sequence[_Cut]) -> Table:
        """For each phase and each cut, how long the phase has run."""
        starts, durations = np.array([(span.start, span.duration) for span in self.spans]).T[:, :, None]
        places, offsets = (
            np.array([place for place, _ in cuts]),
            np.array([offset for _, offset in cuts]),
        )
        rows, times = np.arange(len(self.spans))[:, None], np.array([self.time(*cut) for cut in cuts])
        ran = starts[places, 0] - starts + offsets
        # A branch that stopped a rounding error early would give the phase that starts beside it a jump.
        ran = np.minimum(ran + np.spacing(times) * ((rows < places) & (starts + ran < times)), durations)
        is_over = (rows < places) & (starts + durations <= times)
        return np.where(rows > places, 0.0, np.where(is_over, durations, ran))
