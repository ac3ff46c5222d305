"""The equivalent system as the hand methods see it: a component has, or has not, failed by some check."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

from phasebdd.analysis.cutsets.checked_system import checked_system
from phasebdd.engine.graph import (
    AND,
    FALSE,
    TRUE,
    VARIABLE,
    VOTE,
    XOR,
    Graph,
    is_negated,
    negated_if,
    negation,
    node_of,
)
from phasebdd.engine.simplify import simplify
from phasebdd.limits import checkpoint
from phasebdd.model.mission import Mission
from phasebdd.transform.outcomes import Outcomes


class Events:
    """`roots` are the `wanted` outcomes in `graph`, where variable `v` says that a life outlasts interval
    `v`.

    A life is named by its first pseudo-component, and a renewal starts another. The variables of one life
    depend on each other: it cannot last through an interval without lasting through those before.
    """

    def __init__(self, mission: Mission, wanted: Callable[[Outcomes], Sequence[int]]) -> None:
        self.system, hazards = checked_system(mission)
        self._hazards: list[float] = hazards.tolist()
        self._previous = [part.previous for part in self.system.pseudo_components]
        self.lifetime: list[int] = []
        self.depth: list[int] = []
        """How many intervals of its life come before each."""
        for variable, previous in enumerate(self._previous):
            self.lifetime.append(variable if previous is None else self.lifetime[previous])
            self.depth.append(0 if previous is None else self.depth[previous] + 1)
        self.variable_groups = list(self.by_life(range(len(self.lifetime))).values())
        self.graph, self.roots = self.system.graph, list(wanted(self.system.outcomes))
        self._rebuild(self._series_of_intervals(), Graph.gate)

    def by_life(self, variables: Iterable[int]) -> dict[int, list[int]]:
        """The variables of each life, in the order given."""
        lifetimes: dict[int, list[int]] = {}
        for variable in variables:
            lifetimes.setdefault(self.lifetime[variable], []).append(variable)
        return lifetimes

    def fates(self, last: int) -> list[float]:
        """The chance that a life ends in each interval up to `last`, and then that it outlasts them all."""
        hazards = []
        interval: int | None = last
        while interval is not None:
            hazards.append(self._hazards[interval])
            interval = self._previous[interval]
        fates, met = [], 0.0
        for hazard in reversed(hazards):
            fates.append(math.exp(-met) * abs(math.expm1(-hazard)))
            met += hazard
        return [*fates, math.exp(-met)]

    def chances(self, variable: int) -> tuple[float, float]:
        """The chances that a life which enters this interval ends in it, and that it does not."""
        return abs(math.expm1(-self._hazards[variable])), math.exp(-self._hazards[variable])

    def intervals_from(self, variable: int) -> list[int]:
        """This interval, and those that its life can reach only through it."""
        found = [variable]
        for later in range(variable + 1, len(self.lifetime)):
            if self.lifetime[later] == self.lifetime[variable] and self._previous[later] in found:
                found.append(later)
        return found

    def prepare_for_rows(self) -> None:
        """Simplify, make one life of each string in series, and leave no gate but `and` and the pivot."""
        self.graph, self.roots = simplify(self.graph, self.roots, self.variable_groups)
        kept: dict[int, int | None] = {}
        for first, *others in self._strings():
            for lifetime in others:
                for variable, twin in zip(lifetime, first, strict=True):
                    self._hazards[twin] += self._hazards[variable]
                    kept[node_of(self.graph.variables[variable])] = None
            kept.update((node_of(self.graph.variables[variable]), variable) for variable in first)
        self._rebuild(kept, _plain_gate)

    def _series_of_intervals(self) -> dict[int, int]:
        """By node of the equivalent system, the interval up to which it needs every one of a life."""
        series: list[int] = []
        for literal, previous in zip(self.graph.variables, self._previous, strict=True):
            checkpoint()
            series.append(self.graph.all_of((TRUE if previous is None else series[previous], literal)))
        return {node_of(literal): variable for variable, literal in enumerate(series)}

    def _strings(self) -> Iterable[list[list[int]]]:
        """The lives, grouped where just the same `and` gates read them, interval for interval."""
        graph = self.graph
        readers: dict[int, list[int]] = {}
        apart = {node_of(root) for root in self.roots}
        for node in graph.cone(self.roots):
            for literal in graph.operands[node]:
                readers.setdefault(node_of(literal), []).append(node)
                if is_negated(literal) or graph.kinds[node] != AND:
                    apart.add(node_of(literal))
        strings: dict[object, list[list[int]]] = {}
        for lifetime in self.variable_groups:
            nodes = [node_of(graph.variables[variable]) for variable in lifetime]
            places: dict[int | None, int] = {variable: place for place, variable in enumerate(lifetime)}
            shape = tuple(places.get(self._previous[variable]) for variable in lifetime)
            read = tuple(tuple(readers.get(node, ())) for node in nodes)
            strings.setdefault((shape, read) if apart.isdisjoint(nodes) else lifetime[0], []).append(lifetime)
        return strings.values()

    def _rebuild(
        self, leaves: Mapping[int, int | None], gate: Callable[[Graph, int, list[int], int], int]
    ) -> None:
        """Put a variable, or true for None, in the place of each of these nodes."""
        source, target = self.graph, self.graph.with_same_variables()
        copies = {0: FALSE} | {node: TRUE if v is None else target.variables[v] for node, v in leaves.items()}
        for node in source.cone(self.roots):
            checkpoint()
            if node not in copies and source.kinds[node] != VARIABLE:
                operands = [
                    negated_if(copies[node_of(literal)], is_negated(literal))
                    for literal in source.operands[node]
                ]
                copies[node] = gate(target, source.kinds[node], operands, source.arguments[node])
        self.graph, self.roots = (
            target,
            [negated_if(copies[node_of(root)], is_negated(root)) for root in self.roots],
        )


def _plain_gate(graph: Graph, kind: int, operands: list[int], argument: int) -> int:
    if kind == XOR:
        odd = FALSE
        for operand in operands:
            odd = graph.ite(operand, negation(odd), odd)
        return odd
    if kind != VOTE:
        return graph.gate(kind, operands)
    at_least = [TRUE] + [FALSE] * argument
    for seen, operand in enumerate(operands, 1):
        checkpoint()
        for count in range(min(argument, seen), max(0, argument - len(operands) + seen - 1), -1):
            at_least[count] = graph.pivot(operand, at_least[count - 1], at_least[count])
    return at_least[argument]
