"""What each moment of a mission reads, as Boolean functions of independent lives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from phasebdd.engine.graph import Graph
from phasebdd.model.mission import Mission
from phasebdd.transform.lives import ComponentLife, Lever, Life, Retention
from phasebdd.transform.structures import Structures
from phasebdd.transform.timeline import Timeline


@dataclass(frozen=True)
class Readings:
    """Variable `i` of `graph` is true while `lives[i]` lasts."""

    timeline: Timeline
    graph: Graph
    lives: Sequence[Life]
    checks: Sequence[int]
    """For each moment, the structure that must hold."""
    at_end: Sequence[int] = ()
    """For each alternative structure: whether it holds, then whether it retains its value."""

    @property
    def roots(self) -> list[int]:
        return [*self.checks, *self.at_end]

    def rebuilt(self, graph: Graph, lives: Sequence[Life], roots: Sequence[int]) -> Readings:
        """The same readings in another graph, with `roots` in the place of these."""
        count = len(self.checks)
        return replace(self, graph=graph, lives=lives, checks=roots[:count], at_end=roots[count:])


def read_mission(structures: Structures, timeline: Timeline) -> Readings:
    """The mission's readings, with each common cause a life of its own."""
    mission = structures.mission
    effectiveness = mission.effectiveness
    scored = effectiveness.structures if effectiveness and effectiveness.standby == "hot" else ()
    last = timeline.moments[timeline.end].phase
    roots = [structures.holds(moment.phase) for moment in timeline.moments]
    for structure in scored:
        roots += [structures.works(part, last) for part in (structure.needs, *structure.degraded_by)]
    graph = structures.graph
    lives: list[Life] = [*_component_lives(mission)]
    lives += [Lever(name, state) for name in structures.levers for state in (True, False)]
    if scored or mission.common_causes:
        graph, lives, roots = _with_common_causes(mission, graph, lives, roots)

    count = len(timeline.moments)
    remaining = iter(roots[count:])
    at_end = []
    for structure in scored:
        holds = next(remaining)
        lives += [Retention(structure.name, name) for name in structure.degraded_by]
        spared = [graph.any_of((next(remaining), graph.variable())) for _ in structure.degraded_by]
        at_end += [holds, graph.all_of(spared)]
    return Readings(timeline, graph, lives, roots[:count], at_end)


def _with_common_causes(
    mission: Mission, source: Graph, lives: Sequence[Life], roots: Sequence[int]
) -> tuple[Graph, list[Life], list[int]]:
    """A new graph, in which a member works while both its own life and the common one last."""
    graph = Graph()
    split = list(lives)
    works = [graph.variable() for _ in lives]
    numbers = {name: number for number, name in enumerate(mission.components)}
    for name, group in mission.common_causes.items():
        if group.members:
            split.append(ComponentLife(group.members[0], share="common", common_cause=name))
            common = graph.variable()
            for member in group.members:
                split[numbers[member]] = ComponentLife(member, share="own", common_cause=name)
                works[numbers[member]] = graph.all_of((common, works[numbers[member]]))
    return graph, split, source.copy_into(graph, roots, works.__getitem__)


def _component_lives(mission: Mission) -> list[ComponentLife]:
    renewals: dict[str, set[str]] = {}
    for _, phase in mission.every_phase():
        for name in phase.renews:
            renewals.setdefault(name, set()).add(phase.name)
    return [ComponentLife(name, frozenset(renewals.get(name, ()))) for name in mission.components]
