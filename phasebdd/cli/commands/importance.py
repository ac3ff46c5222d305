"""`phasebdd importance`."""

from pathlib import Path
from typing import Annotated

import typer

from phasebdd.cli import console, options


def command(
    models: options.Models,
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
    changes: options.Changes = None,
    top: options.Top = None,
    mission_time: options.MissionTime = None,
    timeout: options.Timeout = None,
    max_memory: options.MaxMemory = None,
    as_json: options.AsJson = False,
) -> None:
    """Rank components or subsystems by their effect on the risk."""
    from phasebdd.analysis.importance.ranking import importance
    from phasebdd.report.terminal.importance import importance_text

    with options.loaded(models, changes, top, mission_time, timeout, max_memory) as mission:
        ranking = importance(mission, of=of, by=by, kernel=kernel)
    if as_json:
        console.write_json(ranking.to_dict())
    else:
        console.write(importance_text(ranking, mission.name or Path(models[0]).name, limit))
    console.warn(ranking.warnings)
