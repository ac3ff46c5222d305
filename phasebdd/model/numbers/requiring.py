"""Checks on the arguments of laws and distributions, which may be floats or arrays."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from phasebdd.model.numbers.values import Number


def require(holds: ArrayLike, what: str, rule: str, number: Number) -> None:
    """Raise ValueError, quoting the first offending entry of `number`, unless `holds` is true throughout."""
    wrong = ~(np.asarray(holds) & np.isfinite(number))
    if wrong.any():
        raise ValueError(f"{what} must be {rule}, not {np.broadcast_to(number, wrong.shape)[wrong][0]:g}")


def require_positive(what: str, number: Number) -> None:
    require(number > 0, what, "above 0", number)


def require_not_negative(what: str, number: Number) -> None:
    require(number >= 0, what, "0 or more", number)


def require_probability(what: str, number: Number) -> None:
    require((number >= 0) & (number <= 1), what, "between 0 and 1", number)
