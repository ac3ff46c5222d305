"""Restates the laws of an included file in the unit of time of the mission that includes it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import is_dataclass
from typing import Any

from phasebdd.model.mission import KeyPath
from phasebdd.model.numbers.quantities import Quantity, dimension_of, parse_quantity, unit_factor
from phasebdd.model.numbers.values import Calculation, Distribution, Parameter
from phasebdd.model.text.unwinding import Steps, unwind
from phasebdd.model.validation.drafts import NUMBER_FIELDS, unchecked

_SECTIONS = ("parameters", "components", "phases", "aborts")


class Rescaler:
    """A number is converted. A parameter or formula keeps the old unit, and is multiplied at each use."""

    def __init__(self, old_unit: str, new_unit: str) -> None:
        self._old_unit, self._new_unit = old_unit, new_unit
        self._differs = unit_factor("time", old_unit, new_unit) != 1
        self.changes_numbers = False
        self.timed_uses: list[tuple[str, KeyPath]] = []
        """Each parameter that is used where the unit of time may matter, and where."""

    def rescaled(self, fields: Mapping[str, Any]) -> dict[str, Any]:
        return {
            key: unwind(self._item(item, (key,))) if key in _SECTIONS else item
            for key, item in fields.items()
        }

    def _item(self, item: Any, path: KeyPath) -> Steps[Any]:
        if path[0] == "parameters" and len(path) == 2:
            return (yield self._bare(item, path))
        if isinstance(item, float | Parameter | Calculation | Distribution) and path[-1] in NUMBER_FIELDS:
            return (yield self._value(item, path))
        if not (isinstance(item, Mapping | tuple) or is_dataclass(item)):
            return item
        parts: dict[Any, Any] = {}
        entries = (
            enumerate(item)
            if isinstance(item, tuple)
            else (item if isinstance(item, Mapping) else vars(item)).items()
        )
        for key, part in entries:
            parts[key] = yield self._item(part, (*path, key))
        if isinstance(item, tuple):
            return tuple(parts.values())
        return parts if isinstance(item, Mapping) else unchecked(type(item), parts)

    def _value(self, value: Any, path: KeyPath) -> Steps[Any]:
        dimension = dimension_of(str(path[-1]))
        if dimension is None or dimension == "number":
            return (yield self._bare(value, path)) if isinstance(value, Calculation | Distribution) else value
        if isinstance(value, Quantity):
            return parse_quantity(value.text, None, self._new_unit)
        bare = yield self._bare(value, path)
        if not self._differs:
            return bare
        self.changes_numbers = True
        if isinstance(bare, float):
            return parse_quantity(
                f"{bare!r} {'/' * (dimension == 'rate')}{self._old_unit}", None, self._new_unit
            )
        return Calculation("mul", (bare, float(unit_factor(dimension, self._old_unit, self._new_unit))))

    def _bare(self, value: Any, path: KeyPath) -> Steps[Any]:
        """The value with every quantity in it as a plain number in the old unit."""
        if isinstance(value, Parameter):
            self.timed_uses.append((value.name, path))
        arguments: list[Any] = []
        if isinstance(value, Calculation):
            for argument in value.arguments:
                arguments.append((yield self._bare(argument, path)))
            return Calculation(value.function, tuple(arguments))
        if isinstance(value, Distribution):
            for name, argument in value.arguments:
                arguments.append((name, (yield self._bare(argument, path))))
            return Distribution(value.kind, tuple(arguments))
        return float(value) if self._differs and isinstance(value, float) else value
