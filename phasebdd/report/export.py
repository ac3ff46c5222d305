"""A study as a file: a table, a JSON object or a picture."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from phasebdd.errors import ModelError

if TYPE_CHECKING:
    from phasebdd.analysis.cutsets.minimal import CutSets
    from phasebdd.analysis.importance.ranking import Importance
    from phasebdd.analysis.studies.curve import Curve
    from phasebdd.analysis.studies.sweep import Sweep
    from phasebdd.analysis.studies.uncertainty import Uncertainty

Study: TypeAlias = "Curve | Sweep | Uncertainty | Importance | CutSets"

TABLES = ("csv", "xlsx", "json")
PICTURES = ("png", "svg")
PAGES = ("html", "htm")


def export(study: Study, path: str | os.PathLike[str], *, title: str = "") -> None:
    """Write a study's numbers to a `.csv`, `.xlsx` or `.json` file, or draw it as `.png` or `.svg`.

    `study` is what `curve`, `sweep` or `uncertainty` gives; or `importance` or `cut_sets`, which have no
    picture. `title` heads a picture.
    """
    from phasebdd.formats.output import write_whole

    if not hasattr(study, "columns") or not hasattr(study, "warnings"):
        givers = "curve, sweep, uncertainty, importance or cut_sets"
        raise ModelError(f"export takes what {givers} gives, not {type(study).__name__}")
    from phasebdd.analysis.studies import curve, sweep, uncertainty

    if not isinstance(study, curve.Curve | sweep.Sweep | uncertainty.Uncertainty):
        kind = file_kind(path, TABLES)
    elif (kind := file_kind(path, TABLES + PICTURES)) in PICTURES:
        from phasebdd.report.charts.rendering import plot

        write_whole(path, plot(study, kind, title))
        return
    if kind == "json":
        write_whole(path, (json.dumps(study.to_dict(), indent=2, allow_nan=False) + "\n").encode())
    else:
        _write_table(study, Path(path), kind)


def file_kind(path: str | os.PathLike[str], kinds: Sequence[str]) -> str:
    """The one of `kinds` that the file's name ends in."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in kinds:
        raise ModelError(f"the name '{os.fspath(path)}' must end in {' or '.join('.' + k for k in kinds)}")
    return kind


def _write_table(study: Study, path: Path, kind: str) -> None:
    from phasebdd.formats.output import whole_file
    from phasebdd.formats.tables.writing import SHEET_ROWS, write_csv, write_workbook

    names, columns = zip(*study.columns(), strict=True)
    cells = [column if isinstance(column, tuple) else column.tolist() for column in columns]
    if kind == "xlsx" and len(cells[0]) >= SHEET_ROWS:
        raise ModelError(f"{path}: a sheet cannot hold {len(cells[0]):,} rows; write .csv")
    with whole_file(path) as stream:
        if kind == "csv":
            write_csv(stream, names, zip(*cells, strict=True))
        else:
            write_workbook(stream, names, lambda: zip(*cells, strict=True), wide=("name", "failed", "label"))
