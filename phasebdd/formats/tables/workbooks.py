"""The sheets of an XLSX workbook as rows of text, as a spreadsheet shows them."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any, NamedTuple

import openpyxl
from openpyxl.utils.cell import get_column_letter

from phasebdd.errors import Location, ModelError, PhaseBDDError, suggestion
from phasebdd.formats.tables.number_formats import shown_number, shown_text
from phasebdd.formats.tables.rows import Row, Stored, Unusable, unusable
from phasebdd.formats.tables.sheet_layout import CellRange, SheetLayout, WorkbookLayout
from phasebdd.limits import checkpoint
from phasebdd.model.text.wording import quoted, tidy

MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 5_000_000

_RECALCULATE = "open the workbook in a spreadsheet, recalculate it and save it"
_SUM = re.compile(r"(?:SUM\(|SUBTOTAL\((?:10)?9, ?)\$?([A-Z]+)\$?[0-9]+:\$?\1\$?[0-9]+\)")


class Sheet(NamedTuple):
    rows: list[Row]
    warnings: list[str]


def read_sheets(data: bytes, file: str, wanted: str | None) -> dict[str, Sheet]:
    """The wanted sheet, or else every visible one, by its title."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                cause = f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 1_000_000} MB"
                raise ModelError(cause, Location(file))
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it drops
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            with closing(book):
                return _sheets(book, WorkbookLayout(archive), file, wanted)
    except (PhaseBDDError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise ModelError(f"this is not a workbook that can be read ({error})", Location(file)) from None


def _sheets(book: Any, layout: WorkbookLayout, file: str, wanted: str | None) -> dict[str, Sheet]:
    titles = {tidy(sheet.title): sheet for sheet in book.worksheets}
    if wanted is not None and wanted not in titles:
        raise ModelError(f"there is no sheet {quoted(wanted)}{suggestion(wanted, titles)}", Location(file))
    return {
        title: _SheetReader(file, layout.sheet(sheet.title), layout.awaits_calculation).read(sheet)
        for title, sheet in titles.items()
        if title == wanted or (wanted is None and sheet.sheet_state == "visible")
    }


class _SheetReader:
    def __init__(self, file: str, layout: SheetLayout, awaits_calculation: bool) -> None:
        self._file, self._layout, self._awaits_calculation = file, layout, awaits_calculation
        self._texts: dict[int, list[str]] = {}
        self._struck: set[tuple[int, int]] = set()
        self._spanned: dict[int, set[int]] = {}
        self._continued: dict[int, set[int]] = {}
        self._count = 0
        self._calculated = set(layout.formulas)
        self._doubtful: list[str] = []

    def read(self, sheet: Any) -> Sheet:
        for area in self._layout.arrays:
            self._calculated.update(self._places(area))
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table short
        for number, cells in enumerate(sheet.iter_rows(), 1):
            self._count_cells(len(cells) or 1, number)
            if cells:
                self._texts[number] = [self._text(cell, (number, at)) for at, cell in enumerate(cells, 1)]
        width, height = max(map(len, self._texts.values()), default=0), max(self._texts, default=0)
        for area in self._layout.merged:
            self._merge(area._replace(right=min(area.right, width), bottom=min(area.bottom, height)))
        rows = (self._row(number) for number in sorted(self._texts))
        return Sheet([row for row in rows if _has_news(row)], self._warnings())

    def _count_cells(self, count: int, row: int) -> None:
        checkpoint()
        self._count += count
        if self._count > MAX_CELLS:
            cause = f"the sheet has more than the limit of {MAX_CELLS:,} cells"
            raise ModelError(cause, Location(self._file, row))

    def _places(self, area: CellRange) -> Iterator[tuple[int, int]]:
        for row in range(area.top, area.bottom + 1):
            self._count_cells(area.right - area.left + 1, row)
            yield from ((row, column) for column in range(area.left, area.right + 1))

    def _text(self, cell: Any, place: tuple[int, int]) -> str:
        if place in self._calculated:
            # A formula that gave empty text has the type "str"; one that was never calculated has none.
            if cell.value is None and cell.data_type != "str":
                return unusable("=", f"is a formula with no stored value; {_RECALCULATE}")
            # XlsxWriter and its like store 0 with every formula, and leave the rest to the spreadsheet.
            if self._awaits_calculation and cell.value in (0, "0", datetime.timedelta(0)):
                return unusable("=", f"is a formula that was never calculated; {_RECALCULATE}")
            if self._awaits_calculation:
                self._doubtful.append(f"{get_column_letter(place[1])}{place[0]}")
        text = _shown(cell)
        if text and cell.font is not None and cell.font.strike:
            self._struck.add(place)
            return unusable(text, "is struck out; correct it or empty it")
        if place in self._layout.struck_in_part:
            return unusable(text, "is struck out in part; keep only what is meant")
        if place in self._layout.raised_in_part and text[:1].isdigit():
            return unusable(text, "has a superscript; write a power of ten as in 2e-6, and leave notes out")
        return text

    def _merge(self, area: CellRange) -> None:
        """The first cell of a merged range serves them all, whatever the others still hold."""
        first = self._texts.get(area.top, [])[area.left - 1 : area.left]
        is_struck = (area.top, area.left) in self._struck
        for row, column in self._places(area):
            texts = self._texts.setdefault(row, [])
            texts += [""] * (column - len(texts))
            texts[column - 1] = first[0] if first else ""
            if is_struck:
                self._struck.add((row, column))
            if column > area.left:
                self._spanned.setdefault(row, set()).add(column - 1)
            if row > area.top:
                self._continued.setdefault(row, set()).add(column - 1)

    def _row(self, number: int) -> Row:
        layout = self._layout
        filled = {column: text for column, text in enumerate(self._texts[number], 1) if text}
        struck = {column for column in filled if (number, column) in self._struck}
        # A remark such as "deleted in issue C" may stand beside what is struck out.
        numbers = {column for column, text in filled.items() if text[0].isdigit()}
        is_struck = bool(struck) and min(filled) in struck and numbers <= struck
        cells = tuple(
            unusable(text, "is in a hidden column; show the column, or delete it")
            if text and column in layout.hidden_columns and not isinstance(text, Unusable)
            else text
            for column, text in enumerate(self._texts[number], 1)
        )
        sums = ((column, _SUM.fullmatch(layout.formulas.get((number, column), ""))) for column in filled)
        return Row(
            number,
            cells,
            "hidden" if number in layout.hidden_rows else "struck out" if is_struck else "",
            frozenset(self._spanned.get(number, ())),
            frozenset(self._continued.get(number, ())),
            any(found and found[1] == get_column_letter(column) for column, found in sums),
        )

    def _warnings(self) -> list[str]:
        found = []
        if self._doubtful:
            found.append(
                f"{self._file}: the values stored with formulas, such as {self._doubtful[0]}, were read, but "
                f"the workbook marks them as due for calculation; {_RECALCULATE}"
            )
        if self._layout.restyled:
            found.append(
                f"{self._file}: a conditional format may strike out {quoted(self._layout.restyled[0])} or "
                "give it a unit; conditional formats are not read"
            )
        return found


def _has_news(row: Row) -> bool:
    """A row that holds only the lower ends of merged cells is part of the one above."""
    return any(cell and at not in row.continued for at, cell in enumerate(row.cells))


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return unusable(str(value), f"shows the error {value}")
    if isinstance(value, str | bool):
        return tidy(shown_text(str(value), cell.number_format or "")).strip()
    if isinstance(value, datetime.timedelta):
        return Stored(f"{value.total_seconds()!r} s")
    if not isinstance(value, int | float):
        return unusable(
            str(value), f"holds the date or time of day {value}; format it as a number or as text"
        )
    return shown_number(value, cell.number_format or "General")
