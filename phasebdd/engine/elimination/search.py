"""Looks for a cheap contraction tree, for as much counted work as it is granted. Seeds are fixed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from random import Random

from phasebdd.engine.effort import charge
from phasebdd.engine.elimination.min_fill import min_fill
from phasebdd.engine.elimination.network import TensorNetwork
from phasebdd.engine.elimination.trees import NODES_PER_ROTATION, Tree
from phasebdd.engine.graph import Graph
from phasebdd.errors import LimitError

_NODES_PER_FACTOR = 150
_HOPELESS = 2.0**60
_FIRST_SWEEPS = 12
_COLDNESS = (1.5, 14.0)


class TreeSearch:
    """Rounds of new orders and of annealing the best one alternate, each twice as long as the last."""

    def __init__(self, graph: Graph, roots: Sequence[int]) -> None:
        self.best: Tree | None = None
        self.cost = math.inf
        self.spent = 0.0
        self.ceiling = _HOPELESS
        """An order with more entries than this is given up."""
        self._random = Random(0)
        self._network = TensorNetwork(graph, roots)
        self._work = self._rounds(self._network)

    def step(self) -> None:
        try:
            self.spent += next(self._work)
        except LimitError:
            # That has ended the generator, and the search may go on once the diagrams' memory is free.
            self._work = self._rounds(self._network)
            raise

    def _offer(self, tree: Tree) -> float:
        if (cost := tree.cost()) < self.cost:
            self.best, self.cost = tree.copy(), cost
        return cost

    def _rounds(self, network: TensorNetwork) -> Iterator[float]:
        start: Tree | None = None
        least, tries, sweeps = _HOPELESS, 1, _FIRST_SWEEPS
        scopes = network.scopes()
        while True:
            for _ in range(tries):
                rough = min_fill(scopes, network.selector, self._random, most := min(least, self.ceiling))
                work = rough.work
                if rough.cost <= most:
                    factors = network.factors(rough.order, rough.parents)
                    fine = min_fill(
                        (factor.scope for factor in factors), network.selector, self._random, least
                    )
                    charge(_NODES_PER_FACTOR * len(factors))
                    work += fine.work + _NODES_PER_FACTOR * len(factors)
                    if fine.cost <= least:
                        least, start = fine.cost, Tree(factors, fine.order, network.selector)
                        self._offer(start)
                yield work
            if start is not None:
                yield from self._annealing(start.copy(), sweeps)
            tries, sweeps = tries + (tries + 1) // 2, 2 * sweeps

    def _annealing(self, tree: Tree, sweeps: int) -> Iterator[float]:
        warm, cold = _COLDNESS
        for sweep in range(sweeps):
            coldness = warm * (cold / warm) ** (sweep / (sweeps - 1))
            work = NODES_PER_ROTATION * tree.anneal(self._random, coldness, 6)
            charge(work)
            if sweep == sweeps - 1 or (sweep % 16 == 15 and 2 * sweep > sweeps):
                self._offer(tree)
            yield work
