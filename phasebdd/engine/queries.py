"""What can be read off a graph's gates without building a diagram."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Sequence
from functools import reduce
from itertools import pairwise
from operator import and_, xor
from random import Random

from phasebdd.engine.graph import AND, FALSE, PIVOT, TRUE, VARIABLE, VOTE, XOR, Graph

RISES = 1
FALLS = 2


def trends(graph: Graph, nodes: Sequence[int], rising: Container[int] = ()) -> Callable[[int], int]:
    """How each literal of a cone moves with the variables.

    `RISES` if no variable's turning true can make it false, `FALLS` if none can make it true, and 0 if the
    gates show neither. The `rising` literals are taken to rise, whatever their gates show.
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
        by_node[node] = RISES if 2 * node in rising else FALLS if 2 * node + 1 in rising else shared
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


def factored(graph: Graph, roots: Sequence[int], factors: Container[int]) -> list[int]:
    """The roots with those of the `factors` that a gate cannot hold without taken out in front of it.

    `2 of (a and x, b and x, c and x)` becomes `x and 2 of (a, b, c)`. The new gates are added to the graph.
    """
    nothing: frozenset[int] = frozenset()
    forms = {FALSE: (nothing, FALSE), TRUE: (nothing, TRUE)}

    def whole(literal: int, but: frozenset[int] = nothing) -> int:
        taken, rest = forms[literal]
        return graph.all_of((*sorted(taken - but), rest))

    for node in graph.cone(roots):
        kind, operands, plain = graph.kinds[node], graph.operands[node], 2 * node
        if kind == VARIABLE:
            forms[plain] = (frozenset([plain]), TRUE) if plain in factors else (nothing, plain)
        elif kind == AND:
            forms[plain] = (
                nothing.union(*(forms[x][0] for x in operands)),
                graph.all_of(forms[x][1] for x in operands),
            )
        else:
            common = frozenset.intersection(*(forms[x][0] for x in operands)) if kind == VOTE else nothing
            forms[plain] = (
                common,
                graph.gate(kind, [whole(x, common) for x in operands], graph.arguments[node]),
            )
        common = frozenset.intersection(*(forms[x ^ 1][0] for x in operands)) if kind == AND else nothing
        forms[plain + 1] = (
            common,
            graph.any_of(whole(x ^ 1, common) for x in operands) if common else whole(plain) ^ 1,
        )
    return [whole(root) for root in roots]


def uses_of(graph: Graph, roots: Sequence[int]) -> dict[int, tuple[tuple[int, int, int], ...]]:
    """For each variable's literal, how gates and roots read it. Variables with equal uses can be swapped."""
    uses: dict[int, list[tuple[int, int, int]]] = {}
    gates = [(node, graph.kinds[node], graph.operands[node]) for node in graph.cone(roots)]
    for node, kind, operands in (*gates, (0, PIVOT, tuple(roots))):
        for place, literal in enumerate(operands):
            if graph.kinds[literal >> 1] == VARIABLE:
                uses.setdefault(literal & ~1, []).append((node, place * (kind == PIVOT), literal & 1))
    return {variable: tuple(sorted(found)) for variable, found in uses.items()}


def single_causes(graph: Graph, roots: Sequence[int]) -> list[list[int]]:
    """For each root that holds with every variable true, the variables that make it false by themselves."""
    count = len(graph.variables)
    found = _true_in_states(graph, roots, count + 1, lambda number: ~(1 << number))
    return [
        [n for n, bit in enumerate(f"{true:b}"[:0:-1]) if bit == "0"] if true >> count else []
        for true in found
    ]


def true_in_samples(graph: Graph, roots: Sequence[int], count: int, random: Random) -> list[int]:
    """For each root, a bit for each of so many random states in which it is true.

    From one state to the next, the share of false variables goes from a half to 1 in 256.
    """
    eighths = [(1 << count * part // 8) - 1 for part in range(8)]
    return _true_in_states(
        graph, roots, count, lambda _: ~reduce(and_, (random.getrandbits(count) | x for x in eighths))
    )


def _true_in_states(
    graph: Graph, roots: Sequence[int], count: int, variable: Callable[[int], int]
) -> list[int]:
    """All the states at once, a bit for each."""
    everything = (1 << count) - 1
    true = {0: 0}
    for node in graph.cone(roots):
        kind, inputs = (
            graph.kinds[node],
            [~true[x >> 1] if x & 1 else true[x >> 1] for x in graph.operands[node]],
        )
        if kind == VARIABLE:
            true[node] = variable(graph.arguments[node])
        elif kind == PIVOT:
            true[node] = inputs[2] | inputs[0] & inputs[1]
        elif kind == VOTE:
            too_many = [-1] + [0] * (len(inputs) - graph.arguments[node] + 1)
            for bits in inputs:
                too_many[1:] = [more | fewer & ~bits for fewer, more in pairwise(too_many)]
            true[node] = ~too_many[-1]
        else:
            true[node] = reduce(and_ if kind == AND else xor, inputs)
    return [(~true[root >> 1] if root & 1 else true[root >> 1]) & everything for root in roots]
