"""The transformation itself: a life that is read at a check becomes the series of its stretches so far."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phasebdd.engine.diagram import Table
from phasebdd.engine.graph import TRUE, VARIABLE, Graph
from phasebdd.limits import checkpoint
from phasebdd.transform.ageing import Ageing
from phasebdd.transform.lives import Lever, Life
from phasebdd.transform.timeline import Cuts, Timeline


@dataclass(frozen=True)
class Chain:
    """The pseudo-components of one life: one variable for each stretch."""

    life: Life
    cuts: Cuts
    variables: range


@dataclass(frozen=True)
class Unrolled:
    """A graph over independent pseudo-components, each true if its stretch is survived."""

    graph: Graph
    chains: Sequence[Chain]
    literals: Sequence[int]
    """One for each reading."""

    @property
    def bands(self) -> list[list[int]]:
        return [list(chain.variables) for chain in self.chains]

    def latest_first(self) -> list[int]:
        """The variables by the moment that reads them: a good order when few lives meet many checks.

        Each check then adds nodes on top of those of the checks before it, and shares all of them.
        """
        ends = [stretch.moments[-1] for chain in self.chains for stretch in chain.cuts.stretches]
        return sorted(range(len(ends)), key=ends.__getitem__, reverse=True)

    @np.errstate(over="ignore")
    def hazards(self, ageing: Ageing) -> Table:
        """The hazard of each variable's stretch."""
        table = np.empty((len(self.graph.variables), ageing.columns))
        for chain in self.chains:
            checkpoint()
            table[chain.variables.start : chain.variables.stop] = chain.life.hazards(ageing, chain.cuts)
        return table


def unroll(
    timeline: Timeline, source: Graph, lives: Sequence[Life], readings: Sequence[tuple[int, int]]
) -> Unrolled:
    """Each (moment, literal of `source`) as a function of pseudo-components."""
    read_by: dict[int, list[int]] = {}
    reads: dict[int, dict[int, None]] = {}
    for moment, literal in readings:
        checkpoint()
        if literal not in read_by:
            nodes = source.cone([literal])
            read_by[literal] = [source.arguments[node] for node in nodes if source.kinds[node] == VARIABLE]
        for life in read_by[literal]:
            reads.setdefault(life, {})[moment] = None

    graph = Graph()
    chains = []
    alive: dict[int, dict[int, int]] = {moment: {} for moment, _ in readings}
    for life in sorted(reads):
        checkpoint()
        constant = isinstance(lives[life], Lever)
        cuts = timeline.cuts((0,) if constant else tuple(sorted(reads[life])), lives[life].renewals)
        first = len(graph.variables)
        survived: list[int] = []
        for stretch in cuts.stretches:
            so_far = TRUE if stretch.previous is None else survived[stretch.previous]
            survived.append(graph.all_of((so_far, graph.variable())))
            for moment in reads[life] if constant else stretch.moments[-1:]:
                alive[moment][life] = survived[-1]
        chains.append(Chain(lives[life], cuts, range(first, len(graph.variables))))

    literals = []
    for moment, literal in readings:
        checkpoint()
        literals += source.copy_into(graph, [literal], alive[moment].__getitem__)
    return Unrolled(graph, chains, literals)
