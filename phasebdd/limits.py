"""Limits on time and memory. Long loops call `checkpoint`; kernels ask what is left."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from phasebdd.errors import LimitError, ModelError

Progress = Callable[[int, int], None]
"""Called with the work done and the work in all."""

DEFAULT_MEMORY_SHARE = 0.5
_SECONDS_BETWEEN_MEMORY_READINGS = 0.02
_ADVICE = "or get guaranteed bounds with 'evaluate --method bounds --timeout SECONDS'"


def resident_memory() -> int:
    """The bytes that this process holds in memory."""
    import psutil

    return int(psutil.Process().memory_info().rss)


def default_max_memory() -> int:
    """A limit that leaves the machine room to breathe."""
    import psutil

    return int(psutil.virtual_memory().total * DEFAULT_MEMORY_SHARE)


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
        return LimitError(f"the time limit of {self.timeout:g} s was reached; raise --timeout, {_ADVICE}")

    def out_of_memory(self) -> LimitError:
        megabytes = self.max_memory / 1e6
        return LimitError(f"the memory limit of {megabytes:.0f} MB was reached; raise --max-memory, {_ADVICE}")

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
    return _budget.get() or Budget(math.inf, math.inf, default_max_memory())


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
        outer = Budget(math.inf, math.inf, max_memory or default_max_memory())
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
