"""Modules: gates that share nothing with the rest of the graph, and so can be solved alone.

Read as an undirected graph, with the roots tied to a top and each group merged into one vertex, a module
is a gate whose removal cuts all its operands off from the top. One depth-first search finds all such
cuts. It finds Dutuit and Rauzy's modules, and also each group of a gate's operands that could form one.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from typing import TypeAlias

from phasebdd.engine.graph import AND, FALSE, VARIABLE, XOR, Graph
from phasebdd.limits import checkpoint

VariableGroups: TypeAlias = Sequence[Sequence[int]]
"""Lists of variable numbers that belong together, each in its order."""


def isolate_modules(
    graph: Graph, roots: Sequence[int], variable_groups: VariableGroups | None = None
) -> tuple[Graph, list[int], set[int]]:
    """An equal graph, its roots, and the gates (as nodes) that are modules across all the roots.

    Variables keep their numbers. Operands of an `and` or `xor` that can form a module are gathered
    under a gate of their own. A module holds every variable that the roots read of each of its groups.
    A graph without modules is handed back as it is.
    """
    cone = graph.cone(roots)
    cuts = _Cuts(graph, cone, roots, variable_groups or ())
    if not any(cuts.groups(node) for node in cone):
        return graph, list(roots), set()
    target = graph.with_same_variables()
    copies = {0: FALSE}
    modules: set[int] = set()
    for node in cone:
        checkpoint()
        kind, argument = graph.kinds[node], graph.arguments[node]
        if kind == VARIABLE:
            copies[node] = target.variables[argument]
            continue
        operands = [copies[literal >> 1] ^ (literal & 1) for literal in graph.operands[node]]
        groups = cuts.groups(node)
        if groups is not None and kind in (AND, XOR):
            operands = _gather(target, kind, operands, groups, modules)
        copies[node] = target.gate(kind, operands, argument)
        if groups is not None and _SHARED not in groups:
            modules.add(copies[node] >> 1)
    return target, [copies[root >> 1] ^ (root & 1) for root in roots], modules


_SHARED = -1


def _gather(graph: Graph, kind: int, operands: list[int], groups: list[int], modules: set[int]) -> list[int]:
    """The operands with a new module for each group, and one for all the groups beside shared operands."""

    def module_of(literals: list[int]) -> int:
        if len(literals) == 1:
            return literals[0]
        literal = graph.gate(kind, literals)
        modules.add(literal >> 1)
        return literal

    members: dict[int, list[int]] = {}
    for literal, group in zip(operands, groups, strict=True):
        members.setdefault(group, []).append(literal)
    shared = members.pop(_SHARED, None)
    private = [module_of(literals) for literals in members.values()]
    if shared is None:
        return private
    shared.insert(next(place for place, group in enumerate(groups) if group != _SHARED), module_of(private))
    return shared


class _Cuts:
    """Hopcroft and Tarjan's search for the vertices that cut a graph. Vertex 0 is the top."""

    def __init__(
        self, graph: Graph, cone: list[int], roots: Sequence[int], variable_groups: VariableGroups
    ) -> None:
        self._operands = graph.operands
        self._vertex = vertex = list(range(len(graph)))
        for group in variable_groups:
            for number in group:
                vertex[graph.variables[number] >> 1] = graph.variables[group[0]] >> 1
        neighbours: list[list[int]] = [[] for _ in vertex]
        for node in (0, *cone):
            for literal in graph.operands[node] if node else roots:
                other = vertex[literal >> 1]
                neighbours[node].append(other)
                neighbours[other].append(node)
        self._dates = [0] * len(vertex)
        self._spans: dict[int, list[int]] = {}
        """For a vertex, where the dates of each part that it cuts off start and end, in turn."""
        self._search(neighbours)

    def groups(self, node: int) -> list[int] | None:
        """For each operand, the part that it is cut off in, or `_SHARED`. None if all are shared."""
        spans = self._spans.get(node)
        if spans is None:
            return None
        places = [
            bisect_right(spans, self._dates[self._vertex[literal >> 1]]) for literal in self._operands[node]
        ]
        return [place if place & 1 else _SHARED for place in places]

    def _search(self, neighbours: list[list[int]]) -> None:
        dates = self._dates
        earliest = dates.copy()
        dates[0] = earliest[0] = clock = 1
        path = [(0, iter(neighbours[0]))]
        while True:
            vertex, rest = path[-1]
            for other in rest:
                date = dates[other]
                if not date:
                    clock += 1
                    dates[other] = earliest[other] = clock
                    path.append((other, iter(neighbours[other])))
                    break
                if date < earliest[vertex]:
                    earliest[vertex] = date
            else:
                path.pop()
                if not path:
                    return
                parent = path[-1][0]
                if earliest[vertex] >= dates[parent]:
                    self._spans.setdefault(parent, []).extend((dates[vertex], clock + 1))
                elif earliest[vertex] < earliest[parent]:
                    earliest[parent] = earliest[vertex]
