"""`phasebdd cutsets`."""

import sys
from typing import Annotated

import typer

from phasebdd.cli import console, options

_LIMIT_IN_A_TABLE = 20


def command(
    models: options.Models,
    limit: Annotated[
        int | None,
        typer.Option(
            "--limit", metavar="N", help="List at most this many in each list: 20, or 1000 with --json."
        ),
    ] = None,
    max_order: Annotated[
        int | None, typer.Option("--max-order", metavar="N", help="List none with more components than this.")
    ] = None,
    cutoff: Annotated[
        float | None, typer.Option("--cutoff", metavar="P", help="List none that is less probable than this.")
    ] = None,
    whole_mission: Annotated[
        bool,
        typer.Option(
            "--mission", help="Add the equivalent system's cut sets, with when each component fails."
        ),
    ] = False,
    changes: options.Changes = None,
    top: options.Top = None,
    mission_time: options.MissionTime = None,
    timeout: options.Timeout = None,
    max_memory: options.MaxMemory = None,
    as_json: options.AsJson = False,
) -> None:
    """Count and list minimal cut sets, before and after cancellation."""
    from phasebdd.analysis.cutsets.minimal import DEFAULT_LIMIT, cut_sets
    from phasebdd.report.terminal.cutsets import cut_sets_text

    if limit is None:
        limit = DEFAULT_LIMIT if as_json else _LIMIT_IN_A_TABLE
    with options.loaded(models, changes, top, mission_time, timeout, max_memory) as mission:
        found = cut_sets(
            mission, limit=limit, max_order=max_order, cutoff=cutoff, whole_mission=whole_mission
        )
    # A count may have more digits than Python prints by default.
    sys.set_int_max_str_digits(0)
    if as_json:
        console.write_json(found.to_dict())
    else:
        console.write(cut_sets_text(found))
    console.warn(found.warnings)
