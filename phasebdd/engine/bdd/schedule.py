"""A traversal prepared for many columns.

It computes only the literals that the roots need and that differ between the columns. Each is kept only
until its last use, so that many columns at a time fit in the processor's cache.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from phasebdd.engine.bdd.diagram import Diagram, Indices, Table
from phasebdd.limits import checkpoint

_TABLE_NUMBERS = 1 << 21
_MOST_COLUMNS = 512
_LEAST_COLUMNS = 4
_BATCH_NUMBERS = 1 << 14


def operands_of(diagram: Diagram, nodes: slice) -> Indices:
    """Four rows, by literal of these nodes: the literal's value is `row0 * row1 + row2 * row3`."""
    test, high, low = diagram.test[nodes], diagram.high[nodes], diagram.low[nodes]
    operands = np.empty((4, 2 * len(test)), dtype=np.intp)
    operands[:, 0::2] = test, high, test ^ 1, low
    operands[:, 1::2] = test, high ^ 1, test ^ 1, low ^ 1
    return operands


class Schedule:
    """The work for one diagram, given which of its variables differ between the columns."""

    def __init__(self, diagram: Diagram, varying_variables: NDArray[np.bool_]) -> None:
        first = diagram.first_node
        operands = operands_of(diagram, slice(None))
        varies = _varying(diagram, operands, varying_variables)
        needed = _needed(diagram, operands, varies)
        computed = np.flatnonzero((needed & varies)[first:])
        operands = operands[:, computed]
        self._fixed = np.flatnonzero(needed & ~varies)
        self._variables = np.flatnonzero(varying_variables)
        self.reads_fixed_nodes = bool((self._fixed >= first).any())

        # The table holds the fixed literals, then p and q of the varying variables, then what is computed.
        rows = np.empty(len(varies), dtype=np.intp)
        inputs = np.concatenate((self._fixed, 2 + 2 * self._variables, 3 + 2 * self._variables))
        rows[inputs] = np.arange(len(inputs))
        rows[first + computed] = len(inputs) + _reused_rows(diagram, computed, operands)
        targets, operands = rows[first + computed], rows[operands]
        self._roots = rows[diagram.roots]
        self._height = int(targets.max(initial=len(inputs))) + 1
        self._width = min(max(_TABLE_NUMBERS // self._height, _LEAST_COLUMNS), _MOST_COLUMNS)
        cuts = np.arange(0, len(computed), _BATCH_NUMBERS // self._width)
        bounds = np.union1d(np.searchsorted(computed, 2 * diagram.steps), cuts).tolist()
        self._batches = [
            (targets[start:stop], operands[:, start:stop].copy()) for start, stop in pairwise(bounds)
        ]

    def run(self, fixed: Table, p: Table, q: Table) -> Table:
        """The roots' values. `fixed` has one column, and a row for each fixed literal at least."""
        columns, first, count = p.shape[1], len(self._fixed), len(self._variables)
        width = -(-columns // -(-columns // self._width))
        result = np.empty((len(self._roots), columns))
        table = np.empty((self._height, width))
        table[:first] = fixed[self._fixed]
        for start in range(0, columns, width):
            # The last chunk overlaps the one before it, to be as wide.
            chunk = slice(min(start, columns - width), start + width)
            table[first : first + count] = p[self._variables, chunk]
            table[first + count : first + 2 * count] = q[self._variables, chunk]
            for targets, operands in self._batches:
                checkpoint()
                true, high, false, low = table.take(operands, axis=0, mode="clip")
                true *= high
                false *= low
                true += false
                table[targets] = true
            result[:, chunk] = table[self._roots]
        return result


def _varying(diagram: Diagram, operands: Indices, variables: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """For each literal, whether it reads a variable that varies."""
    first = diagram.first_node
    varies = np.ones(first + 2 * diagram.nodes, dtype=np.bool_)
    varies[:2], varies[2:first] = False, variables.repeat(2)
    if not variables.all():
        for start, stop in pairwise((2 * diagram.steps).tolist()):
            checkpoint()
            varies[first + start : first + stop] = varies[operands[:, start:stop]].any(axis=0)
    return varies


def _needed(diagram: Diagram, operands: Indices, varies: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """For each literal, whether it is a root, or read by one that is needed and varies."""
    needed = np.zeros_like(varies)
    needed[diagram.roots] = True
    node_needed, node_varies = needed[diagram.first_node :], varies[diagram.first_node :]
    for stop, start in pairwise((2 * diagram.steps[::-1]).tolist()):
        checkpoint()
        needed[operands[:, start:stop][:, node_needed[start:stop] & node_varies[start:stop]]] = True
    return needed


def _reused_rows(diagram: Diagram, computed: Indices, operands: Indices) -> Indices:
    """A row for each computed literal: in a ring if it is last read soon enough, or else one of its own."""
    places = np.arange(len(computed))
    last_reads = np.zeros(diagram.first_node + 2 * diagram.nodes, dtype=np.intp)
    for row in operands:
        np.maximum.at(last_reads, row, places)
    last_reads[diagram.roots] = 2 * len(computed)
    lives = last_reads[diagram.first_node + computed] - places
    rings = (1 << power for power in range(len(computed).bit_length() + 1))
    ring = min(rings, key=lambda ring: ring + int(np.count_nonzero(lives >= ring)))
    lasting = lives >= ring
    return np.where(lasting, ring + lasting.cumsum() - 1, places % ring)
