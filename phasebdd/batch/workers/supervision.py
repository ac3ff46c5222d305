"""Judging a working process from outside, for when it cannot or does not stop by itself."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time

from phasebdd import limits
from phasebdd.errors import LimitError

SECONDS_BETWEEN_LOOKS = 0.02

# Nothing here gains from BLAS's threads, and starting them slows the import of NumPy.
ONE_BLAS_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

# At Python's own pace, looking for cycles takes a large share of the time to read a large model.
GC_THRESHOLDS = (50_000, 20, 100)

# The work gets this margin to stop by itself, which is tidier and keeps its process.
_SPARE_SECONDS = 0.5
_SPARE_MEMORY_SHARE = 0.1
_PR_SET_PDEATHSIG = 1


def overrun(budget: limits.Budget, pid: int) -> LimitError | None:
    """The limit that the process has clearly passed, if any."""
    if budget.seconds_left() < -_SPARE_SECONDS:
        return budget.out_of_time()
    if limits.resident_memory(pid) > budget.max_memory * (1 + _SPARE_MEMORY_SHARE):
        return budget.out_of_memory()
    return None


def hard_timeout(method: str, timeout: float | None) -> float | None:
    """When to give up. Bounds are meant to use all of their time, and need more to be read and to answer."""
    return 10 + 1.5 * timeout if method == "bounds" and timeout is not None else timeout


def death(exit_code: int | None) -> LimitError:
    """What to say of a process that ended without an answer. A negative code is a signal."""
    if exit_code is None or exit_code >= 0:
        return LimitError(f"the worker process ended with status {exit_code}; PHASEBDD_DEBUG=1 may show why")
    return LimitError(
        f"the worker process was killed by signal {-exit_code} ({signal.strsignal(-exit_code)}); if the "
        f"machine ran out of memory, free some or set --max-memory below what is free, {limits.ADVICE}"
    )


def die_with_parent(parent: int) -> None:
    """Make sure that this process does not outlive the one that started it, even after `kill -9`."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
    else:
        threading.Thread(target=_follow, args=(parent,), daemon=True).start()


def _follow(parent: int) -> None:
    import psutil

    while psutil.pid_exists(parent):
        time.sleep(0.5)
    os._exit(1)
