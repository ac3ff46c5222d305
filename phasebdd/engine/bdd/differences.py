"""How much likelier one literal of a diagram is than another, even where subtraction leaves only noise."""

from __future__ import annotations

import numpy as np

from phasebdd.engine.bdd.diagram import Diagram, Indices, Table
from phasebdd.engine.graph import TRUE
from phasebdd.limits import checkpoint

ROUNDING = 1e-14
"""Taken as the relative error of a literal's probability."""
_LEAST_SAFE_SHARE = 1e-4
_LEAST_PAIRS_ALLOWED = 1_000_000


def subtract(values: Table, left: Indices, right: Indices) -> tuple[Table, Table]:
    """P(left) - P(right) and its error, from the complements if those are smaller."""
    direct = np.maximum(values[left], values[right])
    opposite = np.maximum(values[left ^ 1], values[right ^ 1])
    difference = np.where(
        direct <= opposite, values[left] - values[right], values[right ^ 1] - values[left ^ 1]
    )
    return difference, np.where(left == right, 0.0, ROUNDING * np.minimum(direct, opposite))


def descend(diagram: Diagram, values: Table, left: Indices, right: Indices) -> tuple[Table, Table]:
    """As `subtract`, but a close pair is split on its top test until the parts are equal or far apart.

    The work is bounded by a count of pairs; what is still close by then keeps its large error.
    """
    pairs_left = max(_LEAST_PAIRS_ALLOWED, 4 * diagram.nodes)
    layers = []
    while True:
        checkpoint()
        keys, places = np.unique(left * len(values) + right, return_inverse=True)
        left, right = np.divmod(keys, len(values))
        difference, error = subtract(values, left, right)
        close = np.flatnonzero(np.abs(difference) * ROUNDING < _LEAST_SAFE_SHARE * error)
        pairs_left -= len(keys)
        if pairs_left < 0 or not len(close):
            break
        weights, left, right = _split(diagram, values, left[close], right[close])
        layers.append((places, difference, error, close, weights))
    below, below_error = difference[places], error[places]
    for places, difference, error, close, weights in reversed(layers):
        difference[close] = (weights * below).reshape(2, -1).sum(axis=0)
        error[close] = (weights * below_error).reshape(2, -1).sum(axis=0)
        below, below_error = difference[places], error[places]
    return below, below_error


def _split(diagram: Diagram, values: Table, left: Indices, right: Indices) -> tuple[Table, Indices, Indices]:
    """The pairs' cofactors with their top test true, then with it false, and the chance of each."""
    sides = np.stack([left, right])
    nodes = np.maximum(sides - diagram.first_node, 0) >> 1
    levels = np.where(sides > TRUE, diagram.level[nodes], np.iinfo(np.intp).max)
    on_top = levels == levels.min(axis=0)
    tests = diagram.test[nodes]
    test = np.where(on_top[0], tests[0], tests[1])
    high = np.where(
        on_top, np.where(tests == test, diagram.high[nodes], diagram.low[nodes]) ^ (sides & 1), sides
    )
    low = np.where(
        on_top, np.where(tests == test, diagram.low[nodes], diagram.high[nodes]) ^ (sides & 1), sides
    )
    weights = values[np.concatenate([test, test ^ 1])]
    pairs = np.concatenate([high, low], axis=1)
    return weights, pairs[0], np.where(weights > 0, pairs[1], pairs[0])
