"""`phasebdd schema`: the JSON Schema of the native format."""

from __future__ import annotations

import json
from typing import Annotated

import typer

from phasebdd.cli import console

Out = Annotated[str | None, typer.Option("--out", metavar="FILE", help="Write it to this file instead.")]
AlwaysJson = Annotated[bool, typer.Option("--json", help="The schema is JSON with or without this.")]


def command(out: Out = None, as_json: AlwaysJson = False) -> None:
    """Print a JSON Schema with which editors complete and check a model."""
    from phasebdd.formats.native.schema import model_schema
    from phasebdd.formats.output import write_whole

    schema = model_schema()
    if out is not None:
        write_whole(out, json.dumps(schema, indent=2) + "\n")
    if out is None or as_json:
        console.write_json(schema)
