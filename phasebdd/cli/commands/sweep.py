"""`phasebdd sweep`."""

from collections.abc import Sequence
from typing import Annotated

import typer

from phasebdd.cli import options
from phasebdd.cli.study_options import Out, Outputs, Plot
from phasebdd.errors import ModelError

Vary = Annotated[
    list[str],
    typer.Option(
        "--vary",
        metavar="PATH=RANGE",
        help="A parameter and its values, FROM:TO[:POINTS][:log] or A,B,C, as in pump.rate=1e-5:1e-3:9:log. "
        "Give it twice for a grid. Paths joined by commas vary together.",
    ),
]
Figures = Annotated[
    list[str] | None,
    typer.Option(
        "--of", metavar="RESULT", help="A result, such as crew.lost; unreliability unless given. Repeatable."
    ),
]
Solve = Annotated[
    str | None,
    typer.Option(
        "--solve",
        metavar="TARGET",
        help="Find where the first parameter gives this, as in 'unreliability = 1e-6'.",
    ),
]


def command(
    job: options.Job,
    vary: Vary,
    of: Figures = None,
    solve: Solve = None,
    out: Out = None,
    plot: Plot = None,
    as_json: options.AsJson = False,
) -> None:
    """Vary one or two parameters, or solve for a target."""
    from phasebdd.analysis.studies.sweep import sweep
    from phasebdd.report.terminal.studies import sweep_text

    outputs, ranges = Outputs(job.models, as_json, out, plot), _ranges(vary)
    with job.loaded() as mission:
        study = sweep(mission, ranges, of=of, solve=solve)
    title = job.title(mission)
    outputs.deliver(study, title, lambda: sweep_text(study, title))


def _ranges(vary: Sequence[str]) -> dict[str, str]:
    ranges: dict[str, str] = {}
    for text in vary:
        path, _, values = (part.strip() for part in text.rpartition("="))
        if not path or not values:
            raise ModelError(f"--vary takes PATH=RANGE, as in pump.rate=1e-5:1e-3:9:log, not '{text}'")
        if path in ranges:
            raise ModelError(f"'{path}' is varied twice")
        ranges[path] = values
    return ranges
