"""Boolean logic on many simulated missions at once: one bit for each, 64 to a word."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from phasebdd.engine.graph import AND, VARIABLE, VOTE, XOR, Graph, is_negated, node_of
from phasebdd.limits import checkpoint

Bits: TypeAlias = NDArray[np.uint64]
WORD = 64
_GATES_BETWEEN_CHECKPOINTS = 256


def pack(flags: NDArray[np.bool_]) -> Bits:
    """The flags, which fill whole words, as bits."""
    return np.packbits(flags, bitorder="little").view("<u8")


def unpack(bits: Bits) -> NDArray[np.bool_]:
    return np.unpackbits(bits.astype("<u8", copy=False).view(np.uint8), bitorder="little").view(np.bool_)


def count(bits: Bits) -> int:
    return int(np.bitwise_count(bits).sum())


class BitLogic:
    """Some roots of a graph, ready to be evaluated again and again."""

    def __init__(self, graph: Graph, roots: Sequence[int]) -> None:
        self._graph = graph
        self._roots = roots
        self.nodes = graph.cone(roots)
        self.variables = [graph.arguments[node] for node in self.nodes if graph.kinds[node] == VARIABLE]

    def evaluate(self, variable: Callable[[int], Bits], words: int) -> list[Bits]:
        """Each root's bits, given the bits of the variable with each number."""
        graph = self._graph
        values: dict[int, Bits] = {0: np.zeros(words, np.uint64)}

        def value(literal: int) -> Bits:
            return ~values[node_of(literal)] if is_negated(literal) else values[node_of(literal)]

        for position, node in enumerate(self.nodes):
            if not position % _GATES_BETWEEN_CHECKPOINTS:
                checkpoint()
            kind, argument = graph.kinds[node], graph.arguments[node]
            operands = [value(literal) for literal in graph.operands[node]]
            values[node] = variable(argument) if kind == VARIABLE else _gate(kind, operands, argument)
        return [value(root) for root in self._roots]


def _gate(kind: int, operands: Sequence[Bits], argument: int) -> Bits:
    if kind == VOTE:
        return _at_least(argument, operands)
    if kind in (AND, XOR):
        return reduce(np.bitwise_and if kind == AND else np.bitwise_xor, operands)
    test, high, low = operands
    return low | (test & high)


def _at_least(minimum: int, operands: Sequence[Bits]) -> Bits:
    """Adds the operands up in binary, and compares each digit with the minimum's as it is found."""
    nothing = np.zeros_like(operands[0])
    enough = ~nothing
    column = list(operands)
    while column:
        digit, carries = column.pop(), []
        while column:
            one, other = column.pop(), column.pop() if column else nothing
            either = one ^ other
            carries.append((one & other) | (either & digit))
            digit = digit ^ either
        enough = enough & digit if minimum % 2 else enough | digit
        column, minimum = carries, minimum // 2
    return enough
