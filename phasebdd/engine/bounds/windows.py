"""Bounds on the chance that some literal of a long list is false, from a few neighbours at a time."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.bdd.traversal import probabilities
from phasebdd.engine.compiler import compile_diagram
from phasebdd.engine.graph import AND, VARIABLE, Graph
from phasebdd.engine.modules import VariableGroups
from phasebdd.limits import checkpoint


class Windows:
    """The list is cut into blocks. The first false literal is in a block whose predecessor is all true.

    The chances of that add up to an upper bound. Any window's chance of a false literal is a lower bound.
    """

    def __init__(
        self,
        graph: Graph,
        literals: Sequence[int],
        p: Table,
        q: Table,
        variable_groups: VariableGroups | None,
    ) -> None:
        self.bounds = (0.0, 1.0)
        self._graph, self._literals, self._chances, self._groups = graph, literals, (p, q), variable_groups
        self._before, self._width = 0, 1
        self._firsts: list[float] = []
        """For the blocks of this width so far, the chance that each fails after `_before` true literals."""

    def narrow(self) -> None:
        """Double the windows while they are shorter than the list. Can go on after a `LimitError`."""
        while self._before + self._width < len(self._literals):
            while (start := len(self._firsts) * self._width) < len(self._literals):
                checkpoint()
                self._add_block(start)
            self.bounds = (self.bounds[0], min(self.bounds[1], math.fsum(self._firsts)))
            self._before = self._width = max(1, 2 * self._before)
            self._firsts = []

    def _add_block(self, start: int) -> None:
        graph = self._graph
        before = graph.all_of(self._literals[max(0, start - self._before) : start])
        block = graph.all_of(self._literals[start : start + self._width])
        roots = [graph.all_of((before, block ^ 1)), graph.all_of((before, block)) ^ 1]
        diagram = compile_diagram(graph, roots, variable_groups=self._groups)
        first, either = probabilities(diagram, *self._chances)[:, 0].tolist()
        self._firsts.append(first)
        self.bounds = (max(self.bounds[0], either), self.bounds[1])


def regroup(graph: Graph, literals: Sequence[int], variable_groups: VariableGroups) -> list[int]:
    """The same conjunction, with a literal for each group of terms that are about the same thing.

    A term is about the variable group that it shares with the fewest other terms.
    """
    terms: dict[int, list[int]] = {}
    group_of = {
        graph.variables[number] >> 1: graph.variables[group[0]] >> 1
        for group in variable_groups
        for number in group
    }
    for literal in literals:
        is_conjunction = graph.kinds[literal >> 1] == AND and not literal & 1
        for term in graph.operands[literal >> 1] if is_conjunction else (literal,):
            checkpoint()
            nodes = (node for node in graph.cone([term]) if graph.kinds[node] == VARIABLE)
            terms[term] = list({group_of.get(node, node) for node in nodes})
    readers = Counter(group for read in terms.values() for group in read)
    groups: dict[int, list[int]] = {}
    for term, read in terms.items():
        groups.setdefault(min(read, key=lambda group: (readers[group], group), default=0), []).append(term)
    return [graph.all_of(groups[group]) for group in sorted(groups)]
