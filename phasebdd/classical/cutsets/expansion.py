"""MOCUS: gates are replaced by their inputs, from the top down, until rows of events remain."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TypeAlias

from phasebdd.classical.cutsets.rows import Layout, irredundant
from phasebdd.engine.graph import AND, TRUE, Graph, is_negated, negation, node_of
from phasebdd.limits import checkpoint

Leaves: TypeAlias = Mapping[int, tuple[int, int]]
"""By node, the life and the depth of the interval that it says is survived."""


def expand(graph: Graph, root: int, leaves: Leaves, layout: Layout) -> list[int]:
    """Irredundant rows whose union is the root: cut sets for a failure, and paths for a success.

    The graph's gates are `and` and the pivot.
    """
    if root <= TRUE:
        return [0] * root
    ways = _ways(graph, root, leaves, layout)
    gates = sorted(ways)
    layout.check_size(len(gates) * (1 + len(gates) // layout.width))
    # A gate that is still to be replaced is one more bit of a row, above the lives' and the older gates'.
    bits = {gate: 1 << (layout.width + rank) for rank, gate in enumerate(gates)}

    def row_of(literals: tuple[int, ...]) -> int:
        row = 0
        for literal in literals:
            if literal in bits:
                row |= bits[literal]
            else:
                row |= (layout.fails if is_negated(literal) else layout.lasts)(*leaves[node_of(literal)])
        return row

    waiting: list[set[int]] = [set() for _ in range(len(gates) + 1)]
    finished = waiting[0]
    waiting[len(gates)].add(row_of((root,)))
    held = 1
    while len(waiting) > 1:
        rows, gate = waiting.pop(), gates[len(waiting) - 1]
        held -= len(rows)
        additions = [row_of(way) for way in ways[gate]]
        for row in _worth_expanding(rows, finished):
            checkpoint()
            for addition in additions:
                longer = row ^ bits[gate] | addition
                if layout.is_possible(longer):
                    place = waiting[max(0, longer.bit_length() - layout.width)]
                    held += longer not in place
                    place.add(longer)
            layout.check_size(held)
    return irredundant(finished)


def _worth_expanding(rows: set[int], finished: set[int]) -> list[int]:
    """Finished rows cancel others too, but are looked at only when that costs little more."""
    if len(finished) > 8 * len(rows):
        return irredundant(rows)
    return [row for row in irredundant(rows | finished) if row in rows]


def _ways(graph: Graph, root: int, leaves: Leaves, layout: Layout) -> dict[int, list[tuple[int, ...]]]:
    """For each gate's literal under the root, the sets of older literals that make it true."""
    ways: dict[int, list[tuple[int, ...]]] = {}
    pending = [root]
    while pending:
        checkpoint()
        literal = pending.pop()
        if literal not in ways and node_of(literal) not in leaves:
            ways[literal] = list(_ways_of(graph, literal))
            pending += (operand for way in ways[literal] for operand in way)
            layout.check_size(len(ways))
    return ways


def _ways_of(graph: Graph, literal: int) -> Iterator[tuple[int, ...]]:
    negated = is_negated(literal)
    operands = graph.operands[node_of(literal)]
    if graph.kinds[node_of(literal)] == AND:
        yield from ((negation(operand),) for operand in operands) if negated else (operands,)
    elif negated:
        test, high, low = operands
        yield from ((negation(high),), (negation(test), negation(low)))
    else:
        test, high, low = operands
        yield from ((low,), (test, high))
