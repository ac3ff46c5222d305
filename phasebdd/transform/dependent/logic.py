"""A mission's structures with all the state that its dependence needs, and the rules for that state."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, TypeVar

from phasebdd.engine.graph import negation
from phasebdd.engine.queries import RISES, conjuncts_of, trends, variables_of
from phasebdd.model.expressions import names_in
from phasebdd.model.mission import DynamicGate, Phase, Standby
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Number
from phasebdd.model.topology import Topology, reachable, top_events
from phasebdd.transform.dependent.components import declare_common_shock, declare_coverage
from phasebdd.transform.dependent.dynamic_gates import DynamicGates
from phasebdd.transform.dependent.dynamics import Dynamics, RateFactor, Tie
from phasebdd.transform.dependent.standby import StandbyGroups
from phasebdd.transform.sources import ComponentLifetime, Lifetime, renewals_of
from phasebdd.transform.structures import Structures

T = TypeVar("T")


class DependentLogic(Structures):
    """Its graph has further variables: memories, which `dynamics` knows, and independent `sources`."""

    def __init__(self, static: Structures, numbers: Numbers) -> None:
        super().__init__(static.mission, forced=static.forced, also_read=static.also_read)
        mission = self.mission
        self.dynamics = Dynamics(self.graph, numbers)
        self.own = dict(self._variables)
        """Each component's variable. In a common cause it stands for the component's own share alone."""
        self.renewals = renewals_of(mission)
        self.repaired = self._repairs()
        """The phases in which each component is repaired."""
        tested = [name for name, component in mission.components.items() if component.test is not None]
        self.recovering = {*self.renewals, *self.repaired, *tested}
        self.restored: dict[int, Collection[str]] = {
            self.own[name]: phases for name, phases in self.repaired.items()
        }
        """For each variable, the phases during which it can turn true again."""
        self.restored.update((self.own[name], numbers.durations) for name in tested)
        self.sources: dict[int, Lifetime] = {
            variable: ComponentLifetime(name, self.renewals.get(name, frozenset()))
            for name, variable in self.own.items()
        }
        self.permits: dict[int, list[int]] = {}
        """For a component's variable: what must hold for it to age and fail."""
        self.resets: dict[int, list[int]] = {}
        """What else turns true when it is made as new."""
        self.companions: dict[int, tuple[int, ...]] = {}
        """The memories that belong to it alone."""
        self.cause_keys: dict[str, int] = {}
        self._shared: dict[Hashable, Any] = {}
        self._split_common_causes()
        topology = Topology.of(mission)
        self.standby = StandbyGroups(self, topology)
        self.in_standby = self.standby.holders.keys()
        self.gates = DynamicGates(self, topology)
        self._declare(tested, static.is_continuous)

    def add(self, source: Lifetime) -> int:
        """The variable of a further independent source."""
        variable = self.graph.variable()
        self.sources[variable] = source
        return variable

    def shared(self, key: Hashable, value: T) -> T:
        """The value that was first given with this key."""
        first: T = self._shared.setdefault(key, value)
        return first

    @cached_property
    def read_outside_standby(self) -> Collection[str]:
        """What the structures and the stresses read, other than through a standby group."""
        topology, groups = Topology.of(self.mission), self.standby.groups
        stresses = [
            cause for component in self.mission.components.values() for cause in component.stressed_by
        ]
        starts = [
            *top_events(self.mission),
            *stresses,
            *(n for c in self.also_read for n in names_in(c.expression)),
        ]
        return reachable(starts, lambda name: () if name in groups else topology.inputs(name))

    def works_of(self, name: str) -> int:
        """For a name whose logic is the same in every phase."""
        return self.works(name, self.mission.phases[0])

    def holds(self, phase: Phase) -> int:
        return self.graph.all_of((super().holds(phase), *self._covered))

    def _compound(
        self, name: str, definition: Standby | DynamicGate, inputs: Sequence[int], phase: Phase | None
    ) -> int:
        if isinstance(definition, DynamicGate):
            return self.gates.output(name, inputs)
        return super()._compound(name, definition, self.standby.available(name, inputs), phase)

    def _dependencies(self) -> Mapping[str, Sequence[tuple[str, int]]]:
        return self.gates.static_dependencies

    def _repairs(self) -> dict[str, frozenset[str]]:
        repaired: dict[str, set[str]] = {}
        for _, phase in self.mission.every_phase():
            ready = (
                [name for name, item in self.mission.components.items() if item.is_repairable]
                if phase.repair
                else ()
            )
            for name in (*ready, *self.mission.maintained(phase)):
                repaired.setdefault(name, set()).add(phase.name)
        return {name: frozenset(phases) for name, phases in repaired.items()}

    def _split_common_causes(self) -> None:
        for name, cause in self.mission.common_causes.items():
            for member in cause.members:
                renewals = self.renewals.get(member, frozenset())
                self.sources[self.own[member]] = ComponentLifetime(member, renewals, "own", name)
            if not self.recovering.isdisjoint(cause.members):
                self.cause_keys[name] = self.dynamics.memory((name, "common cause"))
            elif cause.members:
                common = self.add(ComponentLifetime(cause.members[0], share="common", common_cause=name))
                self._variables.update((m, self.graph.all_of((common, self.own[m]))) for m in cause.members)

    def _declare(self, tested: Sequence[str], is_continuous: bool) -> None:
        mission, dynamics = self.mission, self.dynamics
        settings: dict[Hashable, list[Phase]] = {}
        for _, phase in mission.every_phase():
            settings.setdefault(self._setting(phase), []).append(phase)
        self.standby.declare(settings.values())
        self.gates.declare()
        for name, component in mission.components.items():
            for cause in component.stressed_by:
                for phases in settings.values():
                    failed, names = negation(self.works(cause, phases[0])), frozenset(p.name for p in phases)
                    dynamics.scale(
                        self.own[name], RateFactor(failed, partial(_stress, name, cause), cause, names)
                    )
        for name in self.cause_keys:
            declare_common_shock(self, name, mission.common_causes[name].members)
        self._covered = [
            declare_coverage(self, name)
            for name, item in mission.components.items()
            if item.coverage is not None
        ]
        maintained = {name for _, phase in mission.every_phase() for name in mission.maintained(phase)}
        dynamics.ties += [
            Tie((self.own[name],), ()) for name in mission.components if name in maintained or name in tested
        ]
        for _, phase in mission.every_phase():
            if phase.maintains and is_continuous:
                self._watch(phase)

    def _watch(self, phase: Phase) -> None:
        """A conjunct that can only get worse during the phase is as well checked at its end."""
        graph = self.graph
        conjuncts = conjuncts_of(graph, self.holds(phase))
        trend = trends(graph, graph.cone(conjuncts), self.gates.monotone)
        for conjunct in conjuncts:
            variables = [graph.variables[number] for number in variables_of(graph, [conjunct])]
            owners = [v for v in variables if phase.name in self.restored.get(v, ())]
            if variables and (owners or not trend(conjunct) & RISES):
                self.dynamics.ties.append(Tie(owners or variables, (conjunct,)))
                self.dynamics.watched_by.setdefault((owners or variables)[0], []).append(conjunct)
                self.dynamics.watched.setdefault(phase.name, []).append(conjunct)


def _stress(component: str, cause: str, numbers: Numbers, _: str) -> Number:
    return numbers.laws[component].stressed_by[cause]
