"""What each moment of a mission reads, as Boolean functions of independent lives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from phasebdd.engine.graph import Graph
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.transform.sources import ComponentLifetime, ForcingVariable, Lifetime, Output, Retention
from phasebdd.transform.structures import Structures
from phasebdd.transform.timeline import Timeline


@dataclass(frozen=True)
class StructureFunctions:
    """Variable `i` of `graph` is true while `outputs[i]` is."""

    timeline: Timeline
    graph: Graph
    outputs: Sequence[Output]
    checks: Sequence[int]
    """For each moment, the structure that must hold."""
    at_end: Sequence[int] = ()
    """For each alternative structure: whether it holds, then whether it retains its value."""

    @property
    def roots(self) -> list[int]:
        return [*self.checks, *self.at_end]

    def lifetime(self, variable: int) -> Lifetime:
        """The output of this variable, for a caller that knows it to be a lifetime."""
        output = self.outputs[variable]
        assert isinstance(output, Lifetime)
        return output

    def rebuilt(self, graph: Graph, outputs: Sequence[Output], roots: Sequence[int]) -> StructureFunctions:
        """The same readings in another graph, with `roots` in the place of these."""
        count = len(self.checks)
        return replace(self, graph=graph, outputs=outputs, checks=roots[:count], at_end=roots[count:])


def structure_functions(structures: Structures, timeline: Timeline, numbers: Numbers) -> StructureFunctions:
    """The mission's readings, with each common cause a life of its own."""
    mission = structures.mission
    effectiveness = mission.effectiveness
    scored = effectiveness.structures if effectiveness and effectiveness.standby == "hot" else ()
    last = timeline.check_times[timeline.end].phase
    roots = [structures.holds(check_time.phase) for check_time in timeline.check_times]
    for structure in scored:
        roots += [structures.works(part, last) for part in (structure.needs, *structure.degraded_by)]
    graph = structures.graph
    lifetimes: list[Lifetime] = [*_component_lives(mission)]
    lifetimes += [ForcingVariable(name, state) for name in structures.forcible for state in (True, False)]
    if scored or mission.common_causes:
        graph, lifetimes, roots = _with_common_causes(mission, graph, lifetimes, roots)

    count = len(timeline.check_times)
    remaining = iter(roots[count:])
    at_end = []
    for structure in scored:
        holds = next(remaining)
        lifetimes += [Retention(structure.name, name) for name in structure.degraded_by]
        spared = [graph.any_of((next(remaining), graph.variable())) for _ in structure.degraded_by]
        at_end += [holds, graph.all_of(spared)]
    return StructureFunctions(timeline, graph, lifetimes, roots[:count], at_end)


def _with_common_causes(
    mission: Mission, source: Graph, lifetimes: Sequence[Lifetime], roots: Sequence[int]
) -> tuple[Graph, list[Lifetime], list[int]]:
    """A new graph, in which a member works while both its own life and the common one last."""
    graph = Graph()
    split = list(lifetimes)
    works = [graph.variable() for _ in lifetimes]
    numbers = {name: number for number, name in enumerate(mission.components)}
    for name, group in mission.common_causes.items():
        if group.members:
            split.append(ComponentLifetime(group.members[0], share="common", common_cause=name))
            common = graph.variable()
            for member in group.members:
                split[numbers[member]] = ComponentLifetime(member, share="own", common_cause=name)
                works[numbers[member]] = graph.all_of((common, works[numbers[member]]))
    return graph, split, source.copy_into(graph, roots, works.__getitem__)


def _component_lives(mission: Mission) -> list[ComponentLifetime]:
    renewals: dict[str, set[str]] = {}
    for _, phase in mission.every_phase():
        for name in phase.renews:
            renewals.setdefault(name, set()).add(phase.name)
    return [ComponentLifetime(name, frozenset(renewals.get(name, ()))) for name in mission.components]
