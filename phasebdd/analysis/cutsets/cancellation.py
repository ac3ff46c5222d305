"""Each phase's minimal cut sets as families, before and after cut cancellation.

Let K be true of the failures that, on every way onward, fail a later coherent phase with components that
are not renewed in between. The cut sets of a phase F that K does not cancel are the minimal solutions of
`F and not K`, so they too are found and counted without a list.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple, TypeAlias

from phasebdd.analysis.cutsets.series_parts import series_parts
from phasebdd.engine.compiler import compile_diagram
from phasebdd.engine.graph import FALSE, TRUE, VOTE, Graph, is_negated, negation, node_of
from phasebdd.engine.queries import RISES, trends
from phasebdd.engine.zbdd.families import Families
from phasebdd.engine.zbdd.solutions import minimal_solutions, monotone_roots
from phasebdd.limits import checkpoint

Demands: TypeAlias = dict[int, dict[int, None]]
"""By subsystem, structures that must all hold."""


class Part(NamedTuple):
    """One subsystem's structure in a phase, with its cut sets before and after cancellation."""

    holds: int
    before: int
    after: int


class PhaseCuts(NamedTuple):
    """A phase's cut sets are those of all its parts."""

    coherent: bool
    families: Families
    parts: Sequence[Part]

    def before(self) -> tuple[Families, int]:
        return self.families.extract([part.before for part in self.parts])

    def after(self) -> tuple[Families, int]:
        return self.families.extract([part.after for part in self.parts])


def phase_cuts(
    graph: Graph, holds: Sequence[int], followers: Sequence[Sequence[int]], renewed: Sequence[Collection[int]]
) -> list[PhaseCuts]:
    """For phases in running order, with these structures, following phases and renewed variables."""
    tangled, holds = _incoherent_cuts(graph, holds)
    coherent = [TRUE if place in tangled else literal for place, literal in enumerate(holds)]
    parts = series_parts(graph, coherent) if len(holds) > 1 else [{0: coherent[0]}]
    wanted = []
    for own, later in zip(parts, _later_demands(graph, parts, followers, renewed), strict=True):
        wanted.append([(part, _uncancelled(graph, part, later.get(key, {}))) for key, part in own.items()])
    roots = list(
        dict.fromkeys(root for pairs in wanted for part, left in pairs for root in (negation(part), left))
    )
    families, solved = minimal_solutions(compile_diagram(graph, roots, keep_groups=True), convex=True)
    family = dict(zip(roots, solved, strict=True))
    return [
        tangled.get(place)
        or PhaseCuts(
            True, families, [Part(part, family[negation(part)], family[left]) for part, left in pairs]
        )
        for place, pairs in enumerate(wanted)
    ]


def _incoherent_cuts(graph: Graph, holds: Sequence[int]) -> tuple[dict[int, PhaseCuts], list[int]]:
    """The cut sets of the phases that a failure can mend, and the structures with hidden constants folded."""
    trend = trends(graph, graph.cone(holds))
    doubtful = [place for place, literal in enumerate(holds) if not trend(literal) & RISES]
    folded = list(holds)
    if not doubtful:
        return {}, folded
    diagram = compile_diagram(graph, [negation(holds[place]) for place in doubtful], keep_groups=True)
    monotone = monotone_roots(diagram)
    families, solved = minimal_solutions(diagram, convex=all(monotone))
    tangled = {}
    for place, is_monotone, family, root in zip(doubtful, monotone, solved, diagram.roots, strict=True):
        if not is_monotone:
            tangled[place] = PhaseCuts(False, families, [Part(holds[place], family, family)])
        elif root <= TRUE:
            folded[place] = negation(int(root))
    return tangled, folded


def _later_demands(
    graph: Graph,
    parts: Sequence[dict[int, int]],
    followers: Sequence[Sequence[int]],
    renewed: Sequence[Collection[int]],
) -> list[Demands]:
    """For each phase, what its components must do lest a later phase fail on every way onward."""
    later: list[Demands] = [{} for _ in parts]
    for place in reversed(range(len(parts))):
        checkpoint()
        ways = [_from_start(graph, parts[way], later[way], renewed[way]) for way in followers[place]]
        if len(ways) == 1:
            later[place] = ways[0]
        elif ways:
            shared = (key for key in ways[0] if all(key in way for way in ways))
            later[place] = {key: {graph.any_of([graph.all_of(w[key]) for w in ways]): None} for key in shared}
    return later


def _from_start(graph: Graph, own: dict[int, int], later: Demands, renewed: Collection[int]) -> Demands:
    """What a phase and those after it demand of the components that enter it."""
    demands = dict(later)
    for key, part in own.items():
        needed = demands.get(key, {})
        if not any(_implies(graph, other, part) for other in needed):
            demands[key] = {other: None for other in needed if not _implies(graph, part, other)} | {
                part: None
            }
    if not renewed:
        return demands
    literals = list(dict.fromkeys(literal for needed in demands.values() for literal in needed))
    fresh = graph.copy_into(graph, literals, lambda v: TRUE if v in renewed else graph.variables[v])
    renewing = dict(zip(literals, fresh, strict=True))
    return {key: dict.fromkeys(renewing[literal] for literal in needed) for key, needed in demands.items()}


def _uncancelled(graph: Graph, part: int, later: Collection[int]) -> int:
    if any(_implies(graph, other, part) for other in later):
        return FALSE
    return graph.all_of((negation(part), graph.all_of(later)))


def _implies(graph: Graph, first: int, second: int) -> bool:
    """True only where it is plain: for equals, and for a vote that asks more of the same voters."""
    one, other = node_of(first), node_of(second)
    if first == second or is_negated(first ^ second) or not graph.kinds[one] == graph.kinds[other] == VOTE:
        return first == second
    asks_more = (graph.arguments[one] > graph.arguments[other]) != bool(is_negated(first))
    return asks_more and sorted(graph.operands[one]) == sorted(graph.operands[other])
