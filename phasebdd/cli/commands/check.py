"""`phasebdd check`: all faults of a model, or a summary of it."""

from __future__ import annotations

from typing import Any

from phasebdd.cli import console, options
from phasebdd.errors import Fault, ModelError


def command(
    job: options.Job,
    as_json: options.AsJson = False,
) -> None:
    """Report every fault of the model, or summarise it if it has none."""
    from phasebdd.analysis.results.summary import summary
    from phasebdd.report.terminal.check import summary_text

    try:
        with job.loaded() as mission:
            found = summary(mission)
    except ModelError as error:
        if as_json:
            console.write_json({"valid": False, "faults": [_fault_object(fault) for fault in error.faults]})
        raise
    console.warn(found["warnings"])
    if as_json:
        console.write_json(found)
    else:
        console.write(summary_text(found, job.models[0]))


def _fault_object(fault: Fault) -> dict[str, Any]:
    place = {key: getattr(fault.location, key, None) for key in ("file", "line", "column")}
    return {**place, "cause": fault.cause}
