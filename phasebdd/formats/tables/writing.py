"""A table as CSV or as a workbook, in which numbers keep every digit and text stays text."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Sequence
from itertools import chain
from typing import IO, Any

from phasebdd.formats.tables.csv_cells import Cell, csv_line

SHEET_ROWS = 1_048_576
_SHEET_COLUMNS = 16_384
_CELL_LENGTH = 32_767
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def write_csv(stream: IO[bytes], columns: Sequence[str], rows: Iterable[Iterable[Cell]]) -> None:
    for cells in chain([columns], rows):
        stream.write(csv_line(cells).encode(errors="backslashreplace"))


def write_workbook(
    stream: IO[bytes],
    columns: Sequence[str],
    rows: Callable[[], Iterable[Sequence[Cell]]],
    *,
    naming: int = 0,
    wide: Container[str] = (),
) -> None:
    """A table too wide for one sheet goes on in the next, which repeats the first `naming` columns."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    room = _SHEET_COLUMNS - naming
    try:
        for number, start in enumerate(range(naming, len(columns), room), 1):
            sheet = book.create_sheet("results" if number == 1 else f"results {number}")
            sheet.freeze_panes = f"{get_column_letter(naming + 1)}2"
            for place, header in enumerate([*columns[:naming], *columns[start : start + room]], 1):
                width = 32 if header in wide else max(14, len(header) + 2)
                sheet.column_dimensions[get_column_letter(place)].width = min(width, 60)
            for cells in chain([columns], rows()):
                sheet.append([_sheet_cell(sheet, c) for c in (*cells[:naming], *cells[start : start + room])])
        book.save(stream)
    except Exception as error:
        # openpyxl writes through lxml where that is installed, which has its own error for a full disk.
        if type(error).__name__ == "SerialisationError":
            raise OSError(f"no room for the workbook's temporary files ({error})") from error
        raise


def _sheet_cell(sheet: Any, value: Cell) -> Any:
    """openpyxl would take text that starts with = for a formula, and drop a float's 17th digit."""
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, str):
        text = _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], value)
        cell = WriteOnlyCell(sheet, text if len(text) <= _CELL_LENGTH else text[: _CELL_LENGTH - 1] + "…")
        cell.data_type = "s"
        return cell
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        cell = WriteOnlyCell(sheet, repr(value))
        cell.data_type = "n"
        return cell
    return value
