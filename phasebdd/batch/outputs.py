"""A batch's rows as JSON Lines, CSV or a workbook."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import IO

from phasebdd.analysis.results.figures import figures_of
from phasebdd.batch.tasks import Row, failure_in
from phasebdd.errors import ModelError
from phasebdd.formats.tables.csv_cells import Cell
from phasebdd.formats.tables.writing import SHEET_ROWS, write_csv, write_workbook

Rows = Callable[[], Iterable[Row]]
"""Goes through the rows afresh each time, as a table needs its columns before its first row."""

_COLUMN_ORDER = (
    *("path", "variant", "parameters", "reliability", "unreliability", "bounds", "interval", "error"),
    *("unmet", "method", "exact", "bound", "mttf", "percentiles", "unavailability", "frequency", "time_unit"),
    *("crew", "effectiveness", "expected_count", "expected_value", "objectives", "criteria", "achieved"),
    *("end_states", "sequences", "alignments", "joint", "phases", "route", "diagram", "warnings"),
)
_NAMING_COLUMNS = ("path", "variant")
_WIDE_COLUMNS = ("path", "error", "unmet")


def check_output(out: Path, rows: int) -> None:
    """Refuse now what could not be written at the end."""
    if out.suffix.lower() not in _WRITERS:
        raise ModelError(f"{out}: a batch is written to a file that ends in {', '.join(_WRITERS)}")
    if out.is_dir():
        raise ModelError(f"{out}: this is a folder")
    if out.suffix.lower() == ".xlsx" and rows >= SHEET_ROWS:
        raise ModelError(f"{out}: a sheet cannot hold {rows:,} rows; write .csv or .jsonl")


def write_rows(out: Path, rows: Rows, stream: IO[bytes]) -> None:
    _WRITERS[out.suffix.lower()](rows, stream)


def _write_jsonl(rows: Rows, stream: IO[bytes]) -> None:
    for row in rows():
        stream.write(json.dumps(row).encode() + b"\n")


def _write_csv(rows: Rows, stream: IO[bytes]) -> None:
    columns = _columns(rows)
    write_csv(stream, columns, _cells(rows, columns))


def _write_xlsx(rows: Rows, stream: IO[bytes]) -> None:
    columns = _columns(rows)
    naming = sum(column in _NAMING_COLUMNS for column in columns)
    write_workbook(stream, columns, partial(_cells, rows, columns), naming=naming, wide=_WIDE_COLUMNS)


def flat(row: Row) -> dict[str, Cell]:
    """The row with a column for each number, named by its path, and its texts beside them."""
    cells: dict[str, Cell] = {**figures_of(row)}
    for key in ("path", "variant", "method", "exact", "bound", "route", "time_unit"):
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


def _cells(rows: Rows, columns: Sequence[str]) -> Iterator[Sequence[Cell]]:
    return (list(map(flat(row).get, columns)) for row in rows())


_WRITERS = {".jsonl": _write_jsonl, ".csv": _write_csv, ".xlsx": _write_xlsx}
