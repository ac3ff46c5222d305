"""A mission cut off at many times at once, in one plan.

Cutting a mission only shortens its phases: every check comes at its own time or at the cut, whichever is
first. So one plan serves every cut, with the durations as columns.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.errors import ModelError
from phasebdd.limits import checkpoint, report_progress
from phasebdd.model.declarations import NOTHING, Amount
from phasebdd.model.mission import Mission, Phase
from phasebdd.model.numbers.calculations import MISSION_TIME, parts_of
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.numbers.values import Calculation, Number
from phasebdd.model.traversal import MODEL, leaves, with_parts
from phasebdd.transform.outcomes import Outcomes
from phasebdd.transform.pipeline import coherent_phases
from phasebdd.transform.plan import Plan
from phasebdd.transform.structures import Structures


class Leg(NamedTuple):
    """A part of a phase, with one check at its end unless it is only passed through."""

    phase: Phase
    is_checked: bool = True


class Legs:
    """A phase's legs stand together, and phases in the order in which they start."""

    def __init__(
        self, mission: Mission, whole: Numbers, legs: Sequence[Leg], *, is_continuous: bool = True
    ) -> None:
        self._source, self._whole = mission, whole
        self._names: dict[str, list[str]] = {}
        phases = [self._phase(str(place), leg) for place, leg in enumerate(legs)]
        groups = {
            name: with_parts(
                group, {"phases": {leg: k for p, k in group.phases.items() for leg in self._names.get(p, ())}}
            )
            for name, group in mission.standby_groups.items()
        }
        cleared: dict[str, Any] = dict.fromkeys(("aborts", "objectives", "criteria"), NOTHING) | {
            "effectiveness": None
        }
        self._mission = with_parts(
            mission, cleared | {"phases": tuple(phases), "blocks": with_parts(mission.blocks, groups)}
        )
        self._structures = Structures(self._mission, is_continuous=is_continuous)
        self._reads_time = reads_mission_time(mission)
        self._plan: Plan | None = None
        self.error = 0.0
        """The largest relative error of quadrature so far."""

    def _phase(self, name: str, leg: Leg) -> Phase:
        phase, before = leg.phase, self._source.predecessors[leg.phase.name]
        changed: dict[str, Any] = {"name": name, "steps": 1, "abort": None}
        changed["after"] = None if before is None or phase.name in self._names else self._names[before][-1]
        if phase.name in self._names:
            changed |= {
                "renews": (),
                "repair": False,
                "maintains": "all" if phase.repair else phase.maintains,
            }
        self._names.setdefault(phase.name, []).append(name)
        return with_parts(phase, changed | ({} if leg.is_checked else {"needs": None, "fails": None}))

    def solve(self, durations: Table) -> Table:
        """For each column of durations by leg: that each leg is the first to fail, and in a last row that
        none does.
        """
        if self._plan is None or not self._plan.fits(self._numbers(durations)).all():
            # A plan is laid out by its first column, and takes as alike only what is alike in all of them.
            uncut = [
                [self._whole.durations[phase] / len(legs)]
                for phase, legs in self._names.items()
                for _ in legs
            ]
            self._plan = Plan(
                self._structures, self._numbers(np.hstack([np.array(uncut), durations])), self._roots
            )
        plan, columns = self._plan, durations.shape[1]
        table = np.empty((len(plan.wanted), columns))
        for start in range(0, columns, plan.columns_at_once):
            checkpoint()
            part = slice(start, start + plan.columns_at_once)
            solved, _, error = plan.solve_with_error(self._numbers(durations[:, part]))
            table[:, part] = [solved[root] for root in plan.wanted]
            self.error = max(self.error, 0.0 if error is None else float(error.max()))
            report_progress(min(part.stop, columns), columns)
        return table

    def _roots(self, outcomes: Outcomes) -> list[int]:
        roots: list[int] = []
        latest: dict[str | None, int] = {}
        for leg in self._mission.phases:
            latest.pop(self._mission.predecessors[leg.name], None)
            roots.append(outcomes.graph.all_of([*latest.values(), outcomes.failure[leg.name]]))
            latest[leg.name] = outcomes.success[leg.name]
        return [*roots, outcomes.mission]

    def _numbers(self, durations: Table) -> Numbers:
        numbers = over_mission_time(self._source, durations.sum(axis=0)) if self._reads_time else self._whole
        laws = dict(numbers.laws)
        for name, law in laws.items():
            if law.phases:
                by_leg = {
                    leg: replace(during, shock=0.0) if index else during
                    for phase, during in law.phases.items()
                    for index, leg in enumerate(self._names.get(phase, ()))
                }
                laws[name] = replace(law, phases=by_leg)
        stresses = {leg: numbers.stresses[phase] for phase, legs in self._names.items() for leg in legs}
        return replace(
            numbers,
            laws=laws,
            durations=dict(zip(stresses, durations, strict=True)),
            stresses=stresses,
            size=durations.shape[1],
        )


class CutOff:
    """The mission with a check at each of its own times so far, and one at the cut. `order` is that of their
    starts.
    """

    def __init__(self, mission: Mission, whole: Numbers, order: Sequence[str]) -> None:
        coherent, phases = (
            coherent_phases(Structures(mission), {}),
            {phase.name: phase for phase in mission.phases},
        )
        self._steps = [1 if name in coherent else phases[name].steps for name in order]
        self._lengths = [
            whole.durations[name] / steps for name, steps in zip(order, self._steps, strict=True)
        ]
        self.legs = Legs(
            mission,
            whole,
            [Leg(phases[name]) for name, steps in zip(order, self._steps, strict=True) for _ in range(steps)],
        )

    def first_failures(self, elapsed: Table) -> Table:
        """From how long each phase has run: that each is the first to fail, and last that none does."""
        durations = [
            np.clip(ran - step * length, 0.0, np.inf if step == steps - 1 else length)
            for ran, steps, length in zip(elapsed, self._steps, self._lengths, strict=True)
            for step in range(steps)
        ]
        return np.add.reduceat(self.legs.solve(np.array(durations)), np.cumsum([0, *self._steps]), axis=0)


def calculations_of(mission: Mission) -> list[Calculation]:
    values = (value for value, _, _ in leaves(mission, MODEL, (), (Amount,)) if not isinstance(value, float))
    return [part for value in values for part in parts_of(value) if isinstance(part, Calculation)]


def reads_mission_time(mission: Mission) -> bool:
    return len(mission.phases) == 1 and MISSION_TIME in calculations_of(mission)


def has_value_at_the_start(mission: Mission) -> bool:
    """An average over the mission time, for one, has none: it divides by that time."""
    try:
        return not reads_mission_time(mission) or bool(over_mission_time(mission, np.zeros(1)))
    except ModelError:
        return False


def over_mission_time(mission: Mission, times: Number) -> Numbers:
    """The numbers of a one-phase mission, which may be calculations of its duration."""
    try:
        return resolve(with_parts(mission, {"phases": (with_parts(mission.phases[0], {"duration": times}),)}))
    except ModelError as error:
        fault = error.faults[0]
        raise ModelError(
            f"at one of the curve's times, {fault.cause}; choose the times with --at", fault.location
        ) from None
