"""Finds a table's header among its first rows, and reads each column's name and unit from it."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

from phasebdd.formats.tables.rows import Row
from phasebdd.model.numbers.quantities import read_unit
from phasebdd.records import record

Knows: TypeAlias = Callable[[str], bool]
"""Says whether a heading, without its unit, is one that the caller looks for."""

ROWS_ABOVE_THE_HEADER = 30

_LONGEST_HEADING = 200
_BRACKETED = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]*)[)\]]")
_UNIT_START = re.compile(r",? in |, ?|[ _]|(?=[/%])")
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
# Over "rate", any of these makes it another rate than that of failing in use.
_QUALIFIER = re.compile(
    r"\b(?:dormant|standby|storage|non.?operating|off|repair|test|demand|safe|spurious|old|previous|target"
    r"|required|allocated|success|survival|lower|upper|min|max|minimum|maximum)\b",
    re.IGNORECASE,
)


@record()
class Column:
    """The `heading` "MTBF (h)" has the `name` "MTBF" and the `unit` "h". Any of them may be empty."""

    heading: str
    name: str
    unit: str = ""


class Header(NamedTuple):
    """`rows` are the indices of the rows that it takes up."""

    columns: list[Column]
    rows: range


def best_header(rows: Sequence[Row], knows: Knows) -> tuple[tuple[int, bool, int], int]:
    """How well the best row would do as the header, and its index. Known headings count most."""
    scores = [
        (
            sum(knows(_column(cell, knows).name) for cell in row.own_cells()),
            not row.omitted,
            len(row.own_cells()),
        )
        for row in rows[:ROWS_ABOVE_THE_HEADER]
    ]
    best = max(scores, default=(0, False, 0))
    return best, scores.index(best) if scores else 0


def read_header(rows: Sequence[Row], at: int, knows: Knows) -> Header:
    """The header around the row at this index: a row of group headings over it, and one of units under it."""
    first = last = at
    if at + 1 < len(rows) and _is_lower_tier(rows[at], rows[at + 1], knows):
        last += 1
    elif at and _is_upper_tier(rows[at - 1], rows[at], knows):
        first -= 1
    upper = rows[first].cells if first < last else ()
    columns = [_joined(*pair, knows) for pair in zip_longest(upper, rows[last].cells, fillvalue="")]
    if last + 1 < len(rows) and (units := _units_in(rows[last + 1])):
        last += 1
        columns = [replace(column, unit=units.get(at, column.unit)) for at, column in enumerate(columns)]
    return Header(columns, range(first, last + 1))


def _is_lower_tier(row: Row, below: Row, knows: Knows) -> bool:
    if below.continued:
        return True
    pairs = [(upper, lower) for upper, lower in zip(row.cells, below.cells, strict=False) if lower]
    return not below.cells[0] and not _units_in(below) and all(_phrase(*pair, knows) for pair in pairs)


def _is_upper_tier(above: Row, row: Row, knows: Knows) -> bool:
    """A title starts in the table's first column. A heading over only some columns does not."""
    if row.continued or above.number + 1 != row.number:
        return bool(row.continued)
    start = next(at for at, cell in enumerate(row.cells) if cell)
    if not any(above.cells[: start + 1]):
        return True
    return len(above.own_cells()) > 1 and any(
        _phrase(upper, lower, knows) if lower else knows(_column(upper, knows).name)
        for upper, lower in zip_longest(above.cells, row.cells, fillvalue="")
    )


def _phrase(upper: str, lower: str, knows: Knows) -> Column | None:
    """The known heading that two cells make together, as "Weibull" and "shape" or "Rate" and "FIT" do."""
    if not (upper and lower):
        return None
    above, below = _column(upper, knows), _column(lower, knows)
    for column, unit in ((above, _bare(lower)), (below, _bare(upper))):
        if knows(column.name) and not column.unit and read_unit(unit):
            return Column(f"{above.heading} {below.heading}", column.name, unit)
    for name in (f"{above.name} {below.name}", f"{above.name}.{below.name}"):
        if knows(name):
            return Column(f"{above.heading} {below.heading}", name, below.unit or above.unit)
    return None


def _joined(upper: str, lower: str, knows: Knows) -> Column:
    if not (upper and lower) or upper == lower:
        return _column(lower or upper, knows)
    above, below = _column(upper, knows), _column(lower, knows)
    both = f"{above.heading} {below.heading}"
    if phrase := _phrase(upper, lower, knows):
        return phrase
    if _QUALIFIER.search(upper) or not knows(below.name):
        return Column(both, both)
    return replace(below, unit=below.unit or (above.unit if read_unit(above.unit) else ""))


def _column(cell: str, knows: Knows) -> Column:
    heading = " ".join(cell[:_LONGEST_HEADING].translate(_WIDE_BRACKETS).split())
    if not heading or knows(heading):
        return Column(heading, heading, heading if heading.lower() in ("fit", "fits", "fpmh") else "")
    if bracketed := _BRACKETED.fullmatch(heading):
        unit = bracketed[2].strip().removeprefix("in ")
        return Column(heading, bracketed[1], "" if unit in ("-", "1") else unit)
    for cut in _UNIT_START.finditer(heading):
        name, unit = heading[: cut.start()].strip(), heading[cut.end() :].replace("_", " ")
        if name and read_unit(unit) and knows(name):
            return Column(heading, name, unit)
    return Column(heading, heading)


def _bare(unit: str) -> str:
    return unit.strip("()[] ").removeprefix("in ")


def _units_in(row: Row) -> dict[int, str]:
    """The units by column, if the row holds nothing else."""
    units = {
        at: _bare(cell)
        for at, cell in enumerate(row.cells)
        if cell.strip("()[] -") and at not in row.continued
    }
    return units if 0 not in units and all(map(read_unit, units.values())) else {}
