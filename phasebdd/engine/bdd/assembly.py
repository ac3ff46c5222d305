"""Joins the modules' BDDs into one flat diagram, and writes those that need no kernel."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from phasebdd.engine.bdd.diagram import Diagram, Indices
from phasebdd.engine.graph import AND, FALSE, TRUE
from phasebdd.engine.kernels.interface import Exported
from phasebdd.limits import checkpoint

_LONGEST_CHAIN = 8
"""A wider gate becomes a tree of modules, so that a traversal takes few steps."""
_FEW_NODES = 100
"""Up to here plain Python is faster than NumPy."""
_ROWS = ("test", "high", "low", "module", "level", "step")


class Placed(NamedTuple):
    """A literal of the growing diagram, and the step that computes it: 0 for a variable."""

    literal: int
    step: int

    def negated_if(self, sign: int) -> Placed:
        return Placed(self.literal ^ 1, self.step) if sign else self


class Assembly:
    """Takes each module after the modules that it tests, and last of all the module with the roots."""

    def __init__(self, variables: int) -> None:
        self._variables = variables
        self._first_node = 2 + 2 * variables
        self._next_literal = self._first_node
        self._modules = 0
        self._rows: dict[str, list[Indices]] = {name: [] for name in _ROWS}
        """Six numbers for each node, with each row in blocks."""
        self._loose: list[int] = []
        """The same six numbers for each node that is in no block yet."""

    def add_gate(self, kind: int, operands: list[Placed]) -> Placed:
        """The `and` or `xor` of independent operands."""
        while len(operands) > _LONGEST_CHAIN:
            starts = range(0, len(operands), _LONGEST_CHAIN)
            operands = [self._add_chain(kind, operands[start : start + _LONGEST_CHAIN]) for start in starts]
        return self._add_chain(kind, operands)

    def add_module(self, exported: Exported, tests: Sequence[Placed]) -> list[Placed]:
        """The roots of BDDs whose levels test these literals. It takes over the exported arrays."""
        self._modules += 1
        steps = [0] * len(tests)
        step = 0
        for level in reversed(range(len(tests))):
            step = steps[level] = max(step, tests[level].step) + 1
        shift = self._next_literal - 2
        self._next_literal += 2 * len(exported.level)
        if len(exported.level) <= _FEW_NODES:
            for level, high, low in zip(*(column.tolist() for column in exported[:3]), strict=True):
                high, low = high + shift * (high > TRUE), low + shift * (low > TRUE)
                self._add_node(tests[level].literal, high, low, level, steps[level])
        else:
            self._add_block(exported, np.array([test.literal for test in tests]), np.array(steps), shift)
        return [Placed(root + shift * (root > TRUE), step) for root in exported.roots.tolist()]

    def add_roots(self, roots: Sequence[Placed]) -> list[Placed]:
        """A module that only passes on independent or equal literals, and constants."""
        self._modules += 1
        nodes = {FALSE: FALSE}
        for literal, step in roots:
            if literal & ~1 not in nodes:
                self._add_node(literal & ~1, TRUE, FALSE, len(nodes) - 1, step + 1)
                nodes[literal & ~1] = self._next_literal
                self._next_literal += 2
        return [Placed(nodes[literal & ~1] ^ (literal & 1), step + 1) for literal, step in roots]

    def finish(self, kernel: str, roots: Sequence[Placed]) -> Diagram:
        """The diagram, with its nodes sorted by step and the last module numbered 0."""
        self._close_loose()
        order, counts = _order_and_counts(self._pop_row("step"))
        renamed = np.arange(self._next_literal)
        plain, negated = renamed[self._first_node :: 2], renamed[self._first_node + 1 :: 2]
        plain[order] = plain.copy()
        negated[:] = plain + 1
        return Diagram(
            kernel=kernel,
            variables=self._variables,
            test=renamed[self._pop_row("test")[order]],
            high=renamed[self._pop_row("high")[order]],
            low=renamed[self._pop_row("low")[order]],
            module=self._modules - self._pop_row("module")[order],
            level=self._pop_row("level")[order],
            steps=np.concatenate(([0], counts[counts > 0].cumsum())),
            roots=renamed[[root.literal for root in roots]],
        )

    def _pop_row(self, name: str) -> Indices:
        """A row goes as soon as it is used, which keeps the peak of memory low."""
        checkpoint()
        blocks = self._rows.pop(name)
        return np.concatenate(blocks) if len(blocks) > 1 else blocks[0]

    def _add_chain(self, kind: int, operands: list[Placed]) -> Placed:
        if len(operands) == 1:
            return operands[0]
        self._modules += 1
        below, step = TRUE if kind == AND else FALSE, 0
        # The operand that is ready last goes on top, where the others need not wait for it.
        for depth, operand in enumerate(sorted(operands, key=lambda operand: operand.step), 1):
            step = max(step, operand.step) + 1
            high, low = (below, FALSE) if kind == AND else (below ^ 1, below)
            self._add_node(operand.literal, high, low, len(operands) - depth, step)
            below = self._next_literal
            self._next_literal += 2
        return Placed(below, step)

    def _add_node(self, test: int, high: int, low: int, level: int, step: int) -> None:
        if test & 1 and test < self._first_node:
            test, high, low = test ^ 1, low, high
        self._loose += (test, high, low, self._modules, level, step)

    def _add_block(self, exported: Exported, tests: Indices, steps: Indices, shift: int) -> None:
        self._close_loose()
        level, high, low, _ = exported
        for children in (high, low):
            np.add(children, shift, out=children, where=children > TRUE)
        module = np.broadcast_to(np.intp(self._modules), len(level))
        self._extend_rows((tests[level], high, low, module, level, steps[level]))
        checkpoint()

    def _close_loose(self) -> None:
        if self._loose or not self._rows["test"]:
            self._extend_rows(np.array(self._loose, dtype=np.intp).reshape(-1, 6).T)
            self._loose = []

    def _extend_rows(self, blocks: Iterable[Indices]) -> None:
        for row, block in zip(self._rows.values(), blocks, strict=True):
            row.append(block)


def _order_and_counts(step: Indices) -> tuple[Indices, Indices]:
    """The nodes by step, and how many each step has."""
    counts = np.bincount(step)
    # NumPy sorts 16-bit keys in linear time.
    return np.argsort(step.astype(np.uint16) if len(counts) <= 1 << 16 else step, kind="stable"), counts
