"""What happens in no time in a simulated world: claims, priorities, dependent failures and switching."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from graphlib import TopologicalSorter

import numpy as np

from phasebdd.classical.simulation.world import Flags, Look, World
from phasebdd.model.expressions import names_in
from phasebdd.model.mission import Mission, Phase
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.topology import Topology, reachable, top_events


class Reactions:
    """Each method acts on the `governed` names alone: those that follow this phase, and no other branch."""

    def __init__(self, mission: Mission, numbers: Numbers, random: np.random.Generator) -> None:
        self.mission, self.numbers, self.random = mission, numbers, random
        self.topology = topology = Topology.of(mission)
        self.rows = {name: row for row, name in enumerate(mission.components)}
        self.groups = groups = mission.standby_groups
        heights: dict[str, int] = {}
        for name in TopologicalSorter(
            {n: topology.inputs(n) for n in topology.beneath([*topology.dynamic, *groups])}
        ).static_order():
            heights[name] = 1 + max((heights[read] for read in topology.inputs(name)), default=0)
        self._gates = sorted(topology.dynamic, key=heights.__getitem__)
        self._outermost_first = sorted(groups, key=heights.__getitem__, reverse=True)
        self.units_over: dict[str, list[tuple[str, int]]] = {}
        """For each name, the units that read it other than through another group."""
        for name, group in groups.items():
            for place, unit in enumerate(group.units):
                for read in reachable(names_in(unit), lambda n: () if n in groups else topology.inputs(n)):
                    self.units_over.setdefault(read, []).append((name, place))
        self._at_the_top = topology.module(*top_events(mission))
        self._uncovered = np.array([[float(law.uncovered)] for law in numbers.laws.values()])

    def look(self, world: World, phase: Phase) -> Look:
        return Look(self.mission, self.topology, self.rows, world, phase)

    def start(self, world: World) -> None:
        for name in self._outermost_first:
            world["lost", name] = np.zeros((len(self.groups[name].units), world.size), bool)
            first = np.arange(len(self.groups[name].units)) < self.groups[name].active_in(
                self.mission.phases[0].name
            )
            world["used", name] = first[:, None] & self._is_called(name, world, world)
        self.reset_gates(world, self._gates)

    def reset_gates(self, world: World, names: Collection[str]) -> None:
        for name in names:
            for memory in ("fail-safe", "tossed", "strikes"):
                world[memory, name] = world.flags(False)
            world["worked", name] = np.ones((len(self.topology.inputs(name)), world.size), bool)
            for spare in self.topology.inputs(name) if self.topology.dynamic[name].kind == "spare" else ():
                world["woken", spare] = world.flags(False)
                first_of = [
                    n
                    for n, gate in enumerate(self.topology.dynamic.values())
                    if gate.kind == "spare" and gate.inputs[0] == spare
                ]
                world["holder", spare] = np.full(world.size, first_of[0] if first_of else -1)

    def fail(self, world: World, struck: Flags) -> None:
        """`struck` is by component and mission. Each of those that worked draws its own coverage."""
        if self._uncovered.any():
            world["covered"] &= ~(
                struck & world["works"] & (self.random.random(struck.shape) < self._uncovered)
            ).any(axis=0)
        world["works"] &= ~struck

    def settle(self, world: World, phase: Phase, governed: Collection[str]) -> None:
        gates = [name for name in self._gates if name in governed]
        while gates:
            self._update_gates(world, phase, gates)
            if not self._fail_next_dependents(world, phase, governed):
                break
        groups = [name for name in self._outermost_first if name in governed]
        while groups and self._call_units(world, phase, groups):
            pass

    def _is_called(self, name: str, world: World, in_use: Mapping[object, Flags] | World) -> Flags:
        over = [in_use["used", group][place] for group, place in self.units_over.get(name, ())]
        return np.asarray(np.any(over, axis=0)) if over else world.flags(True)

    def _call_units(self, world: World, phase: Phase, groups: Collection[str]) -> bool:
        """Whether a call has failed, so that others are due. Units are released only when none has."""
        look, in_use, has_failed = self.look(world, phase), dict[object, Flags](), world.flags(False)
        for name in groups:
            available = look.available(name)
            wanted = available & (available.cumsum(axis=0) <= self.groups[name].active_in(phase.name))
            wanted &= self._is_called(name, world, in_use)
            called = wanted & ~world["used", name] & ~has_failed
            lost = called.copy()
            lost[called] = self.random.random(int(called.sum())) < self.numbers.stated.get(
                ("blocks", name, "standby", "switch_failure"), 0.0
            )
            world["lost", name] |= lost
            world["used", name] |= called & ~lost
            has_failed |= lost.any(axis=0)
            in_use["used", name] = wanted
        for name in groups:
            world["used", name] &= in_use["used", name] | has_failed
        return bool(has_failed.any())

    def _update_gates(self, world: World, phase: Phase, gates: Collection[str]) -> None:
        """From the bottom up, so that each gate sees what those beneath it have made of the failure."""
        look, uses = self.look(world, phase), {}
        for name in gates:
            gate = self.topology.dynamic[name]
            if gate.kind == "spare":
                open_to = look.open_to(name)
                uses[name] = open_to & (open_to.cumsum(axis=0) == 1)
                for spare, used in zip(gate.inputs, uses[name], strict=True):
                    world["holder", spare][used] = list(self.topology.dynamic).index(name)
            elif gate.kind in ("pand", "por"):
                now = np.array([look.works(read) for read in gate.inputs])
                earlier = world["worked", name] if gate.exclusive else now
                world["fail-safe", name] |= (
                    (earlier[:-1] if gate.kind == "pand" else earlier[:1]) & ~now[1:]
                ).any(axis=0)
                world["worked", name] = now
        for name in reversed(uses):
            for spare, used in zip(self.topology.inputs(name), uses[name], strict=True):
                world["woken", spare] |= used & self.is_awake(name, world)

    def is_awake(self, name: str, world: World) -> Flags:
        homes = [world["woken", root] for root, module in self.topology.modules.items() if name in module]
        return (
            world.flags(True) if name in self._at_the_top or not homes else np.asarray(np.any(homes, axis=0))
        )

    def _fail_next_dependents(self, world: World, phase: Phase, governed: Collection[str]) -> bool:
        look, struck = self.look(world, phase), np.zeros_like(world["works"])
        for name, gate in self.topology.of_kind("fdep").items():
            if name in governed:
                due = ~look.works(gate.inputs[0]) & ~world["tossed", name]
                world["tossed", name] |= due
                world["strikes", name] |= due & (
                    self.random.random(world.size)
                    < self.numbers.stated.get(("gates", name, "probability"), 1.0)
                )
                for event in gate.inputs[1:]:
                    struck[self.rows[event]] |= (
                        world["strikes", name]
                        & look.works(event)
                        & ~struck.any(axis=0)
                        & self.may_fail(event, look, phase)
                    )
        self.fail(world, struck)
        return bool(struck.any())

    def may_fail(self, event: str, look: Look, phase: Phase) -> Flags:
        """That no `seq` or `mutex` forbids it now."""
        return np.asarray(~np.any([look.world.flags(False), *self._breaches(event, look, phase)], axis=0))

    def _breaches(self, event: str, look: Look, phase: Phase) -> Iterator[Flags]:
        for name, gate in self.topology.of_kind("seq", "mutex").items():
            if event in self.topology.beneath([name]):
                what_if = self.look(look.world, phase)
                what_if.known[event] = look.world.flags(False)
                before, after = (
                    np.array([view.works(read) for read in gate.inputs]) for view in (look, what_if)
                )
                fails = before & ~after
                yield (
                    (after[:-1] & fails[1:]).any(axis=0)
                    if gate.kind == "seq"
                    else fails.any(axis=0) & ((~after).sum(axis=0) > 1)
                )
