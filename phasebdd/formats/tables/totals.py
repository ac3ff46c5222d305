"""Rows of totals, which are neither components nor variants."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from phasebdd.formats.tables.rows import Row

_WORDS = (
    "totals?|sub-?totals?|sum|summe|gesamt|gesamtsumme|zwischensumme|totale|totaal|totaux|suma|razem"
    "|итого|всего|合计|总计|小计|合計|総計|小計|합계|σ"
)
_LABEL = re.compile(rf"(?:.* )?(?:{_WORDS})(?:[ :(].*)?", re.IGNORECASE)
_NUMBER = re.compile(r"[0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]+)?")
_ROUNDING = 5e-3
_LONGEST_LABEL = 60


def with_totals_marked(rows: Sequence[Row]) -> Iterator[Row]:
    """A total has a label that says so and a number that adds up, or a sum formula and no label at all.

    A label alone is not enough, since a part may be called `sum`.
    """
    section: dict[int, float] = {}
    whole: dict[int, float] = {}
    for row in rows:
        numbers = {at: number for at, cell in enumerate(row.cells) if (number := _number(cell))}
        if is_labelled_total(row):
            is_total = row.adds_up or any(
                math.isclose(number, sums.get(at, 0), rel_tol=_ROUNDING)
                for at, number in numbers.items()
                for sums in (section, whole)
            )
        else:
            is_total = row.adds_up and all(re.match("[0-9=]", cell) for cell in row.own_cells())
        if is_total:
            section.clear()
        elif not row.omitted:
            for sums in (section, whole):
                sums.update({at: sums.get(at, 0) + number for at, number in numbers.items()})
        yield row._replace(omitted="a total") if is_total else row


def is_labelled_total(row: Row) -> bool:
    """By the row's first text, so that a description such as "total loss of power" does not count."""
    label = next((cell for cell in row.cells if cell and not cell[0].isdigit()), "")
    return _LABEL.fullmatch(label[:_LONGEST_LABEL]) is not None


def _number(cell: str) -> float:
    found = _NUMBER.match(cell.replace(",", "" if "." in cell else "."))
    return float(found[0]) if found else 0.0
