"""Which of the drawn values account for a result's spread, judged from the samples alone."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phasebdd import limits
from phasebdd.model.values import Array

_MOST_BINS = 8
_SAMPLES_PER_BIN = 64
_DEVIATIONS_OF_CHANCE = 5


@dataclass(frozen=True)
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
    spread, ranks = _standardised(values), _standardised(_ranks(values))
    evenly = _standardised(np.arange(len(values), dtype=np.float64))
    found = []
    for name, row in zip(names, drawn, strict=True):
        limits.checkpoint()
        order = np.argsort(row, kind="stable")
        if row[order[0]] == row[order[-1]]:
            found.append(Driver(name, 0.0, 0.0))
        else:
            correlation = float(np.clip(np.sum(evenly * ranks[order]), -1, 1))
            found.append(Driver(name, _share(_standardised(row[order]), spread[order]), correlation))
    return tuple(sorted(found, key=lambda driver: (-driver.share, -abs(driver.rank_correlation))))


def _share(inputs: Array, spread: Array) -> float:
    """The variance that a straight line in each bin of the sorted inputs explains, beyond chance."""
    samples = len(inputs)
    bins = min(max(samples // _SAMPLES_PER_BIN, 1), _MOST_BINS)
    starts = np.arange(bins) * samples // bins
    sizes = np.diff(starts, append=samples)
    centred = inputs - np.repeat(np.add.reduceat(inputs, starts) / sizes, sizes)
    squares, products = np.add.reduceat(centred**2, starts), np.add.reduceat(centred * spread, starts)
    between = np.sum(np.add.reduceat(spread, starts) ** 2 / sizes)
    explained = float(between + np.sum(products[squares > 0] ** 2 / squares[squares > 0]))
    freedom = 2 * bins - 1
    by_chance = (1 - explained) / (samples - freedom - 1)
    if explained <= by_chance * (freedom + _DEVIATIONS_OF_CHANCE * math.sqrt(2 * freedom)):
        return 0.0
    return min(explained - by_chance * freedom, 1.0)


def _ranks(values: Array) -> Array:
    """Equal values share their mean rank."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - counts / 2)[places], dtype=np.float64)


def _standardised(values: Array) -> Array:
    """With mean 0 and squares that sum to 1. Scaled first, since squares of rare chances underflow."""
    scaled = values / np.abs(values).max()
    centred = scaled - scaled.mean()
    return np.asarray(centred / math.sqrt(np.sum(centred**2)))
