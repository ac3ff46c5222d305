"""Follows units through expressions, to convert to hours only where the meaning is beyond doubt.

A model that names no unit but hours is taken as it stands. Each function raises ValueError with the cause.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Final, TypeAlias

from phasebdd.model.numbers.distributions import carries_unit
from phasebdd.model.numbers.quantities import HOURS_PER_YEAR


@dataclass(frozen=True, slots=True)
class Unit:
    """Time to a power. `bases` are the units that were named for it, and a bare number has none."""

    power: float = 0
    bases: frozenset[str] = frozenset()
    rescaled: bool = False
    """Whether it has a factor such as 8760, with which its author may have converted it by hand."""

    @property
    def converted(self) -> bool:
        return bool(self.bases - {"hours"})


Measure: TypeAlias = tuple[Unit, float]
"""An argument's unit and its number."""

BARE: Final = Unit()
UNITS: Final[Mapping[str, Unit]] = {
    "hours": Unit(1, frozenset({"hours"})),
    "hours-1": Unit(-1, frozenset({"hours"})),
    "years": Unit(1, frozenset({"years"})),
    "years-1": Unit(-1, frozenset({"years"})),
    "fit": Unit(-1, frozenset({"fit"})),
    **dict.fromkeys(("bool", "int", "float", "demands"), BARE),
}
NATIVE_SPELLINGS: Final = {"years": "years", "years-1": "/year", "fit": "FIT"}

_POWERS_IN_LAWS: Final = {
    ("exponential", 2): (-1, 1),
    ("glm", 4): (0, -1, -1, 1),
    ("weibull", 4): (1, 0, 1, 1),
    ("periodic_test", 4): (-1, 1, 1, 1),
    ("periodic_test", 5): (-1, -1, 1, 1, 1),
    ("periodic_test", 11): (-1, -1, -1, 1, 1, 0, 1, 0, 0, 0, 1),
}
_KEEPING = frozenset({"neg", "abs", "add", "sub", "min", "max", "mean"})
_COMPARING = frozenset({"eq", "df", "lt", "gt", "leq", "geq"})
_CONVERSION_FACTORS = (365, HOURS_PER_YEAR, 1e9)
_NEAR = 1e-3


def of_function(function: str, arguments: Sequence[Measure]) -> Unit:
    if function in ("mul", "div"):
        return _product(arguments, -1 if function == "div" else 1)
    if function in ("pow", "sqrt"):
        require_plain(arguments[1:])
        return _raised(arguments[0][0], 0.5 if function == "sqrt" else arguments[1][1])
    if function in ("ite", "switch"):
        require_plain(arguments[:-1:2])
        return _common([*arguments[1::2], arguments[-1]])
    if function in _KEEPING:
        return _common(arguments)
    if function in _COMPARING:
        _common(arguments)
    else:
        _require(arguments, _POWERS_IN_LAWS.get((function, len(arguments)), [0] * len(arguments)), ("years",))
    # Whole hours are still hours; any other unit has been refused just above.
    return _common(arguments) if function in ("mod", "ceil", "floor") else BARE


def of_distribution(arguments: Mapping[str, Measure]) -> Unit:
    require_plain([measure for name, measure in arguments.items() if not carries_unit(name)])
    return _common([measure for name, measure in arguments.items() if carries_unit(name)])


def of_declaration(declared: Unit, body: Measure) -> Unit:
    """The unit of a parameter whose expression has a unit already, and so is in hours."""
    return _common([(declared, 1.0), body]) if declared.bases else body[0]


def require_plain(arguments: Sequence[Measure]) -> None:
    _require(arguments, [0] * len(arguments), ())


def _require(arguments: Sequence[Measure], powers: Sequence[float], doubtful: Sequence[str]) -> None:
    """Hold arguments to their powers of time. Beside a `doubtful` unit, a bare one might be in that unit."""
    named = sorted({base for unit, _ in arguments for base in unit.bases} - {"hours"})
    for (unit, number), power in zip(arguments, powers, strict=True) if named else ():
        if unit.bases and unit.power != power:
            raise ValueError(
                f"{_called(unit.power)} stands where {_called(power)} is needed, and {named[0]} would be "
                "converted; give every time and rate in it a unit"
            )
        if not unit.bases and power and number and (base := next((b for b in named if b in doubtful), None)):
            raise ValueError(
                f"{_called(power)} with no unit, {number:g}, meets a value in {base}, which is ambiguous; "
                "make it a parameter with a unit"
            )
        _refuse_double_conversion(unit.rescaled, named)


def _refuse_double_conversion(rescaled: bool, named: Sequence[str]) -> None:
    if rescaled and named:
        raise ValueError(
            f"a value in {named[0]} seems to be converted by hand as well, which is ambiguous; "
            "take out either the unit or the factor"
        )


def _common(arguments: Sequence[Measure]) -> Unit:
    """The unit of things that are added, compared or chosen between."""
    units = [unit for unit, _ in arguments if unit.bases]
    if not units:
        return BARE
    power = next((unit for unit in units if unit.converted), units[0]).power
    _require(arguments, [power] * len(arguments), ("years", "fit"))
    bases = frozenset(base for unit in units for base in unit.bases)
    return Unit(power, bases, any(unit.rescaled for unit in units))


def _product(arguments: Sequence[Measure], sign_of_rest: int) -> Unit:
    bases = frozenset(base for unit, _ in arguments for base in unit.bases)
    if not bases:
        return BARE
    factors = [abs(number) for unit, number in arguments if not unit.bases]
    rescaled = any(unit.rescaled for unit, _ in arguments) or any(
        map(_converts, [*factors, math.prod(factors)])
    )
    _refuse_double_conversion(rescaled, sorted(bases - {"hours"}))
    power = arguments[0][0].power + sign_of_rest * sum(unit.power for unit, _ in arguments[1:])
    return Unit(power, bases, rescaled) if power else BARE


def _raised(unit: Unit, exponent: float) -> Unit:
    return replace(unit, power=unit.power * exponent) if unit.bases and exponent else BARE


def _converts(factor: float) -> bool:
    return any(
        abs(factor / known - 1) < _NEAR or abs(factor * known - 1) < _NEAR for known in _CONVERSION_FACTORS
    )


def _called(power: float) -> str:
    names: dict[float, str] = {0: "a plain number", 1: "a time", -1: "a rate"}
    return names.get(power, f"a time to the power {power:g}")
