"""CSV files and workbooks as people save them, read into headings and numbered rows of text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from typing import TypeAlias

from phasebdd.errors import Fault, Location, ModelError
from phasebdd.formats.tables.rows import Row, Unusable
from phasebdd.formats.text import decode
from phasebdd.limits import checkpoint
from phasebdd.model.numbers.quantities import read_unit
from phasebdd.model.text.wording import listed, quoted

Knows: TypeAlias = Callable[[str], bool]
"""Says whether a heading, without its unit, is one that the caller looks for."""

_SEPARATORS = ",;\t|"
_ROWS_ABOVE_THE_HEADER = 30
_LONGEST_HEADING = 200
_BRACKETED = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]*)[)\]]")
_UNIT_START = re.compile(r",? in |, ?|[ _]|(?=[/%])")
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_END = "\x03"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Column:
    """The `heading` "MTBF (h)" has the `name` "MTBF" and the `unit` "h". Any of them may be empty."""

    heading: str
    name: str
    unit: str = ""


@dataclass(frozen=True)
class Table:
    """Each row has a cell for each column. Empty rows, and whatever stands above the header, are left out."""

    file: str
    header_row: int
    columns: Sequence[Column]
    rows: Sequence[Row]
    separator: str = ""
    warnings: Sequence[str] = ()

    def locate(self, row: Row | None = None) -> Location:
        """The place of a row, or of the header."""
        return Location(self.file, self.header_row if row is None else row.number)

    def text(self, row: Row, column: int) -> str:
        """The cell, trimmed. Raises `ModelError` for one that shows no value, such as `#REF!`."""
        cell = row.cells[column]
        if isinstance(cell, Unusable):
            raise ModelError(
                f"the cell under {quoted(self.columns[column].heading)} {cell}", self.locate(row)
            )
        return cell


def read_table(data: bytes, file: str, knows: Knows, sheet: str | None = None) -> Table:
    """The table in a CSV file or workbook. Its header is the early row with most headings that are known.

    `formats.table_numbers.Quantities` reads the numbers in it.
    """
    if data.startswith(_OLD_WORKBOOK):
        cause = (
            "this is an old or password-protected workbook; save it as .xlsx without a password, or as CSV"
        )
        raise ModelError(cause, Location(file))
    if data.startswith(b"PK\x03\x04") or file.lower().endswith((".xlsx", ".xlsm")):
        return _from_workbook(data, file, knows, sheet)
    if sheet is not None:
        raise ModelError("only a workbook has sheets to choose from", Location(file))
    text = decode(data, file)
    stated = _SEPARATOR_LINE.match(text)
    if stated:
        text = "\n" + text[stated.end() :]
    separator = max(stated[1] if stated else _SEPARATORS, key=lambda s: _fit(text, s, knows))
    return _table(file, list(_csv_rows(text, separator, file)), knows, separator)


def _from_workbook(data: bytes, file: str, knows: Knows, sheet: str | None) -> Table:
    from phasebdd.formats.tables.workbooks import read_sheets

    sheets = read_sheets(data, file, sheet)
    scores = {title: _header(rows, knows)[0] for title, rows in sheets.items()}
    best = max(scores, key=lambda title: scores[title], default="")
    others = [quoted(title) for title, score in scores.items() if title != best and score[0]]
    warnings = (
        [f"{file}: the sheet {quoted(best)} was read, and not {listed(others, 'or')}"] if others else []
    )
    return _table(file, sheets.get(best, []), knows, "", warnings)


def _csv_rows(text: str, separator: str, file: str) -> Iterator[Row]:
    # An open quote would swallow the rows after it in silence, and with them this last line.
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=separator, skipinitialspace=True)
    number = 1
    with suppress(csv.Error):
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            if any(cell.strip() for cell in cells):
                yield Row(number, tuple(cell.strip() for cell in cells))
            number = reader.line_num + 1
            checkpoint()
    raise ModelError("a quote in this row is never closed, or a cell is far too long", Location(file, number))


def _fit(text: str, separator: str, knows: Knows) -> tuple[int, int]:
    rows: list[Row] = []
    with suppress(ModelError):
        rows.extend(islice(_csv_rows(text, separator, ""), _ROWS_ABOVE_THE_HEADER))
    return _header(rows, knows)[0]


def _header(rows: Sequence[Row], knows: Knows) -> tuple[tuple[int, int], int]:
    """How well the best row would do as the header, and its index."""
    scores = [
        (sum(knows(_column(cell, knows).name) for cell in row.cells if cell), sum(map(bool, row.cells)))
        for row in rows[:_ROWS_ABOVE_THE_HEADER]
    ]
    best = max(scores, default=(0, 0))
    return best, scores.index(best) if scores else 0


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


def _table(
    file: str, rows: Sequence[Row], knows: Knows, separator: str, warnings: Sequence[str] = ()
) -> Table:
    if not rows:
        raise ModelError("the table is empty", Location(file, 1))
    at = _header(rows, knows)[1]
    header, body = rows[at], [row for row in rows[at + 1 :] if row.cells != rows[at].cells]
    width = len(header.cells) if separator else max(len(row.cells) for row in rows[at:])
    hint = "; a comma in a number or in text needs quotes around the cell" if separator == "," else ""
    usual_width = max(width, min((len(row.cells) for row in body), default=0))
    faults = [
        Fault(
            f"this row has more cells than the header's {width}, which is ambiguous{hint}",
            Location(file, row.number),
        )
        for row in body
        if any(row.cells[width:]) or (separator == "," and len(row.cells) > usual_width and _cut_number(row))
    ]
    if faults:
        raise ModelError(faults)
    columns = [_column(cell, knows) for cell in _padded(header, width).cells]
    if body and (units := _units_in(body[0])):
        del body[0]
        columns = [replace(column, unit=units.get(at, column.unit)) for at, column in enumerate(columns)]
    return Table(file, header.number, columns, [_padded(row, width) for row in body], separator, warnings)


def _cut_number(row: Row) -> bool:
    """Whether two cells may be one number, parted at its comma."""
    return any(one.isdigit() and other[:1].isdigit() for one, other in pairwise(row.cells))


def _units_in(row: Row) -> dict[int, str]:
    """The units by column, if the row holds nothing else."""
    units = {at: cell.strip("()[] ") for at, cell in enumerate(row.cells) if cell.strip("()[] -")}
    return units if 0 not in units and all(map(read_unit, units.values())) else {}


def _padded(row: Row, width: int) -> Row:
    return row if len(row.cells) == width else Row(row.number, (row.cells + ("",) * width)[:width])
