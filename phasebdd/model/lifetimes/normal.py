"""The normal law, truncated at 0."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from phasebdd.model.declarations import FINITE, POSITIVE_TIME, declared, description_key, key
from phasebdd.model.lifetimes.increments import increment, normal_hazard, normal_hazard_rate, normal_quantile
from phasebdd.model.lifetimes.law import LifeLaw
from phasebdd.model.numbers.values import Array, Number

# Below this share of the hazard at age 0, the quantile has lost digits, and the tangent there is near.
_EARLY = 1e-3
_NEWTON_STEPS = 3


@declared()
class Normal(LifeLaw):
    """A normal life, given that it is above 0."""

    KEY = "normal"
    SCIPY = ("norm",)

    mean: Any = key(FINITE._replace(dimension="time"), "The mean, before lives below 0 are left out.")
    sd: Any = key(POSITIVE_TIME, "The standard deviation, before lives below 0 are left out.")
    description: str = description_key(default="", kw_only=True)

    @np.errstate(all="ignore")
    def hazard(self, age: Number, gain: Number) -> Array:
        start, width = (age - self.mean) / self.sd, gain / self.sd
        return increment(normal_hazard, normal_hazard_rate, (start, start + width), width)

    @np.errstate(all="ignore")
    def hazard_rate(self, age: Number) -> Array:
        return np.asarray(normal_hazard_rate((age - self.mean) / self.sd) / self.sd)

    @np.errstate(all="ignore")
    def age_at(self, hazard: Number) -> Array:
        truncated = normal_hazard(-self.mean / self.sd)
        age = np.maximum(self.mean + self.sd * normal_quantile(truncated + hazard), 0.0)
        is_early = hazard < _EARLY * truncated
        if is_early.any():
            early = np.where(is_early, hazard / self.hazard_rate(0.0), 0.0)
            for _ in range(_NEWTON_STEPS):
                early = early + (hazard - self.hazard(0.0, early)) / self.hazard_rate(early)
            age = np.where(is_early, early, age)
        return np.asarray(age)

    @property
    def onset_power(self) -> float:
        return 1.0

    @classmethod
    def from_scipy(cls, shapes: Mapping[str, float], location: float, scale: float) -> Normal:
        return cls(location, scale)
