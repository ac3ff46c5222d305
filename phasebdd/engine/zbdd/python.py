"""Zero-suppressed BDDs in plain Python, with the two operations that Rauzy's algorithm needs."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import NamedTuple

from phasebdd.engine.zbdd.families import EMPTY_SET, NO_SETS
from phasebdd.limits import checkpoint

_STEPS_BETWEEN_CHECKPOINTS = 0xFFF
_LARGEST_CACHE = 1 << 22

# Work on the stack is a pair of families, or one of these marks with what it needs.
_JOIN, _AGAIN = -1, -2


class Listing(NamedTuple):
    """Nodes as (level, high, low), children first and numbered from 2, and the roots among them."""

    nodes: list[tuple[int, int, int]]
    roots: list[int]


class Zbdd:
    """Families of sets, by number. Levels grow from a node to its children."""

    no_sets = NO_SETS
    empty_set = EMPTY_SET

    def __init__(self) -> None:
        self._nodes = [(sys.maxsize, NO_SETS, NO_SETS)] * 2
        self._unique: dict[tuple[int, int, int], int] = {}
        self._differences: dict[int, int] = {}
        self._remainders: dict[int, int] = {}

    def node(self, level: int, high: int, low: int) -> int:
        if high == NO_SETS:
            return low
        key = (level, high, low)
        family = self._unique.get(key)
        if family is None:
            family = self._unique[key] = len(self._nodes)
            self._nodes.append(key)
        return family

    def difference(self, family: int, other: int) -> int:
        """The sets of `family` that are not in `other`."""
        return self._subtract(family, other, self._differences, supersets=False)

    def without(self, family: int, other: int) -> int:
        """The sets of `family` that hold no set of `other`, in which no set may hold another."""
        return self._subtract(family, other, self._remainders, supersets=True)

    def export(self, roots: Sequence[int]) -> Listing:
        nodes = self._nodes
        numbers = [0] * len(nodes)
        for root in roots:
            numbers[root] = 1
        for family in range(len(nodes) - 1, 1, -1):
            if numbers[family]:
                _, high, low = nodes[family]
                numbers[high] = numbers[low] = 1
        numbers[:2] = NO_SETS, EMPTY_SET
        kept: list[tuple[int, int, int]] = []
        for family in range(2, len(nodes)):
            if numbers[family]:
                level, high, low = nodes[family]
                numbers[family] = len(kept) + 2
                kept.append((level, numbers[high], numbers[low]))
        return Listing(kept, [numbers[root] for root in roots])

    def _subtract(self, family: int, other: int, known: dict[int, int], supersets: bool) -> int:
        if len(known) > _LARGEST_CACHE:
            known.clear()
        nodes = self._nodes
        work = [(family, other, 0)]
        done: list[int] = []
        while work:
            left, right, level = work.pop()
            if left == _JOIN:
                known[right] = joined = self.node(level, done.pop(), done.pop())
                done.append(joined)
                if not len(known) & _STEPS_BETWEEN_CHECKPOINTS:
                    checkpoint()
                continue
            if left == _AGAIN:
                left = done.pop()
            level, high, low = nodes[left]
            while left and nodes[right][0] < level:
                right = nodes[right][2]
            if left == right or (supersets and right == EMPTY_SET):
                done.append(NO_SETS)
            elif left <= EMPTY_SET or right == NO_SETS:
                done.append(left)
            elif (key := left << 32 | right) in known:
                done.append(known[key])
            else:
                other_level, other_high, other_low = nodes[right]
                if other_level > level:
                    other_high, other_low = NO_SETS, right
                work.append((_JOIN, key, level))
                if supersets:
                    work.append((_AGAIN, other_low, 0))
                work += ((high, other_high, 0), (low, other_low, 0))
        return done[0]
