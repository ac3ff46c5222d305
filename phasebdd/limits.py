"""Limits on time and memory. Long loops call `checkpoint`; kernels ask what is left."""

from __future__ import annotations

import functools
import math
import mmap
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from phasebdd.errors import LimitError, ModelError

Progress = Callable[[int, int], None]
"""Called with the work done and the work in all."""

DEFAULT_MEMORY_SHARE = 0.5
ADVICE = "or get guaranteed bounds with 'evaluate --method bounds --timeout SECONDS'"
_SECONDS_BETWEEN_MEMORY_READINGS = 0.02


def resident_memory(pid: int | None = None) -> int:
    """The bytes that a process holds in memory: this one unless given, and 0 for one that has ended."""
    # Reading the file spares every small job the import of psutil.
    with suppress(OSError), open(f"/proc/{pid or 'self'}/statm", "rb", buffering=0) as file:  # noqa: PTH123
        return int(file.read().split()[1]) * mmap.PAGESIZE
    import psutil

    try:
        return int(psutil.Process(pid).memory_info().rss)
    except psutil.Error:
        return 0


@functools.cache
def default_max_memory() -> int:
    """A limit that leaves the machine, or the container, room to breathe."""
    return int(min([_physical_memory(), *container_limits()]) * DEFAULT_MEMORY_SHARE)


def _limit_for_this_process() -> int:
    """The default limit, unless the program that uses the library already holds most of that."""
    usual, held = default_max_memory(), resident_memory()
    if held < usual * DEFAULT_MEMORY_SHARE:
        return usual
    return int(held + (usual / DEFAULT_MEMORY_SHARE - held) * DEFAULT_MEMORY_SHARE)


def _physical_memory() -> int:
    if sys.platform == "linux":
        return os.sysconf("SC_PHYS_PAGES") * mmap.PAGESIZE
    import psutil

    return int(psutil.virtual_memory().total)


def container_limits(root: Path = Path("/")) -> Iterator[int]:
    """The memory limits of this process's control group, of either version, and of the groups around it."""
    try:
        memberships = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for membership in memberships:
        controllers, _, group = membership.partition(":")[2].partition(":")
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
        innermost = Path(group.lstrip("/"))
        for folder in (innermost, *innermost.parents):
            with suppress(OSError, ValueError):  # the group is hidden from here, or its limit is "max"
                yield int((root / "sys/fs/cgroup" / mount / folder / name).read_text())


class OutOfMemoryError(LimitError):
    """The limit that was reached is that on memory."""


@dataclass
class Budget:
    """What the running work may still spend."""

    timeout: float
    deadline: float
    max_memory: int
    progress: Progress | None = None
    next_memory_reading: float = 0.0

    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def bytes_left(self) -> int:
        return self.max_memory - resident_memory()

    def out_of_time(self) -> LimitError:
        return LimitError(f"the time limit of {self.timeout:g} s was reached; raise --timeout, {ADVICE}")

    def out_of_memory(self) -> LimitError:
        megabytes = self.max_memory / 1e6
        return OutOfMemoryError(
            f"the memory limit of {megabytes:.0f} MB was reached; raise --max-memory, {ADVICE}"
        )

    def check(self) -> None:
        now = time.monotonic()
        if now > self.deadline:
            raise self.out_of_time()
        if now >= self.next_memory_reading:
            self.next_memory_reading = now + _SECONDS_BETWEEN_MEMORY_READINGS
            if self.bytes_left() < 0:
                raise self.out_of_memory()


_budget: ContextVar[Budget | None] = ContextVar("budget", default=None)


def current_budget() -> Budget:
    """The budget of the innermost `limited`, or the default one."""
    return _budget.get() or Budget(math.inf, math.inf, _limit_for_this_process())


def checkpoint() -> None:
    """Raise `LimitError` if a limit has been reached. Cheap enough to call every few microseconds."""
    budget = _budget.get()
    if budget is not None:
        budget.check()


def report_progress(done: int, total: int) -> None:
    """Tell whoever watches how far a long piece of work has come."""
    budget = _budget.get()
    if budget is not None and budget.progress is not None:
        budget.progress(done, total)


@contextmanager
def limited(
    *, timeout: float | None = None, max_memory: int | None = None, progress: Progress | None = None
) -> Iterator[Budget]:
    """Hold everything that phasebdd does inside the block to `timeout` seconds and `max_memory` bytes.

    The memory is that of the whole process. Blocks nest, and the tighter limit holds.
    """
    for name, value in (("timeout", timeout), ("max_memory", max_memory)):
        if value is not None and not (isinstance(value, int | float) and value > 0):
            raise ModelError(f"{name} must be a number above 0, not {value!r}")
    outer = _budget.get()
    if outer is None:
        outer = Budget(math.inf, math.inf, max_memory or _limit_for_this_process())
    budget = Budget(
        outer.timeout,
        outer.deadline,
        min(outer.max_memory, max_memory or outer.max_memory),
        progress or outer.progress,
    )
    if timeout is not None and timeout < outer.seconds_left():
        budget.timeout, budget.deadline = timeout, time.monotonic() + timeout
    token = _budget.set(budget)
    try:
        yield budget
    except MemoryError:
        raise budget.out_of_memory() from None
    finally:
        _budget.reset(token)
