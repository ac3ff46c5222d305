"""Missions that differ from another: in some numbers, or in a component that has failed or never does."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from phasebdd.errors import ModelError, suggestion
from phasebdd.model.changes import expect_changes, with_unchecked_changes
from phasebdd.model.mission import Component, DynamicGate, Mission, Phase, expect_mission
from phasebdd.model.numbers.values import Value
from phasebdd.model.shorthand import Shorthand
from phasebdd.model.text.wording import listed, quoted
from phasebdd.model.traversal import with_parts


def with_changes(mission: Mission, changes: Mapping[str, Value]) -> Mission:
    """A new, checked mission with other values at these parameter paths.

    Setting `rate` removes `mtbf`, setting `probability` removes `reliability`, and the other way round.
    """
    expect_mission(mission)
    expect_changes(changes)
    return replace(with_unchecked_changes(mission, changes))


def with_failed(mission: Mission, names: Iterable[str]) -> Mission:
    """The mission with these components failed from the start, and never renewed or repaired.

    The failures are covered ones, and leave the other members of a common cause as they are.
    """
    expect_mission(mission)
    written = [names] if isinstance(names, str) else list(names)
    failed = [copy for name in written for copy in _components_named(mission, name)]
    if not failed:
        return mission
    if mission.effectiveness is not None and mission.effectiveness.standby == "cold":
        raise ModelError(
            "with cold standby every component starts out working, so none can be failed", mission.locate()
        )
    warning = f"What if: {listed([quoted(name) for name in written])} failed from the start, for good."
    return replace(forced(mission, failed, works=False), warnings=(*mission.warnings, warning))


def _components_named(mission: Mission, name: str) -> list[str]:
    if name in mission.copies:
        copies = mission.copies[name]
        cause = (
            f"{quoted(name)} has {len(copies)} copies; fail one, as in {quoted(copies[0])}, or all with "
            f"'{name}.*'"
        )
        raise ModelError(cause, mission.locate("components", name))
    found = list(Shorthand(mission).names(name, "components"))
    if any(copy not in mission.components for copy in found):
        is_logic = name in mission.blocks or name in mission.gates
        hint = "; it is a block or gate" if is_logic else suggestion(name, mission.components)
        raise ModelError(f"there is no component {quoted(name)} to fail{hint}", mission.locate())
    return found


def forced(mission: Mission, names: Collection[str], *, works: bool) -> Mission:
    """An unchecked mission in which these components always work, or never do, and are tied to nothing."""
    chosen = set(names)

    def others(listed: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in listed if name not in chosen)

    def in_phase(phase: Phase) -> Phase:
        maintains = phase.maintains if phase.maintains == "all" else others(phase.maintains)
        return with_parts(phase, {"renews": others(phase.renews), "maintains": maintains})

    components = {
        name: Component(
            probability=0.0 if works else 1.0,
            dormancy=mission.components[name].dormancy,
            description=mission.components[name].description,
        )
        for name in names
    }
    causes = {
        name: with_parts(g, {"members": others(g.members)}) for name, g in mission.common_causes.items()
    }
    gates: dict[str, Any] = {
        name: with_parts(gate, {"inputs": (gate.inputs[0], *others(gate.inputs[1:]))})
        for name, gate in mission.gates.items()
        if works and isinstance(gate, DynamicGate) and gate.kind == "fdep"
    }
    return with_parts(
        mission,
        {
            "components": with_parts(mission.components, components),
            "gates": with_parts(mission.gates, gates),
            "common_causes": causes,
            "phases": tuple(map(in_phase, mission.phases)),
            "aborts": {name: tuple(map(in_phase, phases)) for name, phases in mission.aborts.items()},
        },
    )
