"""The gamma law. Its hazard is worked out against ln(age / scale), in which it is smooth for every shape."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from phasebdd.model.declarations import POSITIVE, POSITIVE_TIME, declared, description_key, key
from phasebdd.model.lifetimes.increments import increment, special
from phasebdd.model.lifetimes.law import LifeLaw
from phasebdd.model.numbers.values import Array, Number

# Past this hazard the survival is close to underflow, and a continued fraction takes over.
_FAR_HAZARD = 600.0
_FRACTION_TERMS = 20
_NEWTON_STEPS = 8


@declared()
class Gamma(LifeLaw):
    """A gamma life, whose mean is shape times scale."""

    KEY = "gamma"
    SCIPY = ("gamma", "erlang")

    shape: Any = key(POSITIVE, "Above 1 the component wears out. A whole number counts stages of wear.")
    scale: Any = key(POSITIVE_TIME, "The mean life, divided by the shape.")
    description: str = description_key(default="", kw_only=True)

    @np.errstate(all="ignore")
    def hazard(self, age: Number, gain: Number) -> Array:
        ends = np.log(age / self.scale), np.log((age + gain) / self.scale)
        return increment(_cumulative, _slope, ends, np.log1p(np.divide(gain, age)), self.shape)

    @np.errstate(all="ignore")
    def hazard_rate(self, age: Number) -> Array:
        at_birth = np.power(0.0, self.shape - 1) / self.scale
        return np.where(age > 0, _slope(np.log(age / self.scale), self.shape) / age, at_birth)

    @np.errstate(all="ignore")
    def age_at(self, hazard: Number) -> Array:
        hazards, shape = np.broadcast_arrays(hazard, self.shape)
        near = np.minimum(hazards, _FAR_HAZARD)
        early = special().gammaincinv(shape, -np.expm1(-near))
        x = np.where(near < 1, early, special().gammainccinv(shape, np.exp(-near)))
        far = (hazards > _FAR_HAZARD) & np.isfinite(hazards)
        for _ in range(_NEWTON_STEPS if far.any() else 0):
            log_x = np.log(x[far])
            x[far] *= 1 + (hazards[far] - _cumulative(log_x, shape[far])) / _slope(log_x, shape[far])
        return np.where(np.isinf(hazards), np.inf, x * self.scale)

    @property
    def onset_power(self) -> Any:
        return self.shape

    @property
    def stages(self) -> tuple[int, Number] | None:
        shape = float(np.ravel(self.shape)[0])
        return (int(shape), 1 / self.scale) if shape.is_integer() and np.all(self.shape == shape) else None

    @classmethod
    def from_scipy(cls, shapes: Mapping[str, float], location: float, scale: float) -> Gamma:
        if location:
            raise ValueError("a gamma life starts at 0; fit it with floc=0")
        return cls(shapes["a"], scale)


def _cumulative(log_x: Number, shape: Number) -> Array:
    x = np.exp(log_x)
    failed = special().gammainc(shape, x)
    hazard = np.where(failed < 0.5, np.abs(np.log1p(-failed)), -np.log(special().gammaincc(shape, x)))
    far = (hazard > _FAR_HAZARD) & np.isfinite(x)
    if far.any():
        hazard = np.where(far, np.log(_far_slope(x, shape)) - _log_density(log_x, shape), hazard)
    return np.asarray(hazard)


def _slope(log_x: Number, shape: Number) -> Array:
    hazard = _cumulative(log_x, shape)
    slope, far = np.exp(_log_density(log_x, shape) + hazard), hazard > _FAR_HAZARD
    return np.where(far, _far_slope(np.exp(log_x), shape), slope) if far.any() else np.asarray(slope)


def _log_density(log_x: Number, shape: Number) -> Array:
    return np.asarray(shape * log_x - np.exp(log_x) - special().gammaln(shape))


def _far_slope(x: Number, shape: Number) -> Number:
    """Legendre's continued fraction for the incomplete gamma function (DLMF 8.9.2), from its far end."""
    tail: Number = 0.0
    for n in range(_FRACTION_TERMS, 0, -1):
        tail = n * (shape - n) / (x + 2 * n + 1 - shape + tail)
    return x + 1 - shape + tail
