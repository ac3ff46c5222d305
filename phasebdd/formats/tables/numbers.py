"""The numbers of a table, whichever mark it uses for decimals."""

from __future__ import annotations

import re
from collections.abc import Sequence

from phasebdd.errors import ModelError
from phasebdd.formats.tables.reading import Table
from phasebdd.formats.tables.rows import Row, Stored
from phasebdd.model.text.wording import quoted

_PARTS = re.compile(r"([+−-]?)([0-9.,](?:[0-9.,]|[ '’](?=[0-9]{3}))*+)([eE][+−-]?[0-9]+)?(.*)", re.DOTALL)
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WRITTEN_WITH = {
    mark: re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{3}})+)(?:[{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}


class Quantities:
    """Reads the cells of some columns as text that `parse_quantity` takes.

    `1,500` and `1.500` are read only where the other numbers in those columns show what the mark means.
    """

    def __init__(self, table: Table, columns: Sequence[int]) -> None:
        self._table = table
        shown = {_decimal_mark(row.cells[column]) for row in table.rows for column in columns} - {None}
        self._mark = next(iter(shown)) if len(shown) == 1 else None
        if self._mark == "." or not (shown or table.separator == ";"):
            self._clear_marks = "."
        else:
            self._clear_marks = "," if self._mark == "," and table.separator != "," else ""

    def text(self, row: Row, column: int, row_unit: str = "") -> str:
        """The cell with a decimal point, and its row's or heading's unit unless it has one or is empty."""
        cell = self._table.text(row, column)
        parts = _PARTS.fullmatch(cell)
        if parts is None:
            return cell
        sign, digits, exponent, unit = parts.groups("")
        if not isinstance(cell, Stored) and not digits.isdigit():
            mark = _decimal_mark(cell) or self._mark_in(digits, cell, row)
            digits = re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".") if mark else digits
        unit = unit.strip() or row_unit or self._table.columns[column].unit
        return f"{sign}{digits}{exponent} {unit}".rstrip()

    def _mark_in(self, digits: str, cell: str, row: Row) -> str | None:
        """The decimal mark of digits that do not show it themselves."""
        if not _EITHER_WAY.fullmatch(digits):
            return "." if _WRITTEN_WITH["."].fullmatch(digits) else None
        mark = digits[-4]
        if mark != self._clear_marks:
            cause = (
                f"{quoted(cell)} is ambiguous, as '{mark}' may mark decimals or thousands; "
                f"write {digits.replace(mark, '')} or {digits}0"
            )
            raise ModelError(cause, self._table.locate(row))
        return mark


def _decimal_mark(cell: str) -> str | None:
    """The decimal mark that the cell shows beyond doubt."""
    parts = None if isinstance(cell, Stored) else _PARTS.fullmatch(cell)
    if parts is None:
        return None
    digits, exponent = parts[2], parts[3]
    marks = [mark for mark, written in _WRITTEN_WITH.items() if written.fullmatch(digits)]
    if len(marks) == 2 and exponent and _EITHER_WAY.fullmatch(digits):
        return digits[-4]
    return marks[0] if len(marks) == 1 else None
