"""`phasebdd lifetime`."""

from typing import Annotated

import typer

from phasebdd.cli import console, options

Percents = Annotated[
    list[float] | None,
    typer.Option(
        "--percent", metavar="P", help="When so many percent are lost; 10 and 50 unless given. Repeatable."
    ),
]
Requirements = Annotated[
    list[str] | None,
    typer.Option(
        "--require",
        metavar="CONDITION",
        help="Exit with status 1 unless it holds, as in 'mttf >= 10 years' or 'unavailability.average <= "
        "1e-3'. Repeatable.",
    ),
]


def command(
    job: options.Job, percent: Percents = None, require: Requirements = None, as_json: options.AsJson = False
) -> None:
    """Give MTTF, B10, PFDavg and the failure frequency."""
    from phasebdd.analysis.over_time.lifetime import DEFAULT_PERCENTS, lifetime, percents_in
    from phasebdd.analysis.results.requirements import LIFETIME_PARTS, parse_requirement
    from phasebdd.report.terminal.lifetime import lifetime_text

    requirements = [parse_requirement(condition, LIFETIME_PARTS) for condition in require or ()]
    percents = [
        *(percent or DEFAULT_PERCENTS),
        *percents_in([requirement.path for requirement in requirements]),
    ]
    with job.loaded() as mission:
        figures = lifetime(mission, percents=percents)
    document = figures.to_dict()
    verdicts = [requirement.judge(document) for requirement in requirements]
    if as_json:
        console.write_json(document)
    else:
        console.write(lifetime_text(figures, job.title(mission)))
    console.warn(figures.warnings)
    console.conclude(verdicts)
