"""A graph cut at its modules, which are built one by one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

from phasebdd.engine.graph import CONSTANT, FALSE, VARIABLE, VOTE, Graph
from phasebdd.engine.modules import VariableGroups
from phasebdd.limits import checkpoint
from phasebdd.records import record


@record()
class ModuleGraph:
    """The gates of one module, in lists like a graph's. Its variables stand for the leaves.

    Variable `v` is node `v + 1`. The gates come after the variables, and the roots read them all.
    """

    kinds: list[int]
    operands: list[tuple[int, ...]]
    arguments: list[int]
    roots: list[int]
    leaves: list[int]
    """For each variable, the node of the whole graph that it stands for: a variable or a module."""
    constants: dict[int, int]
    """The variables that stand for a module that is always true or always false."""
    variable_groups: list[list[int]]
    """Only those with two variables or more."""
    given_orders: list[list[int]]
    is_top: bool = True
    """Whether it holds the graph's own roots. Any other module is read both as true and as false."""

    def as_graph(self) -> Graph:
        """A graph to read from, with the constants in place of their variables."""
        graph = Graph()
        graph.kinds, graph.arguments = self.kinds, self.arguments
        graph.variables = list(range(2, 2 + 2 * len(self.leaves), 2))
        known = {
            2 + 2 * number + sign: constant ^ sign
            for number, constant in self.constants.items()
            for sign in (0, 1)
        }
        graph.operands = (
            [tuple(known.get(x, x) for x in operands) for operands in self.operands]
            if known
            else self.operands
        )
        return graph

    @cached_property
    def size(self) -> int:
        """The operands of all the gates."""
        return sum(map(len, self.operands))

    @cached_property
    def votes(self) -> dict[int, dict[int, int]]:
        """For each vote, all the votes over the same operands, by their minimums."""
        families: dict[tuple[int, ...], dict[int, int]] = {}
        votes = {}
        for gate, kind in enumerate(self.kinds):
            if kind == VOTE:
                votes[gate] = families.setdefault(tuple(sorted(self.operands[gate])), {})
                votes[gate][self.arguments[gate]] = gate
        return votes

    @cached_property
    def last_readers(self) -> dict[int, int]:
        """For each node, the last gate that reads it, or 0 if it is a root."""
        readers = {literal >> 1: gate for gate, operands in enumerate(self.operands) for literal in operands}
        return readers | {root >> 1: 0 for root in self.roots}


class ModuleCutter:
    """Cuts modules out of one graph, with their shares of the groups and of the orders of its variables."""

    def __init__(
        self,
        graph: Graph,
        modules: set[int],
        variable_groups: VariableGroups,
        orders: Sequence[Sequence[int]],
    ) -> None:
        self._graph = graph
        self._modules = modules
        self._orders = orders
        self.group_places = {
            graph.variables[number] >> 1: (group, place)
            for group, numbers in enumerate(variable_groups)
            if len(numbers) > 1
            for place, number in enumerate(numbers)
        }
        """For each variable (as a node) that is not alone in its group, that group and its place there."""

    def cut(
        self, roots: Sequence[int], top: int | None = None, constants: Mapping[int, int] | None = None
    ) -> ModuleGraph:
        """The module under these roots, which stops at every module but the given one."""
        graph = self._graph
        leaves, gates = self._reach(roots, top)
        copies = {node: 2 * place for place, node in enumerate((FALSE, *leaves, *gates))}
        operands = [
            tuple([copies[literal >> 1] ^ (literal & 1) for literal in graph.operands[gate]])
            for gate in gates
        ]
        numbers = range(len(leaves))
        return ModuleGraph(
            kinds=[CONSTANT, *[VARIABLE] * len(leaves), *map(graph.kinds.__getitem__, gates)],
            operands=[*[()] * (len(leaves) + 1), *operands],
            arguments=[0, *numbers, *map(graph.arguments.__getitem__, gates)],
            roots=[copies[root >> 1] ^ (root & 1) for root in roots],
            leaves=leaves,
            constants={
                n: constants[leaf] for n, leaf in enumerate(leaves) if constants and leaf in constants
            },
            variable_groups=self._groups(leaves),
            is_top=top is None,
            given_orders=[
                sorted(numbers, key=[ranks[leaf] for leaf in leaves].__getitem__) for ranks in self._ranks
            ],
        )

    def _reach(self, roots: Sequence[int], top: int | None) -> tuple[list[int], list[int]]:
        """The leaves by age, and the gates root by root, so that a bad order shows early in a build."""
        kinds, operands = self._graph.kinds, self._graph.operands
        leaves, gates = [], []
        seen = {0}
        for root in sorted(roots):
            checkpoint()
            pending, found = [root], []
            while pending:
                node = pending.pop() >> 1
                if node in seen:
                    continue
                seen.add(node)
                if kinds[node] == VARIABLE or (node in self._modules and node != top):
                    leaves.append(node)
                else:
                    found.append(node)
                    pending += operands[node]
            gates += sorted(found)
        return sorted(leaves), gates

    def _groups(self, leaves: list[int]) -> list[list[int]]:
        places = self.group_places
        variable_groups: dict[int, list[int]] = {}
        for (group, _), number in sorted(
            (places[leaf], n) for n, leaf in enumerate(leaves) if leaf in places
        ):
            variable_groups.setdefault(group, []).append(number)
        return [group for group in variable_groups.values() if len(group) > 1]

    @cached_property
    def _ranks(self) -> list[list[int]]:
        """For each order, the place of every node. A gate stands where the first of its variables does."""
        graph = self._graph
        all_ranks = []
        for order in self._orders:
            ranks = [len(order)] * len(graph)
            for place, number in enumerate(order):
                ranks[graph.variables[number] >> 1] = place
            for node, operands in enumerate(graph.operands):
                if operands:
                    ranks[node] = min([ranks[literal >> 1] for literal in operands])
            all_ranks.append(ranks)
        return all_ranks
