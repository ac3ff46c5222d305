"""Structures taken apart into subsystems: parts in series that share nothing, in any phase."""

from __future__ import annotations

from collections.abc import Sequence

from phasebdd.disjoint_sets import DisjointSets
from phasebdd.engine.graph import FALSE, TRUE, Graph, node_of
from phasebdd.engine.queries import conjuncts_of
from phasebdd.limits import checkpoint


def series_parts(
    graph: Graph, structures: Sequence[int], variable_groups: Sequence[Sequence[int]] = ()
) -> list[dict[int, int]]:
    """For each structure, its part in each subsystem that it needs. It holds when all its parts do.

    Subsystems are numbered alike for all the structures, and share neither a variable nor a variable group.
    If any structure can never hold, there is a single subsystem.
    """
    if FALSE in structures:
        return [{} if structure == TRUE else {0: structure} for structure in structures]
    in_series = {structure: conjuncts_of(graph, structure) for structure in structures}
    joined = DisjointSets[int]()
    for node in graph.cone(literal for literals in in_series.values() for literal in literals):
        joined.join(node, map(node_of, graph.operands[node]))
    for group in filter(None, variable_groups):
        first, *others = (node_of(graph.variables[number]) for number in group)
        joined.join(first, others)
    parts = {}
    for structure, literals in in_series.items():
        checkpoint()
        members: dict[int, list[int]] = {}
        for literal in literals:
            members.setdefault(joined.find(node_of(literal)), []).append(literal)
        parts[structure] = {subsystem: graph.all_of(needed) for subsystem, needed in members.items()}
    return [parts[structure] for structure in structures]
