"""A mission seen one phase at a time, as the classical methods see it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.limits import checkpoint
from phasebdd.model.mission import Mission, Phase
from phasebdd.model.numbers.resolving import resolve
from phasebdd.records import record
from phasebdd.transform.ageing import Ageing
from phasebdd.transform.pipeline import lay_out
from phasebdd.transform.sources import ComponentLifetime, Lifetime
from phasebdd.transform.structures import Structures
from phasebdd.transform.timeline import Interval, Partition


@record()
class Stage:
    """A phase of the mission, or of `abort`. It starts where the stage numbered `before` ends."""

    phase: Phase
    check_time: int
    before: int | None
    abort: str | None = None


class Stages:
    """The phases in running order, and how each life wears in each. Tables are (lives, stages).

    The lives are those of `functions`, where a common cause is a life of its own. An abort's phases are
    there only on request, as they are when the abort is last within reach.
    """

    def __init__(self, mission: Mission, *, with_aborts: bool = False) -> None:
        self.mission = mission
        self.structures = Structures(mission, is_static=True)
        self._numbers = resolve(mission, logic_only=True)
        whole = {phase.name: [1.0] for _, phase in mission.every_phase()}
        self.functions = lay_out(self.structures, self._numbers, whole, every_step=True)
        self._timeline = self.functions.timeline
        self.stages: list[Stage] = []
        self._places: dict[int | None, int | None] = {None: None}
        for (check_time,) in self._timeline.checks.values():
            self._add(check_time)
        check_times = self._timeline.check_times
        latest = {check_times[start].phase.abort: escape for start, escape in self._timeline.escapes.items()}
        for abort in mission.aborts if with_aborts else ():
            for check_time in latest.get(abort, ()):
                self._add(check_time, abort)

    @property
    def holds(self) -> list[int]:
        """Each stage's structure, over the lives."""
        return [self.functions.checks[stage.check_time] for stage in self.stages]

    @cached_property
    def renewed(self) -> list[set[int]]:
        """For each stage, the lives that start afresh with it."""
        renewed: dict[str, set[int]] = {}
        for number, lifetime in enumerate(self.functions.outputs):
            for phase in lifetime.renewals if isinstance(lifetime, Lifetime) else ():
                renewed.setdefault(phase, set()).add(number)
        return [renewed.get(stage.phase.name, set()) for stage in self.stages]

    @cached_property
    def hazards_within(self) -> Table:
        """-ln of the chance that a life which reaches a stage survives it."""
        ageing = Ageing(self._timeline, self._numbers)
        partition: dict[frozenset[str], Partition] = {}
        table = np.zeros((len(self.functions.outputs), len(self.stages)))
        for number, lifetime in enumerate(self.functions.outputs):
            checkpoint()
            if isinstance(lifetime, ComponentLifetime):
                if lifetime.renewals not in partition:
                    partition[lifetime.renewals] = self._cut(lifetime.renewals)
                table[number] = lifetime.hazards(ageing, partition[lifetime.renewals])[:, 0]
        return table

    @cached_property
    def hazards_so_far(self) -> Table:
        """-ln of the chance that a life works at a stage's end."""
        table = self.hazards_within.copy()
        for place, stage in enumerate(self.stages):
            if stage.before is not None:
                carried = table[:, stage.before].copy()
                carried[list(self.renewed[place])] = 0.0
                with np.errstate(over="ignore"):
                    table[:, place] += carried
        return table

    def _add(self, check_time: int, abort: str | None = None) -> None:
        check = self._timeline.check_times[check_time]
        self._places[check_time] = len(self.stages)
        self.stages.append(Stage(check.phase, check_time, self._places[check.before], abort))

    def _cut(self, renewals: frozenset[str]) -> Partition:
        return Partition(
            tuple(
                Interval((s.check_time,), None if s.phase.name in renewals else s.before) for s in self.stages
            )
        )


def followers(stages: Sequence[Stage]) -> list[list[int]]:
    """For each stage, those that must also succeed and that start at its end: an abort is not among them."""
    found: list[list[int]] = [[] for _ in stages]
    for place, stage in enumerate(stages):
        if stage.before is not None and stages[stage.before].abort == stage.abort:
            found[stage.before].append(place)
    return found
