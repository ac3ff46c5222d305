"""`phasebdd curve`."""

from typing import Annotated

import typer

from phasebdd.cli import options
from phasebdd.cli.study_options import Out, Outputs, Plot

Points = Annotated[
    int | None,
    typer.Option("--points", metavar="N", help="How many points in each phase, with both its ends."),
]
At = Annotated[
    list[str] | None,
    typer.Option("--at", metavar="TIME", help="Only this time, as in 2.5 or '20 min'. Repeatable."),
]


def command(
    job: options.Job,
    points: Points = None,
    at: At = None,
    out: Out = None,
    plot: Plot = None,
    as_json: options.AsJson = False,
) -> None:
    """Follow the unreliability over mission time."""
    from phasebdd.analysis.studies.curve import curve
    from phasebdd.report.terminal.studies import curve_text

    outputs = Outputs(job.models, as_json, out, plot)
    with job.loaded() as mission:
        study = curve(mission, points=points, at=at or None)
    title = job.title(mission)
    outputs.deliver(study, title, lambda: curve_text(study, title, every_point=bool(points or at)))
