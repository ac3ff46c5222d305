"""Finds the gates of an equivalent system that the user has a name for, to name them in the tree."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from phasebdd.engine.graph import TRUE, negation
from phasebdd.limits import checkpoint
from phasebdd.model.branches import names_read
from phasebdd.model.mission import Mission
from phasebdd.model.topology import Topology
from phasebdd.transform.equivalent import EquivalentSystem
from phasebdd.transform.structures import Structures
from phasebdd.transform.timeline import CheckTime


class Title(NamedTuple):
    """A name to make an identifier of, and the words of a label."""

    name: str
    words: str
    description: str = ""


def dated(name: str, check_time: CheckTime, mission: Mission) -> str:
    """The name with its check, unless the mission has only one."""
    phase = [check_time.phase.name] * (len(mission.phases) > 1)
    return "-".join([name, *phase, *[str(check_time.step + 1)] * (check_time.phase.steps > 1)])


def step_of(check_time: CheckTime) -> str:
    return f" (step {check_time.step + 1} of {check_time.phase.steps})" if check_time.phase.steps > 1 else ""


def gate_titles(mission: Mission, system: EquivalentSystem) -> dict[int, Title]:
    """By the literal of the failure. The graph is hash-consed, so building a gate again finds it."""
    titles = {negation(system.outcomes.mission): Title("mission-fails", "the mission fails")}
    structures, topology = Structures(mission), Topology.of(mission)
    for check_time, working in zip(system.timeline.check_times, _working(mission, system), strict=True):
        checkpoint()
        phase, when = check_time.phase, f"at the end of {check_time.phase.name}{step_of(check_time)}"
        names = names_read(topology, phase)
        roots = [structures.works(name, phase) for name in names]
        literals = structures.graph.copy_into(system.graph, roots, working.__getitem__)
        for name, literal in zip(names, literals, strict=True):
            note = mission.descriptions.get(("blocks", name)) or mission.descriptions.get(("gates", name), "")
            title = Title(dated(name, check_time, mission), f"{name} has failed {when}", note)
            if name in mission.components or negation(literal) not in titles:
                titles[negation(literal)] = title
    for phase in mission.phases:
        title = Title(f"{phase.name}-fails", f"the phase {phase.name} fails", phase.description)
        titles.setdefault(negation(system.outcomes.holds[phase.name]), title)
    return titles


def _working(mission: Mission, system: EquivalentSystem) -> list[defaultdict[int, int]]:
    """For each check, the literal of each component that it reads, by the component's number."""
    graph = system.graph
    numbers = {name: number for number, name in enumerate(mission.components)}
    survived: list[int] = []
    working: list[defaultdict[int, int]] = [defaultdict(lambda: TRUE) for _ in system.timeline.check_times]
    for part, variable in zip(system.pseudo_components, graph.variables, strict=True):
        survived.append(graph.all_of((TRUE if part.previous is None else survived[part.previous], variable)))
        now = working[part.check_time]
        for name in (
            mission.common_causes[part.component].members if part.kind == "common" else [part.component]
        ):
            now[numbers[name]] = graph.all_of((now[numbers[name]], survived[-1]))
    return working
