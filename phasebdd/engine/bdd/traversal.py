"""The probabilities of a diagram's literals, for one set of chances or many.

A literal and its negation each get their own sum of products, so none is found by subtraction. Every route
through this module does the same arithmetic, so a column's digits do not depend on the other columns.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from phasebdd.engine.bdd.diagram import Diagram, Table
from phasebdd.engine.bdd.schedule import Schedule, operands_of
from phasebdd.limits import checkpoint

_NODES_PER_ARRAY_STEP = 12
"""One step in NumPy takes as long as about this many nodes in plain Python."""
_BLOCK = 1 << 15
"""Numbers computed at once: few enough to stay in the processor's cache."""
_FEW_COLUMNS = 4
_SMALL_TABLE = 1 << 16


def probabilities(diagram: Diagram, p: Table, q: Table) -> Table:
    """The chance that each root is true, of shape (roots, columns), in memory that the columns do not grow.

    `p` and `q`, of shape (variables, columns), are the chances that each variable is true and false.
    """
    columns = p.shape[1]
    if columns <= _FEW_COLUMNS or columns * diagram.nodes <= _SMALL_TABLE:
        return literal_values(diagram, p, q)[diagram.roots]
    varies = (p != p[:, :1]).any(axis=1) | (q != q[:, :1]).any(axis=1)
    key = varies.tobytes()
    schedule: Schedule | None = diagram.prepared.get(key)
    if schedule is None:
        schedule = Schedule(diagram, varies)
        diagram.prepared.clear()
        diagram.prepared[key] = schedule
    fixed = (
        literal_values(diagram, p[:, :1], q[:, :1])
        if schedule.reads_fixed_nodes
        else _table(p[:, :1], q[:, :1], 0)
    )
    return schedule.run(fixed, p, q)


def literal_values(diagram: Diagram, p: Table, q: Table) -> Table:
    """The chance that each literal is true, of shape (literals, columns)."""
    values = _table(p, q, diagram.nodes)
    if diagram.nodes * p.shape[1] > _NODES_PER_ARRAY_STEP * len(diagram.steps):
        _fill_by_steps(diagram, values[:, 0] if p.shape[1] == 1 else values)
    else:
        for column in values.T:
            _fill_by_nodes(diagram, column)
    return values


def _table(p: Table, q: Table, nodes: int) -> Table:
    first = 2 + 2 * len(p)
    values = np.empty((first + 2 * nodes, p.shape[1]))
    values[0], values[1], values[2:first:2], values[3:first:2] = 0.0, 1.0, p, q
    return values


def _fill_by_nodes(diagram: Diagram, column: Table) -> None:
    values = column[: diagram.first_node].tolist()
    for start in range(0, diagram.nodes, _BLOCK):
        checkpoint()
        rows = (row[start : start + _BLOCK].tolist() for row in (diagram.test, diagram.high, diagram.low))
        for test, high, low in zip(*rows, strict=True):
            true, false = values[test], values[test ^ 1]
            values.append(true * values[high] + false * values[low])
            values.append(true * values[high ^ 1] + false * values[low ^ 1])
    column[:] = values


def _fill_by_steps(diagram: Diagram, values: Table) -> None:
    first = diagram.first_node
    block = max(_BLOCK * len(values) // max(values.size, 1), 64)
    for base in range(0, diagram.nodes, block):
        end = min(base + block, diagram.nodes)
        operands = operands_of(diagram, slice(base, end))
        inside = diagram.steps[
            np.searchsorted(diagram.steps, base, "right") : np.searchsorted(diagram.steps, end)
        ]
        filled = values[first + 2 * base :]
        for start, stop in pairwise([0, *(2 * (inside - base)).tolist(), 2 * (end - base)]):
            checkpoint()
            true, high, false, low = values.take(operands[:, start:stop], axis=0)
            np.add(true * high, false * low, out=filled[start:stop])
