"""The transformation itself: structure functions at their check times, over independent variables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.graph import Graph
from phasebdd.engine.queries import variables_of
from phasebdd.limits import checkpoint
from phasebdd.records import record
from phasebdd.transform.ageing import Ageing
from phasebdd.transform.sources import Output, PseudoComponents
from phasebdd.transform.timeline import Timeline

_LEAST_NODES_TO_ORDER = 1000


@record()
class Unrolled:
    """A graph over the pseudo-components of independent sources."""

    graph: Graph
    sources: Sequence[PseudoComponents]
    literals: Sequence[int]
    """One for each function that was unrolled."""
    by_separators: Sequence[int] = ()
    """An order of the variables, where common causes tie subsystems together."""

    @property
    def variable_groups(self) -> list[list[int]]:
        return [list(source.variables) for source in self.sources if source.variables]

    def latest_first(self) -> list[int]:
        """The variables by the check time that reads them: a good order when few sources meet many checks.

        Each check then adds nodes on top of those of the checks before it, and shares all of them.
        """
        times = [time for source in self.sources for time in source.check_times]
        return sorted(range(len(times)), key=times.__getitem__, reverse=True)

    @np.errstate(over="ignore")
    def hazards(self, ageing: Ageing) -> Table:
        """For each variable, -ln of the probability that it is true."""
        table = np.empty((len(self.graph.variables), ageing.columns))
        for source in self.sources:
            checkpoint()
            table[source.variables.start : source.variables.stop] = source.hazards(ageing)
        return table


def unroll(
    timeline: Timeline, original: Graph, outputs: Sequence[Output], functions: Sequence[tuple[int, int]]
) -> Unrolled:
    """Each (check time, literal of `original`) as a function of pseudo-components."""
    read_by: dict[int, list[int]] = {}
    reads: dict[int, set[int]] = {}
    for check_time, literal in functions:
        checkpoint()
        if literal not in read_by:
            read_by[literal] = variables_of(original, [literal])
        for variable in read_by[literal]:
            reads.setdefault(variable, set()).add(check_time)
    by_source: dict[int, list[int]] = {}
    for variable in sorted(reads):
        by_source.setdefault(id(outputs[variable].source), []).append(variable)
    graph = Graph()
    sources = []
    works: dict[int, dict[int, int]] = {check_time: {} for check_time, _ in functions}
    for variables in by_source.values():
        checkpoint()
        asked = [(outputs[variable], tuple(sorted(reads[variable]))) for variable in variables]
        sources.append(outputs[variables[0]].source.unroll(timeline, graph, asked))
        for variable, literals in zip(variables, sources[-1].literals, strict=True):
            for check_time in reads[variable]:
                works[check_time][variable] = literals[check_time]
    unrolled = []
    for check_time, literal in functions:
        checkpoint()
        unrolled += original.copy_into(graph, [literal], works[check_time].__getitem__)
    order: dict[int, None] = {}
    if timeline.mission.common_causes and len(works) > 1 and len(graph) > _LEAST_NODES_TO_ORDER:
        from phasebdd.transform.separators import order_by_separators

        source_of = {variable: place for place, own in enumerate(by_source.values()) for variable in own}
        causes = {place for place, own in enumerate(sources) if getattr(own.source, "share", "") == "common"}
        if places := order_by_separators(original, read_by, source_of, causes):
            order = dict.fromkeys(
                n for place in (*places, *range(len(sources))) for n in sources[place].variables
            )
    return Unrolled(graph, sources, unrolled, list(order))
