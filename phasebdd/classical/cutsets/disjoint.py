"""The probability of a union of rows, as a sum of disjoint products.

The rows are made disjoint on a life that many of them name: each of its fates gives a product of its own,
with what is left of the rows. Rows that share no life are multiplied, never multiplied out, and rows that
are met again are not solved again. The products in which no row holds are summed too, so that
nothing is subtracted.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Generator, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import TypeAlias

from phasebdd.classical.cutsets.rows import LABEL_BITS, Layout, irredundant
from phasebdd.errors import LimitError
from phasebdd.limits import checkpoint

Shares: TypeAlias = dict[int, float]
"""By a set of labels, as bits, its probability."""
Rows: TypeAlias = tuple[int, ...]

_LABELS = (1 << LABEL_BITS) - 1
_MOST_BYTES = 500_000_000
_BYTES_PER_ROW = 50
_SHARE_OF_MOST_NAMED = 0.2
_MOST_CACHED = 100_000


def either(first: Shares, second: Shares) -> Shares:
    """The shares of the union of two independent sets of labels."""
    shares: Shares = {}
    for labels, share in first.items():
        for others, other_share in second.items():
            shares[labels | others] = shares.get(labels | others, 0.0) + share * other_share
    return shares


class DisjointProducts:
    """Measures matrices over lives with these chances for the fates in their fields."""

    def __init__(self, layout: Layout, fates: Mapping[int, Sequence[float]]) -> None:
        self._layout = layout
        self._fates = fates
        self._lives = lru_cache(_MOST_CACHED)(layout.lives_under)
        self._known: dict[Rows, Shares] = {}
        self._rows_left = _MOST_BYTES // (_BYTES_PER_ROW + layout.width // 8)

    def measure(self, *matrices: Iterable[int]) -> Shares:
        """For each set of the matrices, with bit `i` for the i-th, the chance that just those hold."""
        rows = [row | 1 << place for place, matrix in enumerate(matrices) for row in matrix]
        stack = [self._whole(rows)]
        answer: Shares | None = None
        while stack:
            checkpoint()
            try:
                part = stack[-1].send(answer)  # type: ignore[arg-type]
            except StopIteration as end:
                stack.pop()
                answer = end.value
            else:
                stack.append(self._connected(part))
                answer = None
        assert answer is not None
        return answer

    def _whole(self, rows: Sequence[int]) -> Generator[Rows, Shares, Shares]:
        certain = sum({row for row in rows if row <= _LABELS})
        shares = {certain: 1.0}
        for group in self._independent([row for row in rows if not row & certain]):
            shares = either(shares, self._known.get(group) or (yield group))
        return shares

    def _connected(self, rows: Rows) -> Generator[Rows, Shares, Shares]:
        self._rows_left -= len(rows) + 10
        if self._rows_left < 0:
            raise LimitError("its disjoint products outgrow the memory set aside for them; use --method bdd")
        if len(rows) == 1:
            return self._known.setdefault(rows, self._single(rows[0]))
        lifetime = self._next_life(rows)
        field = self._layout.field(lifetime)
        unaffected = [row for row in rows if not row & field]
        affected = [row for row in rows if row & field]
        shares: Shares = {}
        for fate, chance in self._distinct_fates(lifetime, {row & field for row in affected}):
            shortened = [row & ~field for row in affected if not row & fate]
            left = irredundant(unaffected + shortened) if shortened else unaffected
            for labels, share in (yield from self._whole(left)).items():
                shares[labels] = shares.get(labels, 0.0) + chance * share
        return self._known.setdefault(rows, shares)

    def _single(self, row: int) -> Shares:
        holds, fails = 1.0, 0.0
        for lifetime in self._lives(self._layout.lives_in(row)):
            ruled_out = row >> self._layout.fields[lifetime][0]
            sides = [0.0, 0.0]
            for place, chance in enumerate(self._fates[lifetime]):
                sides[ruled_out >> place & 1] += chance
            holds, fails = holds * sides[0], fails + holds * sides[1]
        return {row & _LABELS: holds, 0: fails}

    def _distinct_fates(self, lifetime: int, fields: set[int]) -> Iterable[tuple[int, float]]:
        """One bit for each class of fates that the rows treat alike, with the chance of the class."""
        offset, _ = self._layout.fields[lifetime]
        classes: dict[tuple[bool, ...], tuple[int, list[float]]] = {}
        for place, chance in enumerate(self._fates[lifetime], offset):
            if chance > 0:
                treatment = tuple(not field >> place & 1 for field in fields)
                classes.setdefault(treatment, (1 << place, []))[1].append(chance)
        return [(fate, math.fsum(chances)) for fate, chances in classes.values()]

    def _independent(self, rows: Sequence[int]) -> list[Rows]:
        groups: dict[int, list[int]] = {}
        seen = 0
        for row in rows:
            lifetimes = self._layout.lives_in(row)
            touched = [other for other in groups if other & lifetimes] if lifetimes & seen else []
            seen |= lifetimes
            members = groups.pop(touched[0]) if touched else []
            for other in touched:
                lifetimes |= other
                members += groups.pop(other, ())
            members.append(row)
            groups[lifetimes] = members
        return [tuple(sorted(members)) for members in groups.values()]

    def _next_life(self, rows: Rows) -> int:
        """Keeping to the layout's order makes rows recur, and a life that many name makes them fall apart."""
        named = Counter(chain.from_iterable(map(self._lives, map(self._layout.lives_in, rows))))
        often = _SHARE_OF_MOST_NAMED * max(named.values())
        return min(
            (lifetime for lifetime in named if named[lifetime] >= often), key=self._layout.fields.__getitem__
        )
