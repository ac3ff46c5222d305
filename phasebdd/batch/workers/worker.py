"""A process that evaluates one task after another, and is killed and replaced when it must be.

It is a fresh interpreter on every platform. So it needs no `if __name__ == "__main__"` in a script,
inherits neither threads nor memory, and may be started from a notebook or from a Dask worker.
"""

from __future__ import annotations

import json
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from phasebdd import limits
from phasebdd.batch.tasks import Outcome, Task
from phasebdd.batch.workers import supervision
from phasebdd.errors import LimitError

_ABANDONED = "the batch was stopped"
_START = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from phasebdd.batch.workers.serving import serve; serve(int(sys.argv[2]))"
)


class Worker:
    """Belongs to one thread, as on Linux the process ends with the thread that started it."""

    def __init__(self) -> None:
        self._process: _Process | None = None

    def run(self, task: Task, abandoned: threading.Event) -> Outcome:
        """The task's outcome. An overrun or a death is an outcome too, and so is being `abandoned`."""
        if abandoned.is_set():
            return task.failure(_ABANDONED)
        try:
            process = self._living_process()
        except OSError as error:
            return task.failure(f"no worker process could be started: {error}")
        try:
            outcome = process.run(task, abandoned)
        except BaseException:
            process.end()  # or its answer would be taken for the next task's
            raise
        if outcome.spent:
            process.end()
        return outcome

    def close(self) -> None:
        if self._process is not None:
            self._process.end()
            self._process = None

    def _living_process(self) -> _Process:
        if self._process is not None and self._process.has_ended():
            self.close()
        self._process = self._process or _Process()
        return self._process


class _Process:
    """Answers a task with its outcome. Before that it sends its id whenever the clock starts afresh."""

    def __init__(self) -> None:
        self._popen = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps(list(map(str, sys.path))), str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("PHASEBDD_DEBUG") else subprocess.DEVNULL,
            env=supervision.ONE_BLAS_THREAD | dict(os.environ),
        )
        self._watched: tuple[limits.Budget, int] | None = None
        self._abandoned: threading.Event | None = None
        self._overrun: LimitError | None = None
        threading.Thread(target=self._guard, daemon=True).start()

    def run(self, task: Task, abandoned: threading.Event) -> Outcome:
        self._abandoned = abandoned
        timeout = supervision.hard_timeout(task.options.method, task.options.timeout) or math.inf
        try:
            self._send(task)
            # A launcher may stand between, as in a virtual environment on Windows: hence the id.
            while isinstance(reply := self._receive(), int):
                self._watched = limits.Budget(timeout, time.monotonic() + timeout, task.max_memory()), reply
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                self._popen.wait(1)
            error = self._overrun or supervision.death(self._popen.returncode)
            return task.failure(str(error))._replace(spent=True, died=self._overrun is None)
        finally:
            self._watched = self._abandoned = None
        outcome: Outcome = reply
        return outcome

    def has_ended(self) -> bool:
        return self._overrun is not None or self._popen.poll() is not None

    def end(self) -> None:
        self._popen.kill()
        self._popen.wait()
        for pipe in (self._popen.stdin, self._popen.stdout):
            assert pipe is not None
            with suppress(OSError):
                pipe.close()

    def _send(self, task: Task) -> None:
        assert self._popen.stdin is not None
        self._popen.stdin.write(pickle.dumps(task))
        self._popen.stdin.flush()

    def _receive(self) -> Any:
        assert self._popen.stdout is not None
        return pickle.load(self._popen.stdout)

    def _guard(self) -> None:
        while self._popen.returncode is None:
            time.sleep(supervision.SECONDS_BETWEEN_LOOKS)
            watched, abandoned = self._watched, self._abandoned
            if abandoned is not None and abandoned.is_set():
                self._overrun = LimitError(_ABANDONED)
                self._popen.kill()
                return
            if watched is not None and (error := supervision.overrun(*watched)) and watched is self._watched:
                self._overrun = error
                with suppress(OSError):
                    os.kill(watched[1], getattr(signal, "SIGKILL", signal.SIGTERM))
                return
