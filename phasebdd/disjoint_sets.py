"""Union-find: which things have been joined, directly or through others."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

T = TypeVar("T", bound=Hashable)


class DisjointSets(Generic[T]):
    """Every item is a set of its own until it is joined to another."""

    def __init__(self) -> None:
        self._parents: dict[T, T] = {}

    def find(self, item: T) -> T:
        """The item that stands for this one's set."""
        parents, root = self._parents, item
        while root in parents:
            root = parents[root]
        while item != root:
            parents[item], item = root, parents[item]
        return root

    def join(self, first: T, others: Iterable[T]) -> T:
        """Make one set of them all. What stood for the first one's set stands for it."""
        root = self.find(first)
        for other in others:
            if (other := self.find(other)) != root:
                self._parents[other] = root
        return root

    def sets(self, items: Iterable[T]) -> list[list[T]]:
        """The items set by set, in the order given."""
        found: dict[T, list[T]] = {}
        for item in items:
            found.setdefault(self.find(item), []).append(item)
        return list(found.values())
