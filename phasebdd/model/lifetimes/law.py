"""What every life law offers. Nothing outside this package knows one law from another."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np

from phasebdd.model.declarations import Amount, keys_of
from phasebdd.model.numbers.values import Array, Number
from phasebdd.records import record


class LifeLaw(ABC):
    """The distribution of a life, through its cumulative hazard H = -ln(survival).

    The methods are for a law whose fields are numbers, as `resolve` gives it. Fields and arguments may be
    arrays, and broadcast.
    """

    KEY: ClassVar[str]
    """The key of a component that holds this law."""
    SCIPY: ClassVar[tuple[str, ...]]
    """The names of its families in `scipy.stats`."""

    @abstractmethod
    def hazard(self, age: Number, gain: Number) -> Array:
        """H(age + gain) - H(age), to its own relative precision however small the gain."""

    @abstractmethod
    def hazard_rate(self, age: Number) -> Array:
        """The derivative of H."""

    @abstractmethod
    def age_at(self, hazard: Number) -> Array:
        """The inverse of H."""

    @property
    def onset(self) -> Number:
        """The age up to which there is no hazard."""
        return 0.0

    @property
    @abstractmethod
    def onset_power(self) -> Number:
        """Just past the onset, H grows as this power of the time since; infinite if slower than any."""

    @property
    def stages(self) -> tuple[int, Number] | None:
        """If the life is Erlang: how many exponential stages it has, and the rate of each."""
        return None

    @classmethod
    def from_scipy(cls, shapes: Mapping[str, float], location: float, scale: float) -> LifeLaw:
        """The law with SciPy's parameters. Raises `ValueError` if it cannot express them."""
        raise NotImplementedError

    def numbers(self) -> dict[str, Any]:
        """Its parameters, by key."""
        keys = keys_of(type(self))
        return {name: getattr(self, name) for name, key in keys.items() if isinstance(key.form, Amount)}

    def mapped(self, change: Callable[[Any], Any]) -> Self:
        """The same law with `change` applied to each parameter."""
        return self._with({name: change(number) for name, number in self.numbers().items()})

    def rescaled(self, factor: Number) -> Self:
        """The law of a life that is `factor` times as long."""
        forms = {name: key.form for name, key in keys_of(type(self)).items()}
        times = [n for n, form in forms.items() if isinstance(form, Amount) and form.dimension == "time"]
        return self._with({name: getattr(self, name) * factor for name in times})

    def _with(self, numbers: Mapping[str, Any]) -> Self:
        return replace(self, **numbers)  # type: ignore[type-var]


@record()
class ProportionalHazard(LifeLaw):
    """A share of another law's hazard, such as a common cause leaves to its members."""

    KEY = "share"

    law: LifeLaw
    share: Number

    def hazard(self, age: Number, gain: Number) -> Array:
        return self._part(self.law.hazard(age, gain))

    def hazard_rate(self, age: Number) -> Array:
        return self._part(self.law.hazard_rate(age))

    @np.errstate(all="ignore")
    def age_at(self, hazard: Number) -> Array:
        return self.law.age_at(np.where(self.share > 0, np.divide(hazard, self.share), np.inf))

    @property
    def onset(self) -> Number:
        return self.law.onset

    @property
    def onset_power(self) -> Number:
        return self.law.onset_power

    def numbers(self) -> dict[str, Any]:
        return self.law.numbers() | {"share": self.share}

    def mapped(self, change: Callable[[Any], Any]) -> Self:
        return replace(self, law=self.law.mapped(change), share=change(self.share))

    def rescaled(self, factor: Number) -> Self:
        return replace(self, law=self.law.rescaled(factor))

    @np.errstate(invalid="ignore")
    def _part(self, hazard: Array) -> Array:
        return np.where(self.share > 0, self.share * hazard, 0.0)
