"""The equivalent system without the checks that cannot matter, and its pseudo-components in words."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal

from phasebdd.engine.queries import is_coherent
from phasebdd.model.mission import Mission, Phase
from phasebdd.model.numbers.values import Array
from phasebdd.records import record
from phasebdd.transform.equivalent import EquivalentSystem, equivalent_system
from phasebdd.transform.structures import Structures


@record()
class Check:
    """The end of a phase, or of one of its steps, counted from 1."""

    phase: str
    step: int | None = None

    def spelt(self, name: Callable[[str], str]) -> str:
        return name(self.phase) + ("" if self.step is None else f" step {self.step}")


@record()
class FailureWindow:
    """A pseudo-component: the life of `component` after one check and up to another.

    `after` is None for the span that starts the mission, or starts with the renewal in the phase `renewed`.
    For the share "common", `component` names a common cause, and "own" is what it leaves to a member.
    In an abort, `abort_at` is the check that started it.
    """

    component: str
    share: Literal["whole", "own", "common"]
    by: Check
    after: Check | None = None
    renewed: str | None = None
    abort_at: Check | None = None

    def subject(self, name: Callable[[str], str]) -> str:
        """What fails, in words, with `name` to make each of the user's names fit to print."""
        return {"whole": "{}", "own": "{} alone", "common": "common cause {}"}[self.share].format(
            name(self.component)
        )

    def failure(self, name: Callable[[str], str]) -> str:
        """What fails and by when, in few words."""
        failure = f"{self.subject(name)} by {self.by.spelt(str)}"
        if self.after is not None:
            return f"{failure} (after {self.after.spelt(str)})"
        return failure if self.renewed is None else f"{failure} (new in {self.renewed})"

    def interval(self, name: Callable[[str], str]) -> str:
        """When it fails, in words."""
        if self.after is not None:
            start = f"after {self.after.spelt(name)}"
        else:
            start = "from the start" if self.renewed is None else f"from its renewal in {name(self.renewed)}"
        abort = "" if self.abort_at is None else f", in the abort from {self.abort_at.spelt(name)}"
        return f"{start} to the end of {self.by.spelt(name)}{abort}"

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = {"component": self.component, "share": self.share}
        for key, check in (("by", self.by), ("after", self.after), ("abort_at", self.abort_at)):
            if check is not None:
                document |= {key: check.phase, f"{key}_step": check.step}
        document["renewed"] = self.renewed
        return {key: item for key, item in document.items() if item is not None}


def checked_system(mission: Mission) -> tuple[EquivalentSystem, Array]:
    """The system and its hazards. A coherent phase with no abort keeps only its last check, which decides."""
    if any(phase.steps > 1 for _, phase in mission.every_phase()):
        structures = Structures(mission)

        def thinned(phases: Sequence[Phase]) -> list[Phase]:
            return [
                replace(phase, steps=1)
                if phase.abort is None and is_coherent(structures.graph, structures.holds(phase))
                else phase
                for phase in phases
            ]

        aborts = {name: thinned(phases) for name, phases in mission.aborts.items()}
        mission = replace(mission, phases=thinned(mission.phases), aborts=aborts)
    system = equivalent_system(mission)
    return system, system.hazards()[:, 0]


def spans(system: EquivalentSystem) -> dict[int, FailureWindow]:
    """By variable, what each pseudo-component of a component or a common cause stands for."""
    timeline, parts = system.timeline, system.pseudo_components
    checks = [Check(m.phase.name, m.step + 1 if m.phase.steps > 1 else None) for m in timeline.check_times]
    abort_at = {
        check_time: checks[start] for start, escape in timeline.escapes.items() for check_time in escape
    }
    renews = {phase.name: set(phase.renews) for _, phase in timeline.mission.every_phase()}
    found = {}
    for variable, part in enumerate(parts):
        if part.kind != "retention":
            after = None if part.previous is None else checks[parts[part.previous].check_time]
            is_new = after is None and part.kind == "whole" and part.component in renews[part.phases[0]]
            renewed = part.phases[0] if is_new else None
            by = checks[part.check_time]
            found[variable] = FailureWindow(
                part.component, part.kind, by, after, renewed, abort_at.get(part.check_time)
            )
    return found
