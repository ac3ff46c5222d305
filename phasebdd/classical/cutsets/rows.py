"""Rows of a cut-set or success matrix, each held as the bits of one integer.

A life has a field with a bit for each interval in which it may end, and one for its lasting through them all.
A row sets the bits of the fates that it rules out. So the union of two rows' bits is their intersection as
events, and a row is redundant beside any row whose bits it holds. Across phases that is cut cancellation.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from phasebdd.errors import LimitError
from phasebdd.limits import checkpoint

LABEL_BITS = 3
"""The lowest bits of a row are kept free, to say which matrix it belongs to."""

MOST_ROWS = 500_000
_MOST_BITS = 1 << 30
_FEW_ROWS = 40
_ROWS_AT_ONCE = 4096


class Layout:
    """Where each life's field lies. Above each is a guard bit, which a carry reaches from a full field."""

    def __init__(self, intervals: Mapping[int, int]) -> None:
        """`intervals` says into how many each life is cut."""
        self.fields: dict[int, tuple[int, int]] = {}
        """By life, the place of the field's lowest bit, and its width."""
        self._life_under: dict[int, int] = {}
        """By the bit length of a guard."""
        self.width = LABEL_BITS
        for lifetime, count in intervals.items():
            self.fields[lifetime] = (self.width, count + 1)
            self.width += count + 2
            self._life_under[self.width] = lifetime
        self.check_size(len(intervals))
        self._guards = sum(1 << (length - 1) for length in self._life_under)
        self._lowest = sum(1 << offset for offset, _ in self.fields.values())
        self._all_fates = self._guards - self._lowest

    def lasts(self, lifetime: int, depth: int) -> int:
        """The row that says only that the life lasts through its interval numbered `depth`."""
        return ((2 << depth) - 1) << self.fields[lifetime][0]

    def fails(self, lifetime: int, depth: int) -> int:
        return self.field(lifetime) ^ self.lasts(lifetime, depth)

    def field(self, lifetime: int) -> int:
        offset, width = self.fields[lifetime]
        return ((1 << width) - 1) << offset

    def is_possible(self, row: int) -> bool:
        return not (row + self._lowest) & self._guards

    def lives_in(self, row: int) -> int:
        """The guard bit of each life of which the row says anything."""
        return (row + self._all_fates) & self._guards

    def lives_under(self, guards: int) -> list[int]:
        lifetimes = []
        while guards:
            lifetimes.append(self._life_under[guards.bit_length()])
            guards ^= 1 << (guards.bit_length() - 1)
        return lifetimes

    def check_size(self, rows: int) -> None:
        """Give up before this many rows are made."""
        if rows > MOST_ROWS or rows * self.width > _MOST_BITS:
            most = min(MOST_ROWS, _MOST_BITS // self.width)
            raise LimitError(f"it needs more than {most:,} cut or path sets at once; use --method bdd")


def irredundant(rows: Iterable[int]) -> list[int]:
    """The rows that hold the bits of no other, in a fixed order with the shortest first."""
    ordered = sorted(sorted(set(rows)), key=int.bit_count)
    if len(ordered) > _FEW_ROWS:
        return list(_irredundant_by_columns(ordered[::-1]))
    kept: list[int] = []
    for row in ordered:
        for shorter in kept:
            if shorter & row == shorter:
                break
        else:
            kept.append(row)
    return kept


def _irredundant_by_columns(rows: list[int]) -> Iterator[int]:
    """For rows with the longest first. The rows that hold one are the intersection of its bits' columns."""
    columns = _columns(rows)
    undecided = (1 << len(rows)) - 1
    while undecided:
        checkpoint()
        place = undecided.bit_length() - 1
        holders = undecided = undecided ^ (1 << place)
        bits = rows[place]
        yield bits
        while bits and holders:
            bit = bits.bit_length() - 1
            bits ^= 1 << bit
            holders &= columns[bit]
        undecided ^= holders


def _columns(rows: list[int]) -> list[int]:
    size = (max(rows).bit_length() + 7) // 8
    blocks = []
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        checkpoint()
        packed = b"".join([row.to_bytes(size, "little") for row in rows[start : start + _ROWS_AT_ONCE]])
        bits = np.unpackbits(np.frombuffer(packed, np.uint8).reshape(-1, size), axis=1, bitorder="little")
        blocks.append(np.packbits(np.ascontiguousarray(bits.T), axis=1, bitorder="little"))
    return [int.from_bytes(column.tobytes(), "little") for column in np.concatenate(blocks, axis=1)]
