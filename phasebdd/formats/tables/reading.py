"""CSV files and workbooks as people save them, read into headings and numbered rows of text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise

from phasebdd.errors import Fault, Location, ModelError
from phasebdd.formats.tables.headers import ROWS_ABOVE_THE_HEADER, Column, Knows, best_header, read_header
from phasebdd.formats.tables.rows import Row, Unusable
from phasebdd.formats.tables.totals import with_totals_marked
from phasebdd.formats.text import decode
from phasebdd.limits import checkpoint
from phasebdd.model.text.wording import listed, quoted, some_of
from phasebdd.records import record

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_END = "\x03"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


@record()
class Table:
    """Each row has a cell for each column. `omitted` are the rows that are hidden, struck out or totals."""

    file: str
    header_row: int
    columns: Sequence[Column]
    rows: Sequence[Row]
    separator: str = ""
    """Empty for a workbook."""
    warnings: Sequence[str] = ()
    omitted: Sequence[Row] = ()
    titles: Sequence[Row] = ()
    """What stands above the header."""

    def locate(self, row: Row | None = None) -> Location:
        """The place of a row, or of the header."""
        return Location(self.file, self.header_row if row is None else row.number)

    def text(self, row: Row, column: int) -> str:
        """The cell, trimmed. Raises `ModelError` for one that shows no value, such as `#REF!`."""
        cell = row.cells[column]
        if isinstance(cell, Unusable):
            from openpyxl.utils.cell import get_column_letter

            heading, address = quoted(self.columns[column].heading), get_column_letter(column + 1)
            raise ModelError(
                f"the cell {address}{row.number}, under {heading}, {cell.cause}", self.locate(row)
            )
        return cell


def read_table(data: bytes, file: str, knows: Knows, sheet: str | None = None) -> Table:
    """The table in a CSV file or workbook. Its header is the early row with most headings that are known.

    `tables.numbers.Quantities` reads the numbers in it.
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
    if not sheets:
        raise ModelError("every sheet is hidden; show one, or name it with 'sheet'", Location(file))
    scores = {title: best_header(found.rows, knows)[0] for title, found in sheets.items()}
    best = max(scores, key=lambda title: scores[title])
    rows, warnings = sheets[best]
    if others := [quoted(title) for title, score in scores.items() if title != best and score[0]]:
        warnings.append(f"{file}: the sheet {quoted(best)} was read, and not {listed(others, 'or')}")
    return _table(file, rows, knows, "", warnings)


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


def _fit(text: str, separator: str, knows: Knows) -> tuple[int, bool, int]:
    rows: list[Row] = []
    with suppress(ModelError):
        rows.extend(islice(_csv_rows(text, separator, ""), ROWS_ABOVE_THE_HEADER))
    return best_header(rows, knows)[0]


def _table(
    file: str, rows: Sequence[Row], knows: Knows, separator: str, warnings: Sequence[str] = ()
) -> Table:
    if not rows:
        raise ModelError("the table is empty", Location(file, 1))
    at = best_header(rows, knows)[1]
    columns, taken = read_header(rows, at, knows)
    repeats = {rows[index].cells for index in taken}
    body = [row for row in rows[taken.stop :] if row.cells not in repeats and not _is_banner(row)]
    if separator:
        _check_widths(file, body, len(columns), separator)
    else:
        columns += [Column("", "")] * (max((len(row.cells) for row in body), default=0) - len(columns))
    doubled = {
        c
        for c in rows[taken[-1]].spanned
        if all(c in row.spanned or not any(row.cells[c : c + 1]) for row in body)
    }
    columns = [Column("", "") if index in doubled else column for index, column in enumerate(columns)]
    body = list(with_totals_marked([_fitted(row, len(columns), doubled) for row in body]))
    shown, omitted = [row for row in body if not row.omitted], [row for row in body if row.omitted]
    warnings = [*warnings, *_omissions(file, omitted)]
    return Table(file, rows[at].number, columns, shown, separator, warnings, omitted, rows[: taken.start])


def _is_banner(row: Row) -> bool:
    """One cell of text merged across the table, as the title of a section is."""
    return bool(row.spanned) and len(row.own_cells()) == 1 and row.cells[0][:1].isalpha()


def _omissions(file: str, omitted: Sequence[Row]) -> list[str]:
    numbers: dict[str, list[str]] = {}
    for row in omitted:
        numbers.setdefault(row.omitted, []).append(str(row.number))
    parts = [f"row{'s' * (len(rows) > 1)} {some_of(rows)} ({why})" for why, rows in numbers.items()]
    return [f"{file}: left out {listed(parts)}"] if parts else []


def _check_widths(file: str, body: Sequence[Row], width: int, separator: str) -> None:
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


def _cut_number(row: Row) -> bool:
    """Whether two cells may be one number, parted at its comma."""
    return any(one.isdigit() and other[:1].isdigit() for one, other in pairwise(row.cells))


def _fitted(row: Row, width: int, doubled: set[int]) -> Row:
    """With a cell for each column, and nothing in those that only widen the column on their left."""
    if len(row.cells) == width and not doubled:
        return row
    cells = (row.cells + ("",) * width)[:width]
    return row._replace(cells=tuple("" if at in doubled else cell for at, cell in enumerate(cells)))
