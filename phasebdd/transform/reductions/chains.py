"""Long, narrow subsystems, such as two lines with cross-ties, solved by their failure times."""

from __future__ import annotations

import math

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.elimination.failure_times import FailureTimes
from phasebdd.engine.elimination.frontier import Frontier
from phasebdd.engine.graph import VARIABLE, Graph, node_of
from phasebdd.engine.queries import RISES, trends
from phasebdd.engine.simplify import simplify
from phasebdd.transform.ageing import Ageing, chances
from phasebdd.transform.context import BuildContext
from phasebdd.transform.reductions.questions import Answers, Questions, conditional
from phasebdd.transform.reductions.subsystems import Subsystem
from phasebdd.transform.sources import Lifetime
from phasebdd.transform.structure_functions import StructureFunctions
from phasebdd.transform.timeline import Timeline

_ENTRIES_PER_NODE = 10_000
"""For each node at each check, a chain's diagram costs about as much as this many entries."""
_LEAST_NODES_TIMES_CHECKS = 5000
"""A smaller diagram is soon built, and is then the quicker over many variants."""
_LEAST_HEIGHT = 16
_MOST_CHECKS = 1000


class _Row:
    """The check times in one row, and what each verdict asks at each place.

    Aborts exclude each other, so they share the places after the mission's own, and each has its columns.
    """

    def __init__(self, subsystem: Subsystem, questions: Questions, timeline: Timeline) -> None:
        self.checks = timeline.partition(tuple(questions.checks)).ends.tolist()
        self.places = {check: place for place, check in enumerate(self.checks)}
        self.verdict_of: dict[int, int] = {}
        verdicts: dict[tuple[tuple[int, int], ...], int] = {}
        for times in (*(questions.segments or [questions.checks]), *questions.escapes.values()):
            if times[0] not in self.places:
                self.places.update((time, place) for place, time in enumerate(times, len(self.checks)))
            asked = tuple((x, self.places[time]) for time in times for x in subsystem.conjuncts.get(time, ()))
            self.verdict_of.update(dict.fromkeys(times, verdicts.setdefault(asked, len(verdicts))))
        self.asked = list(verdicts)
        self.never = max(self.places.values()) + 1


class Chain:
    """Answers from the joint law of the first failed check of each segment and each abort."""

    def __init__(
        self,
        frontier: Frontier,
        row: _Row,
        lives: dict[int, Lifetime],
        questions: Questions,
        context: BuildContext,
    ) -> None:
        self._row, self._questions = row, questions
        self._lives = {number: (lives[number], times) for number, times in frontier.reads.items()}
        has_trunk = all(row.checks[0] in path for path in questions.paths)
        self._times = FailureTimes(frontier, len(row.checks) * has_trunk)
        self._starts = [None, *questions.escapes]
        """The check whose abort each set of columns follows."""
        context.circuits.append(self._times)
        context.make_room(len(lives) * row.never * len(self._starts))

    def answers(self, ageing: Ageing) -> Answers:
        questions, row, verdicts = self._questions, self._row, self._times.verdicts
        laws = {number: self._law(life, times, ageing) for number, (life, times) in self._lives.items()}
        masses = self._times.solve(laws).reshape(-1, len(self._starts), ageing.columns)
        holds = {time: verdicts[row.verdict_of[time]] > place for time, place in row.places.items()}
        by_check = np.zeros((4 if questions.escapes else 2, len(questions.checks), 1, ageing.columns))
        for path in questions.paths:
            reached = np.ones(len(masses), bool)
            for check in path:
                escape = questions.escapes.get(check)
                events = holds[check] + (2 * holds[escape[-1]] if escape else len(by_check) - 2)
                own = masses[:, self._starts.index(check if escape else None)]
                for bits in range(len(by_check)):
                    by_check[bits, questions.checks.index(check)] = own[reached & (events == bits)].sum(
                        axis=0
                    )
                reached &= holds[check]
        patterns = sum(
            (holds[own[-1]] << n for n, own in enumerate(questions.segments)), np.zeros(len(masses), int)
        )
        by_segments = np.zeros((2 ** len(questions.segments), 1, ageing.columns))
        np.add.at(by_segments[:, 0], patterns, masses[:, 0])
        return Answers(conditional(by_check), by_segments)

    def _law(self, life: Lifetime, times: int, ageing: Ageing) -> Table:
        """The probability of failing by each of its times and not before, and of never failing."""
        places = self._row.places
        partition = ageing.timeline.partition(tuple(sorted(t for t in places if times >> places[t] & 1)))
        ends, own = partition.ends.tolist(), life.hazards(ageing, partition)
        rows = np.array([(times & (1 << places[end]) - 1).bit_count() for end in ends])
        hazards = np.zeros((times.bit_count() - 1, len(self._starts), ageing.columns))
        at = np.array([places[end] for end in ends])
        for column, start in enumerate(self._starts):
            taken = at < len(self._row.checks) if start is None else at <= places[start]
            if start is not None:
                taken[[ends.index(t) for t in self._questions.escapes[start] if times >> places[t] & 1]] = (
                    True
                )
            hazards[rows[taken], column] = own[taken]
        survives, fails = chances(hazards.reshape(len(hazards), -1))
        law = np.concatenate([np.ones_like(fails[:1]), np.cumprod(survives, axis=0)])
        law[:-1] *= fails
        return np.asarray(law, np.float64)


def as_chain(
    subsystem: Subsystem, questions: Questions, functions: StructureFunctions, context: BuildContext
) -> Chain | None:
    """None unless the subsystem is coherent, nothing in it recovers, and it is narrow enough to pay."""
    source, checks = functions.graph, len(questions.check_times)
    if len(subsystem.nodes) * checks < _LEAST_NODES_TIMES_CHECKS or checks > _MOST_CHECKS:
        return None
    variables = [source.arguments[node] for node in subsystem.nodes if source.kinds[node] == VARIABLE]
    outputs = {number: functions.outputs[number] for number in variables}
    lives = {n: life for n, life in outputs.items() if isinstance(life, Lifetime) and not life.recovers}
    if len(lives) < len(outputs) or _height(source, subsystem) < _LEAST_HEIGHT:
        return None
    conjuncts = list(dict.fromkeys(x for own in subsystem.conjuncts.values() for x in own))
    graph, literals = simplify(source, conjuncts)
    trend, simplified = trends(graph, graph.cone(literals)), dict(zip(conjuncts, literals, strict=True))
    if any(trend(literal) != RISES for literal in literals):
        return None
    row = _Row(subsystem, questions, functions.timeline)
    asked: list[dict[int, int]] = [{} for _ in row.asked]
    for times, demands in zip(asked, row.asked, strict=True):
        for literal, place in demands:
            times[simplified[literal]] = times.get(simplified[literal], 0) | 1 << place
    frontier = Frontier(graph, asked, row.never)
    if math.isinf(frontier.plan(_ENTRIES_PER_NODE * frontier.size)):
        return None
    return Chain(frontier, row, lives, questions, context)


def _height(graph: Graph, subsystem: Subsystem) -> int:
    heights: dict[int, int] = {}
    for node in subsystem.nodes:
        heights[node] = 1 + max((heights[node_of(literal)] for literal in graph.operands[node]), default=0)
    return max(heights.values())
