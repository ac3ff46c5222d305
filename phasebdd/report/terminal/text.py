"""What every terminal view is made of: harmless text, legible numbers and plain tables."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable, Sequence

_DIGITS = 6
_DIGITS_AFTER_THE_NINES = 3
_SMALLEST_VISIBLE_COMPLEMENT = 1e-12
_UNPRINTABLE = {"Cc", "Cs", "Zl", "Zp"}
_REORDERING = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def safe(text: str) -> str:
    """One line of text that cannot steer a terminal: control characters are shown as escapes."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1] if c in _REORDERING or unicodedata.category(c) in _UNPRINTABLE else c for c in text
    )


def number(value: float, digits: int = _DIGITS) -> str:
    """A number to some significant digits, such as 0.0123457 or 3e-9."""
    if value == 0 or not math.isfinite(value) or 1e-3 <= abs(value) < 10**digits - 0.5:
        return f"{value + 0.0:.{digits}g}"
    mantissa, exponent = f"{value:#.{digits - 1}e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


def probability(value: float, complement: float | None = None, digits: int = _DIGITS) -> str:
    """A probability that never rounds to 1: 0.999999997, or 1 - 3e-30 when the nines are too many to count.

    Give the `complement` where it is known, since the value alone has lost those digits.
    """
    if not 0.9 < value <= 1:
        return number(value, digits)
    if complement is None:
        complement = 1 - value
    if complement <= 0:
        return "1"
    if complement < _SMALLEST_VISIBLE_COMPLEMENT:
        return f"1 - {number(complement, _DIGITS_AFTER_THE_NINES)}"
    return f"{1 - complement:.{_decimals(complement, digits)}f}".rstrip("0")


def bound(value: float, complement: float, *, upper: bool) -> str:
    """As `probability`, but rounded outward, so that what is shown is still a bound."""
    if value <= 0.9 or complement <= 0:
        return number(_rounded(value, _DIGITS, up=upper))
    digits = _decimals(complement) + math.ceil(math.log10(complement))
    return probability(value, _rounded(complement, digits, up=not upper))


def _decimals(complement: float, digits: int = _DIGITS) -> int:
    return max(digits, _DIGITS_AFTER_THE_NINES - math.ceil(math.log10(complement)))


def _rounded(value: float, digits: int, *, up: bool) -> float:
    from decimal import ROUND_CEILING, ROUND_FLOOR, Context

    return float(Context(digits, ROUND_CEILING if up else ROUND_FLOOR).create_decimal(repr(value)))


def count(amount: int, noun: str, plural: str | None = None) -> str:
    """Such as '1 phase' or '1,200 components'."""
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, right: Sequence[int] = ()) -> str:
    """Aligned columns of `safe` text, under ruled headers unless there are none.

    Columns whose numbers are in `right` are aligned on that side. Nothing is wrapped or cut.
    """
    lines = [[safe(cell) for cell in row] for row in ([headers, *rows] if headers else rows)]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    if headers:
        lines.insert(1, ["-" * width for width in widths])

    def padded(column: int, cell: str) -> str:
        padding = " " * (widths[column] - _width(cell))
        return padding + cell if column in right else cell + padding

    return "\n".join("  ".join(padded(*item) for item in enumerate(line)).rstrip() for line in lines)


def paragraphs(*parts: str) -> str:
    """The parts that are not empty, with a blank line between them."""
    return "\n\n".join(filter(None, parts))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
        if unicodedata.category(c) not in ("Mn", "Me", "Cf")
    )
