"""Restates the laws of an included file in the unit of time of the mission that includes it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from phasebdd.model.declarations import Amount, KeyPath, fields_of
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.quantities import Quantity, parse_quantity, unit_factor
from phasebdd.model.numbers.values import Calculation, Distribution, Parameter
from phasebdd.model.text.unwinding import Steps, unwind
from phasebdd.model.traversal import mapped


class Rescaler:
    """A number is converted. A parameter or formula keeps the old unit, and is multiplied at each use."""

    def __init__(self, old_unit: str, new_unit: str) -> None:
        self._old_unit, self._new_unit = old_unit, new_unit
        self._differs = unit_factor("time", old_unit, new_unit) != 1
        self.changes_numbers = False
        self.timed_uses: list[tuple[str, KeyPath]] = []
        """Each parameter that is used where the unit of time may matter, and where."""

    def rescaled(self, fields: Mapping[str, Any]) -> dict[str, Any]:
        keys = fields_of(Mission)
        return {
            name: mapped(part, keys[name].form, (name,), self._value, (Amount,)) if name in keys else part
            for name, part in fields.items()
        }

    def _value(self, value: Any, form: Amount, path: KeyPath) -> Any:
        if not isinstance(value, float | Parameter | Calculation | Distribution):
            return value
        if form.dimension == "number" and not isinstance(value, Calculation | Distribution):
            return value
        if form.dimension is None or form.dimension == "number":
            return unwind(self._bare(value, path))
        if isinstance(value, Quantity):
            return parse_quantity(value.text, None, self._new_unit)
        bare = unwind(self._bare(value, path))
        if not self._differs:
            return bare
        self.changes_numbers = True
        if isinstance(bare, float):
            return parse_quantity(
                f"{bare!r} {'/' * (form.dimension == 'rate')}{self._old_unit}", None, self._new_unit
            )
        return Calculation("mul", (bare, float(unit_factor(form.dimension, self._old_unit, self._new_unit))))

    def _bare(self, value: Any, path: KeyPath) -> Steps[Any]:
        """The value with every quantity in it as a plain number in the old unit."""
        if isinstance(value, Parameter):
            self.timed_uses.append((value.name, path))
        arguments: list[Any] = []
        if isinstance(value, Calculation):
            for argument in value.arguments:
                arguments.append((yield self._bare(argument, path)))
            return Calculation(value.function, tuple(arguments)) if self._differs else value
        if isinstance(value, Distribution):
            for name, argument in value.arguments:
                arguments.append((name, (yield self._bare(argument, path))))
            return Distribution(value.kind, tuple(arguments))
        return float(value) if self._differs and isinstance(value, float) else value
