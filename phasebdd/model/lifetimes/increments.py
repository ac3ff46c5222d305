"""The hazard gained between two ages, for laws that have no closed form for it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from phasebdd.model.numbers.values import Array, Number

# A difference that is this share of its terms or more has lost at most two digits.
_SAFE_SHARE = 1 / 64
_NODES = 8


def special() -> Any:
    """`scipy.special`, which is slow to import and which only some laws need."""
    import scipy.special

    return scipy.special


@cache
def _gauss_legendre() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return (nodes[:, None] + 1) / 2, weights / 2


@np.errstate(all="ignore")
def increment(
    cumulative: Callable[..., Array],
    slope: Callable[..., Array],
    ends: tuple[Number, Number],
    width: Number,
    *parameters: Number,
) -> Array:
    """How much `cumulative` grows between the `ends`, which are `width` apart.

    Where the difference would cancel, the slope hardly changes, and is integrated instead.
    """
    start, end, widths, *others = np.broadcast_arrays(*ends, width, *parameters)
    total = cumulative(end, *others)
    gained = np.where(np.isinf(total), np.inf, total - cumulative(start, *others))
    close = gained < _SAFE_SHARE * total
    if close.any():
        nodes, weights = _gauss_legendre()
        slopes = slope(start[close] + widths[close] * nodes, *(other[close] for other in others))
        gained[close] = widths[close] * (weights @ slopes)
    return np.where(widths > 0, gained, 0.0)


def normal_hazard(z: Number) -> Array:
    """The cumulative hazard of the standard normal distribution."""
    return np.abs(special().log_ndtr(-z))  # type: ignore[no-any-return]


def normal_hazard_rate(z: Number) -> Array:
    return np.asarray(np.sqrt(2 / np.pi) / special().erfcx(z / np.sqrt(2)))


def normal_quantile(hazard: Number) -> Array:
    """The inverse of `normal_hazard`."""
    return np.asarray(-special().ndtri_exp(-hazard))
