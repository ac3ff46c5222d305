"""What a mission's outcomes can ask of subsystems that are in series with the rest, and how answers combine.

An answer is a table of the joint probability of a few events, each of them "all these checks hold". Its
first axis has a bit for each event. In series, an event holds if it holds for every subsystem, so tables
combine by sums of products alone.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.records import record
from phasebdd.transform.timeline import Timeline

MOST_SEGMENTS = 5


@record(eq=False)
class Questions:
    """Of each of `checks`, given those before it on its path: whether it holds, and whether its abort would.

    Where there are several paths, also which of the `segments` hold together.
    """

    check_times: tuple[int, ...]
    """All that are read, those of aborts too."""
    checks: Sequence[int]
    paths: Sequence[Sequence[int]]
    escapes: Mapping[int, Sequence[int]]
    segments: Sequence[Sequence[int]]
    """The checks between forks, objectives and ends."""

    @classmethod
    def about(cls, read: Collection[int], timeline: Timeline) -> Questions:
        escapes = {check: [t for t in times if t in read] for check, times in timeline.escapes.items()}
        escapes = {check: times for check, times in escapes.items() if times}
        own = {*read, *escapes} - {time for times in escapes.values() for time in times}
        checks, found = sorted(own), list[list[int]]()
        for check in reversed(checks):
            if not any(check in path for path in found):
                found.append([time for time in reversed(timeline.path_to(check)) if time in own])
        segments: dict[object, list[int]] = {}
        if len(found) > 1:
            goals = [
                set(timeline.path_to(timeline.checks[o.phase][-1]))
                for o in timeline.mission.objectives.values()
            ]
            for check in checks:
                segments.setdefault(tuple(check in way for way in (*found, *goals)), []).append(check)
        return cls(tuple(sorted({*read, *checks})), checks, found, escapes, list(segments.values()))


class Answers(NamedTuple):
    """Each has the events' bits as its first axis, subsystems as its last but one, and then the columns."""

    by_check: Table
    """Its second axis is the check. The lowest bit is that it holds; with aborts, the next is the abort's."""
    by_segments: Table


def conditional(table: Table) -> Table:
    """Given what all its entries share. What is never reached holds."""
    total = table.sum(axis=0)
    shares: Table = np.divide(table, total, out=np.zeros_like(table), where=total > 0)
    shares[-1] += total == 0
    return shares


def in_series(answers: Sequence[Answers]) -> Answers:
    return Answers(*(_all_of(np.concatenate(tables, axis=-2)) for tables in zip(*answers, strict=True)))


def _all_of(table: Table) -> Table:
    while (half := table.shape[-2] // 2) > 0:
        one, other, odd = table[..., :half, :], table[..., half : 2 * half, :], table[..., 2 * half :, :]
        both = np.zeros_like(one)
        for ours in range(len(table)):
            for theirs in range(len(table)):
                both[ours & theirs] += one[ours] * other[theirs]
        table = np.concatenate([both, odd], axis=-2)
    return table
