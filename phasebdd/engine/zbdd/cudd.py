"""CUDD's ZDDs, for the large modules: their set difference is several times as fast as Python's."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from ctypes import c_int, c_void_p
from functools import cache

from phasebdd.engine.zbdd.python import Listing

_SIGNATURES = {
    "Cudd_T": (c_void_p, c_void_p),
    "Cudd_E": (c_void_p, c_void_p),
    "Cudd_ReadZero": (c_void_p, c_void_p),
    "Cudd_DisableGarbageCollection": (None, c_void_p),
    "Cudd_zddDiff": (c_void_p, c_void_p, c_void_p, c_void_p),
    "cuddZddGetNode": (c_void_p, c_void_p, c_int, c_void_p, c_void_p),
}
_MEMORY_ESTIMATE = 1 << 16
_MOST_CACHE_SLOTS = 1 << 24


@cache
def has_zdds(library: ctypes.CDLL) -> bool:
    """Declare the functions that the kernel does not use, if this build of CUDD exports them."""
    if not all(hasattr(library, name) for name in _SIGNATURES):
        return False
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return True


class CuddZbdd:
    """As `Zbdd`, without `without`. A family is the address of a node, and lives until `close`."""

    def __init__(self, library: ctypes.CDLL, levels: int, likely_nodes: int) -> None:
        self._library = library
        slots_per_level = max(2, likely_nodes // levels)
        self._manager = library.Cudd_Init(0, levels, slots_per_level, 2 * likely_nodes, _MEMORY_ESTIMATE)
        if not self._manager:
            raise MemoryError
        library.Cudd_SetMaxCacheHard(self._manager, _MOST_CACHE_SLOTS)
        library.Cudd_SetMinHit(self._manager, 10)
        library.Cudd_DisableGarbageCollection(self._manager)
        self.no_sets: int = library.Cudd_ReadZero(self._manager)
        self.empty_set: int = library.Cudd_ReadOne(self._manager)

    def node(self, level: int, high: int, low: int) -> int:
        return self._kept(self._library.cuddZddGetNode(self._manager, level, high, low))

    def difference(self, family: int, other: int) -> int:
        if other == self.no_sets:
            return family
        return self._kept(self._library.Cudd_zddDiff(self._manager, family, other))

    def export(self, roots: Sequence[int]) -> Listing:
        library = self._library
        numbers = {self.no_sets: 0, self.empty_set: 1}
        found: dict[int, tuple[int, int, int]] = {}
        pending = list(roots)
        while pending:
            family = pending.pop()
            if family not in found and family not in numbers:
                high, low = library.Cudd_T(family), library.Cudd_E(family)
                found[family] = (library.Cudd_NodeReadIndex(family), high, low)
                pending += (high, low)
        nodes = []
        for family, (level, high, low) in sorted(found.items(), key=lambda item: -item[1][0]):
            numbers[family] = len(numbers)
            nodes.append((level, numbers[high], numbers[low]))
        return Listing(nodes, [numbers[root] for root in roots])

    def close(self) -> None:
        self._library.Cudd_Quit(self._manager)

    def _kept(self, family: int | None) -> int:
        if not family:
            raise MemoryError
        self._library.Cudd_Ref(family)
        return family
