"""`phasebdd evaluate`."""

from dataclasses import replace
from typing import Annotated

import typer

from phasebdd.batch.workers.supervision import hard_timeout
from phasebdd.cli import console, options


def command(
    job: options.Job,
    method: options.Method = "bdd",
    immediate_abort: options.ImmediateAbort = False,
    samples: options.Samples = None,
    seed: options.Seed = None,
    kernel: options.Kernel = None,
    subsystems: Annotated[
        bool, typer.Option("--subsystems", help="Add each block's and gate's own probability.")
    ] = False,
    require: options.Requirements = None,
    as_json: options.AsJson = False,
) -> None:
    """Compute every result that a model defines."""
    from phasebdd.evaluation import evaluate
    from phasebdd.report.terminal.result import result_text

    requirements = options.parse_requirements(require)
    with replace(job, timeout=hard_timeout(method, job.timeout)).loaded() as mission:
        result = evaluate(
            mission,
            method=method,
            immediate_abort=immediate_abort,
            samples=samples,
            seed=seed,
            kernel=kernel,
            timeout=job.timeout,
            subsystems=subsystems or any(requirement.part == "subsystems" for requirement in requirements),
        )
        document = result.to_dict()
        if over_time := [requirement.path for requirement in requirements if requirement.is_over_time]:
            from phasebdd.analysis.over_time.lifetime import with_lifetime

            document = with_lifetime(document, mission, over_time)
    verdicts = [requirement.judge(document) for requirement in requirements]
    if as_json:
        console.write_json(document)
    else:
        console.write(result_text(result, job.title(mission), mission))
    console.warn(document["warnings"])
    console.conclude(verdicts)
