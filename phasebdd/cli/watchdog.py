"""Ends a command that overruns its limits or ignores Ctrl-C, whatever it is doing.

The limits are cooperative, and this is their backstop. On Linux the process forks: the child runs the
command, and the parent watches it even through a C call that keeps the interpreter's lock, and explains a
child that the system killed. Elsewhere a thread watches, which OxiDD allows by releasing that lock.
"""

from __future__ import annotations

import math
import mmap
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NoReturn

from phasebdd import limits
from phasebdd.batch.workers import supervision
from phasebdd.cli import console, progress
from phasebdd.cli.console import Status

_SECONDS_TO_OBEY_CTRL_C = 0.5
_CLEAR_LINE = "\r\x1b[K"

Verdict = tuple[Status, str]


class _Terms:
    """What the command may spend, in memory that a forked child shares with its parent."""

    def __init__(self) -> None:
        self._numbers = memoryview(mmap.mmap(-1, 24)).cast("d")
        self.lift()

    def impose(self, timeout: float, deadline: float, max_memory: int) -> None:
        self._numbers[0], self._numbers[1], self._numbers[2] = timeout, deadline, max_memory

    def lift(self) -> None:
        self.impose(math.inf, math.inf, sys.maxsize)

    def budget(self) -> limits.Budget:
        return limits.Budget(self._numbers[0], self._numbers[1], int(self._numbers[2]))


_terms: ContextVar[_Terms | None] = ContextVar("terms", default=None)


def start() -> None:
    """Put this process under watch. Call it early, before any thread or large import."""
    terms = _Terms()
    _terms.set(terms)
    if sys.platform == "linux":
        _watch_from_parent(terms)
    else:
        _watch_from_thread(terms)


@contextmanager
def watching(budget: limits.Budget) -> Iterator[None]:
    """Enforce the budget on the block, if the process is under watch."""
    terms = _terms.get() or _Terms()
    terms.impose(budget.timeout, budget.deadline, budget.max_memory)
    try:
        yield
    finally:
        terms.lift()


def _watch(
    terms: _Terms, pid: int, has_ended: Callable[[], bool], interrupted: Callable[[], bool]
) -> Verdict | None:
    """Why the process must be stopped, or None once it has ended. `has_ended` waits a moment."""
    patience = math.inf
    while not has_ended():
        if interrupted():
            patience = min(patience, time.monotonic() + _SECONDS_TO_OBEY_CTRL_C)
        if time.monotonic() > patience:
            return Status.INTERRUPTED, "interrupted"
        if error := supervision.overrun(terms.budget(), pid):
            return Status.LIMIT, f"error: {error}"
    return None


def _end(status: Status, message: str) -> NoReturn:
    if progress.on_terminal():
        sys.stderr.write(_CLEAR_LINE)
    console.tell(message)
    os._exit(status)


def _watch_from_parent(terms: _Terms) -> None:
    """Returns only in the child."""
    parent = os.getpid()
    alive, held = os.pipe()
    try:
        child = os.fork()
    except OSError:
        _watch_from_thread(terms)
        return
    if child == 0:
        os.close(alive)
        supervision.die_with_parent(parent)
        signal.signal(signal.SIGINT, _interrupt_once)
        return
    os.close(held)
    interrupted = threading.Event()

    def pass_on(number: int, _frame: object) -> None:
        interrupted.set()
        os.kill(child, number)

    def has_ended() -> bool:
        return bool(select.select([alive], [], [], supervision.SECONDS_BETWEEN_LOOKS)[0])

    signal.signal(signal.SIGINT, pass_on)
    verdict = _watch(terms, child, has_ended, interrupted.is_set)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if verdict is not None:
        os.kill(child, signal.SIGKILL)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if verdict is not None:
        _end(*verdict)
    if code == -signal.SIGINT:
        os._exit(Status.INTERRUPTED)
    if code < 0:
        _end(Status.LIMIT, f"error: {supervision.death(code)}")
    os._exit(code)


def _interrupt_once(_number: int, _frame: object) -> None:
    """Ctrl-C comes from the terminal and from the parent, and the second must not cut tidying short."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt


def _watch_from_thread(terms: _Terms) -> None:
    import socket

    # Python runs signal handlers only between C calls, but writes to this socket at once.
    signals, wakeup = socket.socketpair()
    wakeup.setblocking(False)
    signal.set_wakeup_fd(wakeup.detach())

    def has_ended() -> bool:
        time.sleep(supervision.SECONDS_BETWEEN_LOOKS)
        return False

    def interrupted() -> bool:
        return bool(select.select([signals], [], [], 0)[0]) and signal.SIGINT in signals.recv(64)

    def watch() -> None:
        if verdict := _watch(terms, os.getpid(), has_ended, interrupted):
            _end(*verdict)

    threading.Thread(target=watch, daemon=True).start()
