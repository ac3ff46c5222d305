"""A traversal for variables whose chances are only known to lie in a range."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from phasebdd.engine.bdd.diagram import Diagram, Table


def root_ranges(diagram: Diagram, ranges: Table) -> Table:
    """The least and the most chance of each root, of shape (roots, 2).

    `ranges[v, 0]` holds the least and the most chance of variable `v` being true, and `ranges[v, 1]` of its
    being false. A node's chance is linear in that of its test, so it is extreme at one end of that range.
    """
    first = diagram.first_node
    values = np.empty((first + 2 * diagram.nodes, 2))
    values[0], values[1], values[2:first] = 0.0, 1.0, ranges.reshape(-1, 2)
    for start, stop in pairwise(diagram.steps.tolist()):
        test = diagram.test[start:stop]
        true, false = values[test], values[test ^ 1]
        for sign in (0, 1):
            high, low = values[diagram.high[start:stop] ^ sign], values[diagram.low[start:stop] ^ sign]
            seldom = true[:, :1] * high + false[:, 1:] * low
            often = true[:, 1:] * high + false[:, :1] * low
            rows = slice(first + 2 * start + sign, first + 2 * stop, 2)
            values[rows, 0] = np.minimum(seldom[:, 0], often[:, 0])
            values[rows, 1] = np.maximum(seldom[:, 1], often[:, 1])
    return values[diagram.roots]
