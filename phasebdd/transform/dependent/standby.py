"""Standby groups: which units are in use, how the others age, and what switching can cost."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from graphlib import TopologicalSorter
from typing import TYPE_CHECKING

import numpy as np

from phasebdd.engine.graph import TRUE, negation
from phasebdd.model.expressions import names_in
from phasebdd.model.mission import Phase
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Number
from phasebdd.model.topology import Topology, reachable
from phasebdd.transform.dependent.components import repair_rate
from phasebdd.transform.dependent.dynamics import (
    Immediate,
    Precedence,
    RateFactor,
    Tie,
    Timed,
    complement,
    stated,
)

if TYPE_CHECKING:
    from phasebdd.transform.dependent.logic import DependentLogic

Unit = tuple[str, int]
"""A group's name, and a place in its list."""


class StandbyGroups:
    """All of a mission's groups at once, since they may share components and stand in each other's units."""

    def __init__(self, logic: DependentLogic, topology: Topology) -> None:
        self._logic, self._dynamics = logic, logic.dynamics
        self.groups = groups = logic.mission.standby_groups
        self.components: dict[Unit, list[str]] = {}
        """Those of nested groups included."""
        self.readers: dict[str, list[Unit]] = {}
        """For each component and group, the units that read it, but not through a group."""
        self.holders: dict[str, dict[str, None]] = {}
        """For each component, the groups that read it in any way."""
        for name, group in groups.items():
            for place, unit in enumerate(group.units):
                for read in reachable(names_in(unit), lambda n: () if n in groups else topology.inputs(n)):
                    self.readers.setdefault(read, []).append((name, place))
                parts = [n for n in topology.beneath(names_in(unit)) if n in logic.mission.components]
                self.components[name, place] = parts
                for part in parts:
                    self.holders.setdefault(part, {})[name] = None
        enclosing = {name: [outer for outer, _ in self.readers.get(name, ())] for name in groups}
        self._outermost_first = list(TopologicalSorter(enclosing).static_order())
        self.switching = {
            name
            for name in groups
            if not self._dynamics.always(stated("blocks", name, "standby", "switch_failure"), 0.0)
        }

    def available(self, name: str, units: Sequence[int]) -> list[int]:
        """That each unit's own expression holds, and that it has not been lost in switching."""
        if name not in self.switching:
            return list(units)
        all_of, memory = self._logic.graph.all_of, self._dynamics.memory
        return [all_of((unit, memory((name, place, "kept")))) for place, unit in enumerate(units)]

    def declare(self, settings: Iterable[Sequence[Phase]]) -> None:
        """Each setting is some phases that agree on their house events and on how many units are active."""
        at_start = self._in_use_at_start()
        for phases in settings:
            in_use, names = self._in_use(phases[0]), frozenset(phase.name for phase in phases)
            for component in self.holders:
                waits = negation(self._logic.graph.any_of(in_use[unit] for unit in self.readers[component]))
                factor = RateFactor(waits, partial(self._dormancy, component), "", names)
                self._dynamics.scale(self._logic.own[component], factor)
            for unit, literal in in_use.items():
                if unit[0] in self.switching:
                    self._declare_switch(unit, literal, at_start[unit], names)
        for unit in self.components:
            if unit[0] in self.switching:
                self._declare_recovery(unit)

    def memories(self, unit: Unit) -> tuple[int, ...]:
        words = ("kept", "used") if unit[0] in self.switching else ()
        return tuple(self._dynamics.memory((*unit, word)) for word in words)

    def _dormancy(self, component: str, numbers: Numbers, _: str) -> Number:
        own = numbers.laws[component].dormancy
        if own is not None:
            return own
        first, *others = (
            numbers.stated["blocks", name, "standby", "dormancy"] for name in self.holders[component]
        )
        return np.maximum.reduce(np.broadcast_arrays(first, *others)) if others else first

    def _in_use(self, phase: Phase) -> Mapping[Unit, int]:
        graph, in_use = self._logic.graph, dict[Unit, int]()
        for name in self._outermost_first:
            group, active = self.groups[name], self.groups[name].active_in(phase.name)
            called = (
                graph.any_of(in_use[unit] for unit in self.readers[name]) if name in self.readers else TRUE
            )
            available = self.available(name, [self._logic.works(unit, phase) for unit in group.units])
            for place, literal in enumerate(available):
                has_room = TRUE if place < active else negation(graph.at_least(active, available[:place]))
                in_use[name, place] = graph.all_of((literal, has_room, called))
        return in_use

    def _in_use_at_start(self) -> Mapping[Unit, bool]:
        first, found = self._logic.mission.phases[0].name, dict[Unit, bool]()
        for name in self._outermost_first:
            group = self.groups[name]
            is_called = name not in self.readers or any(found[unit] for unit in self.readers[name])
            found.update(
                ((name, place), is_called and place < group.active_in(first))
                for place in range(len(group.units))
            )
        return found

    def _declare_switch(self, unit: Unit, in_use: int, at_start: bool, phases: frozenset[str]) -> None:
        """A unit is released last, so that a spare stays in use if the call of a repaired primary fails."""
        dynamics, name = self._dynamics, unit[0]
        kept, used = dynamics.memory((*unit, "kept")), dynamics.memory((*unit, "used"), at_start)
        failure = stated("blocks", name, "standby", "switch_failure")
        odds = self._logic.shared((name, "odds"), (complement(failure), failure))
        priority = Precedence.SWITCHING, self._outermost_first.index(name), unit[1]
        dynamics.react(
            kept,
            Immediate((in_use, negation(used)), (used,), priority, odds, (negation(kept),), phases),
            used,
        )
        dynamics.react(
            kept,
            Immediate((used, negation(in_use)), (negation(used),), (Precedence.RELEASING,), phases=phases),
            used,
        )

    def _declare_recovery(self, unit: Unit) -> None:
        logic, parts = self._logic, self.components[unit]
        kept = self.memories(unit)[0]
        rules = self._dynamics.rules_of(kept)
        renewals = {phase for part in parts for phase in logic.renewals.get(part, ())}
        rules.renewals += [(phase, (kept,)) for phase in sorted(renewals)]
        if parts and (
            phases := frozenset.intersection(*(frozenset(logic.repaired.get(p, ())) for p in parts))
        ):
            rules.timed.append(Timed((negation(kept),), (kept,), repair_rate(parts), phases=phases))
            logic.restored[kept] = phases
        self._dynamics.ties.append(Tie((kept,), ()))
