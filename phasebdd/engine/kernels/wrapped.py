"""The kernels that are reached through Python objects: OxiDD, and dd's own class for CUDD."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from itertools import cycle
from types import ModuleType
from typing import Any

from phasebdd.engine.kernels.interface import Exported, Kernel, OutOfRoom, OverBudget, export_by_walking

_OXIDD_MOST_NODES = 1 << 30
_LEVELS_PER_COUNT = 500


class _ObjectKernel(Kernel):
    """Keeps a package's function objects in a table, under even handles."""

    _manager: Any

    def __init__(self, true: Any) -> None:
        self._functions: dict[int, Any] = {}
        self._last_handle = 0
        self._interrupted = False
        self.true = self._keep(true)

    def and_(self, left: int, right: int) -> int:
        return self._apply(lambda: self._function(left) & self._function(right))

    def release(self, function: int) -> None:
        del self._functions[function & ~1]

    def export(self, roots: Sequence[int]) -> Exported:
        constants = self._function(self.true ^ 1), self._function(self.true)
        return export_by_walking([*map(self._function, roots)], constants, lambda node: ~node, self._expand)

    def interrupt(self) -> None:
        self._interrupted = True

    def close(self) -> None:
        self._functions.clear()
        self._manager = None

    def _keep(self, function: Any) -> int:
        self._last_handle += 2
        self._functions[self._last_handle] = function
        return self._last_handle

    def _function(self, handle: int) -> Any:
        function = self._functions[handle & ~1]
        return ~function if handle & 1 else function

    def _apply(self, operation: Callable[[], Any]) -> int:
        if self._interrupted or self.spent > self.allowance:
            raise OverBudget
        return self._keep(self._counted(operation))

    @abstractmethod
    def _counted(self, operation: Callable[[], Any]) -> Any:
        """The operation's result, with the nodes that it made added to `spent`."""

    @abstractmethod
    def _expand(self, function: Any) -> tuple[int, Any, Any]: ...


class OxiddKernel(_ObjectKernel):
    """OxiDD cannot stop an operation, so only the manager's fixed capacity bounds one."""

    def __init__(self, package: ModuleType, levels: int, room: int) -> None:
        self._capacity = min(2 * (room + levels), _OXIDD_MOST_NODES)
        self._manager = package.BCDDManager(self._capacity, max(self._capacity // 8, 1024), 1)
        self._manager.add_vars(levels)
        # Counting nodes visits every level, so deep diagrams are counted less often.
        self._counting = cycle(range(levels // _LEVELS_PER_COUNT, -1, -1))
        self._stored, self._collections = levels, 0
        super().__init__(self._manager.true())

    def variable(self, level: int) -> int:
        return self._keep(self._manager.var(level))

    def ite(self, test: int, high: int, low: int) -> int:
        return self._apply(lambda: self._function(test).ite(self._function(high), self._function(low)))

    def _counted(self, operation: Callable[[], Any]) -> Any:
        try:
            result = operation()
        except MemoryError:
            raise self._full() from None
        if next(self._counting) == 0:
            self._count()
        return result

    def _count(self) -> None:
        manager = self._manager
        stored = manager.num_inner_nodes()
        # Near its capacity OxiDD collects garbage in the background, at moments that differ from run to run.
        if stored > 0.8 * self._capacity or manager.gc_count() != self._collections:
            raise self._full()
        self.spent += max(stored - self._stored, 0)
        if stored > 0.6 * self._capacity:
            stored -= manager.gc()
            self._collections = manager.gc_count()
            if stored > 0.4 * self._capacity:
                raise self._full()
        self._stored = stored

    def _full(self) -> Exception:
        return OutOfRoom() if self._capacity < _OXIDD_MOST_NODES else MemoryError()

    def _expand(self, function: Any) -> tuple[int, Any, Any]:
        return (function.node_level(), *function.cofactors())


class DdKernel(_ObjectKernel):
    """`dd.cudd`, where its library cannot be called directly. Nothing can stop one of its operations."""

    def __init__(self, package: ModuleType, levels: int, room: int) -> None:
        self._manager = package.BDD()
        self._manager.configure(reordering=False)
        self._manager.declare(*(f"x{level}" for level in range(levels)))
        super().__init__(self._manager.true)

    def variable(self, level: int) -> int:
        return self._keep(self._manager.var(f"x{level}"))

    def ite(self, test: int, high: int, low: int) -> int:
        return self._apply(lambda: self._manager.ite(*map(self._function, (test, high, low))))

    def _counted(self, operation: Callable[[], Any]) -> Any:
        result = operation()
        self.spent += len(result)
        return result

    def _expand(self, function: Any) -> tuple[int, Any, Any]:
        high, low = function.high, function.low
        return (function.level, ~high, ~low) if function.negated else (function.level, high, low)
