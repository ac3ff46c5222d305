"""What can be read off a graph's gates without building a diagram."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from phasebdd.engine.graph import AND, FALSE, TRUE, VARIABLE, VOTE, XOR, Graph

RISES = 1
FALLS = 2


def trends(graph: Graph, nodes: Sequence[int]) -> Callable[[int], int]:
    """How each literal of a cone moves with the variables.

    `RISES` if no variable's turning true can make it false, `FALLS` if none can make it true, and 0 if the
    gates show neither.
    """
    by_node = {0: RISES | FALLS}

    def trend(literal: int) -> int:
        plain = by_node[literal >> 1]
        return (plain >> 1 | plain << 1) & 3 if literal & 1 else plain

    for node in nodes:
        kind = graph.kinds[node]
        shared = RISES if kind == VARIABLE else 0 if kind == XOR else RISES | FALLS
        for literal in graph.operands[node]:
            shared &= trend(literal)
        by_node[node] = shared
    return trend


def is_coherent(graph: Graph, literal: int) -> bool:
    """Whether the gates show that a failure can never mend this structure."""
    return bool(trends(graph, graph.cone([literal]))(literal) & RISES)


def conjuncts_of(graph: Graph, check: int) -> list[int]:
    """The literals that must all hold, none of them an `and`; just FALSE if two contradict each other."""
    found, seen, pending = [], {TRUE}, [check]
    while pending:
        literal = pending.pop()
        if literal not in seen:
            seen.add(literal)
            if literal & 1 or graph.kinds[literal >> 1] != AND:
                found.append(literal)
            else:
                pending.extend(reversed(graph.operands[literal >> 1]))
    return [FALSE] if any(literal ^ 1 in seen for literal in found) else found


def variables_of(graph: Graph, roots: Iterable[int]) -> list[int]:
    """The numbers of the variables that the roots read, in rising order."""
    return [graph.arguments[node] for node in graph.cone(roots) if graph.kinds[node] == VARIABLE]


def with_all_true(graph: Graph) -> list[bool]:
    """Each literal's truth when every variable is true."""
    true = [False, True]
    for kind, operands, minimum in zip(graph.kinds[1:], graph.operands[1:], graph.arguments[1:], strict=True):
        inputs = [true[literal] for literal in operands]
        if kind in (VARIABLE, AND):
            value = all(inputs)
        elif kind in (VOTE, XOR):
            value = sum(inputs) >= minimum if kind == VOTE else sum(inputs) % 2 == 1
        else:
            value = inputs[1] if inputs[0] else inputs[2]
        true += (value, not value)
    return true
