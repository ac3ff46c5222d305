"""The last resort: dd's pure Python.

`dd.autoref` is a layer of reference counting over `dd.bdd`. Nodes are kept here until the manager closes,
so the layer below is used, which can also be counted and stopped at every node.
"""

from __future__ import annotations

from collections.abc import Sequence
from types import ModuleType

from phasebdd.engine.kernels.interface import Exported, Kernel, OverBudget, export_by_walking
from phasebdd.errors import LimitError


class AutorefKernel(Kernel):
    """dd numbers its nodes from 1, which is true, and negates by sign. A handle is twice the number."""

    true = 2

    def __init__(self, package: ModuleType, levels: int, room: int) -> None:
        self._manager = package.BDD()
        self._manager.declare(*(f"x{level}" for level in range(levels)))
        self._find_or_add = self._manager.find_or_add
        self._manager.find_or_add = self._count_node
        self._interrupted = False

    def variable(self, level: int) -> int:
        return _handle(self._find_or_add(level, -1, 1))

    def and_(self, left: int, right: int) -> int:
        return self.ite(left, right, self.true ^ 1)

    def ite(self, test: int, high: int, low: int) -> int:
        try:
            return _handle(self._manager.ite(_node(test), _node(high), _node(low)))
        except RecursionError:
            raise LimitError(
                "the diagram is too deep for the pure-Python kernel 'autoref'; "
                "install OxiDD with 'pip install oxidd'"
            ) from None

    def release(self, function: int) -> None:
        pass

    def export(self, roots: Sequence[int]) -> Exported:
        return export_by_walking(roots, (self.true ^ 1, self.true), lambda handle: handle ^ 1, self._expand)

    def interrupt(self) -> None:
        self._interrupted = True

    def close(self) -> None:
        del self._manager.find_or_add, self._find_or_add, self._manager

    def _count_node(self, level: int, low: int, high: int) -> int:
        self.spent += 1
        if self._interrupted or self.spent > self.allowance:
            raise OverBudget
        return int(self._find_or_add(level, low, high))

    def _expand(self, function: int) -> tuple[int, int, int]:
        level, low, high = self._manager.succ(function >> 1)
        return level, _handle(high) ^ (function & 1), _handle(low) ^ (function & 1)


def _handle(node: int) -> int:
    return 2 * abs(node) + (node < 0)


def _node(handle: int) -> int:
    return -(handle >> 1) if handle & 1 else handle >> 1
