"""CUDD, called directly in the shared library that dd installs.

dd's Python classes cannot limit an operation, hold the interpreter's lock while they work, and take
longer to import than most models take to solve. This module knows CUDD's C interface and the layout
of its nodes, and `load` checks both before anything relies on them.
"""

from __future__ import annotations

import ctypes
import os
from collections.abc import Callable, Sequence
from ctypes import c_char_p, c_int, c_size_t, c_uint, c_void_p
from functools import cache

import numpy as np
from numpy.typing import NDArray

from phasebdd.engine.kernels.interface import Exported, Kernel, OverBudget

_SIGNATURES = {
    "Cudd_Init": (c_void_p, c_uint, c_uint, c_uint, c_uint, c_size_t),
    "Cudd_Quit": (None, c_void_p),
    "Cudd_DisableGarbageCollection": (None, c_void_p),
    "cuddGarbageCollect": (c_int, c_void_p, c_int),
    "Cudd_SetMaxCacheHard": (None, c_void_p, c_uint),
    "Cudd_SetMinHit": (None, c_void_p, c_uint),
    "Cudd_InstallOutOfMemoryHandler": (c_void_p, c_void_p),
    "Cudd_RegisterOutOfMemoryCallback": (c_void_p, c_void_p, c_void_p),
    "Cudd_OutOfMemSilent": (None, c_size_t),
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
    "cuddNodeArray": (c_void_p, c_void_p, c_void_p),
    "Cudd_SetStderr": (None, c_void_p, c_void_p),
    "fopen": (c_void_p, c_char_p, c_char_p),
    "Cudd_FreeApaNumber": (None, c_void_p),
}
_MEMORY_OUT = 1
_WORD = 8
# The four words of a node. The first holds its variable in the low half.
_VARIABLE, _NEXT, _HIGH, _LOW = range(4)
_LOW_HALF = 0xFFFFFFFF
# CUDD sizes tables that it clears at once by its memory estimate, so that is small.
_MEMORY_ESTIMATE = 1 << 16
_MOST_CACHE_SLOTS = 1 << 22
_LEAST_GARBAGE = 1 << 18
_NODES_AT_ONCE = 1 << 13
"""Few enough to stay in the processor's cache while their words are read."""


@cache
def load(path: str) -> ctypes.CDLL | None:
    """The library in this file, or None if it is not the CUDD that this module knows."""
    library = ctypes.CDLL(path)
    try:
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
    except AttributeError:
        return None
    # By default CUDD prints a message, or ends the process, when the system refuses it memory.
    library.Cudd_InstallOutOfMemoryHandler(library.Cudd_OutOfMemSilent)
    return library if ctypes.sizeof(c_void_p) == _WORD and _has_known_layout(library) else None


@cache
def _sink(library: ctypes.CDLL) -> int | None:
    """A C stream that swallows what CUDD has to say of a lack of memory."""
    stream: int | None = library.fopen(os.fsencode(os.devnull), b"we")
    return stream


def _words_at(address: int, count: int) -> NDArray[np.intp]:
    """A view of memory that CUDD owns."""
    return np.frombuffer(memoryview((ctypes.c_char * (_WORD * count)).from_address(address)), dtype=np.intp)


def _has_known_layout(library: ctypes.CDLL) -> bool:
    kernel = CuddKernel(library, 3)
    try:
        test, high, low = kernel.variable(1), kernel.variable(2), kernel.true ^ 1
        words = (c_size_t * 4).from_address(kernel.and_(test, high) & ~1)
        return (words[_VARIABLE] & _LOW_HALF, words[_HIGH], words[_LOW]) == (1, high, low)
    finally:
        kernel.close()


