"""`phasebdd uncertainty`."""

from typing import Annotated

import typer

from phasebdd.cli import console, options
from phasebdd.cli.study_options import Out, Outputs, Plot

Figure = Annotated[
    str, typer.Option("--of", metavar="RESULT", help="The result to study, such as crew.lost.")
]
Samples = Annotated[int, typer.Option("--samples", metavar="N", help="How often to draw the distributions.")]
Sampler = Annotated[
    str, typer.Option("--sampler", metavar="NAME", help="sobol, or lhs for a Latin hypercube.")
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="The same seed gives the same digits.")]
Requirements = Annotated[
    list[str] | None,
    typer.Option(
        "--require",
        metavar="CONDITION",
        help="Exit with status 1 unless it holds, as in 'mean <= 1e-3' or 'percentiles.95 <= 1e-2'. "
        "Repeatable.",
    ),
]


def command(
    job: options.Job,
    of: Figure = "unreliability",
    samples: Samples = 4096,
    sampler: Sampler = "sobol",
    seed: Seed = 0,
    require: Requirements = None,
    out: Out = None,
    plot: Plot = None,
    as_json: options.AsJson = False,
) -> None:
    """Sample the model's distributions, and rank their effects."""
    from phasebdd.analysis.studies.sampled_requirements import judge_sampled, parse_sampled_requirement
    from phasebdd.analysis.studies.uncertainty import uncertainty
    from phasebdd.report.terminal.studies import uncertainty_text

    outputs = Outputs(job.models, as_json, out, plot)
    requirements = [parse_sampled_requirement(condition, of) for condition in require or ()]
    with job.loaded() as mission:
        study = uncertainty(mission, of=of, samples=samples, sampler=sampler, seed=seed)
    title = job.title(mission)
    outputs.deliver(study, title, lambda: uncertainty_text(study, title))
    console.conclude([judge_sampled(requirement, study) for requirement in requirements])
