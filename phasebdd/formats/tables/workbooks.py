"""The sheets of an XLSX workbook as rows of text. A formula gives the value that was stored with it."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from decimal import Decimal
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL

from phasebdd.errors import Location, ModelError, PhaseBDDError, suggestion
from phasebdd.formats.tables.rows import Row, Stored, Unusable
from phasebdd.limits import checkpoint
from phasebdd.model.text.wording import quoted, tidy

MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 5_000_000

_NO_STORED_VALUE = Unusable(
    "is a formula with no stored value; open the workbook in a spreadsheet and save it"
)
_LITERAL_TEXT = re.compile(r'"[^"]*"|\\.')


def read_sheets(data: bytes, file: str, wanted: str | None) -> dict[str, list[Row]]:
    """The rows of the wanted sheet, or else of every visible one, by its title."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                cause = f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 1_000_000} MB"
                raise ModelError(cause, Location(file))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it drops
            return _sheets(data, file, wanted)
    except (PhaseBDDError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise ModelError(f"this is not a workbook that can be read ({error})", Location(file)) from None


def _opened(data: bytes, *, values: bool) -> Any:
    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _sheets(data: bytes, file: str, wanted: str | None) -> dict[str, list[Row]]:
    with closing(_opened(data, values=True)) as book:
        titles = {tidy(sheet.title): sheet for sheet in book.worksheets}
        if wanted is not None and wanted not in titles:
            raise ModelError(
                f"there is no sheet {quoted(wanted)}{suggestion(wanted, titles)}", Location(file)
            )
        return {
            title: _rows(sheet, data, file)
            for title, sheet in titles.items()
            if title == wanted or (wanted is None and sheet.sheet_state == "visible")
        }


def _rows(sheet: Any, data: bytes, file: str) -> list[Row]:
    rows: dict[int, list[str]] = {}
    blanks: set[tuple[int, int]] = set()
    for number, cells in _cells(sheet, file):
        rows[number] = [_text(cell) for cell in cells]
        blanks.update((number, at) for at, cell in enumerate(cells) if _may_be_unstored(cell))
    if blanks:
        with closing(_opened(data, values=False)) as book:
            for number, cells in _cells(book[sheet.title], file):
                for at, cell in enumerate(cells):
                    if cell.data_type == "f" and (number, at) in blanks:
                        rows[number][at] = _NO_STORED_VALUE
    return [Row(number, tuple(texts)) for number, texts in rows.items() if any(texts)]


def _cells(sheet: Any, file: str) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table short
    count = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells) or 1
        if count > MAX_CELLS:
            raise ModelError(
                f"the sheet has more than the limit of {MAX_CELLS:,} cells", Location(file, number)
            )
        if cells:
            checkpoint()
            yield number, cells


def _may_be_unstored(cell: Any) -> bool:
    """A formula that gave empty text has the type "str"; one that was never worked out has none."""
    return cell is not EMPTY_CELL and cell.value is None and cell.data_type != "str"


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unusable(f"shows the error {value}")
    if isinstance(value, str | bool):
        return tidy(str(value)).strip()
    if isinstance(value, datetime.timedelta):
        return Stored(f"{value.total_seconds()!r} s")
    if not isinstance(value, int | float):
        return Unusable(f"holds the date or time of day {value}; format it as a number or as text")
    if "%" in _LITERAL_TEXT.sub("", cell.number_format or ""):
        return Stored(f"{Decimal(repr(value)).scaleb(2):f}%")
    return Stored(repr(value).removesuffix(".0"))
