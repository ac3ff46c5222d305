"""The lognormal law."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from phasebdd.model.declarations import POSITIVE, POSITIVE_TIME, declared, description_key, key
from phasebdd.model.lifetimes.increments import increment, normal_hazard, normal_hazard_rate, normal_quantile
from phasebdd.model.lifetimes.law import LifeLaw
from phasebdd.model.numbers.values import Array, Number


@declared()
class Lognormal(LifeLaw):
    """A life whose logarithm is normal."""

    KEY = "lognormal"
    SCIPY = ("lognorm",)

    median: Any = key(POSITIVE_TIME, "The age by which half have failed.")
    sigma: Any = key(POSITIVE, "The standard deviation of ln(life).")
    description: str = description_key(default="", kw_only=True)

    @np.errstate(all="ignore")
    def hazard(self, age: Number, gain: Number) -> Array:
        width = np.log1p(np.divide(gain, age)) / self.sigma
        ends = self._standard(age), self._standard(age + gain)
        return increment(normal_hazard, normal_hazard_rate, ends, width)

    @np.errstate(all="ignore")
    def hazard_rate(self, age: Number) -> Array:
        return np.where(age > 0, normal_hazard_rate(self._standard(age)) / (self.sigma * age), 0.0)

    @np.errstate(over="ignore")
    def age_at(self, hazard: Number) -> Array:
        return np.asarray(self.median * np.exp(self.sigma * normal_quantile(hazard)))

    @property
    def onset_power(self) -> float:
        return math.inf

    @classmethod
    def from_scipy(cls, shapes: Mapping[str, float], location: float, scale: float) -> Lognormal:
        if location:
            raise ValueError("a lognormal life starts at 0; fit it with floc=0")
        return cls(scale, shapes["s"])

    def _standard(self, age: Number) -> Array:
        return np.asarray(np.log(age / self.median) / self.sigma)
