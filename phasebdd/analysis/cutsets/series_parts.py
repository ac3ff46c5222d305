"""Structures taken apart into subsystems: parts in series that share nothing, in any phase."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from phasebdd.engine.graph import FALSE, TRUE, VARIABLE, Graph
from phasebdd.limits import checkpoint
from phasebdd.transform.reductions.subsystems import conjuncts_of


def series_parts(
    graph: Graph, structures: Sequence[int], variable_groups: Sequence[Sequence[int]] = ()
) -> list[dict[int, int]]:
    """For each structure, its part in each subsystem that it needs. It holds when all its parts do.

    Subsystems are numbered alike for all the structures, and share neither a variable nor a band.
    If any structure can never hold, there is a single subsystem.
    """
    if FALSE in structures:
        return [{} if structure == TRUE else {0: structure} for structure in structures]
    in_series = {structure: conjuncts_of(graph, structure) for structure in structures}
    leaders = list(range(len(graph)))

    def leader(node: int) -> int:
        while leaders[node] != node:
            leaders[node] = leaders[leaders[node]]
            node = leaders[node]
        return node

    for node in graph.cone(literal for literals in in_series.values() for literal in literals):
        for literal in graph.operands[node]:
            leaders[leader(literal >> 1)] = leader(node)
    for variable_group in variable_groups:
        for number in variable_group:
            leaders[leader(graph.variables[number] >> 1)] = leader(graph.variables[variable_group[0]] >> 1)
    parts = {}
    for structure, literals in in_series.items():
        checkpoint()
        members: dict[int, list[int]] = {}
        for literal in literals:
            members.setdefault(leader(literal >> 1), []).append(literal)
        parts[structure] = {subsystem: graph.all_of(needed) for subsystem, needed in members.items()}
    return [parts[structure] for structure in structures]


def variables_of(graph: Graph, roots: Iterable[int]) -> list[int]:
    """The numbers of the variables that the roots read, in rising order."""
    return [graph.arguments[node] for node in graph.cone(roots) if graph.kinds[node] == VARIABLE]
