"""Taking out of a vote what all its voters need, such as their common cause, to lay their symmetry bare."""

from __future__ import annotations

from collections.abc import Sequence

from phasebdd.engine.graph import AND, FALSE, VARIABLE, VOTE, Graph
from phasebdd.transform.structure_functions import StructureFunctions


def factor_votes(functions: StructureFunctions) -> StructureFunctions:
    """`k of (a and x, b and x, ...)` becomes `x and k of (a, b, ...)`."""
    source = functions.graph
    nodes = source.cone(functions.roots)
    if not any(
        source.kinds[node] == VOTE and _needed_by_all(source, source.operands[node]) for node in nodes
    ):
        return functions
    graph = Graph()
    variables = [graph.variable() for _ in source.variables]
    copies = {0: FALSE}
    for node in nodes:
        kind, argument = source.kinds[node], source.arguments[node]
        operands = [copies[literal >> 1] ^ (literal & 1) for literal in source.operands[node]]
        if kind == VARIABLE:
            copies[node] = variables[argument]
        elif kind == VOTE and (common := _needed_by_all(graph, operands)):
            voters = [graph.all_of(x for x in graph.operands[v >> 1] if x not in common) for v in operands]
            copies[node] = graph.all_of((*sorted(common), graph.at_least(argument, voters)))
        else:
            copies[node] = graph.gate(kind, operands, argument)
    return functions.rebuilt(graph, functions.outputs, [copies[r >> 1] ^ (r & 1) for r in functions.roots])


def _needed_by_all(graph: Graph, voters: Sequence[int]) -> set[int]:
    if any(voter & 1 or graph.kinds[voter >> 1] != AND for voter in voters):
        return set()
    return set.intersection(*(set(graph.operands[voter >> 1]) for voter in voters))
