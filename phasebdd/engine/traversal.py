"""The probabilities of a diagram's literals, for one set of chances or many.

A literal and its negation each get their own sum of products, so none is found by subtraction.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from phasebdd.engine.diagram import Diagram, Table
from phasebdd.limits import checkpoint


def probabilities(diagram: Diagram, p: Table, q: Table) -> Table:
    """The chance that each root is true, of shape (roots, columns).

    `p` and `q`, of shape (variables, columns), are the chances that each variable is true and false.
    """
    columns = p.shape[1]
    result = np.empty((len(diagram.roots), columns))
    width = max(1, (1 << 23) // (diagram.first_node + 2 * diagram.nodes))
    for start in range(0, columns, width):
        chunk = slice(start, start + width)
        result[:, chunk] = literal_values(diagram, p[:, chunk], q[:, chunk])[diagram.roots]
    return result


def literal_values(diagram: Diagram, p: Table, q: Table) -> Table:
    """The chance that each literal is true, of shape (literals, columns)."""
    first = diagram.first_node
    values = np.empty((first + 2 * diagram.nodes, p.shape[1]))
    values[0], values[1], values[2:first:2], values[3:first:2] = 0.0, 1.0, p, q
    for start, stop in pairwise(diagram.steps.tolist()):
        checkpoint()
        test, high, low = diagram.test[start:stop], diagram.high[start:stop], diagram.low[start:stop]
        true, false = values[test], values[test ^ 1]
        values[first + 2 * start : first + 2 * stop : 2] = true * values[high] + false * values[low]
        values[first + 2 * start + 1 : first + 2 * stop : 2] = (
            true * values[high ^ 1] + false * values[low ^ 1]
        )
    return values
