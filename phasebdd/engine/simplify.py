"""Rewrites that leave every root's function as it is, and make its diagram cheaper to build."""

from __future__ import annotations

from collections.abc import Sequence

from phasebdd.engine.graph import AND, FALSE, VARIABLE, Graph
from phasebdd.engine.modules import Bands
from phasebdd.limits import checkpoint


def simplify(graph: Graph, roots: Sequence[int], bands: Bands | None = None) -> tuple[Graph, list[int]]:
    """An equal graph over the same variable numbers, and its roots."""
    return merge_nested(graph, roots)


def merge_nested(graph: Graph, roots: Sequence[int]) -> tuple[Graph, list[int]]:
    """`a and (b and c)` becomes `a and b and c`, where nothing else reads the inner gate."""
    cone = graph.cone(roots)
    kinds, operands = graph.kinds, graph.operands
    readers = [0] * len(graph)
    for root in roots:
        readers[root >> 1] = 2
    for node in cone:
        for literal in operands[node]:
            readers[literal >> 1] += 1 if kinds[node] == AND and not literal & 1 else 2
    target = graph.with_same_variables()
    copies = {0: FALSE}
    for node in cone:
        checkpoint()
        if kinds[node] == VARIABLE:
            copies[node] = target.variables[graph.arguments[node]]
        elif kinds[node] != AND or readers[node] > 1:
            merged = []
            pending = list(reversed(operands[node]))
            while pending:
                literal = pending.pop()
                if literal >> 1 in copies:
                    merged.append(copies[literal >> 1] ^ (literal & 1))
                else:
                    pending += reversed(operands[literal >> 1])
            copies[node] = target.gate(kinds[node], merged, graph.arguments[node])
    return target, [copies[root >> 1] ^ (root & 1) for root in roots]
