"""Builds a piece's BDDs in one order, gate by gate. A build can stop at a budget and go on later."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import TypeAlias

from phasebdd.engine.graph import AND, VOTE, XOR
from phasebdd.engine.kernels.interface import Kernel, OverBudget
from phasebdd.engine.pieces import Piece

Paused: TypeAlias = Generator[None, None, int]
"""Work that yields whenever the kernel's allowance is used up, and returns a function."""


class Build:
    def __init__(self, piece: Piece, order: list[int], kernel: Kernel) -> None:
        self.order = order
        self.kernel = kernel
        self.roots: list[int] = []
        self.done = 0
        self._piece = piece
        self._work = self._run()

    def advance(self, allowance: int) -> bool:
        """Go on until the kernel has spent this many nodes in all. True when the roots are built."""
        self.kernel.allowance = allowance
        return next(self._work, True) is True

    def _run(self) -> Generator[None, None, None]:
        graph, kernel = self._piece.graph, self.kernel
        functions = [kernel.true ^ 1] * len(graph)
        tops = [0] * len(graph)
        for level, number in enumerate(self.order):
            functions[number + 1], tops[number + 1] = kernel.variable(level), level
        for node in range(len(self.order) + 1, len(graph)):
            kind, operands = graph.kinds[node], graph.operands[node]
            tops[node] = min(tops[literal >> 1] for literal in operands)
            if kind in (AND, XOR, VOTE):
                operands = sorted(operands, key=lambda literal: -tops[literal >> 1])
            inputs = [functions[literal >> 1] ^ (literal & 1) for literal in operands]
            if kind in (AND, XOR):
                result = inputs[0]
                for other in inputs[1:]:
                    result = yield from self._apply(
                        kernel.conjoin if kind == AND else kernel.differ, result, other
                    )
            elif kind == VOTE:
                k = graph.arguments[node]
                row = [kernel.true] + [kernel.true ^ 1] * k
                for i, other in enumerate(inputs):
                    for j in range(min(k, i + 1), max(0, k - len(inputs) + i), -1):
                        row[j] = yield from self._apply(kernel.choose, other, row[j - 1], row[j])
                result = row[k]
            else:
                result = yield from self._apply(kernel.choose, *inputs)
            functions[node] = result
        self.roots = [functions[root >> 1] ^ (root & 1) for root in self._piece.roots]

    def _apply(self, operation: Callable[..., int], *operands: int) -> Paused:
        while True:
            try:
                return operation(*operands)
            except OverBudget:
                yield
