"""Numbers as people write them: `20 min`, `50 FIT`, `12 per million hours`, `0.1%`."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from phasebdd.errors import ModelError, suggestion
from phasebdd.model.text.wording import quoted, tidy

Dimension = Literal["time", "rate", "number"]

HOURS_PER_YEAR = 8760

_HOURS = {
    spelling: Fraction(hours)
    for hours, spellings in (
        (Fraction(1, 3_600_000), "ms msec millisecond milliseconds"),
        (Fraction(1, 3600), "s sec secs second seconds"),
        (Fraction(1, 60), "min mins minute minutes"),
        (1, "h hr hrs hour hours"),
        (24, "d day days"),
        (168, "wk wks week weeks"),
        (Fraction(HOURS_PER_YEAR, 12), "month months"),
        (HOURS_PER_YEAR, "y yr yrs year years annum"),
    )
    for spelling in spellings.split()
}
_PER_HOUR = {"fit": Fraction(1, 10**9), "fits": Fraction(1, 10**9), "fpmh": Fraction(1, 10**6)}
_SHARES = {"%": Fraction(1, 100), "percent": Fraction(1, 100), "ppm": Fraction(1, 10**6)}
_MULTIPLES = {"thousand": 10**3, "million": 10**6, "billion": 10**9}

_DIMENSIONS: dict[str, Dimension] = {"time": "time", "duration": "time", "rate": "rate", "number": "number"}
_CALLED = {"time": "a time", "rate": "a rate", "number": "a plain number"}
_EXAMPLES = {
    "time": "'2.5', '20 min' or '3 years'",
    "rate": "'2e-4', '50 FIT' or '3 /year'",
    "number": "'0.5' or '0.1%'",
    None: "'2e-4', '20 min' or '50 FIT'",
}

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_NUMBER = re.compile(
    rf"[+-]?(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][+-]?[0-9]{{1,4}}(?![0-9]))?"
)
_PER_TIME = re.compile(
    r"(?:failures? ?|f|1 ?)?(?:/|per )"
    r" ?(?:(?P<count>[1-9]0{0,12}|1e\+?0?[0-9])|10\^(?P<power>[0-9])|(?P<word>thousand|million|billion))?"
    r" ?(?P<unit>[a-z]+)|(?P<inverse>[a-z]+)(?:\^?-1|⁻¹)"
)
_NEGATIVE_POWER = re.compile(r"[x×*]? ?(?:10\^?|1e)-0?([1-9])(?![0-9]) ?")
_SUPERSCRIPTS = str.maketrans("⁻¹²³⁴⁵⁶⁷⁸⁹", "-123456789")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?![0-9])")
_LONGEST = 400


class Quantity(float):
    """A number that remembers the unit that it was written with, so that it can be written back."""

    __slots__ = ("dimension", "text")
    dimension: Dimension
    text: str


def called(dimension: Dimension) -> str:
    return _CALLED[dimension]


def is_time_unit(text: str) -> bool:
    return text.strip().lower() in _HOURS


def hours_per(time_unit: str) -> Fraction:
    """The length of a unit of time. Raises `ModelError` if it is none."""
    hours = _HOURS.get(time_unit.strip().lower())
    if hours is None:
        hint = suggestion(time_unit[:20], _HOURS) or "; use ms, s, min, h, day, week, month or year"
        raise ModelError(f"{quoted(time_unit)} is no unit of time{hint}")
    return hours


@lru_cache(maxsize=256)
def read_unit(unit: str) -> tuple[Dimension, Fraction] | None:
    """The dimension of a unit and its size in hours, per hour or as a share; None if it is no unit."""
    unit = " ".join(unit.replace("−", "-").lower().split()).removesuffix(".")
    tables: dict[Dimension, dict[str, Fraction]] = {"time": _HOURS, "rate": _PER_HOUR, "number": _SHARES}
    for dimension, sizes in tables.items():
        if unit in sizes:
            return dimension, sizes[unit]
    word, _, rest = unit.partition(" ")
    if word in _MULTIPLES and rest in _HOURS:
        return "time", _MULTIPLES[word] * _HOURS[rest]
    scaled = _NEGATIVE_POWER.match(unit.translate(_SUPERSCRIPTS))
    found = _PER_TIME.fullmatch(unit[scaled.end() :] if scaled else unit)
    hours = _HOURS.get(found["unit"] or found["inverse"]) if found else None
    if found is None or hours is None:
        return None
    multiple = Fraction(found["count"] or 10 ** int(found["power"] or 0)) * _MULTIPLES.get(found["word"], 1)
    return "rate", 1 / (hours * multiple * 10 ** int(scaled[1] if scaled else 0))


def parse_quantity(text: str, kind: str | None = None, time_unit: str = "h") -> float:
    """The number that the text gives for a `duration`, a `rate` or a plain `number`, in `time_unit`.

    A unit is converted exactly and rounded once. Raises `ModelError` for anything unclear.

    >>> parse_quantity("120 min", "duration"), parse_quantity("50 FIT", "rate")
    (2.0, 5e-08)
    """
    if len(text) <= _LONGEST and _NUMBER.fullmatch(text):
        number = float(text)
        if number and math.isfinite(number):
            return number
    wanted = None if kind is None else _DIMENSIONS[kind]
    digits, unit = _split(text, wanted)
    if not unit:
        return _rounded(Fraction(digits), text)
    dimension, size = _unit_of(text, unit, wanted)
    quantity = Quantity(_rounded(Fraction(digits) * size * unit_factor(dimension, "h", time_unit), text))
    quantity.dimension, quantity.text = dimension, f"{digits}{'' if unit == '%' else ' '}{unit}"
    return quantity


def unit_factor(dimension: Dimension, old_unit: str, new_unit: str) -> Fraction:
    """What a number of this dimension is multiplied by when the unit of time changes."""
    ratio = hours_per(old_unit) / hours_per(new_unit)
    return {"time": ratio, "rate": 1 / ratio, "number": Fraction(1)}[dimension]


def exact_share(text: str) -> Fraction:
    """The very value of a plain number or percentage that `parse_quantity` accepts."""
    digits, unit = _split(text, "number")
    return Fraction(digits) * (_unit_of(text, unit, "number")[1] if unit else 1)


def _split(text: str, wanted: Dimension | None) -> tuple[str, str]:
    """The digits and the unit, which may be empty."""
    plain = tidy(text).strip().replace("−", "-")
    number = _NUMBER.match(plain) if len(plain) <= _LONGEST else None
    if number is None:
        finite = "finite " if plain.lower().lstrip("+-.") in ("nan", "inf", "infinity") else ""
        raise ModelError(f"{quoted(text)} is not a {finite}number; write one such as {_EXAMPLES[wanted]}")
    unit = plain[number.end() :]
    if re.match(",[0-9]", unit):
        decimal = quoted(plain.replace(",", ".", 1))
        if not _GROUPED.match(plain):
            raise ModelError(f"{quoted(text)} has a decimal comma; write {decimal}")
        choices = quoted(plain.replace(",", "")) + (f" or {decimal}" if plain.count(",") == 1 else "")
        raise ModelError(
            f"{quoted(text)} is ambiguous, as a comma may mark decimals or thousands; write {choices}"
        )
    return number[0], " ".join(unit.split())


def _unit_of(text: str, unit: str, wanted: Dimension | None) -> tuple[Dimension, Fraction]:
    found = read_unit(unit)
    if found is None:
        hint = suggestion(unit, [*_HOURS, "FIT"]) if unit.isalpha() and len(unit) > 1 else ""
        hint = hint or f"; write a number such as {_EXAMPLES[wanted]}"
        raise ModelError(f"{quoted(text)} has the unknown unit {quoted(unit)}{hint}")
    if wanted is not None and wanted != found[0]:
        needed = f"{called(wanted)} is needed, such as {_EXAMPLES[wanted]}"
        raise ModelError(f"{quoted(text)} is {called(found[0])}, but {needed}")
    return found


def _rounded(exact: Fraction, text: str) -> float:
    try:
        number = float(exact)
    except OverflowError:
        raise ModelError(f"{quoted(text)} is too large a number") from None
    if exact and not number:
        raise ModelError(f"{quoted(text)} is too small a number to tell from 0")
    return number
