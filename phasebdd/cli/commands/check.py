"""`phasebdd check`: all faults of a model, or a summary of it."""

from __future__ import annotations

from typing import Any

from phasebdd.cli import console
from phasebdd.cli.options import AsJson, Changes, MaxMemory, MissionTime, Models, Timeout, Top, loaded
from phasebdd.errors import Fault, ModelError


def command(
    models: Models,
    changes: Changes = None,
    top: Top = None,
    mission_time: MissionTime = None,
    timeout: Timeout = None,
    max_memory: MaxMemory = None,
    as_json: AsJson = False,
) -> None:
    """Report every fault of the model, or summarise it if it has none."""
    from phasebdd.analysis.results.summary import summary
    from phasebdd.report.terminal.check import summary_text

    try:
        with loaded(models, changes, top, mission_time, timeout, max_memory) as mission:
            found = summary(mission)
    except ModelError as error:
        if as_json:
            console.write_json({"valid": False, "faults": [_fault_object(fault) for fault in error.faults]})
        raise
    console.warn(found["warnings"])
    if as_json:
        console.write_json(found)
    else:
        console.write(summary_text(found, models[0]))


def _fault_object(fault: Fault) -> dict[str, Any]:
    place = {key: getattr(fault.location, key, None) for key in ("file", "line", "column")}
    return {**place, "cause": fault.cause}
