"""A model's sequences as roots of its equivalent system, with success branches and shared events exact."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from random import Random
from typing import NamedTuple

from phasebdd.analysis.results.figures import full_path
from phasebdd.engine.graph import TRUE, Graph
from phasebdd.engine.queries import true_in_samples
from phasebdd.errors import ModelError
from phasebdd.model.declarations import NOTHING
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Number
from phasebdd.model.unfolding import Line, is_in_end_state, lines_by_event
from phasebdd.transform.outcomes import Outcomes
from phasebdd.transform.structures import Structures

_SAMPLES = 256
_TOLERATED_GAP = 1e-9


class Path(NamedTuple):
    """One way from an initiating event to a sequence."""

    event: str
    sequence: str
    line: Line

    def fraction(self, numbers: Numbers) -> Number:
        """The product of its split fractions."""
        return math.prod((_fraction(line, numbers) for line in self.line.path()), start=1.0)

    def frequency(self, numbers: Numbers) -> Number | None:
        """Of its initiating event."""
        return numbers.stated.get(("initiating_events", self.event, "frequency"))


def _fraction(line: Line, numbers: Numbers) -> Number:
    return numbers.stated.get((*line.keys, "probability"), 1.0)


class Sequences:
    """`occurred` has the house events that an alignment sets."""

    def __init__(self, mission: Mission, occurred: Mapping[str, bool] = NOTHING) -> None:
        self.mission = mission
        self.lines = lines_by_event(mission, occurred)
        self.paths = [
            Path(event, line.branch.sequence, line)
            for event, lines in self.lines.items()
            for line in lines
            if line.branch.sequence is not None
        ]
        self.conditions = list(
            dict.fromkeys(c for lines in self.lines.values() for line in lines for c in line.conditions)
        )

    @cached_property
    def structures(self) -> Structures:
        return Structures(self.mission, also_read=self.conditions)

    def roots(self, outcomes: Outcomes) -> list[int]:
        """For each path, that all its conditions hold."""
        reached = self._reached(outcomes.graph, outcomes.also_read)
        return [reached[path.line] for path in self.paths]

    def _reached(self, graph: Graph, literals: Sequence[int]) -> dict[Line | None, int]:
        known = dict(zip(self.conditions, literals, strict=True))
        reached: dict[Line | None, int] = {None: TRUE}
        for lines in self.lines.values():
            for line in lines:
                reached[line] = graph.all_of((reached[line.before], *map(known.__getitem__, line.conditions)))
        return reached

    def chosen(self, name: str, numbers: Numbers) -> tuple[str, list[tuple[Path, float]]]:
        """The figure that a sequence or end state stands for, and its paths, each with its weight."""
        if self.mission.alignments:
            raise ModelError(
                "with an alignment each phase has its own; set its house events and take it out",
                self.mission.locate("alignments"),
            )
        groups: dict[str, list[Path]] = {}
        for path in self.paths:
            states = [
                f"end_states.{s}"
                for s in self.mission.end_states
                if is_in_end_state(self.mission, s, *path[:2])
            ]
            for owner in (*states, f"sequences.{path.event}.{path.sequence}"):
                groups.setdefault(owner, []).append(path)
        figures: dict[str, list[Path]] = {}
        for owner, paths in groups.items():
            figures |= {f"{owner}.probability": paths} if len({path.event for path in paths}) == 1 else {}
            figures |= (
                {f"{owner}.frequency": paths} if all(p.frequency(numbers) is not None for p in paths) else {}
            )
        is_only = name == "unreliability" and len(self.mission.end_states) == 1
        figure = full_path(next(iter(self.mission.end_states)) if is_only else name, figures)
        scales = {
            path: path.frequency(numbers) if figure.endswith("frequency") else 1.0 for path in figures[figure]
        }
        return figure, [
            (path, float(path.fraction(numbers) * (scale or 0.0))) for path, scale in scales.items()
        ]

    def faulty_forks(self, numbers: Numbers) -> Iterator[tuple[str, str]]:
        """Each fork whose paths leave a case out or overlap, and which of the two it does.

        Random states of the components serve as witnesses, so a fork that is reported is truly at fault.
        """
        structures = self.structures
        literals = [structures.occurs(condition, self.mission.phases[0]) for condition in self.conditions]
        true = true_in_samples(structures.graph, literals, _SAMPLES, Random(0))
        known, reached = (
            dict(zip(self.conditions, true, strict=True)),
            dict[Line | None, int]({None: _in_all(())}),
        )
        for lines in self.lines.values():
            own = {line: _in_all([known[condition] for condition in line.conditions]) for line in lines}
            for line in lines:
                reached[line] = reached[line.before] & own[line]
                if line.branch.ask is not None:
                    cases = reached[line] or reached[None]
                    yield from (
                        (line.branch.ask, fault) for fault in _faults(cases, line.following, own, numbers)
                    )


def _in_all(samples: Sequence[int]) -> int:
    found = (1 << _SAMPLES) - 1
    for sample in samples:
        found &= sample
    return found


def _faults(cases: int, ways: Sequence[Line], own: Mapping[Line, int], numbers: Numbers) -> Iterator[str]:
    totals = {0.0: cases}
    for way in ways:
        before, totals = totals, {}
        for total, samples in before.items():
            for share, part in (
                (total + float(_fraction(way, numbers)), samples & own[way]),
                (total, samples & ~own[way]),
            ):
                totals |= {share: totals.get(share, 0) | part} if part else {}
    if min(totals) < 1 - _TOLERATED_GAP:
        yield "do not cover every case"
    if max(totals) > 1 + _TOLERATED_GAP:
        yield "overlap"
