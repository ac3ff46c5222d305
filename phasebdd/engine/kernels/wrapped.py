"""The kernels that are reached through Python objects: OxiDD, and dd's own classes."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any

from phasebdd.engine.kernels.interface import Exported, Kernel, OverBudget, export_by_walking
from phasebdd.errors import LimitError


class _ObjectKernel(Kernel):
    """Keeps a package's function objects in a table, under even handles."""

    def __init__(self, true: Any) -> None:
        self._functions: dict[int, Any] = {}
        self._last_handle = 0
        self._interrupted = False
        self.true = self._keep(true)

    def conjoin(self, left: int, right: int) -> int:
        return self._apply(lambda: self._function(left) & self._function(right))

    def differ(self, left: int, right: int) -> int:
        return self.choose(left, right ^ 1, right)

    def release(self, function: int) -> None:
        del self._functions[function & ~1]

    def export(self, roots: Sequence[int]) -> Exported:
        constants = self._function(self.true ^ 1), self._function(self.true)
        return export_by_walking([*map(self._function, roots)], constants, lambda node: ~node, self._expand)

    def interrupt(self) -> None:
        self._interrupted = True

    def close(self) -> None:
        self._functions.clear()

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
        before = self._stored()
        result = self._keep(operation())
        self.spent += max(self._stored() - before, 0)
        return result

    @abstractmethod
    def _stored(self) -> int: ...

    @abstractmethod
    def _expand(self, function: Any) -> tuple[int, Any, Any]: ...


class OxiddKernel(_ObjectKernel):
    def __init__(self, package: ModuleType, levels: int) -> None:
        self._manager = package.BCDDManager(1 << 26, 1 << 18, 1)
        self._manager.add_vars(levels)
        super().__init__(self._manager.true())

    def variable(self, level: int) -> int:
        return self._keep(self._manager.var(level))

    def choose(self, test: int, high: int, low: int) -> int:
        return self._apply(lambda: self._function(test).ite(self._function(high), self._function(low)))

    def _stored(self) -> int:
        return int(self._manager.approx_num_inner_nodes())

    def _expand(self, function: Any) -> tuple[int, Any, Any]:
        return (function.node_level(), *function.cofactors())


class DdKernel(_ObjectKernel):
    def __init__(self, package: ModuleType, levels: int) -> None:
        self._manager = package.BDD()
        self._manager.configure(reordering=False)
        self._manager.declare(*(f"x{level}" for level in range(levels)))
        super().__init__(self._manager.true)

    def variable(self, level: int) -> int:
        return self._keep(self._manager.var(f"x{level}"))

    def choose(self, test: int, high: int, low: int) -> int:
        return self._apply(lambda: self._manager.ite(*map(self._function, (test, high, low))))

    def _apply(self, operation: Callable[[], Any]) -> int:
        try:
            return super()._apply(operation)
        except RecursionError:
            raise LimitError("the diagram is too deep for dd.autoref; install oxidd") from None

    def _stored(self) -> int:
        return len(self._manager)

    def _expand(self, function: Any) -> tuple[int, Any, Any]:
        high, low = function.high, function.low
        return (function.level, ~high, ~low) if function.negated else (function.level, high, low)
