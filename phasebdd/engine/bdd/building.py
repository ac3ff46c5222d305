"""Builds a module's BDDs in one order, gate by gate. A build can stop at a budget and go on later."""

from __future__ import annotations

from collections.abc import Callable, Generator
from itertools import pairwise
from typing import TypeAlias

from phasebdd.engine.effort import charge
from phasebdd.engine.graph import AND, PIVOT, VOTE
from phasebdd.engine.kernels.interface import Kernel, OverBudget
from phasebdd.engine.module_graphs import ModuleGraph

Paused: TypeAlias = Generator[None, None, int]
"""Work that yields whenever the kernel's allowance is used up, and returns a function of its own."""

_WIDEST_FOLD = 24
OPERATION_COST = 25
"""Python's part in an operation takes about as long as making this many nodes."""


class Build:
    """One module, one order of its variables, one manager."""

    def __init__(self, module: ModuleGraph, order: list[int], kernel: Kernel) -> None:
        self.order = order
        self.kernel = kernel
        self.roots: list[int] = []
        self.allowance = 0
        self.gates_done = 0
        self.costs: list[int] = []
        """What the kernel had spent when each operation ended."""
        self._module = module
        self._functions = {0: kernel.true ^ 1}
        """The function of each node that has been built and will be read again."""
        self._work = self._run()

    def advance(self, allowance: int) -> bool:
        """Go on until the build has cost this many nodes in all. True when the roots are built."""
        before, self.allowance = self.allowance, allowance
        self.kernel.allowance = allowance - OPERATION_COST * len(self.costs)
        is_built = False
        try:
            is_built = next(self._work, True) is True
        finally:
            cost = self.kernel.spent + OPERATION_COST * len(self.costs) if is_built else allowance
            charge(max(cost - before, 0))
        return is_built

    def stop(self) -> None:
        """Let go of the paused work, which would otherwise wait for the collector of cycles."""
        self._work.close()

    def _run(self) -> Generator[None, None, None]:
        module, kernel, functions = self._module, self.kernel, self._functions
        tops, bottoms = [0] * len(module.kinds), [0] * len(module.kinds)
        for level, number in enumerate(self.order):
            tops[number + 1] = bottoms[number + 1] = level
            functions[number + 1] = kernel.variable(level)
        for number, constant in module.constants.items():
            # An operation gives a handle of its own, which can be released like any other.
            functions[number + 1] = yield from self._apply(kernel.and_, kernel.true, functions[0] ^ constant)
        for gate in range(len(self.order) + 1, len(module.kinds)):
            operands = module.operands[gate]
            nodes = {literal >> 1 for literal in operands}
            tops[gate] = min([tops[node] for node in nodes])
            bottoms[gate] = max([bottoms[node] for node in nodes])
            if len(operands) > 2 and module.kinds[gate] != PIVOT:
                # From the bottom up, each operand is put on top of the result, which is not walked again.
                operands = tuple(sorted(operands, key=lambda x: (-tops[x >> 1], -bottoms[x >> 1])))
            if gate not in functions:
                yield from self._build_gate(gate, [functions[x >> 1] ^ (x & 1) for x in operands])
            for node in nodes:
                if module.last_readers[node] == gate:
                    kernel.release(functions.pop(node))
            self.gates_done += 1
        self.roots = [functions[root >> 1] ^ (root & 1) for root in module.roots]

    def _build_gate(self, gate: int, inputs: list[int]) -> Generator[None, None, None]:
        kind, kernel = self._module.kinds[gate], self.kernel
        if kind == PIVOT:
            self._functions[gate] = yield from self._apply(kernel.ite, *inputs)
        elif kind == VOTE:
            yield from self._count(self._module.votes[gate], inputs)
        else:
            operation = kernel.and_ if kind == AND else kernel.xor
            self._functions[gate] = yield from self._fold(operation, inputs)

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

    def _count(self, votes: dict[int, int], inputs: list[int]) -> Generator[None, None, None]:
        """Build all the votes over these inputs with one counter.

        `reached[j]` says that at least j of the inputs so far hold, for each j that can still matter.
        """
        kernel, minimums = self.kernel, sorted(votes)
        reached: dict[int, int] = {}
        for taken, function in enumerate(inputs, 1):
            before, reached, count = reached, {}, 0
            for minimum in minimums:
                counts = range(max(count + 1, minimum - len(inputs) + taken), min(minimum, taken) + 1)
                for count in counts:
                    high, low = before.get(count - 1, kernel.true), before.get(count, kernel.true ^ 1)
                    reached[count] = yield from self._apply(kernel.ite, function, high, low)
            for stale in before.values():
                kernel.release(stale)
        self._functions.update((gate, reached[minimum]) for minimum, gate in votes.items())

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
