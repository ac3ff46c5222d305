"""Orders by dynamic weights, after the idea of Minato, Ishiura and Yajima.

A weight flows from the top down, split at each gate among the operands that still have units to place.
The unit that collects most is placed next, and the flow is found again. Shared units thus come early, and
so does the last operand that keeps a gate open. Several ways to split are followed side by side, as arrays.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.ordering.dependency_graph import DependencyGraph
from phasebdd.limits import checkpoint

_NOT_ZERO = 1e-300


class Split(NamedTuple):
    """An operand's share is `left ** bulk * (total / left) ** urgency`, counting the units under it."""

    bulk: float
    urgency: float
    pull: float = 0.0
    """What a gate adds to the flow, times the share of its units that have been placed."""


def weighting_cost(dependencies: DependencyGraph) -> int:
    """The time that `weighted_orders` takes, roughly, in units of the time to make a node."""
    edges = sum(map(len, dependencies.children))
    return len(dependencies.units) * (20 * dependencies.heights[-1] + edges // 8)


def weighted_orders(dependencies: DependencyGraph, splits: Sequence[Split]) -> list[list[int]]:
    """An order of the units for each way to split."""
    units, ways = len(dependencies.units), np.arange(len(splits))
    below, network = _incidence(dependencies), _Network(dependencies)
    bulk, urgency, pull = np.array(splits).T
    total = below.sum(axis=0, dtype=np.intp)[:, None]
    left = np.repeat(total, len(splits), axis=1)
    powers = np.zeros((units + 1, len(splits)))
    powers[1:] = np.arange(1, units + 1)[:, None] ** (bulk - urgency)
    scale, pull = total**urgency, pull / total
    orders = []
    for _ in range(units):
        checkpoint()
        flow = network.flow(powers[left, ways] * scale, pull * (total - left))
        chosen = np.where(left[:units], flow[:units], -1.0).argmax(axis=0)
        left -= below[chosen].T
        orders.append(chosen)
    return [list(order) for order in np.array(orders).T.tolist()]


class _Network:
    """A dependency graph's edges, in layers by the height of the vertex that they lead to."""

    def __init__(self, dependencies: DependencyGraph) -> None:
        counts = np.array([len(children) for children in dependencies.children])
        self._children = children = np.fromiter(chain(*dependencies.children), dtype=np.intp)
        self._gate_starts = (counts.cumsum() - counts)[len(dependencies.units) :]
        heights = np.array(dependencies.heights)[children]
        order = np.lexsort((children, -heights))
        self._targets, sources = children[order], np.repeat(np.arange(len(counts)), counts)[order]
        self._source_gates = sources - len(dependencies.units)
        bounds = [0, *(np.flatnonzero(np.diff(heights[order])) + 1).tolist(), len(order)]
        self._layers = [
            (edges, sources[edges], *np.unique(self._targets[edges], return_index=True))
            for edges in (slice(*pair) for pair in pairwise(bounds))
        ]

    def flow(self, shares: Table, flow: Table) -> Table:
        """What reaches each vertex, if 1 enters at the top and `flow` springs up at the others."""
        sums = np.add.reduceat(shares.take(self._children, axis=0), self._gate_starts) + _NOT_ZERO
        fractions = shares.take(self._targets, axis=0) / sums.take(self._source_gates, axis=0)
        flow[-1] = 1.0
        for edges, sources, vertices, starts in self._layers:
            flow[vertices] += np.add.reduceat(flow.take(sources, axis=0) * fractions[edges], starts)
        return flow


def _incidence(dependencies: DependencyGraph) -> NDArray[np.uint8]:
    """Of shape (units, vertices): 1 where the unit lies under the vertex."""
    units = len(dependencies.units)
    width = (units + 7) // 8
    packed = np.frombuffer(
        b"".join(support.to_bytes(width, "little") for support in dependencies.supports), dtype=np.uint8
    )
    return np.unpackbits(packed.reshape(-1, width).T, axis=0, count=units, bitorder="little")
