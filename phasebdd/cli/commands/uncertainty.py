"""`phasebdd uncertainty`."""

from pathlib import Path
from typing import Annotated

import typer

from phasebdd.cli import options
from phasebdd.cli.study_options import Out, Outputs, Plot

Figure = Annotated[
    str, typer.Option("--of", metavar="RESULT", help="The result to study, such as crew.lost.")
]
Samples = Annotated[int, typer.Option("--samples", metavar="N", help="How often to draw the distributions.")]
Sampler = Annotated[
    str, typer.Option("--sampler", metavar="NAME", help="sobol, or lhs for a Latin hypercube.")
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="The same seed gives the same digits.")]


def command(
    models: options.Models,
    of: Figure = "unreliability",
    samples: Samples = 4096,
    sampler: Sampler = "sobol",
    seed: Seed = 0,
    out: Out = None,
    plot: Plot = None,
    changes: options.Changes = None,
    top: options.Top = None,
    mission_time: options.MissionTime = None,
    timeout: options.Timeout = None,
    max_memory: options.MaxMemory = None,
    as_json: options.AsJson = False,
) -> None:
    """Sample the model's distributions, and rank their effects."""
    from phasebdd.analysis.studies.uncertainty import uncertainty
    from phasebdd.report.terminal.studies import uncertainty_text

    outputs = Outputs(models, as_json, out, plot)
    with options.loaded(models, changes, top, mission_time, timeout, max_memory) as mission:
        study = uncertainty(mission, of=of, samples=samples, sampler=sampler, seed=seed)
    title = mission.name or Path(models[0]).name
    outputs.deliver(study, title, lambda: uncertainty_text(study, title))
