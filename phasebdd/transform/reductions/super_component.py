"""Subsystems in series as one source, whose few variables give the same answers as all of theirs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.graph import TRUE, Graph, negation
from phasebdd.transform.ageing import Ageing, hazard_of
from phasebdd.transform.reductions.questions import Answers, Questions, in_series
from phasebdd.transform.sources import PseudoComponents, Reads
from phasebdd.transform.timeline import Timeline

_Odds = Callable[[Table, Table], tuple[Table, Table]]
"""From the answers by check and by segments: the weights of a variable's being false and true."""


class Respondent(Protocol):
    def answers(self, ageing: Ageing) -> Answers: ...


class SuperComponent:
    """It holds at a check if all the subsystems do, as far as the `questions` can tell."""

    recovers = True

    def __init__(self, questions: Questions, parts: Sequence[Respondent]) -> None:
        self._questions, self._parts = questions, parts
        self._places = {check: place for place, check in enumerate(questions.checks)}

    @property
    def source(self) -> SuperComponent:
        return self

    def unroll(self, timeline: Timeline, graph: Graph, reads: Reads) -> PseudoComponents:
        first, times, odds = len(graph.variables), list[int](), list[_Odds]()

        def variable(check: int, weights: _Odds) -> int:
            times.append(check)
            odds.append(weights)
            return graph.variable()

        def hazards(ageing: Ageing) -> Table:
            by_check, by_segments = (
                t[..., 0, :] for t in in_series([part.answers(ageing) for part in self._parts])
            )
            false, true = np.array([weights(by_check, by_segments) for weights in odds]).transpose(1, 0, 2)
            return hazard_of(false, true)

        literals = (self._on_branches if self._questions.segments else self._along_a_path)(graph, variable)
        return PseudoComponents(self, range(first, len(graph.variables)), [literals], times, hazards)

    def _along_a_path(self, graph: Graph, variable: Callable[[int, _Odds], int]) -> dict[int, int]:
        """Aborts exclude each other, so each may have variables of its own."""
        literals, so_far = {}, TRUE
        for check, place in self._places.items():
            literals[check] = so_far = graph.all_of((so_far, variable(check, _holding(place))))
            if escape := self._questions.escapes.get(check):
                if_failed, if_held = (variable(check, _escaping(place, held)) for held in (0, 1))
                literals.update(dict.fromkeys(escape, graph.pivot(so_far, if_held, if_failed)))
        return literals

    def _on_branches(self, graph: Graph, variable: Callable[[int, _Odds], int]) -> dict[int, int]:
        """First which segments hold, each given those before it; then where each of the others fails."""
        literals, patterns = {}, [TRUE]
        for number, segment in enumerate(self._questions.segments):
            given = [
                variable(segment[0], _segment_holding(number, pattern)) for pattern in range(len(patterns))
            ]
            held = [graph.all_of(pair) for pair in zip(patterns, given, strict=True)]
            patterns = [
                *(graph.all_of((p, negation(x))) for p, x in zip(patterns, given, strict=True)),
                *held,
            ]
            literals[segment[-1]] = holds = graph.any_of(held)
            places, so_far = [self._places[check] for check in segment], TRUE
            for offset, check in enumerate(segment[:-1]):
                so_far = graph.all_of((so_far, variable(check, _failing_later(places[offset:]))))
                literals[check] = graph.any_of((holds, so_far))
        return literals


def _holding(place: int) -> _Odds:
    return lambda by_check, _: (by_check[::2, place].sum(axis=0), by_check[1::2, place].sum(axis=0))


def _escaping(place: int, held: int) -> _Odds:
    return lambda by_check, _: (by_check[held, place], by_check[2 + held, place])


def _segment_holding(number: int, pattern: int) -> _Odds:
    bit = 2**number
    return lambda _, joint: (
        joint[pattern :: 2 * bit].sum(axis=0),
        joint[pattern + bit :: 2 * bit].sum(axis=0),
    )


def _failing_later(places: Sequence[int]) -> _Odds:
    """Given that one of these checks fails: that the first does, and that it does not."""

    def weights(by_check: Table, _: Table) -> tuple[Table, Table]:
        fails, holds = by_check[:, list(places)]
        return fails[0], (np.cumprod(holds[:-1], axis=0) * fails[1:]).sum(axis=0)

    return weights
