"""Subsystems in series with the rest at every check. Each is solved by itself, for a few questions.

Such a subsystem may have another structure in each phase, coherent or not.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from phasebdd.engine.graph import FALSE, TRUE, Graph, negation
from phasebdd.transform.ageing import Ageing, chances
from phasebdd.transform.context import BuildContext
from phasebdd.transform.reductions.chains import as_chain
from phasebdd.transform.reductions.counting import PoolCounter
from phasebdd.transform.reductions.endings import read_endings
from phasebdd.transform.reductions.pools import Pooled, pooled
from phasebdd.transform.reductions.questions import MOST_SEGMENTS, Answers, Questions, conditional
from phasebdd.transform.reductions.subsystems import Subsystem, find_subsystems
from phasebdd.transform.reductions.super_component import Respondent, SuperComponent
from phasebdd.transform.sources import Output
from phasebdd.transform.structure_functions import StructureFunctions
from phasebdd.transform.timeline import Timeline
from phasebdd.transform.unrolling import unroll


class OwnDiagram:
    """Answers for a subsystem with too many states to count."""

    def __init__(
        self, functions: StructureFunctions, subsystem: Subsystem, questions: Questions, context: BuildContext
    ) -> None:
        source = Graph()
        lifetimes: list[Output] = []

        def member(number: int) -> int:
            lifetimes.append(functions.outputs[number])
            return source.variable()

        asked = list(dict.fromkeys(x for conjuncts in subsystem.conjuncts.values() for x in conjuncts))
        copies = dict(zip(asked, functions.graph.copy_into(source, asked, member), strict=True))
        line = questions.check_times
        timed = [(m, source.all_of(copies[x] for x in subsystem.conjuncts.get(m, ()))) for m in line]
        self._unrolled = unroll(functions.timeline, source, lifetimes, timed)
        graph, holds = self._unrolled.graph, dict(zip(line, self._unrolled.literals, strict=True))

        def patterns(given: int, events: Sequence[Sequence[int]]) -> list[int]:
            found = [given]
            for event in (graph.all_of(holds[time] for time in times) for times in events):
                found = [graph.all_of((pattern, x)) for x in (negation(event), event) for pattern in found]
            return found

        by_check: dict[int, list[int]] = {}
        for path in questions.paths:
            passed = TRUE
            for check in path:
                by_check[check] = patterns(
                    passed, [[check], *[questions.escapes.get(check, ())] * bool(questions.escapes)]
                )
                passed = graph.all_of((passed, holds[check]))
        tables = (
            np.array([by_check[check] for check in questions.checks]).T,
            np.array(patterns(TRUE, questions.segments)),
        )
        roots = np.unique(np.concatenate([table.ravel() for table in tables]))
        self._places = [np.searchsorted(roots, table) for table in tables]
        self._circuit = context.compile_unrolled(self._unrolled, roots.tolist())

    def answers(self, ageing: Ageing) -> Answers:
        solved = self._circuit.solve(*chances(self._unrolled.hazards(ageing)))[:, None]
        return Answers(conditional(solved[self._places[0]]), solved[self._places[1]])


def merge_series(
    functions: StructureFunctions, context: BuildContext, *, across_branches: bool
) -> StructureFunctions:
    """With one source for the subsystems on each path of the mission.

    `across_branches` allows one more for those that branches share. Then the outcomes may join branches only
    at their ends and their objectives.
    """
    conjuncts, subsystems = find_subsystems(functions)
    graph = Graph()
    lifetimes: list[Output] = []

    def add(lifetime: Output) -> int:
        lifetimes.append(lifetime)
        return graph.variable()

    summed_up: set[int] = set()
    added: list[list[int]] = [[] for _ in conjuncts]
    at_end: dict[int, int] = {}
    for members in _by_path(subsystems, functions.timeline):
        questions = Questions.about(
            _check_times_of(members, conjuncts, functions.timeline.end), functions.timeline
        )
        if len(questions.segments) > MOST_SEGMENTS * across_branches:
            continue
        counted, others = _sort_out(members, questions, functions, context)
        parts = list(others.values())
        if counted:
            parts.append(counter := PoolCounter(list(counted.values()), questions))
        if parts:
            variable = add(SuperComponent(questions, parts))
            context.make_room(4 * len(parts) * len(questions.checks))
            for check_time in questions.check_times:
                added[check_time].append(variable)
        for subsystem in counted.values():
            at_end.update(read_endings(counter, subsystem, graph, add))
        summed_up.update(x for taken in (*counted, *others) for xs in taken.conjuncts.values() for x in xs)
    if not summed_up:
        return functions

    left = [[literal for literal in asked if literal not in summed_up] for asked in conjuncts]
    kept = list(dict.fromkeys([*(literal for asked in left for literal in asked), *functions.at_end]))
    copied = functions.graph.copy_into(graph, kept, lambda number: add(functions.outputs[number]), at_end)
    copies = dict(zip(kept, copied, strict=True))
    checks = [
        graph.all_of([*more, *map(copies.__getitem__, asked)])
        for more, asked in zip(added, left, strict=True)
    ]
    return functions.rebuilt(graph, lifetimes, [*checks, *map(copies.__getitem__, functions.at_end)])


def _by_path(subsystems: Sequence[Subsystem], timeline: Timeline) -> list[list[Subsystem]]:
    """The subsystems by the first path that holds all their checks; and those that none does."""
    followed = set(timeline.mission.predecessors.values())
    in_aborts = [time for times in timeline.escapes.values() for time in times]
    paths = [
        {*timeline.path_to(m[-1]), *in_aborts} for name, m in timeline.checks.items() if name not in followed
    ]
    found: dict[int | None, list[Subsystem]] = {}
    for subsystem in subsystems:
        index = next(
            (index for index, path in enumerate(paths) if path.issuperset(subsystem.conjuncts)), None
        )
        found.setdefault(index, []).append(subsystem)
    return list(found.values())


def _check_times_of(members: Sequence[Subsystem], conjuncts: Sequence[list[int]], end: int) -> set[int]:
    check_times = {check_time for subsystem in members for check_time in subsystem.conjuncts}
    # A check that cannot hold reads nothing, and no alternative structure is chosen after it.
    if any(subsystem.read_at_end for subsystem in members) and conjuncts[end] != [FALSE]:
        check_times.add(end)
    return check_times


def _sort_out(
    members: Sequence[Subsystem], questions: Questions, functions: StructureFunctions, context: BuildContext
) -> tuple[dict[Subsystem, Pooled], dict[Subsystem, Respondent]]:
    """The subsystems to count, and those to solve one by one. The rest stay in the mission's diagram."""
    counted = {s: pools for s in members if (pools := pooled(s, questions, functions, context))}
    left = [s for s in members if not (s in counted or s.read_at_end)]
    others: dict[Subsystem, Respondent] = {
        s: chain for s in left if (chain := as_chain(s, questions, functions, context))
    }
    left = [s for s in left if s not in others]
    # One subsystem gains nothing from a diagram apart from the mission's.
    if len(left) > 1 or (functions.timeline.mission.has_branches and not questions.segments):
        others |= {s: OwnDiagram(functions, s, questions, context) for s in left}
    return counted, others
