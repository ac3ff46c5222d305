"""Taking out of a vote what all its voters need, such as their common cause, to lay their symmetry bare."""

from __future__ import annotations

from collections.abc import Sequence

from phasebdd.engine.graph import AND, FALSE, VARIABLE, VOTE, Graph, is_negated, negated_if, node_of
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
        operands = [
            negated_if(copies[node_of(literal)], is_negated(literal)) for literal in source.operands[node]
        ]
        if kind == VARIABLE:
            copies[node] = variables[argument]
        elif kind == VOTE and (common := _needed_by_all(graph, operands)):
            voters = [
                graph.all_of(x for x in graph.operands[node_of(v)] if x not in common) for v in operands
            ]
            copies[node] = graph.all_of((*sorted(common), graph.at_least(argument, voters)))
        else:
            copies[node] = graph.gate(kind, operands, argument)
    return functions.rebuilt(
        graph, functions.outputs, [negated_if(copies[node_of(r)], is_negated(r)) for r in functions.roots]
    )


def _needed_by_all(graph: Graph, voters: Sequence[int]) -> set[int]:
    if any(is_negated(voter) or graph.kinds[node_of(voter)] != AND for voter in voters):
        return set()
    return set.intersection(*(set(graph.operands[node_of(voter)]) for voter in voters))
