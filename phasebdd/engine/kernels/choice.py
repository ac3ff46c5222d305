"""Which kernel builds the diagrams: the one that was asked for, or the best that can be loaded."""

from __future__ import annotations

import builtins
import ctypes
import importlib.util
import os
import sys
from collections.abc import Callable
from functools import lru_cache, partial
from importlib.machinery import ExtensionFileLoader
from types import BuiltinFunctionType, ModuleType
from typing import NamedTuple

from phasebdd.engine.kernels import cudd
from phasebdd.engine.kernels.autoref import AutorefKernel
from phasebdd.engine.kernels.interface import Kernel
from phasebdd.engine.kernels.wrapped import DdKernel, OxiddKernel
from phasebdd.errors import ModelError, suggestion

KERNELS = ("cudd", "oxidd", "autoref")
"""Best first."""
_OXIDD_STACK = 64 << 20


class KernelChoice(NamedTuple):
    name: str
    open: Callable[[int, int], Kernel]
    """Makes a manager, given its levels and the nodes that it should have room for."""


def choose_kernel(name: str | None = None) -> KernelChoice:
    """The kernel of this name, or of the name in PHASEBDD_KERNEL, or else the best one."""
    name = name or os.environ.get("PHASEBDD_KERNEL")
    if name and name not in KERNELS:
        hint = suggestion(str(name), KERNELS)
        raise ModelError(f"unknown kernel '{name}': the kernels are {', '.join(KERNELS)}{hint}")
    causes = []
    for candidate in (name,) if name else KERNELS:
        try:
            return KernelChoice(candidate, _opener(candidate))
        except (ImportError, OSError) as error:
            causes.append(f"the kernel '{candidate}' cannot be loaded: {error}")
    raise ModelError("; ".join(causes))


def cudd_library() -> ctypes.CDLL | None:
    """The CUDD inside dd, if it can be called directly."""
    try:
        path = _cudd_extension()
        return cudd.load(path) if path else None
    except (ImportError, OSError):
        return None


def _opener(name: str) -> Callable[[int, int], Kernel]:
    if name == "oxidd":
        # Each manager would reserve a gigabyte of stack for a thread that recurses once for each level.
        os.environ.setdefault("OXIDD_STACK_SIZE", str(_OXIDD_STACK))
        return partial(OxiddKernel, _imported("oxidd", "bcdd"))
    if name == "autoref":
        return partial(AutorefKernel, _imported("dd", "bdd"))
    library = cudd_library()
    return partial(cudd.CuddKernel, library) if library else partial(DdKernel, _imported("dd", "cudd"))


def _imported(package: str, module: str) -> ModuleType:
    name = f"{package}.{module}"
    __import__(name)
    return sys.modules[name]


def _cudd_extension() -> str | None:
    """The file that `import dd.cudd` would load, found without importing dd. None if in doubt."""
    if sys.modules.get("dd.cudd", True) is None or not isinstance(builtins.__import__, BuiltinFunctionType):
        return None
    return _search_extension((*map(id, (sys.modules.get("dd", False), *sys.meta_path)), *sys.path))


@lru_cache(maxsize=1)
def _search_extension(import_state: tuple[object, ...]) -> str | None:
    """Looks on the disk again only when the state of Python's import system has changed."""
    package = importlib.util.find_spec("dd")
    if package is None or package.submodule_search_locations is None:
        return None
    for finder in sys.meta_path:
        spec = finder.find_spec("dd.cudd", package.submodule_search_locations)
        if spec is not None:
            return spec.origin if isinstance(spec.loader, ExtensionFileLoader) else None
    return None
