"""`phasebdd evaluate`."""

from pathlib import Path

import typer

from phasebdd.batch.workers.supervision import hard_timeout
from phasebdd.cli import console, options


def command(
    models: options.Models,
    method: options.Method = "bdd",
    immediate_abort: options.ImmediateAbort = False,
    samples: options.Samples = None,
    seed: options.Seed = None,
    kernel: options.Kernel = None,
    require: options.Requirements = None,
    changes: options.Changes = None,
    top: options.Top = None,
    mission_time: options.MissionTime = None,
    timeout: options.Timeout = None,
    max_memory: options.MaxMemory = None,
    as_json: options.AsJson = False,
) -> None:
    """Compute every result that a model defines."""
    from phasebdd.evaluation import evaluate
    from phasebdd.report.terminal.result import result_text

    requirements = options.parse_requirements(require)
    with options.working(hard_timeout(method, timeout), max_memory):
        mission = options.load_model(models, changes, top, mission_time)
        result = evaluate(
            mission,
            method=method,
            immediate_abort=immediate_abort,
            samples=samples,
            seed=seed,
            kernel=kernel,
            timeout=timeout,
        )
    document = result.to_dict()
    verdicts = [requirement.judge(document) for requirement in requirements]
    if as_json:
        console.write_json(document)
    else:
        console.write(result_text(result, mission.name or Path(models[0]).name))
    console.warn(result.warnings)
    for verdict in verdicts:
        console.tell(f"requirement {verdict}")
    if not all(verdict.met for verdict in verdicts):
        raise typer.Exit(console.Status.FAILED)
