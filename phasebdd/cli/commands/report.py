"""`phasebdd report`."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated

import typer

from phasebdd.cli import console, options
from phasebdd.cli.study_options import check_output
from phasebdd.report.export import PAGES

Page = Annotated[str, typer.Option("--out", metavar="FILE.html", help="The page to write.")]


def command(
    models: options.Models,
    out: Page,
    require: options.Requirements = None,
    immediate_abort: options.ImmediateAbort = False,
    changes: options.Changes = None,
    top: options.Top = None,
    mission_time: options.MissionTime = None,
    timeout: options.Timeout = None,
    max_memory: options.MaxMemory = None,
    as_json: options.AsJson = False,
) -> None:
    """Write one self-contained HTML page to read and sign."""
    from phasebdd.formats.output import write_whole
    from phasebdd.report.page import build_report
    from phasebdd.report.terminal.text import safe

    check_output(out, PAGES, models)
    requirements = options.parse_requirements(require)
    settings = {"--set": changes or (), "--top": [top], "--mission-time": [mission_time]}
    with options.loaded(models, changes, top, mission_time, timeout, max_memory) as mission:
        report = build_report(
            mission,
            requirements,
            immediate_abort=immediate_abort,
            untitled=Path(models[0]).name,
            sources=list(_sources(models, settings)),
        )
    write_whole(out, report.html)
    if as_json:
        console.write_json(report.result.to_dict())
    else:
        console.write(f"Wrote {safe(out)}")
    console.warn(report.result.warnings)
    for verdict in report.verdicts:
        console.tell(f"requirement {verdict}")
    if not all(verdict.met for verdict in report.verdicts):
        raise typer.Exit(console.Status.FAILED)


def _sources(
    models: Sequence[str], settings: Mapping[str, Sequence[str | None]]
) -> Iterator[tuple[str, str]]:
    for path in map(Path, models):
        if path.is_file():
            yield f"File {path.name} (SHA-256)", hashlib.sha256(path.read_bytes()).hexdigest()
    for flag, values in settings.items():
        yield from (("Option", f"{flag} {value}") for value in values if value is not None)
