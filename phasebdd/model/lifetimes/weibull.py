"""The Weibull law."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from phasebdd.model.declarations import POSITIVE, POSITIVE_TIME, TIME, declared, description_key, key
from phasebdd.model.lifetimes.law import LifeLaw
from phasebdd.model.numbers.values import Array, Number


@declared()
class Weibull(LifeLaw):
    """A life whose cumulative hazard is ((age - location) / scale) ** shape."""

    KEY = "weibull"
    SCIPY = ("weibull_min", "expon")

    shape: Any = key(POSITIVE, "Above 1 the component wears out; below 1 it fails early.")
    scale: Any = key(POSITIVE_TIME, "The age past the location by which 63% have failed.")
    description: str = description_key(default="")
    location: Any = key(TIME, "The age before which it cannot fail.", default=0.0, kw_only=True)

    @np.errstate(all="ignore")
    def hazard(self, age: Number, gain: Number) -> Array:
        """H(age + gain), times the share of it that is new."""
        past = age - self.location
        start, gained = np.maximum(past, 0.0), gain + np.minimum(past, 0.0)
        new_share = -np.expm1(-self.shape * np.log1p(gained / start))
        return np.where(gained <= 0, 0.0, ((start + gained) / self.scale) ** self.shape * new_share)

    @np.errstate(all="ignore")
    def hazard_rate(self, age: Number) -> Array:
        past = np.divide(age - self.location, self.scale)
        return np.where(past < 0, 0.0, self.shape / self.scale * past ** (self.shape - 1))

    @np.errstate(over="ignore")
    def age_at(self, hazard: Number) -> Array:
        return np.asarray(self.location + self.scale * np.power(hazard, 1 / self.shape))

    @property
    def onset(self) -> Any:
        return self.location

    @property
    def onset_power(self) -> Any:
        return self.shape

    @classmethod
    def from_scipy(cls, shapes: Mapping[str, float], location: float, scale: float) -> Weibull:
        return cls(shapes.get("c", 1.0), scale, location=location or 0.0)
