"""`phasebdd example`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from phasebdd.cli import console, options
from phasebdd.report.terminal.text import table


def command(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="The model to print.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """List the bundled models, or print one to start from."""
    from phasebdd.formats.examples import examples, find_example

    if name is not None:
        _print_model(find_example(name), as_json)
    elif as_json:
        console.write_json({"examples": {name: _title(path) for name, path in examples().items()}})
    else:
        console.write(table((), [(name, _title(path)) for name, path in examples().items()]))
        console.tell("\nStart from one with: phasebdd example NAME > mission.yaml")


def _title(path: Path) -> str:
    import yaml

    return str(yaml.load(path.read_bytes(), getattr(yaml, "CBaseLoader", yaml.BaseLoader)).get("name", ""))


def _print_model(path: Path, as_json: bool) -> None:
    if as_json:
        from phasebdd.formats.loading import load

        console.write_json(load(path).to_dict())
    elif hasattr(sys.stdout, "buffer") and not sys.stdout.isatty():
        # A file gets the model's own bytes, whatever the console's code page.
        sys.stdout.buffer.write(path.read_bytes())
    else:
        console.write(path.read_text(encoding="utf-8").rstrip("\n"))
