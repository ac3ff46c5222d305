"""What each check of a mission reads, as Boolean functions of independent lives."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from phasebdd.engine.graph import Graph
from phasebdd.model.dependence import dependence
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.records import record
from phasebdd.transform.sources import (
    ComponentLifetime,
    ForcingVariable,
    Lifetime,
    Output,
    Retention,
    renewals_of,
)
from phasebdd.transform.structures import Structures
from phasebdd.transform.timeline import Timeline


@record()
class StructureFunctions:
    """Variable `i` of `graph` is true while `outputs[i]` is."""

    timeline: Timeline
    graph: Graph
    outputs: Sequence[Output]
    checks: Sequence[int]
    """For each check, the structure that must hold."""
    at_end: Sequence[int] = ()
    """For each alternative structure: whether it holds, then whether it retains its value. Then the
    conditions that are `also_read`.
    """
    assumptions: Sequence[Callable[[Numbers], bool | np.ndarray]] = ()
    """What dependent groups take for granted of the numbers."""

    @property
    def roots(self) -> list[int]:
        return [*self.checks, *self.at_end]

    def lifetime(self, variable: int) -> Lifetime:
        """The output of this variable, for a caller that knows it to be a lifetime."""
        output = self.outputs[variable]
        assert isinstance(output, Lifetime)
        return output

    def rebuilt(self, graph: Graph, outputs: Sequence[Output], roots: Sequence[int]) -> StructureFunctions:
        """The same functions in another graph, with `roots` in the place of these."""
        count = len(self.checks)
        return replace(self, graph=graph, outputs=outputs, checks=roots[:count], at_end=roots[count:])


def structure_functions(structures: Structures, timeline: Timeline, numbers: Numbers) -> StructureFunctions:
    """What each check reads. Each common cause and each dependent group is a source of its own."""
    mission, count = structures.mission, len(timeline.check_times)
    logic = None
    if not structures.is_static and dependence(mission):
        from phasebdd.transform.dependent.logic import DependentLogic

        structures = logic = DependentLogic(structures, numbers)
    effectiveness = mission.effectiveness
    scored = effectiveness.structures if effectiveness and effectiveness.standby == "hot" else ()
    last = timeline.check_times[timeline.end].phase
    roots = [structures.holds(check_time.phase) for check_time in timeline.check_times]
    parts = [part for structure in scored for part in (structure.needs, *structure.degraded_by)]
    roots += [structures.works(part, last) for part in parts]
    roots += [structures.occurs(condition, last) for condition in structures.also_read]
    if logic is not None:
        from phasebdd.transform.dependent.grouping import with_groups

        graph, outputs, roots = with_groups(logic, roots, count)
    else:
        graph, renewals = structures.graph, renewals_of(mission)
        outputs = [ComponentLifetime(name, renewals.get(name, frozenset())) for name in mission.components]
        outputs += [ForcingVariable(name, state) for name in structures.forcible for state in (True, False)]
        if scored or mission.common_causes:
            graph, outputs, roots = _with_common_causes(mission, graph, outputs, roots)
    remaining = iter(roots[count:])
    at_end = []
    for structure in scored:
        holds = next(remaining)
        outputs += [Retention(structure.name, name) for name in structure.degraded_by]
        spared = [graph.any_of((next(remaining), graph.variable())) for _ in structure.degraded_by]
        at_end += [holds, graph.all_of(spared)]
    assumptions = () if logic is None else logic.dynamics.assumptions
    return StructureFunctions(timeline, graph, outputs, roots[:count], [*at_end, *remaining], assumptions)


def _with_common_causes(
    mission: Mission, source: Graph, lifetimes: Sequence[Output], roots: Sequence[int]
) -> tuple[Graph, list[Output], list[int]]:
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
