"""Multiplies a network's tables out along a contraction tree. Nothing is ever subtracted."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.elimination.trees import Tree, indices_in
from phasebdd.limits import checkpoint, current_budget, report_progress

_WIDEST = 24
_NARROWEST = 12
_TABLES_AT_ONCE = 8
_ENTRIES_OF_ALL_COLUMNS = 1 << 21
_SMALL_MATRIX = 64
_LONG_BATCH = 16


class Tensor(NamedTuple):
    """It has an axis for each index, and a last one for the columns, which may have length 1."""

    indices: list[int]
    table: Table


def multiplied(one: Tensor, other: Tensor, kept: int) -> Tensor:
    """The product, summed over the shared indices that are not `kept`."""
    (ours, first), (theirs, second) = one, other
    shared = [
        index
        for index in (ours if first.size >= second.size else theirs)
        if index in theirs and index in ours
    ]
    batch, summed = [i for i in shared if kept >> i & 1], [i for i in shared if not kept >> i & 1]
    rows, columns = [i for i in ours if i not in shared], [i for i in theirs if i not in shared]
    b, m, k, n = 1 << len(batch), 1 << len(rows), 1 << len(summed), 1 << len(columns)
    variants = max(first.shape[-1], second.shape[-1])
    if m * k * n <= _SMALL_MATRIX and b * variants >= _LONG_BATCH:
        # Many tiny matrices are multiplied faster entry by entry.
        left = first.transpose([*map(ours.index, summed + rows + batch), -1]).reshape(k, m, 1, b, -1)
        right = second.transpose([*map(theirs.index, summed + columns + batch), -1]).reshape(k, 1, n, b, -1)
        table, indices = left[0] * right[0], rows + columns + batch
        for term in range(1, k):
            table += left[term] * right[term]
    else:
        left = first.transpose([-1, *map(ours.index, batch + rows + summed)]).reshape(-1, b, m, k)
        right = second.transpose([-1, *map(theirs.index, batch + summed + columns)]).reshape(-1, b, k, n)
        table, indices = (left @ right).transpose(1, 2, 3, 0), batch + rows + columns
    return Tensor(indices, table.reshape([2] * len(indices) + [variants]))


class Contraction:
    """A tree made ready to give the probabilities of so many roots. A table that would be too large is
    sliced.
    """

    def __init__(self, tree: Tree, roots: int) -> None:
        self._tree, self._roots = tree, roots
        room = int(current_budget().max_memory) // (8 * _TABLES_AT_ONCE)
        self._widest = max(min(_WIDEST, room.bit_length() - 1), _NARROWEST)
        self._sliced = tree.slices(self._widest)
        self._products = tree.bottom_up()
        self.cost = tree.cost(self._sliced)

    def solve(self, p: Table, q: Table) -> Table:
        """By root and column. `p` and `q` are by variable and column."""
        at_once = max(1, _ENTRIES_OF_ALL_COLUMNS >> min(self._tree.width, self._widest))
        parts = []
        for start in range(0, p.shape[1], at_once):
            part = slice(start, start + at_once)
            total = sum(
                self._by_root(t[self._tree.root])
                for _, t in self._forward(p[:, part], q[:, part], self._sliced, keep=False)
            )
            parts.append(np.broadcast_to(total, (self._roots, p[:, part].shape[1])))
        return np.concatenate(parts, axis=1)

    def conditioned(self, p: Table, q: Table, weights: Table) -> Table:
        """The weighted sum of the roots with each variable false and with it true, from one sweep back.

        That is by value and variable, and NaN for a variable that the roots do not read.
        """
        tree = self._tree
        found = np.full((2, len(p)), np.nan)
        found[:, [factor.variable for factor in tree.factors if factor.table is None]] = 0.0
        seed = np.zeros(1 << len(tree.kept))
        seed[: len(weights)] = weights
        # Every table is kept for the way back, so each must be smaller.
        sliced = tree.slices(max(self._widest - 2, _NARROWEST))
        for values, tensors in self._forward(p, q, sliced, keep=True):
            outer = {tree.root: Tensor(list(tree.kept), seed.reshape([2] * len(tree.kept) + [1]))}
            for node in reversed(self._products):
                checkpoint()
                around, left, right = outer.pop(node), tree.left[node], tree.right[node]
                outer[left] = multiplied(around, tensors[right], tree.legs[left])
                outer[right] = multiplied(around, tensors[left], tree.legs[right])
            for node, factor in enumerate(tree.factors):
                if factor.table is None:
                    found[values.get(factor.scope[0], slice(None)), factor.variable] += outer[node].table[
                        ..., 0
                    ]
        return found

    def _by_root(self, top: Tensor) -> Table:
        table = top.table.transpose([*map(top.indices.index, self._tree.kept), -1])
        return table.reshape(-1, table.shape[-1])[: self._roots]

    def _forward(
        self, p: Table, q: Table, sliced: int, *, keep: bool
    ) -> Iterator[tuple[Mapping[int, int], dict[int, Tensor]]]:
        """For each slice, the sliced indices' values and the tensors."""
        tree, indices = self._tree, list(indices_in(sliced))
        varies = [bool(legs & sliced) for legs in tree.legs]
        for node in self._products:
            varies[node] = varies[tree.left[node]] or varies[tree.right[node]]
        both = np.stack([q, p], axis=1)
        steady = (both == both[..., :1]).all(axis=(1, 2)).tolist()
        leaves = [
            Tensor(
                list(scope),
                (both[number, :, :1] if steady[number] else both[number])
                if table is None
                else table[..., None],
            )
            for scope, table, number in tree.factors
        ]
        fixed = dict(enumerate(leaves))
        self._multiply(fixed, [node for node in self._products if not varies[node]], keep)
        for done, bits in enumerate(product((0, 1), repeat=len(indices))):
            values, tensors = dict(zip(indices, bits, strict=True)), dict(fixed)
            for node, (scope, table) in enumerate(leaves):
                if varies[node]:
                    tensors[node] = Tensor(
                        [i for i in scope if i not in values],
                        table[tuple(values.get(i, slice(None)) for i in scope)],
                    )
            if indices:
                report_progress(done, 1 << len(indices))
            self._multiply(tensors, [node for node in self._products if varies[node]], keep)
            yield values, tensors

    def _multiply(self, tensors: dict[int, Tensor], nodes: Sequence[int], keep: bool) -> None:
        tree = self._tree
        take = tensors.__getitem__ if keep else tensors.pop
        for node in nodes:
            checkpoint()
            tensors[node] = multiplied(take(tree.left[node]), take(tree.right[node]), tree.legs[node])
