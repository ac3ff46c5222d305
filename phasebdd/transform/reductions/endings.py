"""How a counted subsystem ends the mission, as the alternative structures see it.

They read it only when it has passed every check, so its ending is independent of the life that stands for
it. A row of coins picks the ending: the first coin to fail names it, and the last ending has no coin.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.graph import TRUE, Graph
from phasebdd.transform.ageing import Ageing, hazard_of
from phasebdd.transform.reductions.counting import CountedLife
from phasebdd.transform.reductions.tallies import Tally
from phasebdd.transform.sources import Lifetime
from phasebdd.transform.timeline import Partition


@dataclass(frozen=True, eq=False)
class Coin(Lifetime):
    """Fails with the chance of one ending, given that the subsystem has none of the earlier ones."""

    counted: CountedLife
    tally: Tally
    ending: int
    renewals: frozenset[str] = frozenset()

    def hazards(self, ageing: Ageing, partition: Partition) -> Table:
        chances = self.counted.ending_chances(ageing, self.tally)
        later = chances[: self.ending : -1].cumsum(axis=0)[-1]
        return hazard_of(chances[self.ending], later)[np.newaxis]


def read_endings(
    counted: CountedLife, tally: Tally, graph: Graph, add: Callable[[Lifetime], int]
) -> dict[int, int]:
    """For each node that the structures read of the subsystem, its literal over coins that `add` makes."""
    if tally.endings is None:
        return {}
    truths = tally.endings.truths
    picked, open_to = [], TRUE
    for ending in range(len(truths) - 1):
        coin = add(Coin(counted, tally, ending))
        picked.append(graph.all_of((open_to, coin ^ 1)))
        open_to = graph.all_of((open_to, coin))
    picked.append(open_to)
    return {
        node: graph.any_of(literal for literal, true in zip(picked, column, strict=True) if true)
        for node, column in zip(tally.endings.nodes, truths.T, strict=True)
    }
