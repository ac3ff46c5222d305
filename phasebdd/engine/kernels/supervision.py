"""Keeps limits and Ctrl-C in force while a kernel is inside a call.

The work runs in a thread of its own, whose stack is deep enough for kernels that recurse once per level.
The caller's thread watches the budget meanwhile, and interrupts the kernels when it must stop.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextvars import copy_context
from typing import TypeVar

from phasebdd.engine.kernels.choice import KernelChoice
from phasebdd.engine.kernels.interface import Kernel
from phasebdd.limits import current_budget, report_progress

Value = TypeVar("Value")

_SECONDS_BETWEEN_LOOKS = 0.02
_SECONDS_TO_WIND_UP = 0.5
_MEBIBYTE = 1 << 20
_LEVELS_PER_MEBIBYTE = 1024
_stack_size_lock = threading.Lock()


class Abandoned(Exception):
    """Ends work whose caller has stopped waiting for it."""


class Supervisor:
    """Opens the managers of one compilation, and can interrupt them all."""

    def __init__(self, choice: KernelChoice) -> None:
        self.choice = choice
        self.progress = (0, 1)
        """The work done and the work in all, as the work last stated them."""
        self._kernels: list[Kernel] = []
        self._abandoned = False

    def open(self, levels: int, room: int) -> Kernel:
        kernel = self.choice.open(levels, room)
        self._kernels.append(kernel)
        self.check()
        return kernel

    def close(self, kernel: Kernel) -> None:
        self._kernels.remove(kernel)
        kernel.close()

    def check(self) -> None:
        """Called by the work whenever a kernel has given up."""
        if self._abandoned:
            raise Abandoned

    def try_here(self, work: Callable[[], Value | None]) -> Value | None:
        """Run short and shallow work. If it gives None, its managers stay open for `run`."""
        unfinished = False
        try:
            result = work()
            unfinished = result is None
            return result
        finally:
            if not unfinished:
                self._close_all()

    def run(self, work: Callable[[], Value], levels: int) -> Value:
        """Run work of any length on diagrams of up to this many levels, and close its managers."""
        results: list[Value] = []
        errors: list[BaseException] = []
        finished = threading.Event()

        def guarded() -> None:
            try:
                results.append(work())
            except BaseException as error:
                errors.append(error)
            self._close_all()
            finished.set()

        try:
            _start(threading.Thread(target=copy_context().run, args=(guarded,), daemon=True), levels)
            while not finished.wait(_SECONDS_BETWEEN_LOOKS):
                current_budget().check()
                report_progress(*self.progress)
            if errors:
                raise errors.pop()
        except MemoryError:
            raise current_budget().out_of_memory() from None
        finally:
            if not finished.is_set():
                self._abandon()
                finished.wait(_SECONDS_TO_WIND_UP)
        return results.pop()

    def _close_all(self) -> None:
        while self._kernels:
            self._kernels.pop().close()

    def _abandon(self) -> None:
        self._abandoned = True
        for kernel in self._kernels.copy():
            kernel.interrupt()


def _start(thread: threading.Thread, levels: int) -> None:
    # The size of new threads' stacks is a setting of the whole process, so it is put back at once.
    with _stack_size_lock:
        previous = threading.stack_size((8 + levels // _LEVELS_PER_MEBIBYTE) * _MEBIBYTE)
        try:
            thread.start()
        except RuntimeError:
            raise MemoryError from None
        finally:
            threading.stack_size(previous)
