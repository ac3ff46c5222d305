"""A graph cut at its modules, into pieces that are built one by one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from phasebdd.engine.graph import FALSE, VARIABLE, Graph


@dataclass(frozen=True)
class Piece:
    """The gates of one module as a graph of their own, whose variables stand for the leaves.

    The variables are nodes 1 to `len(leaves)`, and the roots read every gate after them.
    """

    graph: Graph
    roots: list[int]
    leaves: list[int]
    """For each variable, the node of the whole graph that it stands for: a variable or a module."""
    bands: list[list[int]]
    """Only those with two variables or more."""
    other_orders: list[list[int]]


class Cutter:
    """Cuts pieces out of one graph."""

    def __init__(
        self,
        graph: Graph,
        modules: set[int],
        bands: Sequence[Sequence[int]],
        other_orders: Sequence[Sequence[int]],
    ) -> None:
        self._graph = graph
        self._modules = modules
        self._band_places = {
            graph.variables[number] >> 1: (band, place)
            for band, numbers in enumerate(bands)
            if len(numbers) > 1
            for place, number in enumerate(numbers)
        }
        self._ranks = [self._rank_nodes(order) for order in other_orders]

    def cut(self, roots: Sequence[int], module: int | None = None) -> Piece:
        """The piece under these roots, which stops at every module but the given one."""
        whole = self._graph
        leaves, gates = self._reach(roots, module)
        graph = Graph()
        copies = {0: FALSE} | {leaf: graph.variable() for leaf in leaves}
        for node in gates:
            operands = [copies[literal >> 1] ^ (literal & 1) for literal in whole.operands[node]]
            copies[node] = graph.gate(whole.kinds[node], operands, whole.arguments[node])
        orders = [
            sorted(range(len(leaves)), key=[ranks[leaf] for leaf in leaves].__getitem__)
            for ranks in self._ranks
        ]
        return Piece(
            graph, [copies[root >> 1] ^ (root & 1) for root in roots], leaves, self._bands(leaves), orders
        )

    def _reach(self, roots: Sequence[int], module: int | None) -> tuple[list[int], list[int]]:
        kinds, operands = self._graph.kinds, self._graph.operands
        leaves, gates = [], []
        seen = {0}
        pending = list(roots)
        while pending:
            node = pending.pop() >> 1
            if node in seen:
                continue
            seen.add(node)
            if kinds[node] == VARIABLE or (node in self._modules and node != module):
                leaves.append(node)
            else:
                gates.append(node)
                pending += operands[node]
        return sorted(leaves), sorted(gates)

    def _bands(self, leaves: list[int]) -> list[list[int]]:
        places = self._band_places
        bands: dict[int, list[int]] = {}
        for (band, _), number in sorted((places[leaf], n) for n, leaf in enumerate(leaves) if leaf in places):
            bands.setdefault(band, []).append(number)
        return [band for band in bands.values() if len(band) > 1]

    def _rank_nodes(self, order: Sequence[int]) -> list[int]:
        """Each variable's place in the order. A gate stands where the first of its variables does."""
        graph = self._graph
        ranks = [len(order)] * len(graph)
        for place, number in enumerate(order):
            ranks[graph.variables[number] >> 1] = place
        for node, operands in enumerate(graph.operands):
            if operands:
                ranks[node] = min(ranks[literal >> 1] for literal in operands)
        return ranks
