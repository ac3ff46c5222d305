"""`phasebdd cutsets`."""

import sys
from typing import Annotated

import typer

from phasebdd.cli import options
from phasebdd.cli.study_options import Out, Outputs

_LIMIT_IN_A_TABLE = 20


def command(
    job: options.Job,
    limit: Annotated[
        int | None,
        typer.Option("--limit", metavar="N", help="The most in each list: 20, or 1000 with --json or --out."),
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
    of: options.OfSequence = None,
    out: Out = None,
    as_json: options.AsJson = False,
) -> None:
    """Count and list minimal cut sets, before and after cancellation."""
    from phasebdd.analysis.cutsets.minimal import DEFAULT_LIMIT, cut_sets
    from phasebdd.report.terminal.cutsets import cut_sets_text

    if limit is None:
        limit = DEFAULT_LIMIT if as_json or out else _LIMIT_IN_A_TABLE
    outputs = Outputs(job.models, as_json, out)
    with job.loaded() as mission:
        found = cut_sets(
            mission, limit=limit, max_order=max_order, cutoff=cutoff, whole_mission=whole_mission, of=of
        )
    # A count may have more digits than Python prints by default.
    sys.set_int_max_str_digits(0)
    outputs.deliver(found, job.title(mission), lambda: cut_sets_text(found, mission))
