"""`phasebdd compare`."""

from typing import Annotated

import typer

from phasebdd.cli import console, options


def command(
    job: options.Job,
    method_timeout: Annotated[
        float | None,
        typer.Option(
            "--method-timeout",
            metavar="SECONDS",
            parser=options.parse_seconds,
            help="Skip a method after this long: 5 s unless given, and 30 s for the diagram.",
        ),
    ] = None,
    of: options.OfSequence = None,
    samples: options.Samples = None,
    seed: options.Seed = None,
    as_json: options.AsJson = False,
) -> None:
    """Show every method's answer, error and time, side by side."""
    from phasebdd.classical.comparison import compare
    from phasebdd.report.terminal.compare import comparison_text

    with job.loaded() as mission:
        comparison = compare(mission, method_timeout=method_timeout, samples=samples, seed=seed, of=of)
    if as_json:
        console.write_json(comparison.to_dict())
    else:
        console.write(comparison_text(comparison))
    console.warn(comparison.warnings)
