"""CUDD, called directly in the shared library that dd installs.

dd's Python classes cannot limit an operation, hold the interpreter's lock while they work, and
take longer to import than most models take to solve. This module alone knows CUDD's C interface and
the layout of its nodes, and `load` checks both before anything relies on them.
"""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from ctypes import c_int, c_size_t, c_uint, c_void_p
from functools import cache

import numpy as np
from numpy.typing import NDArray

from phasebdd.engine.kernels.interface import Exported, Kernel, OverBudget, export_by_walking
from phasebdd.limits import checkpoint

_SIGNATURES = {
    "Cudd_Init": (c_void_p, c_uint, c_uint, c_uint, c_uint, c_size_t),
    "Cudd_Quit": (None, c_void_p),
    "Cudd_SetLooseUpTo": (None, c_void_p, c_uint),
    "Cudd_SetMaxCacheHard": (None, c_void_p, c_uint),
    "Cudd_ReadOne": (c_void_p, c_void_p),
    "Cudd_ReadKeys": (c_uint, c_void_p),
    "Cudd_ReadDead": (c_uint, c_void_p),
    "Cudd_ReadErrorCode": (c_int, c_void_p),
    "Cudd_ClearErrorCode": (None, c_void_p),
    "Cudd_RegisterTerminationCallback": (None, c_void_p, c_void_p, c_void_p),
    "Cudd_NodeReadIndex": (c_uint, c_void_p),
    "Cudd_bddIthVar": (c_void_p, c_void_p, c_int),
    "Cudd_bddAndLimit": (c_void_p, c_void_p, c_void_p, c_void_p, c_uint),
    "Cudd_bddXnorLimit": (c_void_p, c_void_p, c_void_p, c_void_p, c_uint),
    "Cudd_bddIteLimit": (c_void_p, c_void_p, c_void_p, c_void_p, c_void_p, c_uint),
    "Cudd_Ref": (None, c_void_p),
    "Cudd_RecursiveDeref": (None, c_void_p, c_void_p),
    "Cudd_SharingSize": (c_int, c_void_p, c_int),
    "Cudd_T": (c_void_p, c_void_p),
    "Cudd_E": (c_void_p, c_void_p),
}
_MEMORY_OUT = 1


@cache
def load(path: str) -> ctypes.CDLL | None:
    library = ctypes.CDLL(path)
    try:
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
    except AttributeError:
        return None
    return library


class CuddKernel(Kernel):
    """A handle is the address of a node, whose lowest bit CUDD itself uses for negation."""

    def __init__(self, library: ctypes.CDLL, levels: int) -> None:
        self._library = library
        self._manager = library.Cudd_Init(levels, 0, 8, 1024, 1 << 16)
        library.Cudd_SetLooseUpTo(self._manager, 1 << 22)
        library.Cudd_SetMaxCacheHard(self._manager, 1 << 20)
        if not self._manager:
            raise MemoryError
        self.true = library.Cudd_ReadOne(self._manager)
        # CUDD polls a callback while it works. Reading a node's index reads the first word at an
        # address, so that function serves as a callback which reads this flag, without Python.
        self._interrupted = c_uint(0)
        library.Cudd_RegisterTerminationCallback(
            self._manager, library.Cudd_NodeReadIndex, ctypes.byref(self._interrupted)
        )

    def variable(self, level: int) -> int:
        function: int = self._library.Cudd_bddIthVar(self._manager, level)
        self._library.Cudd_Ref(function)
        return function

    def conjoin(self, left: int, right: int) -> int:
        return self._apply(self._library.Cudd_bddAndLimit, left, right)

    def differ(self, left: int, right: int) -> int:
        return self._apply(self._library.Cudd_bddXnorLimit, left, right) ^ 1

    def choose(self, test: int, high: int, low: int) -> int:
        return self._apply(self._library.Cudd_bddIteLimit, test, high, low)

    def release(self, function: int) -> None:
        self._library.Cudd_RecursiveDeref(self._manager, function)

    def _live(self):
        return self._library.Cudd_ReadKeys(self._manager) - self._library.Cudd_ReadDead(self._manager)

    def _apply(self, operation, *operands: int) -> int:
        before = self._live()
        result = operation(self._manager, *operands, max(self.allowance - self.spent, 0))
        if not result:
            if self._library.Cudd_ReadErrorCode(self._manager) == _MEMORY_OUT:
                raise MemoryError
            self._library.Cudd_ClearErrorCode(self._manager)
            raise OverBudget
        self._library.Cudd_Ref(result)
        self.spent += self._live() - before
        return result

    def export(self, roots: Sequence[int]) -> Exported:
        library = self._library

        def expand(function):
            sign = function & 1
            return (
                library.Cudd_NodeReadIndex(function),
                library.Cudd_T(function) ^ sign,
                library.Cudd_E(function) ^ sign,
            )

        return export_by_walking(roots, (self.true ^ 1, self.true), lambda function: function ^ 1, expand)

    def interrupt(self) -> None:
        self._interrupted.value = 1

    def close(self) -> None:
        manager, self._manager = self._manager, None
        if manager:
            self._library.Cudd_Quit(manager)
