"""`phasebdd report`."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from phasebdd.cli import console, options
from phasebdd.cli.study_options import check_output
from phasebdd.report.export import PAGES

Page = Annotated[str, typer.Option("--out", metavar="FILE.html", help="The page to write.")]


def command(
    job: options.Job,
    out: Page,
    require: options.Requirements = None,
    immediate_abort: options.ImmediateAbort = False,
    as_json: options.AsJson = False,
) -> None:
    """Write one self-contained HTML page to read and sign."""
    from phasebdd.formats.output import write_whole
    from phasebdd.report.page import build_report
    from phasebdd.report.terminal.text import safe

    check_output(out, PAGES, job.models)
    requirements = options.parse_requirements(require)
    with job.loaded() as mission:
        report = build_report(
            mission,
            requirements,
            immediate_abort=immediate_abort,
            untitled=Path(job.models[0]).name,
            sources=list(_sources(job)),
        )
    write_whole(out, report.html)
    if as_json:
        console.write_json(report.result.to_dict() if report.result else {"warnings": list(mission.warnings)})
    else:
        console.write(f"Wrote {safe(out)}")
    console.warn((report.result or mission).warnings)
    console.conclude(report.verdicts)


def _sources(job: options.Job) -> Iterator[tuple[str, str]]:
    for path in map(Path, job.models):
        if path.is_file():
            yield f"File {path.name} (SHA-256)", hashlib.sha256(path.read_bytes()).hexdigest()
    yield from (("Option", setting) for setting in job.settings())
