"""`phasebdd convert`: the model in another format."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from phasebdd.cli import console, options
from phasebdd.errors import Location, ModelError

Out = Annotated[
    str,
    typer.Option(
        "--out",
        metavar="FILE",
        help="Where to write: .yaml, .json or .toml, or .xml for the equivalent fault tree in Open-PSA.",
        show_default=False,
    ),
]


def command(
    job: options.Job,
    out: Out,
    as_json: options.AsJson = False,
) -> None:
    """Write the model in another format, as one file that includes no other."""
    from phasebdd.formats.native.file import format_of
    from phasebdd.formats.saving import save, writable_format

    kind = writable_format(out)
    if Path(out).exists() and any(Path(model).exists() and Path(model).samefile(out) for model in job.models):
        raise ModelError("this is the model's own file; give --out another name", Location(out))
    with job.loaded() as mission:
        save(mission, out)
    console.warn(mission.warnings)
    if as_json:
        console.write_json({"out": out, "format": kind, "warnings": list(mission.warnings)})
    else:
        may_have_comments = format_of(job.models[0]) != "json"
        console.tell(f"wrote {out}{', without any comments' * may_have_comments}")
