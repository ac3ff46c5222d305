"""Dimensional analysis of calculations: a time is not added to a rate, nor given where a rate is needed.

A dimension is a power of time: 1 for a time, -1 for a rate, 0 for a plain number. A bare number is in the
model's unit of time, so a parameter that holds one may have any of the three.
"""

from __future__ import annotations

from collections.abc import Mapping
from operator import add, sub
from typing import NamedTuple

from phasebdd.model.numbers.arithmetic import Arithmetic, constant_of
from phasebdd.model.numbers.calculations import parts_of
from phasebdd.model.numbers.distributions import carries_unit
from phasebdd.model.numbers.quantities import Dimension, Quantity, called
from phasebdd.model.numbers.values import Calculation, Distribution, Parameter, Value
from phasebdd.model.text.unwinding import Steps, unwind
from phasebdd.model.text.wording import quoted
from phasebdd.model.validation.findings import Findings

_POWERS: dict[Dimension, int] = {"time": 1, "rate": -1, "number": 0}
_OF_ALIKE = {
    "add": "adds",
    "sub": "takes the difference of",
    **dict.fromkeys(("min", "max", "mean", "mod"), "compares"),
}
_KEEPING = ("neg", "abs", "ceil", "floor")
_OF_PLAIN = ("exp", "expm1", "log", "log10", "log1p")


class _Powers(NamedTuple):
    """The powers that a value may have. One that `is_bare` has no unit in it, and fits anywhere."""

    possible: frozenset[float]
    is_bare: bool = False
    mismatch: str = ""

    def __str__(self) -> str:
        power = min(self.possible, key=abs)
        names: dict[float, str] = {value: called(dimension) for dimension, value in _POWERS.items()}
        return names.get(power) or f"a time to the power {power:g}"


_LITERAL = _Powers(frozenset({0}), is_bare=True)
_ANY = _Powers(frozenset(_POWERS.values()), is_bare=True)


def check_dimensions(parameters: Mapping[str, Value], findings: Findings) -> list[str]:
    """Note the faults of `findings.computed`. Those of a mapping such as `{add: ...}` are only warnings."""
    analysis = _DimensionalAnalysis(parameters)
    warnings = []
    for path, value, wanted in findings.computed:
        found = unwind(analysis.powers(value))
        if found.mismatch or wanted is None or _fits(found, _POWERS[wanted]):
            mismatch = found.mismatch
        else:
            mismatch = f"is {found}, but {called(wanted)} is needed"
        if not mismatch:
            continue
        subject = quoted(value.text) if isinstance(value, Arithmetic) else "the formula"
        if isinstance(value, Parameter):
            subject, value = f"the parameter {quoted(value.name)}", parameters[value.name]
        if any(isinstance(part, Arithmetic) for part in parts_of(value)):
            findings.add(path, f"{subject} {mismatch}")
        else:
            warnings.append(findings.remark(path, f"{subject} {mismatch}"))
    findings.computed.clear()
    return warnings


class _DimensionalAnalysis:
    def __init__(self, parameters: Mapping[str, Value]) -> None:
        self._parameters = parameters
        self._known: dict[str, _Powers] = {}

    def powers(self, value: object) -> Steps[_Powers]:
        if isinstance(value, Quantity):
            return _Powers(frozenset({_POWERS[value.dimension]}))
        if isinstance(value, Parameter):
            # A cycle, or a fault of the parameter's own, is reported where the parameter is defined.
            if value.name not in self._known:
                self._known[value.name] = _ANY
                own = yield self.powers(self._parameters.get(value.name))
                self._known[value.name] = _ANY if own.is_bare else own
            return self._known[value.name]
        if not isinstance(value, Calculation | Distribution):
            return _LITERAL if isinstance(value, float) else _ANY
        found = []
        if isinstance(value, Distribution):
            for name, argument in value.arguments:
                powers = yield self.powers(argument)
                found += [powers] if carries_unit(name) or powers.mismatch else []
        else:
            for argument in value.arguments:
                found.append((yield self.powers(argument)))
        wrong: list[_Powers] = [powers for powers in found if powers.mismatch]
        if wrong:
            return wrong[0]
        if all(powers.is_bare for powers in found):
            return _LITERAL if found and set(found) == {_LITERAL} else _ANY
        return _alike(found, "mixes") if isinstance(value, Distribution) else _of_function(value, found)


def _of_function(calculation: Calculation, found: list[_Powers]) -> _Powers:
    function = calculation.function
    if function in _OF_ALIKE:
        return _alike(found, _OF_ALIKE[function])
    if function in ("mul", "div"):
        combine = add if function == "mul" else sub
        possible = found[0].possible
        for powers in found[1:]:
            possible = frozenset(combine(ours, theirs) for ours in possible for theirs in powers.possible)
        return _Powers(possible)
    if function in ("pow", "sqrt"):
        if not _fits(found[-1], 0) and function == "pow":
            return _wrong(f"has {found[-1]} as an exponent")
        exponent = 0.5 if function == "sqrt" else constant_of(calculation.arguments[1])
        if exponent is None or found[0].is_bare:
            return _ANY
        return _Powers(frozenset(power * float(exponent) for power in found[0].possible))
    if function in _OF_PLAIN:
        if not _fits(found[0], 0):
            return _wrong(f"has {found[0]} in a function that takes a plain number")
        return _Powers(frozenset({0}))
    return found[0] if function in _KEEPING else _ANY


def _alike(found: list[_Powers], verb: str) -> _Powers:
    common, *others = [powers for powers in found if not powers.is_bare]
    for powers in others:
        if not common.possible & powers.possible:
            return _wrong(f"{verb} {common} and {powers}")
        common = _Powers(common.possible & powers.possible)
    return common


def _fits(powers: _Powers, power: int) -> bool:
    return powers.is_bare or power in powers.possible


def _wrong(mismatch: str) -> _Powers:
    return _ANY._replace(mismatch=mismatch)
