"""What the studies and the report share: where their answer goes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from phasebdd.cli import console
from phasebdd.errors import Location, ModelError
from phasebdd.records import record
from phasebdd.report.export import PICTURES, TABLES, export, file_kind

if TYPE_CHECKING:
    from phasebdd.report.export import Study

Out = Annotated[
    str | None, typer.Option("--out", metavar="FILE", help="Write the numbers as .csv, .xlsx or .json.")
]
Plot = Annotated[str | None, typer.Option("--plot", metavar="FILE", help="Draw them as .png or .svg.")]


def check_output(path: str, kinds: Sequence[str], models: Sequence[str]) -> None:
    """Refuse a wrong file name before the work starts, so that it costs no time."""
    file_kind(path, kinds)
    target = Path(path)
    if not target.parent.is_dir():
        raise ModelError(f"cannot be written: the folder '{target.parent}' does not exist", Location(path))
    if target.exists() and any(Path(model).exists() and target.samefile(model) for model in models):
        raise ModelError("is the model itself, and is not written over; choose another name", Location(path))


@record()
class Outputs:
    """The terminal's form of answer, and the files."""

    models: Sequence[str]
    as_json: bool
    out: str | None
    plot: str | None = None

    def __post_init__(self) -> None:
        for path, kinds in ((self.out, TABLES), (self.plot, PICTURES)):
            if path is not None:
                check_output(path, kinds, self.models)

    def deliver(self, study: Study, title: str, text: Callable[[], str]) -> None:
        for path in filter(None, (self.out, self.plot)):
            export(study, path, title=title)
        if self.as_json:
            console.write_json(study.to_dict())
        else:
            console.write(text())
        console.warn(study.warnings)
