"""The numbers that each key of a model may take."""

from __future__ import annotations

import sys
from dataclasses import dataclass

import numpy as np

from phasebdd.model.mission import KeyPath
from phasebdd.model.numbers.values import Number

_LARGEST = sys.float_info.max
# Durations and values are added up, and their sums must stay finite.
_LARGEST_TERM = 1e100


@dataclass(frozen=True)
class Range:
    """From `lowest` to `highest`, both included."""

    lowest: float
    highest: float
    wording: str

    def complaint(self, number: Number) -> str | None:
        """Why the number, or some entry of the array, does not fit; None if all is well."""
        if isinstance(number, np.ndarray):
            outside = number[~((number >= self.lowest) & (number <= self.highest))]
            return self.complaint(float(outside[0])) if outside.size else None
        if self.lowest <= number <= self.highest:
            return None
        return f"must be {self.wording}, not {number!r}"


FINITE = Range(-_LARGEST, _LARGEST, "a finite number")
NOT_NEGATIVE = Range(0.0, _LARGEST, "a finite number, 0 or more")
POSITIVE = Range(sys.float_info.min, _LARGEST, "a finite number above 0")
SHARE = Range(0.0, 1.0, "between 0 and 1")

RANGES = {
    "rate": NOT_NEGATIVE,
    "mtbf": POSITIVE,
    "shape": POSITIVE,
    "scale": POSITIVE,
    "probability": SHARE,
    "reliability": SHARE,
    "duty": NOT_NEGATIVE,
    "repair_rate": NOT_NEGATIVE,
    "duration": Range(0.0, _LARGEST_TERM, "0 or more, and at most 1e100"),
    "stress": NOT_NEGATIVE,
    "steps": Range(1.0, _LARGEST, "a whole number, 1 or more"),
    "beta": SHARE,
    "value": Range(-_LARGEST_TERM, _LARGEST_TERM, "between -1e100 and 1e100"),
    "degraded_by": SHARE,
    "parameters": FINITE,
}


def key_of(path: KeyPath) -> str:
    """The key of `RANGES` that says what kind of number stands at this path."""
    if path[0] == "parameters":
        return "parameters"
    if path[0] == "effectiveness" and path[3] == "degraded_by":
        return "degraded_by"
    return str(path[-1])
