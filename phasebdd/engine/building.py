"""Builds a piece's BDDs in one order, gate by gate. A build can stop at a budget and go on later."""

from __future__ import annotations

from collections.abc import Callable, Generator
from itertools import pairwise
from typing import TypeAlias

from phasebdd.engine.graph import AND, PIVOT, VOTE
from phasebdd.engine.kernels.interface import Kernel, OverBudget
from phasebdd.engine.pieces import Piece

Paused: TypeAlias = Generator[None, None, int]
"""Work that yields whenever the kernel's allowance is used up, and returns a function of its own."""

_WIDEST_FOLD = 24
OPERATION_COST = 25
"""Python's part in an operation takes about as long as making this many nodes."""


class Build:
    """One piece, one order of its variables, one manager."""

    def __init__(self, piece: Piece, order: list[int], kernel: Kernel) -> None:
        self.order = order
        self.kernel = kernel
        self.roots: list[int] = []
        self.allowance = 0
        self.gates_done = 0
        self.costs: list[int] = []
        """What the kernel had spent when each operation ended."""
        self._piece = piece
        self._work = self._run()

    def advance(self, allowance: int) -> bool:
        """Go on until the build has cost this many nodes in all. True when the roots are built."""
        self.allowance = allowance
        self.kernel.allowance = allowance - OPERATION_COST * len(self.costs)
        return next(self._work, True) is True

    def stop(self) -> None:
        """Let go of the paused work, which would otherwise wait for the collector of cycles."""
        self._work.close()

    def _run(self) -> Generator[None, None, None]:
        piece, kernel = self._piece, self.kernel
        last_readers = piece.last_readers
        functions = [kernel.true ^ 1] * len(piece.kinds)
        tops, bottoms = [0] * len(functions), [0] * len(functions)
        for level, number in enumerate(self.order):
            functions[number + 1] = variable = kernel.variable(level)
            if number in piece.constants:
                functions[number + 1] = (
                    yield from self._apply(kernel.differ, variable, variable)
                ) ^ piece.constants[number]
            tops[number + 1] = bottoms[number + 1] = level
        for gate in range(len(self.order) + 1, len(functions)):
            kind, operands = piece.kinds[gate], piece.operands[gate]
            nodes = {literal >> 1 for literal in operands}
            tops[gate], bottoms[gate] = (
                min([tops[node] for node in nodes]),
                max([bottoms[node] for node in nodes]),
            )
            if kind != PIVOT and len(operands) > 2:
                # From the bottom up, each operand is put on top of the result, which is not walked again.
                operands = tuple(sorted(operands, key=lambda x: (-tops[x >> 1], -bottoms[x >> 1])))
            inputs = [functions[literal >> 1] ^ (literal & 1) for literal in operands]
            if kind == PIVOT:
                functions[gate] = yield from self._apply(kernel.choose, *inputs)
            elif kind == VOTE:
                functions[gate] = yield from self._vote(piece.arguments[gate], inputs)
            else:
                functions[gate] = yield from self._fold(
                    kernel.conjoin if kind == AND else kernel.differ, inputs
                )
            for node in nodes:
                if last_readers[node] == gate:
                    kernel.release(functions[node])
            self.gates_done += 1
        self.roots = [functions[root >> 1] ^ (root & 1) for root in piece.roots]

    def _fold(self, operation: Callable[[int, int], int], inputs: list[int]) -> Paused:
        """A wide gate is folded in groups, so that no large result is walked once for every operand."""
        if len(inputs) <= _WIDEST_FOLD:
            result = yield from self._apply(operation, inputs[0], inputs[1])
            for function in inputs[2:]:
                partial = result
                result = yield from self._apply(operation, partial, function)
                self.kernel.release(partial)
            return result
        count = -(-len(inputs) // _WIDEST_FOLD)
        groups = []
        for start, stop in pairwise(len(inputs) * group // count for group in range(count + 1)):
            groups.append((yield from self._fold(operation, inputs[start:stop])))
        result = yield from self._fold(operation, groups)
        for function in groups:
            self.kernel.release(function)
        return result

    def _vote(self, minimum: int, inputs: list[int]) -> Paused:
        """`reached[j]` says that at least j of the inputs so far hold, for each j that can still matter."""
        kernel = self.kernel
        reached: dict[int, int] = {}
        for taken, function in enumerate(inputs, 1):
            before, reached = reached, {}
            for count in range(max(1, minimum - len(inputs) + taken), min(minimum, taken) + 1):
                high, low = before.get(count - 1, kernel.true), before.get(count, kernel.true ^ 1)
                reached[count] = yield from self._apply(kernel.choose, function, high, low)
            for stale in before.values():
                kernel.release(stale)
        return reached[minimum]

    def _apply(self, operation: Callable[..., int], *operands: int) -> Paused:
        while True:
            try:
                result = operation(*operands)
            except OverBudget:
                yield
            else:
                self.costs.append(self.kernel.spent)
                self.kernel.allowance -= OPERATION_COST
                return result
