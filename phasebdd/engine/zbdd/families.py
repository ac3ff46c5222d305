"""Families of sets of variables, held as a ZBDD with modules: counted and weighed without being listed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, Final, TypeVar

from phasebdd.engine.graph import FALSE, TRUE, Graph
from phasebdd.limits import checkpoint

NO_SETS: Final = 0
EMPTY_SET: Final = 1
"""The family whose only member is the empty set."""

_NODES_BETWEEN_CHECKPOINTS = 4096

Weight = TypeVar("Weight", int, float)


class Families:
    """Numbered families. Family `2 + v` holds the set {v}. The nodes follow, each after those it reads.

    A node holds the sets of `low`, and every union of a set of `test` with a set of `high`.
    `test` and `high` share no variable, and no set arises twice.
    """

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.first_node = 2 + variables
        self.nodes: list[tuple[int, int, int]] = []
        """(test, high, low)."""

    def node(self, test: int, high: int, low: int) -> int:
        if test == NO_SETS or high == NO_SETS:
            return low
        self.nodes.append((test, high, low))
        return self.first_node + len(self.nodes) - 1

    def union(self, families: Iterable[int]) -> int:
        """The union of families that have no set in common."""
        united = NO_SETS
        for family in families:
            united = family if united == NO_SETS else self.node(family, EMPTY_SET, united)
        return united

    def in_batches(self) -> Iterator[list[tuple[int, int, int]]]:
        """The nodes in order, with the limits checked between batches."""
        remaining = iter(self.nodes)
        while batch := list(islice(remaining, _NODES_BETWEEN_CHECKPOINTS)):
            checkpoint()
            yield batch

    def sums(self, weights: Sequence[Weight]) -> list[Weight]:
        """For each family, the sum over its sets of the product of their variables' weights."""
        totals: list[Any] = [0, 1, *weights]
        append = totals.append
        for batch in self.in_batches():
            for test, high, low in batch:
                append(totals[test] * totals[high] + totals[low])
        return totals

    def counts(self) -> list[int]:
        """The number of sets in each family."""
        return self.sums([1] * self.variables)

    def cone(self, roots: Iterable[int]) -> list[int]:
        """The nodes that the roots read, themselves included, in order."""
        first, nodes = self.first_node, self.nodes
        seen = {root for root in roots if root >= first}
        pending = list(seen)
        while pending:
            for child in nodes[pending.pop() - first]:
                if child >= first and child not in seen:
                    seen.add(child)
                    pending.append(child)
        return sorted(seen)

    def extract(self, roots: Sequence[int]) -> tuple[Families, int]:
        """The union of families with no set in common, on its own, so that passes over it skip the rest."""
        alone = Families(self.variables)
        cone = self.cone(roots)
        moved = {family: self.first_node + place for place, family in enumerate(cone)}.get
        for family in cone:
            test, high, low = self.nodes[family - self.first_node]
            alone.nodes.append((moved(test, test), moved(high, high), moved(low, low)))
        return alone, alone.union(moved(root, root) for root in roots)

    def by_order(self, root: int, most: int) -> tuple[Families, dict[int, int]]:
        """The family's sets of up to `most` variables, as one new family for each size that occurs."""
        split = Families(self.variables)
        parts: list[dict[int, int]] = [{}, {0: EMPTY_SET}, *({1: 2 + v} for v in range(self.variables))]
        for batch in self.in_batches():
            for test, high, low in batch:
                sizes = dict(parts[low])
                for test_size, test_part in parts[test].items():
                    for high_size, high_part in parts[high].items():
                        size = test_size + high_size
                        if size <= most:
                            sizes[size] = split.node(test_part, high_part, sizes.get(size, NO_SETS))
                parts.append(sizes)
        return split, {size: parts[root][size] for size in sorted(parts[root]) if size <= most}

    def covering(self, roots: Sequence[int], graph: Graph) -> list[int]:
        """For each root, a literal of `graph`: that all the variables of one of its sets are false."""
        literals = dict(enumerate([FALSE, TRUE, *(variable ^ 1 for variable in graph.variables)]))
        for family in self.cone(roots):
            checkpoint()
            test, high, low = (literals[child] for child in self.nodes[family - self.first_node])
            literals[family] = graph.any_of((graph.all_of((test, high)), low))
        return [literals[root] for root in roots]
