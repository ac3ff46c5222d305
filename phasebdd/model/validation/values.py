"""Checks what stands where a model has a number: a number, a quantity, a parameter or a formula of them."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from phasebdd.errors import ModelError, suggestion
from phasebdd.model.declarations import Amount, KeyPath, Whole
from phasebdd.model.numbers.arithmetic import constant_of, read_arithmetic
from phasebdd.model.numbers.calculations import FUNCTIONS
from phasebdd.model.numbers.distributions import KINDS, carries_unit, check_arguments
from phasebdd.model.numbers.quantities import (
    Dimension,
    Quantity,
    called,
    exact_share,
    parse_quantity,
)
from phasebdd.model.numbers.values import Calculation, Distribution, Parameter
from phasebdd.model.text.spelling import Speller
from phasebdd.model.text.syntax import is_bare_name
from phasebdd.model.text.unwinding import Steps, unwind
from phasebdd.model.text.wording import described, quoted, tidy
from phasebdd.model.validation.findings import FAULTY, Findings

_PLAIN_NUMBER = re.compile(r"[0-9.]+(?:[eE][+-]?[0-9]+)?(?: \w+)?")
_NOT_FINITE = ("nan", "inf", "infinity")
_TOLERATED_LOSS = Fraction(1, 10**12)
_DIGITS_OF_A_FLOAT = 15


class Values:
    """Settles the values of one model. Its parameters must be settled before what uses them."""

    def __init__(self, findings: Findings, time_unit: str, parameters: Collection[str]) -> None:
        self._findings = findings
        self._time_unit = time_unit
        self._parameters = parameters
        self._speller = Speller(parameters)
        self._dimensions: dict[str, Dimension] = {}

    def settle(self, raw: object, form: Amount, path: KeyPath) -> Any:
        key = form.dimension
        if type(raw) is float:
            value: Any = raw
        elif isinstance(raw, Calculation | Distribution):
            value = unwind(self._formula(raw, path, key))
        else:
            value = self._simple(raw, path, key, is_whole=True)
        if isinstance(value, Calculation | Parameter):
            self._findings.computed.append((path, value, key))
        if path[0] == "parameters":
            self._define(str(path[1]), value, path)
        if isinstance(value, float) and (complaint := form.complaint(value)):
            return self._findings.add(path, complaint)
        return value

    def whole(self, raw: object, form: Whole, path: KeyPath) -> Any:
        number = self._simple(raw, path, "number")
        if isinstance(number, Calculation | Parameter):
            exact = constant_of(number)
            if exact is None:
                return self._findings.add(
                    path, "this shapes the logic, so it is a whole number and no parameter"
                )
            number = float(exact)
        if number is FAULTY:
            return FAULTY
        if number > form.highest:
            cause = f"{number:,.0f} is past the limit of {form.highest:,} {form.counted}"
            return self._findings.add(path, cause)
        if not (number >= form.lowest and number.is_integer()):
            return self._findings.add(path, f"must be a whole number, {form.lowest} or more, not {number:g}")
        return int(number)

    def plain(self, raw: object, path: KeyPath, key: Dimension | None) -> Any:
        """A finite float, or `FAULTY`."""
        if isinstance(raw, str | Quantity):
            try:
                return parse_quantity(raw if isinstance(raw, str) else raw.text, key, self._time_unit)
            except ModelError as error:
                return self._findings.add(path, str(error))
        if isinstance(raw, np.ndarray) and raw.ndim:
            cause = "a mission holds single numbers; give arrays to phasebdd.compile(mission).evaluate(...)"
            return self._findings.add(path, cause)
        raw = raw.item() if isinstance(raw, np.ndarray) else raw
        if isinstance(raw, bool) or not isinstance(raw, numbers.Real | Decimal):
            return (
                raw
                if raw is FAULTY
                else self._findings.add(path, f"a number is needed, not {described(raw)}")
            )
        try:
            number = float(raw)
        except (OverflowError, ValueError):
            number = math.inf
        return (
            number if math.isfinite(number) else self._findings.add(path, f"{number} is not a finite number")
        )

    def _simple(self, raw: object, path: KeyPath, key: Dimension | None, *, is_whole: bool = False) -> Any:
        if isinstance(raw, Parameter):
            return self._reference(tidy(str(raw.name)).strip(), path, key, is_whole)
        if isinstance(raw, str) and not _PLAIN_NUMBER.fullmatch(raw):
            try:
                arithmetic = read_arithmetic(raw, self._time_unit, self._parameters)
            except ModelError as error:
                return FAULTY if "parameters" in self._findings.gaps else self._findings.add(path, str(error))
            if arithmetic is not None:
                return arithmetic
        if isinstance(raw, str) and (self._parameters or raw[:1].isalpha()):
            name = tidy(raw).strip()
            if name in self._parameters or (is_bare_name(name) and name.lower() not in _NOT_FINITE):
                return self._reference(name, path, key, is_whole)
        return self.plain(raw, path, key)

    def _reference(self, name: str, path: KeyPath, key: Dimension | None, is_whole: bool) -> Any:
        if name not in self._parameters:
            if "parameters" in self._findings.gaps or name in self._findings.excused:
                return FAULTY
            cause = f"{quoted(name)} is neither a number nor a parameter{self._speller.hint(name)}"
            return self._findings.add(path, cause)
        given, wanted = self._dimensions.get(name), key
        if given and wanted and given != wanted:
            cause = f"the parameter {quoted(name)} is {called(given)}, but {called(wanted)} is needed"
            return self._findings.add(path, cause)
        if given and key is None and path[0] == "parameters" and is_whole:
            self._dimensions[str(path[1])] = given
        return Parameter(name)

    def _define(self, name: str, value: object, path: KeyPath) -> None:
        if not is_bare_name(name) and _reads_as_number(name):
            self._findings.add(path, "this name reads as a number wherever it is used; choose another")
        parts = [value]
        if isinstance(value, Distribution):
            parts = [argument for called_by, argument in value.arguments if carries_unit(called_by)]
        dimensions = {part.dimension for part in parts if isinstance(part, Quantity)}
        if len(dimensions) > 1:
            self._findings.add(path, f"mixes {' and '.join(sorted(map(called, dimensions)))}")
        elif dimensions:
            self._dimensions[name] = dimensions.pop()

    def _formula(self, raw: object, path: KeyPath, key: Dimension | None) -> Steps[Any]:
        if not isinstance(raw, Calculation | Distribution):
            return self._simple(raw, path, key)
        cause = _calculation_fault(raw) if isinstance(raw, Calculation) else _distribution_fault(raw)
        if cause:
            return self._findings.add(path, cause)
        arguments: list[Any] = []
        if isinstance(raw, Calculation):
            for argument in raw.arguments:
                arguments.append((yield self._formula(argument, path, None)))
            return replace(raw, arguments=tuple(arguments))
        for name, argument in dict(raw.arguments).items():
            arguments.append(
                (name, (yield self._formula(argument, path, key if carries_unit(name) else "number")))
            )
        return Distribution(raw.kind, tuple(arguments))


def keeping_nines(given: Mapping[str, Any], settled: Mapping[str, Any]) -> dict[str, Any]:
    """Other fields for a chance that was written with more nines than a float holds: its exact complement."""
    key, other = (
        ("reliability", "probability") if "reliability" in settled else ("probability", "reliability")
    )
    raw, chance = given[key], settled[key]
    text = raw.text if isinstance(raw, Quantity) else str(raw) if isinstance(raw, str | Decimal) else ""
    if len(text) <= _DIGITS_OF_A_FLOAT or not isinstance(chance, float) or chance < 0.5:
        return {}
    complement = 1 - exact_share(text)
    is_lost = abs(1 - Fraction(repr(chance)) - complement) > _TOLERATED_LOSS * complement
    return {key: None, other: float(complement)} if is_lost and complement > 0 else {}


def _reads_as_number(text: str) -> bool:
    try:
        parse_quantity(text)
    except ModelError:
        return False
    return True


def _calculation_fault(calculation: Calculation) -> str | None:
    name = str(calculation.function)
    if name not in FUNCTIONS:
        hint = suggestion(name[:40], [*FUNCTIONS, *KINDS])
        return f"{quoted(name)} is no function or distribution{hint}"
    if isinstance(calculation.arguments, str) or not isinstance(calculation.arguments, Sequence):
        return f"'{name}' takes a list of arguments"
    if len(calculation.arguments) not in FUNCTIONS[name].arity:
        return f"'{name}' takes {FUNCTIONS[name].arity_text}, not {len(calculation.arguments)}"
    return None


def _distribution_fault(distribution: Distribution) -> str | None:
    kind = str(distribution.kind)
    if kind not in KINDS:
        return f"{quoted(kind)} is no distribution{suggestion(kind[:40], KINDS)}"
    try:
        names = [str(name) for name in dict(distribution.arguments)]
    except (TypeError, ValueError):
        return f"a {kind} distribution takes its arguments by name"
    try:
        check_arguments(kind, names)
    except ValueError as error:
        known = [name for form in KINDS[kind] for name in form]
        strange = [name for name in names if name not in known and kind != "histogram"]
        return str(error) + (suggestion(strange[0][:40], known) if strange else "")
    return None
