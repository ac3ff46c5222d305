"""Subsystems in series with the rest at every check. Only their first failed check matters, which is a life.

Such a subsystem may have another structure in each phase, coherent or not.
"""

from __future__ import annotations

from collections.abc import Sequence

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.graph import FALSE, TRUE, Graph
from phasebdd.transform.ageing import Ageing, chances, hazard_of
from phasebdd.transform.context import BuildContext
from phasebdd.transform.reductions.counting import CountedLife
from phasebdd.transform.reductions.endings import read_endings
from phasebdd.transform.reductions.module_lives import SeriesLife
from phasebdd.transform.reductions.subsystems import Subsystem, find_subsystems
from phasebdd.transform.reductions.tallies import Tally, tally_of
from phasebdd.transform.sources import Lifetime, Output
from phasebdd.transform.structure_functions import StructureFunctions
from phasebdd.transform.timeline import Partition, Timeline
from phasebdd.transform.unrolling import unroll


class DiagramLife(Lifetime):
    """Lasts until the first check of a line that a subsystem fails, found from a diagram of its own."""

    renewals: frozenset[str] = frozenset()

    def __init__(
        self, functions: StructureFunctions, subsystem: Subsystem, line: Sequence[int], context: BuildContext
    ) -> None:
        source = Graph()
        lifetimes: list[Output] = []

        def member(number: int) -> int:
            lifetimes.append(functions.outputs[number])
            return source.variable()

        asked = list(dict.fromkeys(x for conjuncts in subsystem.conjuncts.values() for x in conjuncts))
        copies = dict(zip(asked, functions.graph.copy_into(source, asked, member), strict=True))
        timed = [(m, source.all_of(copies[x] for x in subsystem.conjuncts.get(m, ()))) for m in line]
        self._unrolled = unroll(functions.timeline, source, lifetimes, timed)
        graph, passed, roots = self._unrolled.graph, TRUE, []
        for holds in self._unrolled.literals:
            roots.append(graph.all_of((passed, holds ^ 1)))
            passed = graph.all_of((passed, holds))
        self._diagram = context.compile_unrolled(self._unrolled, [*roots, passed])

    def hazards(self, ageing: Ageing, partition: Partition) -> Table:
        first_failed = self._diagram.solve(*chances(self._unrolled.hazards(ageing)))
        return hazard_of(first_failed[:-1], first_failed[:0:-1].cumsum(axis=0)[::-1])


def merge_series(functions: StructureFunctions, context: BuildContext) -> StructureFunctions:
    """The readings with one life, on each path of the mission, for all the subsystems in series there."""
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
        line = _line_of(members, conjuncts, functions.timeline.end)
        tallies, others = _sort_out(members, line, functions, context)
        parts: list[Lifetime] = [DiagramLife(functions, subsystem, line, context) for subsystem in others]
        if tallies:
            parts.append(counted := CountedLife(list(tallies.values()), functions.timeline.partition(line)))
        if parts:
            variable = add(SeriesLife(parts))
            for check_time in line:
                added[check_time].append(variable)
        for tally in tallies.values():
            at_end.update(read_endings(counted, tally, graph, add))
        summed_up.update(x for taken in (*tallies, *others) for xs in taken.conjuncts.values() for x in xs)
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
    assert all(check != FALSE for check, more in zip(checks, added, strict=True) if more)
    return functions.rebuilt(graph, lifetimes, [*checks, *map(copies.__getitem__, functions.at_end)])


def _by_path(subsystems: Sequence[Subsystem], timeline: Timeline) -> list[list[Subsystem]]:
    """The subsystems whose checks lie on one path of the mission, by the first path that holds them all."""
    followed = set(timeline.mission.predecessors.values())
    paths = [set(timeline.path_to(m[-1])) for name, m in timeline.checks.items() if name not in followed]
    found: dict[int, list[Subsystem]] = {}
    for subsystem in subsystems:
        for index, path in enumerate(paths):
            if path.issuperset(subsystem.conjuncts):
                found.setdefault(index, []).append(subsystem)
                break
    return list(found.values())


def _line_of(members: Sequence[Subsystem], conjuncts: Sequence[list[int]], end: int) -> tuple[int, ...]:
    """The moments at which any of the subsystems is read."""
    check_times = {check_time for subsystem in members for check_time in subsystem.conjuncts}
    # A check that cannot hold reads nothing, and no alternative structure is chosen after it.
    if any(subsystem.read_at_end for subsystem in members) and conjuncts[end] != [FALSE]:
        check_times.add(end)
    return tuple(sorted(check_times))


def _sort_out(
    members: Sequence[Subsystem], line: tuple[int, ...], functions: StructureFunctions, context: BuildContext
) -> tuple[dict[Subsystem, Tally], list[Subsystem]]:
    """The subsystems to count, and those to give a diagram of their own. The rest stay in the mission's."""
    tallies = {subsystem: tally_of(subsystem, line, functions, context) for subsystem in members}
    others = [subsystem for subsystem in members if not (tallies[subsystem] or subsystem.read_at_end)]
    if len(others) == 1 and not functions.timeline.mission.has_branches:
        others = []  # One subsystem gains nothing from a diagram apart from the mission's.
    return {subsystem: tally for subsystem, tally in tallies.items() if tally is not None}, others
