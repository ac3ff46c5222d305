"""Which of the drawn values account for a result's spread, judged from the samples alone."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from phasebdd import limits
from phasebdd.model.numbers.values import Array
from phasebdd.records import record

_BIN_EDGES = np.array([0.02, 0.2, 0.5, 0.8, 0.95, 0.99, 0.998])
"""Closer in the upper tail, where most of a skewed distribution's variance lies."""
_FEWEST_IN_END_BIN = 16
_CHANCE_OF_A_FALSE_DRIVER = 0.001


@record()
class Driver:
    """`share` is the part of the result's variance that would go, on average, if this value were known.

    It is the first-order Sobol index, and is 0 where the samples cannot tell it from chance.
    """

    parameter: str
    share: float
    rank_correlation: float


def drivers(names: Sequence[str], drawn: Array, values: Array) -> tuple[Driver, ...]:
    """Every distribution, from the largest share down."""
    if values.min() == values.max():
        return tuple(Driver(name, 0.0, 0.0) for name in names)
    samples = len(values)
    spread, ranks = _standardised(values), _standardised(_ranks(values))
    evenly, bins = _standardised(np.arange(samples, dtype=np.float64)), _Bins(samples)
    surprise = math.log(len(names) / _CHANCE_OF_A_FALSE_DRIVER)
    found = []
    for name, row in zip(names, drawn, strict=True):
        limits.checkpoint()
        order = np.argsort(row, kind="stable")
        share = correlation = 0.0
        if row[order[0]] < row[order[-1]]:
            correlation = float(np.clip(np.sum(evenly * ranks[order]), -1, 1))
            # Ranks decide whether there is an effect, since one outlier can feign any in the values.
            if bins.explained(evenly, ranks[order], surprise) > 0:
                share = bins.explained(_standardised(row[order]), spread[order], 0)
        found.append(Driver(name, share, correlation))
    return tuple(sorted(found, key=lambda driver: (-driver.share, -abs(driver.rank_correlation))))


class _Bins:
    """Fits a straight line to each bin of samples, sorted by one input."""

    def __init__(self, samples: int) -> None:
        edges = (_BIN_EDGES * samples).astype(np.intp)
        self._starts = np.append(0, edges[np.minimum(edges, samples - edges) >= _FEWEST_IN_END_BIN])
        self._sizes = np.diff(self._starts, append=samples)

    def explained(self, inputs: Array, outputs: Array, surprise: float) -> float:
        """The share of the variance beyond what chance explains: on average if `surprise` is 0, and else
        in all but exp(-surprise) of cases (Laurent and Massart's bound on a chi-squared variable)."""
        centred = inputs - np.repeat(self._sums(inputs) / self._sizes, self._sizes)
        squares, products = self._sums(centred**2), self._sums(centred * outputs)
        by_level = np.sum(self._sums(outputs) ** 2 / self._sizes)
        fitted = min(float(by_level + np.sum(products[squares > 0] ** 2 / squares[squares > 0])), 1.0)
        freedom = 2 * len(self._starts) - 1
        by_chance = (1 - fitted) / (len(inputs) - freedom - 1)
        return max(fitted - by_chance * (freedom + 2 * math.sqrt(freedom * surprise) + 2 * surprise), 0.0)

    def _sums(self, values: Array) -> Array:
        return np.add.reduceat(values, self._starts)


def _ranks(values: Array) -> Array:
    """Equal values share their mean rank."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - counts / 2)[places], dtype=np.float64)


def _standardised(values: Array) -> Array:
    """With mean 0 and squares that sum to 1. Scaled first, since squares of rare chances underflow."""
    scaled = values / np.abs(values).max()
    centred = scaled - scaled.mean()
    return np.asarray(centred / math.sqrt(np.sum(centred**2)))
