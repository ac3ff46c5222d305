"""The transformation itself: a life that is read at a check becomes the series of its stretches so far."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.graph import TRUE, VARIABLE, Graph
from phasebdd.limits import checkpoint
from phasebdd.transform.ageing import Ageing
from phasebdd.transform.sources import ForcingVariable, Lifetime
from phasebdd.transform.timeline import Partition, Timeline


@dataclass(frozen=True)
class Chain:
    """The pseudo-components of one life: one variable for each stretch."""

    lifetime: Lifetime
    partition: Partition
    variables: range


@dataclass(frozen=True)
class Unrolled:
    """A graph over independent pseudo-components, each true if its stretch is survived."""

    graph: Graph
    chains: Sequence[Chain]
    literals: Sequence[int]
    """One for each reading."""

    @property
    def variable_groups(self) -> list[list[int]]:
        return [list(chain.variables) for chain in self.chains]

    def latest_first(self) -> list[int]:
        """The variables by the moment that reads them: a good order when few lives meet many checks.

        Each check then adds nodes on top of those of the checks before it, and shares all of them.
        """
        ends = [interval.check_times[-1] for chain in self.chains for interval in chain.partition.intervals]
        return sorted(range(len(ends)), key=ends.__getitem__, reverse=True)

    @np.errstate(over="ignore")
    def hazards(self, ageing: Ageing) -> Table:
        """The hazard of each variable's stretch."""
        table = np.empty((len(self.graph.variables), ageing.columns))
        for chain in self.chains:
            checkpoint()
            table[chain.variables.start : chain.variables.stop] = chain.lifetime.hazards(
                ageing, chain.partition
            )
        return table


def unroll(
    timeline: Timeline, source: Graph, lifetimes: Sequence[Lifetime], functions: Sequence[tuple[int, int]]
) -> Unrolled:
    """Each (moment, literal of `source`) as a function of pseudo-components."""
    read_by: dict[int, list[int]] = {}
    reads: dict[int, dict[int, None]] = {}
    for check_time, literal in functions:
        checkpoint()
        if literal not in read_by:
            nodes = source.cone([literal])
            read_by[literal] = [source.arguments[node] for node in nodes if source.kinds[node] == VARIABLE]
        for lifetime in read_by[literal]:
            reads.setdefault(lifetime, {})[check_time] = None

    graph = Graph()
    chains = []
    alive: dict[int, dict[int, int]] = {check_time: {} for check_time, _ in functions}
    for lifetime in sorted(reads):
        checkpoint()
        constant = isinstance(lifetimes[lifetime], ForcingVariable)
        partition = timeline.partition(
            (0,) if constant else tuple(sorted(reads[lifetime])), lifetimes[lifetime].renewals
        )
        first = len(graph.variables)
        survived: list[int] = []
        for interval in partition.intervals:
            so_far = TRUE if interval.previous is None else survived[interval.previous]
            survived.append(graph.all_of((so_far, graph.variable())))
            for check_time in reads[lifetime] if constant else interval.check_times[-1:]:
                alive[check_time][lifetime] = survived[-1]
        chains.append(Chain(lifetimes[lifetime], partition, range(first, len(graph.variables))))

    literals = []
    for check_time, literal in functions:
        checkpoint()
        literals += source.copy_into(graph, [literal], alive[check_time].__getitem__)
    return Unrolled(graph, chains, literals)
