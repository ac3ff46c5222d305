"""Lets time pass in simulated worlds, from one failure, repair or test to the next (Gillespie, 1977)."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator

import numpy as np

from phasebdd.classical.simulation.reactions import Reactions
from phasebdd.classical.simulation.world import Flags, World
from phasebdd.limits import checkpoint
from phasebdd.model.expressions import names_in
from phasebdd.model.mission import Phase
from phasebdd.model.numbers.resolved import Law
from phasebdd.model.numbers.values import Array

_SAME_MOMENT = 1e-13


class EventLoop:
    """A life is a component's own share of its hazard, or a common cause. Components come first."""

    def __init__(self, reactions: Reactions) -> None:
        self._reactions, self._random = reactions, reactions.random
        self._mission, self._numbers = mission, numbers = reactions.mission, reactions.numbers
        self._components = list(mission.components)
        causes = {name: cause.members for name, cause in mission.common_causes.items() if cause.members}
        own = {member: 1 - numbers.betas[name] for name, members in causes.items() for member in members}
        self._laws = [law.scaled(own[name]) if name in own else law for name, law in numbers.laws.items()]
        self._laws += [
            numbers.laws[members[0]].scaled(numbers.betas[name]) for name, members in causes.items()
        ]
        self._owners = [*self._components, *(members[0] for members in causes.values())]
        self._victims = [[reactions.rows[member] for member in members] for members in causes.values()]
        self._wearing = [life for life, law in enumerate(self._laws) if law.wear_out is not None]
        topology = reactions.topology
        self._parts = {
            (name, place): [n for n in topology.beneath(names_in(unit)) if n in mission.components]
            for name, group in reactions.groups.items()
            for place, unit in enumerate(group.units)
        }
        self._dormancies: dict[str, float] = {}
        for (name, _), parts in self._parts.items():
            stated = float(numbers.stated["blocks", name, "standby", "dormancy"])
            self._dormancies.update((part, max(stated, self._dormancies.get(part, 0.0))) for part in parts)
        self._dormancies.update(
            (n, float(law.dormancy)) for n, law in numbers.laws.items() if law.dormancy is not None
        )

    def new_world(self, size: int) -> World:
        world = World(works=np.ones((len(self._components), size), bool), covered=np.ones(size, bool))
        # The age that each wearing life has yet to gain.
        world["left"] = np.empty((len(self._wearing), size))
        for row, life in enumerate(self._wearing):
            world["left"][row] = self._draw_life(life, float(self._laws[life].age), size)
        self._reactions.start(world)
        self._shock(world, lambda law: float(law.start), self._components)
        return world

    def _draw_life(self, life: int, age: float, size: int) -> Array:
        law = self._laws[life].wear_out
        assert law is not None
        return np.maximum(law.age_at(law.hazard(0.0, age) + self._random.exponential(size=size)) - age, 0.0)

    def _strike(self, world: World, lives: Flags) -> None:
        struck = lives[: len(self._components)].copy()
        for victims, strikes in zip(self._victims, lives[len(self._components) :], strict=True):
            struck[victims] |= strikes
        self._reactions.fail(world, struck)

    def _shock(self, world: World, hazard_of: Callable[[Law], float], governed: Collection[str]) -> None:
        odds = np.array(
            [
                [-math.expm1(-hazard_of(law)) * (name in governed)]
                for name, law in zip(self._owners, self._laws, strict=True)
            ]
        )
        if odds.any():
            self._strike(world, self._random.random((len(odds), world.size)) < odds)

    def open(self, world: World, phase: Phase, governed: Collection[str]) -> None:
        """The phase's renewals and shocks, and then whatever they set off."""
        reactions, renewed = self._reactions, {name for name in phase.renews if name in governed}
        for life in (reactions.rows[name] for name in self._components if name in renewed):
            world["works"][life] = True
            if life in self._wearing:
                world["left"][self._wearing.index(life)] = self._draw_life(life, 0.0, world.size)
        for (name, place), parts in self._parts.items():
            world["lost", name][place] &= renewed.isdisjoint(parts)
        topology = reactions.topology
        reactions.reset_gates(
            world, [name for name in topology.dynamic if not renewed.isdisjoint(topology.beneath([name]))]
        )
        self._shock(world, lambda law: float(law.during(phase.name).shock), governed)
        reactions.settle(world, phase, governed)

    def run(
        self, world: World, phase: Phase, governed: Collection[str], start: float, duration: float
    ) -> None:
        """In a phase that maintains, a mission stops where its structure first fails."""
        passed = 0.0
        for time, tested in self._tests(governed, start, start + duration):
            self._wait(world, phase, governed, max(time - start - passed, 0.0))
            passed = max(time - start, passed)
            going = np.flatnonzero(self._goes_on(world, phase))
            part = world.part(going)
            part["works"][tested] = True
            self._reactions.settle(part, phase, governed)
            world.put(going, part)
        self._wait(world, phase, governed, duration - passed)

    def _tests(
        self, governed: Collection[str], start: float, end: float
    ) -> Iterator[tuple[float, list[int]]]:
        due: dict[float, list[int]] = {}
        for row, (name, law) in enumerate(self._numbers.laws.items()):
            if law.test is not None and name in governed:
                interval, first = map(float, law.test)
                counts = (
                    max(0, math.ceil((time * (1 - _SAME_MOMENT) - first) / interval)) for time in (start, end)
                )
                for count in range(*counts):
                    due.setdefault(float(f"{first + count * interval:.13g}"), []).append(row)
        return iter(sorted(due.items()))

    def _goes_on(self, world: World, phase: Phase) -> Flags:
        return self._reactions.look(world, phase).passes() if phase.maintains else world.flags(True)

    def _wait(self, world: World, phase: Phase, governed: Collection[str], duration: float) -> None:
        missions = np.flatnonzero(self._goes_on(world, phase) & (duration > 0))
        left = np.full(len(missions), duration)
        repaired = (
            {
                n
                for n in governed
                if n in self._mission.components and self._mission.components[n].is_repairable
            }
            if phase.repair
            else set(self._mission.maintained(phase))
        )
        mendings: list[tuple[tuple[str, ...], int, list[str]]] = [
            (("works",), self._reactions.rows[name], [name]) for name in self._components if name in repaired
        ]
        mendings += [
            (("lost", name), place, parts)
            for (name, place), parts in self._parts.items()
            if parts and repaired.issuperset(parts)
        ]
        mending_rates = [
            min(float(self._numbers.laws[name].repair_rate or 0) for name in parts)
            for _, _, parts in mendings
        ]
        constant = np.array([[float(law.during(phase.name).rate)] for law in self._laws])
        while len(missions):
            checkpoint()
            part = world.part(missions)
            paces = self._paces(part, phase, governed)
            broken = [
                ~part["works"][row] if key == ("works",) else part[key][row] for key, row, _ in mendings
            ]
            rates = np.vstack(
                [constant * paces, *(rate * flags for rate, flags in zip(mending_rates, broken, strict=True))]
            ).cumsum(axis=0)
            with np.errstate(divide="ignore", invalid="ignore"):
                worn = np.where(paces[self._wearing] > 0, part["left"] / paces[self._wearing], np.inf)
                waits = np.vstack([self._random.exponential(size=part.size) / rates[-1], worn, left])
            first = waits.argmin(axis=0)
            wait, happens = waits.min(axis=0), first < len(waits) - 1
            part["left"] -= paces[self._wearing] * wait
            event = np.where(
                first == 0,
                (rates <= self._random.random(part.size) * rates[-1]).sum(axis=0),
                np.array([0, *self._wearing, -1])[first],
            )
            for row in range(len(self._wearing)):
                part["left"][row, first == row + 1] = np.inf
            self._strike(part, event == np.arange(len(self._laws))[:, None])
            for number, (key, row, _) in enumerate(mendings, len(self._laws)):
                part["works" if key == ("works",) else key][row, event == number] = key == ("works",)
            self._reactions.settle(part, phase, governed)
            world.put(missions, part)
            going = happens & self._goes_on(part, phase)
            missions, left = missions[going], (left - wait)[going]

    def _paces(self, world: World, phase: Phase, governed: Collection[str]) -> Array:
        """The age that each life gains in a unit of time."""
        reactions, stress = self._reactions, float(self._numbers.stresses[phase.name])
        usual = [
            [float(law.during(phase.name).duty) * stress * (name in governed)]
            for name, law in zip(self._owners, self._laws, strict=True)
        ]
        paces, look = np.array(usual) * np.ones(world.size), reactions.look(world, phase)
        paces[: len(self._components)] *= world["works"]
        tied = reactions.topology.beneath(reactions.topology.dynamic)
        for row, name in enumerate(self._components):
            if name in reactions.units_over:
                in_use = np.any(
                    [world["used", group][place] for group, place in reactions.units_over[name]], axis=0
                )
                paces[row, ~in_use] *= self._dormancies[name]
            if name in tied:
                paces[row, ~reactions.is_awake(name, world)] *= self._dormancies.get(name, 1.0)
                paces[row] *= reactions.may_fail(name, look, phase)
            for cause, factor in self._laws[row].stressed_by.items():
                paces[row, ~look.works(cause)] *= factor
        return np.asarray(paces)