class CuddKernel(Kernel):
    """A handle is the address of a node, whose lowest bit CUDD itself uses for negation."""

    def __init__(self, library: ctypes.CDLL, levels: int, room: int = 0) -> None:
        self._library = library
        slots = min(max(room // (16 * levels + 1), 8), 1024)
        self._manager = manager = library.Cudd_Init(levels, 0, slots, 1024, _MEMORY_ESTIMATE)
        if not manager:
            raise MemoryError
        # CUDD would collect far too often for its memory estimate, and each time forget cached results.
        library.Cudd_DisableGarbageCollection(manager)
        library.Cudd_SetMaxCacheHard(manager, _MOST_CACHE_SLOTS)
        # By default the cache grows only while it often hits, and one that is too small never does.
        library.Cudd_SetMinHit(manager, 10)
        library.Cudd_RegisterOutOfMemoryCallback(manager, library.Cudd_OutOfMemSilent)
        if sink := _sink(library):
            library.Cudd_SetStderr(manager, sink)
        self.true = library.Cudd_ReadOne(manager)
        # CUDD polls a callback while it works. Reading a node's variable reads the integer at an
        # address, so that function serves as a callback which reads this flag, without Python.
        self._interrupted = c_uint(0)
        library.Cudd_RegisterTerminationCallback(
            manager, library.Cudd_NodeReadIndex, ctypes.byref(self._interrupted)
        )
        self._live: int | None = None

    def variable(self, level: int) -> int:
        function: int = self._library.Cudd_bddIthVar(self._manager, level)
        self._library.Cudd_Ref(function)
        return function

    def and_(self, left: int, right: int) -> int:
        return self._apply(self._library.Cudd_bddAndLimit, left, right)

    def xor(self, left: int, right: int) -> int:
        return self._apply(self._library.Cudd_bddXnorLimit, left, right) ^ 1

    def ite(self, test: int, high: int, low: int) -> int:
        return self._apply(self._library.Cudd_bddIteLimit, test, high, low)

    def release(self, function: int) -> None:
        self._library.Cudd_RecursiveDeref(self._manager, function)
        self._live = None

    def export(self, roots: Sequence[int]) -> Exported:
        inner = self._inner_nodes_under(roots)
        start = int(inner.min(initial=self.true))
        # A window on the memory between the first node and the last. Only the nodes' own words are touched.
        memory = _words_at(start, (int(inner.max(initial=self.true)) - start) // _WORD + 4)
        inner -= start
        inner //= _WORD
        # Each node's link in its hash table lends its place to the node's literal, for a moment.
        links, true = memory[_NEXT:], (self.true - start) // _WORD
        saved, saved_of_true = links[inner], links[true]

        def literals(edges: NDArray[np.intp]) -> NDArray[np.intp]:
            return links[(edges - start) // _WORD] ^ (edges & 1)

        try:
            links[true], links[inner] = 1, np.arange(2, 2 + 2 * len(inner), 2)
            level, high, low = (np.empty_like(inner) for _ in range(3))
            for first in range(0, len(inner), _NODES_AT_ONCE):
                part = slice(first, first + _NODES_AT_ONCE)
                nodes = inner[part]
                level[part] = memory[nodes + _VARIABLE] & _LOW_HALF
                high[part], low[part] = literals(memory[nodes + _HIGH]), literals(memory[nodes + _LOW])
            return Exported(level, high, low, literals(np.array(roots, dtype=np.intp)))
        finally:
            links[true], links[inner] = saved_of_true, saved

    def interrupt(self) -> None:
        self._interrupted.value = 1

    def close(self) -> None:
        manager, self._manager = self._manager, None
        if manager:
            self._library.Cudd_Quit(manager)

    def _apply(self, operation: Callable[..., int | None], *operands: int) -> int:
        library, manager = self._library, self._manager
        allowed = self.allowance - self.spent
        if allowed < 0:
            raise OverBudget
        before = self._live or library.Cudd_ReadKeys(manager) - library.Cudd_ReadDead(manager)
        result = operation(manager, *operands, allowed)
        if not result:
            cause = library.Cudd_ReadErrorCode(manager)
            library.Cudd_ClearErrorCode(manager)
            raise MemoryError if cause == _MEMORY_OUT else OverBudget
        library.Cudd_Ref(result)
        dead = library.Cudd_ReadDead(manager)
        self._live = live = library.Cudd_ReadKeys(manager) - dead
        self.spent += live - before
        if dead > live + _LEAST_GARBAGE:
            library.cuddGarbageCollect(manager, 1)
        return result

    def _inner_nodes_under(self, roots: Sequence[int]) -> NDArray[np.intp]:
        """The address of every node but the constant, in an order that does not depend on the addresses."""
        # CUDD lists the nodes of one root, so the roots hang from a balanced tree of stand-in nodes.
        count = len(roots) + 1
        tree = (c_size_t * (4 * count))()
        top = ctypes.addressof(tree)
        children = [
            *range(top + 4 * _WORD, top + ctypes.sizeof(tree), 4 * _WORD),
            *roots,
            self.true,
            self.true,
        ]
        tree[_HIGH::4] = [child & ~1 for child in children[0::2]]
        tree[_LOW::4] = children[1::2]
        length = c_int()
        array = self._library.cuddNodeArray(top, ctypes.byref(length))
        if not array:
            raise MemoryError
        try:
            found = _words_at(array, length.value)
            is_real = (found < top) | (found >= top + ctypes.sizeof(tree))
            inner: NDArray[np.intp] = found[is_real & (found != self.true)]
            return inner
        finally:
            # This calls the `free` that CUDD's own `malloc` goes with, whichever allocator is preloaded.
            self._library.Cudd_FreeApaNumber(array)
