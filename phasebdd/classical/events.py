"""The equivalent system as the hand methods see it: a component has, or has not, failed by some check."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from phasebdd.analysis.checked_system import checked_system
from phasebdd.engine.graph import FALSE, TRUE, VARIABLE, VOTE, XOR, Graph
from phasebdd.limits import checkpoint
from phasebdd.model.mission import Mission


class Events:
    """In the graphs that `restate` makes, variable `v` says that a life lasts through pseudo-component `v`.

    A life is named by its first pseudo-component, and a renewal starts another. The variables of one life
    depend on each other: it cannot last through a stretch without lasting through those before.
    """

    def __init__(self, mission: Mission) -> None:
        self.system, hazards = checked_system(mission)
        self._hazards: list[float] = hazards.tolist()
        self._previous = [part.previous for part in self.system.pseudo_components]
        self.life: list[int] = []
        self.depth: list[int] = []
        """How many stretches of its life come before each."""
        for variable, previous in enumerate(self._previous):
            self.life.append(variable if previous is None else self.life[previous])
            self.depth.append(0 if previous is None else self.depth[previous] + 1)

    def by_life(self, variables: Iterable[int]) -> dict[int, list[int]]:
        """The variables of each life, in the order given."""
        lives: dict[int, list[int]] = {}
        for variable in variables:
            lives.setdefault(self.life[variable], []).append(variable)
        return lives

    @property
    def bands(self) -> list[list[int]]:
        return list(self.by_life(range(len(self.life))).values())

    def restate(self, roots: Sequence[int]) -> tuple[Graph, list[int]]:
        """Roots of the equivalent system, with one variable for each series of pseudo-components.

        The only gates are `and` and the pivot.
        """
        source = self.system.graph
        target = source.with_same_variables()
        copies, series = {0: FALSE}, []
        for variable, previous in enumerate(self._previous):
            checkpoint()
            so_far: int = TRUE if previous is None else series[previous]
            series.append(source.all_of((so_far, source.variables[variable])))
            copies[series[-1] >> 1] = target.variables[variable]
        for node in source.cone(roots):
            checkpoint()
            if node not in copies and source.kinds[node] != VARIABLE:
                operands = [copies[literal >> 1] ^ (literal & 1) for literal in source.operands[node]]
                copies[node] = _plain_gate(target, source.kinds[node], operands, source.arguments[node])
        return target, [copies[root >> 1] ^ (root & 1) for root in roots]

    def fates(self, last: int) -> list[float]:
        """The chance that a life ends in each stretch up to `last`, and then that it outlasts them all."""
        hazards = []
        stretch: int | None = last
        while stretch is not None:
            hazards.append(self._hazards[stretch])
            stretch = self._previous[stretch]
        fates, met = [], 0.0
        for hazard in reversed(hazards):
            fates.append(math.exp(-met) * abs(math.expm1(-hazard)))
            met += hazard
        return [*fates, math.exp(-met)]


def _plain_gate(graph: Graph, kind: int, operands: list[int], argument: int) -> int:
    if kind == XOR:
        odd = FALSE
        for operand in operands:
            odd = graph.choose(operand, odd ^ 1, odd)
        return odd
    if kind != VOTE:
        return graph.gate(kind, operands)
    at_least = [TRUE] + [FALSE] * argument
    for seen, operand in enumerate(operands, 1):
        checkpoint()
        for count in range(min(argument, seen), max(0, argument - len(operands) + seen - 1), -1):
            at_least[count] = graph.pivot(operand, at_least[count - 1], at_least[count])
    return at_least[argument]
