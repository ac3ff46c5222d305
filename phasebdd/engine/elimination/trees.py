"""Contraction trees: the order in which a network's tables are multiplied in pairs, and how to improve it.

A set of indices is an integer, with a bit for each.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from random import Random

from phasebdd.engine.elimination.network import Factor
from phasebdd.limits import checkpoint

# In nodes of a diagram, which take about as long: a multiplication inside a matrix product, an entry of a
# table that is written and rearranged, and Python's part in one product.
_PRODUCT, _ENTRY, _STEP = 0.001, 0.04, 100.0
_WIDEST = 400
_PRODUCTS = [_PRODUCT * 2.0**width for width in range(_WIDEST)]
_ENTRIES = [_ENTRY * 2.0**width for width in range(_WIDEST)]
NODES_PER_ROTATION = 12


def indices_in(legs: int) -> Iterator[int]:
    while legs:
        yield (legs & -legs).bit_length() - 1
        legs &= legs - 1


class Tree:
    """The first nodes are the factors. `legs` are the indices that a node shares with the rest, or keeps."""

    def __init__(self, factors: Sequence[Factor], order: Sequence[int], kept: Sequence[int]) -> None:
        bit = {index: place for place, index in enumerate((*order, *kept))}
        self.factors = [
            factor._replace(scope=tuple(bit[index] for index in factor.scope)) for factor in factors
        ]
        self.kept = tuple(bit[index] for index in kept)
        self.legs = [sum(1 << index for index in factor.scope) for factor in self.factors]
        self.left, self.right = [-1] * len(factors), [-1] * len(factors)
        buckets: list[list[int]] = [[] for _ in range(len(order) + 1)]

        def file(node: int, after: int) -> None:
            legs = self.legs[node] >> after << after
            buckets[min((legs & -legs).bit_length() - 1, len(order)) if legs else -1].append(node)

        for node in range(len(factors)):
            file(node, 0)
        for index, bucket in enumerate(buckets):
            first, *others = sorted(bucket, key=lambda node: (self.legs[node] >> index).bit_count())
            for other in others:
                self.left.append(first)
                self.right.append(other)
                self.legs.append(self.legs[first] | self.legs[other])
                first = len(self.legs) - 1
            if index < len(order):
                file(first, index + 1)
        self.root = first
        self._narrow_legs()

    def _narrow_legs(self) -> None:
        outside = {self.root: sum(1 << index for index in self.kept)}
        for node in reversed(self.bottom_up()):
            left, right = self.left[node], self.right[node]
            self.legs[node] &= outside[node]
            outside[left], outside[right] = (
                self.legs[node] | self.legs[right],
                self.legs[node] | self.legs[left],
            )

    def bottom_up(self) -> list[int]:
        """The products, each after its operands, and subtree by subtree so that few tables are held."""
        found, pending = [], [self.root]
        while pending:
            if self.left[node := pending.pop()] >= 0:
                found.append(node)
                pending += (self.left[node], self.right[node])
        return found[::-1]

    @property
    def width(self) -> int:
        return max(legs.bit_count() for legs in self.legs)

    def cost(self, sliced: int = 0) -> float:
        """In nodes. What does not read a sliced index is worked out only once."""
        legs, slices, total = self.legs, 2.0 ** sliced.bit_count(), 0.0
        varies = [bool(own & sliced) for own in legs]
        for node in self.bottom_up():
            left, right = self.left[node], self.right[node]
            varies[node] = varies[left] or varies[right]
            own = (
                _PRODUCTS[((legs[left] | legs[right]) & ~sliced).bit_count()]
                + _ENTRIES[(legs[node] & ~sliced).bit_count()]
            )
            total += (own + _STEP) * (slices if varies[node] else 1.0)
        return total

    def slices(self, widest: int) -> int:
        """Indices to fix, one value at a time, so that no table is wider than this."""
        sliced = 0
        free = ~sum(1 << index for index in self.kept)
        while wide := [legs & ~sliced for legs in self.legs if (legs & ~sliced).bit_count() > widest]:
            checkpoint()
            weights: dict[int, float] = {}
            for legs in wide:
                for index in indices_in(legs & free):
                    weights[index] = weights.get(index, 0.0) + _ENTRIES[legs.bit_count()]
            if not weights:
                break
            likely = sorted(weights, key=weights.__getitem__)[-6:]
            sliced |= 1 << min(likely, key=lambda index: self.cost(sliced | 1 << index))
        return sliced

    def anneal(self, random: Random, coldness: float, narrowest: int) -> int:
        """One sweep of rotations by Metropolis's rule (Kalachev, Panteleev and Yung, 2021). Gives how many it
        tried.

        Tables narrower than `narrowest` cost nothing to speak of, and most are left alone.
        """
        checkpoint()
        left, right, legs, draw, tried = self.left, self.right, self.legs, random.random, 0
        pending = [self.root]
        while pending:
            top = pending.pop()
            inner, aside = (left[top], right[top]) if draw() < 0.5 else (right[top], left[top])
            if left[inner] < 0:
                inner, aside = aside, inner
                if left[inner] < 0:
                    continue
            stays, goes = (left[inner], right[inner]) if draw() < 0.5 else (right[inner], left[inner])
            old, outer, moved, both = legs[inner], legs[aside], legs[goes], legs[stays] | legs[aside]
            new = both & (moved | legs[top])
            before = (
                _PRODUCTS[(legs[stays] | moved).bit_count()]
                + _PRODUCTS[(old | outer).bit_count()]
                + _ENTRIES[old.bit_count()]
            )
            after = (
                _PRODUCTS[both.bit_count()] + _PRODUCTS[(new | moved).bit_count()] + _ENTRIES[new.bit_count()]
            )
            tried += 1
            if after <= before or draw() < math.pow(before / after, coldness):
                left[inner], right[inner], legs[inner] = stays, aside, new
                left[top], right[top] = inner, goes
            for child in (left[top], right[top]):
                if left[child] >= 0 and (legs[child].bit_count() >= narrowest or draw() < 0.7):
                    pending.append(child)
        return tried

    def copy(self) -> Tree:
        tree = object.__new__(Tree)
        vars(tree).update(vars(self), left=self.left.copy(), right=self.right.copy(), legs=self.legs.copy())
        return tree
