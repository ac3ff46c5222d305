"""Whether two files define one thing in the same way, however each spells it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from phasebdd.model.declarations import Amount, Item
from phasebdd.model.expressions import Operation, fold
from phasebdd.model.mission import CommonCause, Component
from phasebdd.model.numbers.values import Parameter
from phasebdd.model.traversal import leaves

# What converting a unit, or a mean life into a rate, can leave behind.
_ROUNDING = 1e-14
_RECIPROCALS = {"mtbf": "rate", "mttr": "repair_rate"}


def same_definition(one: object, other: object, parameters: Mapping[str, Any]) -> bool:
    """Descriptions and the order of operands do not count, and a parameter stands for its number."""
    if isinstance(one, Operation) and isinstance(other, Operation):
        shapes: dict[object, int] = {}
        return _shape(one, shapes) == _shape(other, shapes)
    ours, theirs = _facts(one, parameters), _facts(other, parameters)
    return ours.keys() == theirs.keys() and all(_alike(ours[key], theirs[key]) for key in ours)


def _shape(expression: Operation, shapes: dict[object, int]) -> int:
    """A number that equal expressions share."""

    def number(shape: object) -> int:
        return shapes.setdefault(shape, len(shapes))

    def combine(operation: Operation, operands: Sequence[int]) -> int:
        return number((operation.operator, operation.minimum, *sorted(operands)))

    return fold(expression, number, combine)


def _facts(item: object, parameters: Mapping[str, Any]) -> dict[object, object]:
    if isinstance(item, CommonCause):
        return {"members": set(item.members), "beta": _number(item.beta, parameters)}
    if not isinstance(item, Component):
        return {"itself": item}
    facts: dict[object, object] = {("rate",): 0.0, ("duty",): 1.0, ("probability",): 0.0, "count": item.count}
    for value, _, (*place, key) in leaves(item, Item(Component), (), (Amount,)):
        number = _number(value, parameters)
        if isinstance(number, float) and key in _RECIPROCALS and number:
            key, number = _RECIPROCALS[str(key)], 1 / number
        elif isinstance(number, float) and key == "reliability":
            key, number = "probability", float(1 - Fraction(repr(number)))
        facts[(*place, key)] = number
    return facts


def _number(value: object, parameters: Mapping[str, Any]) -> Any:
    named = parameters.get(value.name) if isinstance(value, Parameter) else None
    return named if isinstance(named, float) else value


def _alike(one: object, other: object) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=_ROUNDING)
    return one == other
