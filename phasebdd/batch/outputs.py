"""A batch's rows as JSON Lines, CSV or a workbook."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

from phasebdd.analysis.results.figures import figures_of
from phasebdd.batch.tasks import Row, failure_in
from phasebdd.errors import ModelError
from phasebdd.formats.tables.csv_cells import Cell, csv_line

Rows = Callable[[], Iterable[Row]]
"""Goes through the rows afresh each time, as a table needs its columns before its first row."""

_COLUMN_ORDER = (
    *(
        "path",
        "variant",
        "parameters",
        "reliability",
        "unreliability",
        "bounds",
        "interval",
        "error",
        "unmet",
    ),
    *("method", "exact", "bound", "crew", "effectiveness", "expected_count", "expected_value", "objectives"),
    *("criteria", "achieved", "joint", "phases", "route", "diagram", "warnings"),
)
_NAMING_COLUMNS = ("path", "variant")
_SHEET_ROWS = 1_048_576
_SHEET_COLUMNS = 16_384
_CELL_LENGTH = 32_767
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def check_output(out: Path, rows: int) -> None:
    """Refuse now what could not be written at the end."""
    if out.suffix.lower() not in _WRITERS:
        raise ModelError(f"{out}: a batch is written to a file that ends in {', '.join(_WRITERS)}")
    if out.is_dir():
        raise ModelError(f"{out}: this is a folder")
    if out.suffix.lower() == ".xlsx" and rows >= _SHEET_ROWS:
        raise ModelError(f"{out}: a sheet cannot hold {rows:,} rows; write .csv or .jsonl")


def write_rows(out: Path, rows: Rows, stream: IO[bytes]) -> None:
    try:
        _WRITERS[out.suffix.lower()](rows, stream)
    except Exception as error:
        # openpyxl writes through lxml where that is installed, which has its own error for a full disk.
        if type(error).__name__ == "SerialisationError":
            raise OSError(f"no room for the workbook's temporary files ({error})") from error
        raise


def _write_jsonl(rows: Rows, stream: IO[bytes]) -> None:
    for row in rows():
        stream.write(json.dumps(row).encode() + b"\n")


def _write_csv(rows: Rows, stream: IO[bytes]) -> None:
    for cells in _table(rows, _columns(rows)):
        stream.write(csv_line(cells).encode(errors="backslashreplace"))


def _write_xlsx(rows: Rows, stream: IO[bytes]) -> None:
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    columns = _columns(rows)
    names = [column for column in columns if column in _NAMING_COLUMNS]
    room = _SHEET_COLUMNS - len(names)
    for number, start in enumerate(range(len(names), len(columns), room), 1):
        sheet = book.create_sheet("results" if number == 1 else f"results {number}")
        sheet.freeze_panes = f"{get_column_letter(len(names) + 1)}2"
        headers = names + columns[start : start + room]
        for place, header in enumerate(headers, 1):
            width = 32 if header in ("path", "error", "unmet") else max(14, len(header) + 2)
            sheet.column_dimensions[get_column_letter(place)].width = min(width, 60)
        for cells in _table(rows, headers):
            sheet.append([_sheet_cell(sheet, cell) for cell in cells])
    book.save(stream)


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


def flat(row: Row) -> dict[str, Cell]:
    """The row with a column for each number, named by its path, and its texts beside them."""
    cells: dict[str, Cell] = {**figures_of(row)}
    for key in ("path", "variant", "method", "exact", "bound", "route"):
        if key in row:
            cells[key] = row[key]
    for key in ("unmet", "warnings"):
        if key in row:
            cells[key] = " | ".join(row[key]) or None
    if "diagram" in row:
        cells["diagram.kernel"] = row["diagram"]["kernel"]
    if failure := failure_in(row):
        cells["error"] = failure.replace("\n", " | ")
    return cells


def _columns(rows: Rows) -> list[str]:
    columns: dict[str, Cell] = dict.fromkeys(("path", "reliability", "unreliability", "error"))
    for row in rows():
        columns.update(flat(row))
    ranks = {part: rank for rank, part in enumerate(_COLUMN_ORDER)}
    return sorted(columns, key=lambda column: ranks.get(column.partition(".")[0], len(ranks)))


def _table(rows: Rows, columns: Sequence[str]) -> Iterator[Iterable[Cell]]:
    yield columns
    for row in rows():
        yield map(flat(row).get, columns)


_WRITERS = {".jsonl": _write_jsonl, ".csv": _write_csv, ".xlsx": _write_xlsx}
