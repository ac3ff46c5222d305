"""What a valid model holds, at a glance."""

from __future__ import annotations

from typing import Any

from phasebdd.analysis.results.warnings import model_warnings
from phasebdd.model.branches import start_times
from phasebdd.model.expressions import Expression
from phasebdd.model.items.compounds import expressions_of
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolving import resolve

COUNTED = (
    *("components", "blocks", "gates", "house_events", "parameters", "common_causes"),
    *("phases", "aborts", "objectives", "criteria"),
)


def summary(mission: Mission) -> dict[str, Any]:
    """The object that `check --json` prints for a model without faults."""
    numbers = resolve(mission)
    ends = [start + numbers.durations[name] for name, start in start_times(mission, numbers).items()]
    effectiveness = mission.effectiveness
    return {
        "valid": True,
        "faults": [],
        "name": mission.name,
        **{section: len(getattr(mission, section)) for section in COUNTED},
        "structures": len(effectiveness.structures) if effectiveness else 0,
        "duration": max(map(float, ends)),
        "time_unit": mission.time_unit,
        "unused": _unused_components(mission),
        "warnings": model_warnings(mission),
    }


def _unused_components(mission: Mission) -> list[str]:
    """Those that no phase or structure reads. That is valid, and often an oversight."""
    pending: list[Expression | None] = [
        s for _, phase in mission.every_phase() for s in (phase.needs, phase.fails)
    ]
    for structure in mission.effectiveness.structures if mission.effectiveness else ():
        pending += [structure.needs, *structure.degraded_by, *structure.critical]
    seen: set[str | int] = set()
    for item in pending:
        key = item if isinstance(item, str) else id(item)
        if item is None or key in seen:
            continue
        seen.add(key)
        if not isinstance(item, str):
            pending.extend(item.operands)
        elif (definition := mission.blocks.get(item, mission.gates.get(item))) is not None:
            pending.extend(expressions_of(definition))
    return [name for name in mission.components if name not in seen]
