"""Guaranteed bounds on the chance of a function whose diagram is too large.

The exact chance of a simpler function that it implies is an upper bound. The same, done to its negation,
gives a lower bound. Each hard module is bounded alone, and enters what reads it as a variable with a range.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.bdd.traversal import probabilities
from phasebdd.engine.bounds.normal_form import NormalForm
from phasebdd.engine.bounds.search import EASY_TANGLE, FIRST_EFFORT, Search, Side
from phasebdd.engine.compiler import compile_diagram
from phasebdd.engine.effort import attempt, check_effort, effort_left
from phasebdd.engine.graph import Graph
from phasebdd.engine.modules import VariableGroups, isolate_modules
from phasebdd.engine.simplify import simplify
from phasebdd.limits import checkpoint

_EFFORT_GROWTH = 3
_DOMINANT_SHARE = 0.8
_MOST_CASES = 4
_UNKNOWN = ((0.0, 1.0), (0.0, 1.0))


@dataclass
class _Part:
    """A hard module, or the root. `variable` stands in for it."""

    variable: int
    cases: list[tuple[float, Search]]
    """The chance of some variables' values, and what is left of the function when they are given."""
    is_prepared: bool = False

    def ranges(self) -> Table:
        return np.asarray(sum(weight * search.ranges() for weight, search in self.cases))


class Bounder:
    """Narrows `bounds` for the root. `p` and `q`, in one column, are as for `traversal.probabilities`."""

    def __init__(
        self, graph: Graph, root: int, p: Table, q: Table, variable_groups: VariableGroups | None = None
    ) -> None:
        self._groups = variable_groups
        graph, (root,), modules = isolate_modules(*simplify(graph, [root], variable_groups), variable_groups)
        easy, hard = _sort_modules(graph, root, modules)
        solved = compile_diagram(
            graph, [2 * node + sign for node in easy for sign in (0, 1)], variable_groups=variable_groups
        )
        chances = np.vstack((np.hstack((p, q)), probabilities(solved, p, q).reshape(-1, 2)))
        self._points = len(chances)
        """Variables from this number on stand in for parts."""
        self._ranges = np.vstack((np.stack((chances, chances), axis=2), [_UNKNOWN] * (len(hard) + 1)))
        numbers = [graph.arguments[graph.variable() >> 1] for _ in range(len(easy) + len(hard) + 1)]
        stand_ins = dict(zip(easy, numbers, strict=False))
        self._parts = []
        for literal, number in zip([*(2 * node for node in hard), root], numbers[len(easy) :], strict=True):
            self._parts.append(_Part(number, [(1.0, self._search(NormalForm.of(graph, literal, stand_ins)))]))
            stand_ins[literal >> 1] = number

    @property
    def bounds(self) -> tuple[float, float]:
        """Not yet rounded outward."""
        lower, upper = self._ranges[-1, 0].tolist()
        return lower, upper

    def narrow(self) -> None:
        """Work until the bounds meet. Raises `LimitError` when the effort ends first; may be called again."""
        try:
            for part in self._parts:
                self._prepare(part)
            while work := self._most_promising():
                checkpoint()
                check_effort()
                search, side = work
                # The last two climbs share what is left, so that both bounds gain.
                side.effort = min(side.effort, max(effort_left() / 2, side.effort / _EFFORT_GROWTH))
                search.climb(side)
                side.effort *= _EFFORT_GROWTH
                self._propagate()
        finally:
            self._propagate()

    def _search(self, circuit: NormalForm) -> Search:
        return Search(circuit, self._ranges, self._groups)

    def _prepare(self, part: _Part) -> None:
        """Solve the part if that is quick. If not, set apart the cases without each dominant cause."""
        if part.is_prepared:
            return
        cases = part.cases.copy()
        for place, (weight, search) in enumerate(cases):  # The list grows as cases are split.
            while (leaf := self._dominant_cause(search)) and len(cases) < _MOST_CASES:
                circuit = search.circuit
                weight, rest = weight * self._ranges[circuit.variable(leaf), [leaf & 1, ~leaf & 1], 0]
                search = self._search(circuit.given(leaf))
                cases[place] = (weight, search)
                cases.append((rest, self._search(circuit.given(leaf ^ 1))))
        part.cases, part.is_prepared = cases, True
        self._ranges[part.variable] = part.ranges()

    def _dominant_cause(self, search: Search) -> int | None:
        """An unlikely leaf that the function's rarer outcome nearly always needs. None if it is solved."""
        with attempt(FIRST_EFFORT / 3 if search.circuit.tangle > EASY_TANGLE else np.inf):
            search.solve()
            return None
        checkpoint()
        check_effort()
        causes = search.survey.causes
        numbers = {leaf: search.circuit.variable(leaf) for leaf in causes}
        leaves = [
            leaf for leaf, n in numbers.items() if n < self._points and self._ranges[n, leaf & 1, 0] < 0.5
        ]
        leaf = max(leaves, key=causes.__getitem__, default=0)
        return leaf if causes.get(leaf, 0) > _DOMINANT_SHARE else None

    def _most_promising(self) -> tuple[Search, Side] | None:
        """The side with the widest share of its part's gap for the effort that it needs."""
        offers = []
        for part in self._parts:
            rarer = self._ranges[part.variable, :, 1].argmin()
            gaps = [weight * np.ptp(search.ranges()[rarer]) for weight, search in part.cases]
            for gap, (_, search) in zip(gaps, part.cases, strict=True):
                if gap and not search.is_exact:
                    offers += [(gap / sum(gaps) / side.effort, search, side) for side in search.sides]
        return max(offers, key=lambda offer: offer[0])[1:] if offers else None

    def _propagate(self) -> None:
        """Bring each part's range up to date, and with it those of the parts that read it."""
        changed: set[int] = set()
        for part in self._parts:
            for _, search in part.cases:
                if changed.intersection(map(search.circuit.variable, search.circuit.leaves)):
                    search.refresh()
            if not np.array_equal(part.ranges(), self._ranges[part.variable]):
                self._ranges[part.variable] = part.ranges()
                changed.add(part.variable)


def _sort_modules(graph: Graph, root: int, modules: set[int]) -> tuple[list[int], list[int]]:
    """The largest modules that are easy throughout, and the hard ones but the root, inner ones first."""
    cone = graph.cone([root])
    readers = Counter(literal >> 1 for node in cone for literal in graph.operands[node])
    tangles: dict[int, float] = {}
    hard = []
    over_hard: set[int] = set()
    for node in cone:
        checkpoint()
        operands = [literal >> 1 for literal in graph.operands[node]]
        tangle = sum(1 + (tangles[operand] - 1) / readers[operand] for operand in operands)
        tangles[node] = 0 if node in modules else tangle
        is_hard = node in modules and tangle > EASY_TANGLE
        if is_hard and node != root >> 1:
            hard.append(node)
        if is_hard or over_hard.intersection(operands):
            over_hard.add(node)
    easy = []
    inside: set[int] = set()
    for node in reversed(cone):
        if node not in inside:
            if node not in modules or node in over_hard:
                continue
            easy.append(node)
        inside.update(literal >> 1 for literal in graph.operands[node])
    return easy, hard
