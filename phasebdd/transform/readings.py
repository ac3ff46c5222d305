"""What each moment of a mission reads, as Boolean functions of independent lives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from phasebdd.engine.graph import Graph
from phasebdd.model.mission import Mission
from phasebdd.transform.lives import ComponentLife, Life, Retention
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
    roots = [structures.holds(moment.phase) for moment in timeline.moments]
    scored = mission.effectiveness.structures if mission.effectiveness else ()
    if mission.effectiveness is not None and mission.effectiveness.standby == "cold":
        scored = ()
    last = timeline.moments[timeline.end].phase
    roots += [structures.works(structure.needs, last) for structure in scored]
    if not scored and not mission.common_causes:
        return Readings(timeline, structures.graph, _component_lives(mission), roots)

    graph = Graph()
    lives: list[Life] = []

    def add(life: Life) -> int:
        lives.append(life)
        return graph.variable()

    groups = {member: name for name, group in mission.common_causes.items() for member in group.members}
    common = {
        name: add(ComponentLife(group.members[0], share="common", common_cause=name))
        for name, group in mission.common_causes.items()
        if group.members
    }
    works = {}
    for life in _component_lives(mission):
        group = groups.get(life.component)
        if group is None:
            works[life.component] = add(life)
        else:
            own = add(replace(life, share="own", common_cause=group))
            works[life.component] = graph.all_of((common[group], own))
    roots = structures.graph.copy_into(graph, roots, list(works.values()).__getitem__)
    count = len(timeline.moments)
    at_end = []
    for structure, holds in zip(scored, roots[count:], strict=True):
        spared = [graph.any_of((works[n], add(Retention(structure.name, n)))) for n in structure.degraded_by]
        at_end += [holds, graph.all_of(spared)]
    return Readings(timeline, graph, lives, roots[:count], at_end)


def _component_lives(mission: Mission) -> list[ComponentLife]:
    renewals: dict[str, set[str]] = {}
    for _, phase in mission.every_phase():
        for name in phase.renews:
            renewals.setdefault(name, set()).add(phase.name)
    return [ComponentLife(name, frozenset(renewals.get(name, ()))) for name in mission.components]
