"""`phasebdd evaluate`."""

from dataclasses import replace

from phasebdd.batch.workers.supervision import hard_timeout
from phasebdd.cli import console, options


def command(
    job: options.Job,
    method: options.Method = "bdd",
    immediate_abort: options.ImmediateAbort = False,
    samples: options.Samples = None,
    seed: options.Seed = None,
    kernel: options.Kernel = None,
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
        )
    document = result.to_dict()
    verdicts = [requirement.judge(document) for requirement in requirements]
    if as_json:
        console.write_json(document)
    else:
        console.write(result_text(result, job.title(mission)))
    console.warn(result.warnings)
    console.conclude(verdicts)
