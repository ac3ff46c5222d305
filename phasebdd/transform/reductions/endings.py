"""How a counted subsystem ends the mission, as the alternative structures see it.

They read it only when it has passed every check, so its ending is independent of the life that stands for
it. A row of variables picks the ending: the first to be false names it, and the last ending has none.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.graph import TRUE, Graph, negation
from phasebdd.records import record
from phasebdd.transform.ageing import Ageing, hazard_of
from phasebdd.transform.reductions.counting import PoolCounter
from phasebdd.transform.reductions.pools import Pooled
from phasebdd.transform.sources import Lifetime
from phasebdd.transform.timeline import Partition


@record(eq=False)
class EndingVariable(Lifetime):
    """Fails with the chance of one ending, given that the subsystem has none of the earlier ones."""

    counter: PoolCounter
    subsystem: Pooled
    ending: int
    renewals: frozenset[str] = frozenset()

    def hazards(self, ageing: Ageing, partition: Partition) -> Table:
        probabilities = self.counter.ending_probabilities(ageing, self.subsystem)
        later = probabilities[: self.ending : -1].cumsum(axis=0)[-1]
        return hazard_of(probabilities[self.ending], later)[np.newaxis]


def read_endings(
    counter: PoolCounter, subsystem: Pooled, graph: Graph, add: Callable[[Lifetime], int]
) -> dict[int, int]:
    """For each node that the structures read of it, its literal over variables that `add` makes."""
    if subsystem.endings is None:
        return {}
    truths = subsystem.endings.truths
    picked, open_to = [], TRUE
    for ending in range(len(truths) - 1):
        variable = add(EndingVariable(counter, subsystem, ending))
        picked.append(graph.all_of((open_to, negation(variable))))
        open_to = graph.all_of((open_to, variable))
    picked.append(open_to)
    return {
        node: graph.any_of(literal for literal, true in zip(picked, column, strict=True) if true)
        for node, column in zip(subsystem.endings.nodes, truths.T, strict=True)
    }
