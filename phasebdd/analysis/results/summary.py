"""What a valid model holds, at a glance."""

from __future__ import annotations

from typing import Any

from phasebdd.analysis.results.warnings import model_warnings
from phasebdd.engine.queries import single_causes
from phasebdd.model.branches import start_times
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.topology import unread_names
from phasebdd.transform.structures import Structures

COUNTED = (
    *("components", "blocks", "gates", "house_events", "parameters", "common_causes"),
    *("phases", "aborts", "objectives", "criteria"),
    *("initiating_events", "event_trees", "end_states", "alignments"),
)


def summary(mission: Mission) -> dict[str, Any]:
    """The object that `check --json` prints for a model without faults."""
    numbers = resolve(mission, logic_only=True)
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
        "unused": [name for name in unread_names(mission) if name in mission.components],
        "single_points_of_failure": single_points_of_failure(mission),
        "warnings": model_warnings(mission),
    }


def single_points_of_failure(mission: Mission) -> dict[str, list[str]]:
    """The components whose failure alone fails some phase, each with those phases."""
    structures = Structures(mission)
    literals = [structures.holds(phase) for phase in mission.phases]
    found: dict[str, list[str]] = {}
    for phase, variables in zip(mission.phases, single_causes(structures.graph, literals), strict=True):
        for variable in variables:
            found.setdefault(structures.components[variable], []).append(phase.name)
    return {name: found[name] for name in mission.components if name in found}
