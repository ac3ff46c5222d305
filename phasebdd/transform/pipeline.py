"""The way from a mission to its equivalent single-phase system, which every analysis takes.

`lay_out` puts the structures on a timeline. The caller may then narrow or reduce them, and `unroll_outcomes`
turns what is left into one graph over independent variables, for the engine to compile.
"""

from __future__ import annotations

from phasebdd.engine.queries import RISES, trends, variables_of
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.transform.outcomes import Outcomes
from phasebdd.transform.structure_functions import StructureFunctions, structure_functions
from phasebdd.transform.structures import Structures
from phasebdd.transform.timeline import Fractions, Timeline
from phasebdd.transform.unrolling import Unrolled, unroll


def lay_out(
    structures: Structures,
    numbers: Numbers,
    checks: Fractions | None = None,
    *,
    every_step: bool = False,
    slide: bool = False,
) -> StructureFunctions:
    """What each check reads. Steps that cannot matter are left out, unless `every_step` is asked for."""
    monotone = () if every_step else coherent_phases(structures, checks or {})
    timeline = Timeline(structures.mission, numbers, checks, monotone, slide=slide)
    return structure_functions(structures, timeline, numbers)


def coherent_phases(structures: Structures, checks: Fractions) -> set[str]:
    """The phases with several checks whose structure, once it has failed, stays failed while they last."""
    phases = [p for _, p in structures.mission.every_phase() if p.steps > 1 or p.name in checks]
    graph, components = structures.graph, structures.mission.components.values()
    literals = {phase.name: structures.holds(phase) for phase in phases}
    trend = trends(graph, graph.cone(literals.values()))
    tested = {number for number, component in enumerate(components) if phases and component.test is not None}
    return {
        name
        for name, literal in literals.items()
        if trend(literal) & RISES and (not tested or tested.isdisjoint(variables_of(graph, [literal])))
    }


def unroll_outcomes(functions: StructureFunctions) -> tuple[Unrolled, Outcomes]:
    """The equivalent single-phase system of these structure functions, and its outcomes."""
    timeline, count = functions.timeline, len(functions.checks)
    timed = [*enumerate(functions.checks), *((timeline.end, literal) for literal in functions.at_end)]
    unrolled = unroll(timeline, functions.graph, functions.outputs, timed)
    return unrolled, Outcomes(unrolled.graph, timeline, unrolled.literals[:count], unrolled.literals[count:])
