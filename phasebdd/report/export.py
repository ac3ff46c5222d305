"""A curve, sweep or uncertainty study as a file: a table, a JSON object or a picture."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from phasebdd.errors import ModelError

if TYPE_CHECKING:
    from phasebdd.analysis.studies.curve import Curve
    from phasebdd.analysis.studies.sweep import Sweep
    from phasebdd.analysis.studies.uncertainty import Uncertainty

Study: TypeAlias = "Curve | Sweep | Uncertainty"

TABLES = ("csv", "json")
PICTURES = ("png", "svg")
PAGES = ("html", "htm")


def export(study: Study, path: str | os.PathLike[str], *, title: str = "") -> None:
    """Write a study to a `.csv`, `.json`, `.png` or `.svg` file. `title` heads a picture."""
    from phasebdd.formats.output import write_whole

    if not hasattr(study, "columns") or not hasattr(study, "warnings"):
        raise ModelError(f"export takes what curve, sweep or uncertainty gives, not {type(study).__name__}")
    kind = file_kind(path, TABLES + PICTURES)
    if kind in PICTURES:
        from phasebdd.report.plots import plot

        content = plot(study, kind, title)
    elif kind == "json":
        content = (json.dumps(study.to_dict(), indent=2, allow_nan=False) + "\n").encode()
    else:
        content = _csv(study).encode()
    write_whole(path, content)


def file_kind(path: str | os.PathLike[str], kinds: Sequence[str]) -> str:
    """The one of `kinds` that the file's name ends in."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in kinds:
        raise ModelError(f"the name '{os.fspath(path)}' must end in {' or '.join('.' + k for k in kinds)}")
    return kind


def _csv(study: Study) -> str:
    from phasebdd.formats.tables.csv_cells import csv_line

    names, columns = zip(*study.columns(), strict=True)
    cells = (column if isinstance(column, tuple) else column.tolist() for column in columns)
    return "".join(map(csv_line, (names, *zip(*cells, strict=True))))
