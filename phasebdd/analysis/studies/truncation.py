"""A mission cut off at many moments at once, in one diagram.

Cutting a mission only shortens its phases: every check comes at its own time or at the cut, whichever is
first. So one diagram serves every cut, with a root for "this phase is the first begun to fail".
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.errors import ModelError
from phasebdd.limits import checkpoint, report_progress
from phasebdd.model.changes import parameter_paths
from phasebdd.model.mission import CommonCause, Component, Mission, Phase
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.numbers.values import Number
from phasebdd.transform.outcomes import Outcomes
from phasebdd.transform.pipeline import coherent_phases
from phasebdd.transform.plan import Plan
from phasebdd.transform.structures import Structures


def first_failures(structures: Structures, whole: Numbers, order: Sequence[str], elapsed: Table) -> Table:
    """For each cut, the chance that each phase is the first in `order` to fail; a last row for none failing.

    `order` lists the phases as they start. `elapsed` has a row for each, and in each column how long it ran.
    """
    legs = _Legs(structures, whole, order)
    # The plan is laid out by its first column, and takes as alike only what is alike in all of them.
    uncut = np.array([[whole.durations[name]] for name in order])
    plan = Plan(Structures(legs.mission), legs.numbers(np.hstack([uncut, elapsed])), legs.roots)
    roots, partition = legs.roots(plan.outcomes), elapsed.shape[1]
    table = np.empty((len(roots), partition))
    for start in range(0, partition, plan.columns_at_once):
        checkpoint()
        part = slice(start, start + plan.columns_at_once)
        chances, _ = plan.solve(legs.numbers(elapsed[:, part]))
        table[:, part] = [chances[root] for root in roots]
        report_progress(min(part.stop, partition), partition)
    return np.add.reduceat(table, np.cumsum([0, *map(len, legs.names.values())]), axis=0)


class _Legs:
    """The mission as legs with one check each: a phase, or a step of one whose structure is not coherent."""

    def __init__(self, structures: Structures, whole: Numbers, order: Sequence[str]) -> None:
        self._source, self._whole = structures.mission, whole
        coherent = coherent_phases(structures, {})
        phases = {phase.name: phase for phase in self._source.phases}
        self.names = {
            name: [f"{place}.{step}" for step in range(1 if name in coherent else phases[name].steps)]
            for place, name in enumerate(order)
        }
        self.mission = self._logic_alone([leg for name in order for leg in self._legs_of(phases[name])])

    def _legs_of(self, phase: Phase) -> list[Phase]:
        before, (first, *later) = self._source.predecessors[phase.name], self.names[phase.name]
        after = None if before is None else self.names[before][-1]
        opening = replace(phase, name=first, after=after, duration=1.0, stress=1.0, steps=1, abort=None)
        return [opening, *(replace(opening, name=name, after=None, renews=()) for name in later)]

    def _logic_alone(self, legs: Sequence[Phase]) -> Mission:
        """Its numbers are placeholders: a plan takes the real ones from `numbers`."""
        source = self._source
        return Mission(
            components=dict.fromkeys(source.components, Component(rate=1.0)),
            phases=legs,
            blocks=source.blocks,
            gates=source.gates,
            house_events=source.house_events,
            common_causes={name: CommonCause(g.members, 0.5) for name, g in source.common_causes.items()},
        )

    def roots(self, outcomes: Outcomes) -> list[int]:
        graph = outcomes.graph
        roots: list[int] = []
        latest: dict[str | None, int] = {}
        for leg in self.mission.phases:
            latest.pop(self.mission.predecessors[leg.name], None)
            roots.append(graph.all_of([*latest.values(), outcomes.failure[leg.name]]))
            latest[leg.name] = outcomes.success[leg.name]
        return [*roots, outcomes.mission]

    def numbers(self, elapsed: Table) -> Numbers:
        numbers = self._whole if len(self.names) > 1 else _over_mission_time(self._source, elapsed[0])
        durations: dict[str, Number] = {}
        for (phase, legs), ran in zip(self.names.items(), elapsed, strict=True):
            step = self._whole.durations[phase] / len(legs)
            durations.update((leg, np.clip(ran - index * step, 0.0, step)) for index, leg in enumerate(legs))
        laws = dict(numbers.laws)
        for name, law in laws.items():
            by_leg = {
                leg: replace(during, shock=0.0) if index else during
                for phase, during in law.phases.items()
                for index, leg in enumerate(self.names.get(phase, ()))
            }
            laws[name] = replace(law, phases=by_leg) if law.phases else law
        stresses = {leg: numbers.stresses[phase] for phase, legs in self.names.items() for leg in legs}
        return replace(numbers, laws=laws, durations=durations, stresses=stresses, size=elapsed.shape[1])


def has_value_at_the_start(mission: Mission) -> bool:
    """An average over the mission time, for one, has none: it divides by that time."""
    if len(mission.phases) == 1:
        try:
            _over_mission_time(mission, np.zeros(1))
        except ModelError:
            return False
    return True


def _over_mission_time(mission: Mission, times: Number) -> Numbers:
    """The numbers of a one-phase mission, which may be calculations of its duration."""
    paths = parameter_paths(mission)
    duration = next(path for path, keys in paths.items() if keys == ("phases", 0, "duration"))
    try:
        return resolve(mission, {duration: times})
    except ModelError as error:
        fault = error.faults[0]
        cause = f"at one of the curve's times, {fault.cause}; choose the times with --at"
        raise ModelError(cause, fault.location) from None
