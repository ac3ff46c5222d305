"""`phasebdd importance`."""

from typing import Annotated

import typer

from phasebdd.cli import options
from phasebdd.cli.study_options import Out, Outputs


def command(
    job: options.Job,
    of: Annotated[
        str,
        typer.Option(
            "--of",
            metavar="LOSS",
            help="unreliability, crew.lost, effectiveness, or an objective, criterion or phase.",
        ),
    ] = "unreliability",
    by: Annotated[
        str, typer.Option("--by", metavar="ITEM", help="component, subsystem (blocks and gates) or phase.")
    ] = "component",
    limit: Annotated[int, typer.Option("--limit", metavar="N", min=1, help="Rows in each table.")] = 50,
    kernel: options.Kernel = None,
    out: Out = None,
    as_json: options.AsJson = False,
) -> None:
    """Rank components or subsystems by their effect on the risk."""
    from phasebdd.analysis.importance.ranking import importance
    from phasebdd.report.terminal.importance import importance_text

    outputs = Outputs(job.models, as_json, out)
    with job.loaded() as mission:
        ranking = importance(mission, of=of, by=by, kernel=kernel)
    outputs.deliver(
        ranking, job.title(mission), lambda: importance_text(ranking, mission, job.title(mission), limit)
    )
