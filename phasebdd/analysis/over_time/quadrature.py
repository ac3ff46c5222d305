"""Adaptive Clenshaw-Curtis quadrature, which asks for all of a round's points at once.

Its nodes include the ends of each piece, so a short transient at a phase's start cannot hide between them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phasebdd.errors import LimitError
from phasebdd.model.numbers.values import Array

TOLERANCE = 2e-7
"""Of the coarser rule, so the finer one is well within 1e-6."""
_ORDER = 16
_MOST_ROUNDS = 80
_MOST_PIECES = 60_000
_NODES = (1 - np.cos(np.pi * np.arange(_ORDER + 1) / _ORDER)) / 2


def _weights(nodes: Array) -> Array:
    """Those that integrate every polynomial through the nodes exactly."""
    moments = np.eye(len(nodes))[0]
    return np.linalg.solve(np.polynomial.legendre.legvander(2 * nodes - 1, len(nodes) - 1).T, moments)


class Integral(NamedTuple):
    value: float
    peak: float
    """The function's largest value."""


def integrate(
    function: Callable[[Array], Array],
    starts: Array,
    ends: Array,
    *,
    beside: float = 0.0,
    with_peak: bool = False,
) -> Integral:
    """Over pieces within which the function is continuous. The tolerance is relative to the sum with
    `beside`.
    """
    fine, coarse = _weights(_NODES), _weights(_NODES[::2])
    kept = np.empty((4, 0))
    peak, around = 0.0, None
    for _ in range(_MOST_ROUNDS):
        points = starts[:, None] + (ends - starts)[:, None] * _NODES
        points[:, -1] = ends
        values = function(points.ravel()).reshape(points.shape)
        if values.max() > peak:
            row, column = np.unravel_index(values.argmax(), values.shape)
            peak, around = float(values.max()), points[row, max(column - 1, 0) : column + 2]
        sums = values @ fine * (ends - starts)
        kept = np.hstack(
            [kept, [starts, ends, sums, np.abs(sums - values[:, ::2] @ coarse * (ends - starts))]]
        )
        allowed = TOLERANCE * (kept[2].sum() + beside)
        if kept[3].sum() <= allowed:
            return Integral(
                float(kept[2].sum()),
                _climbed(function, peak, around) if with_peak and around is not None else peak,
            )
        is_rough = kept[3] > allowed / kept.shape[1]
        (starts, ends, _, _), kept = kept[:, is_rough], kept[:, ~is_rough]
        quarters = starts[:, None] + (ends - starts)[:, None] * np.array([0, 0.125, 0.5, 1])
        starts, ends = quarters[:, :-1].ravel(), quarters[:, 1:].ravel()
        if len(starts) > _MOST_PIECES:
            break
    raise LimitError(
        "the integral over time did not settle to a relative 1e-6; is a formula of the mission time jumping?"
    )


def _climbed(function: Callable[[Array], Array], peak: float, around: Array) -> float:
    """The top of a hill that lies between the nodes."""
    for _ in range(4):
        points = np.linspace(around[0], around[-1], _ORDER + 1)
        values = function(points)
        best = int(values.argmax())
        if values[best] <= peak * (1 + 1e-9) and best in (0, _ORDER):
            break
        peak, around = max(peak, float(values[best])), points[max(best - 1, 0) : best + 2]
    return peak
