"""Where tasks run: on this machine's workers, or through any executor. Each has a guarded process."""

from __future__ import annotations

import os
import queue
import threading
import weakref
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import TypeVar

from phasebdd.batch.tasks import Outcome, Task
from phasebdd.batch.workers.worker import Worker
from phasebdd.errors import LimitError
from phasebdd.records import record

Tag = TypeVar("Tag")

_TASKS_AHEAD_PER_JOB = 4
_TASKS_AHEAD_ELSEWHERE = 256
_SECONDS_BETWEEN_WAKINGS = 0.2


@record()
class WorkerPool:
    """`ahead` tasks are handed out at once: enough to keep workers busy, few enough to bound memory."""

    submit: Callable[[Task], Future[Outcome]]
    ahead: int

    def outcomes(self, tasks: Iterator[tuple[Tag, Task]]) -> Generator[tuple[Tag, Outcome], None, None]:
        """Each task's tag with its outcome, as they finish. A task that lacks a file goes again with it."""
        running: dict[Future[Outcome], tuple[Tag, Task]] = {}
        finished: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()

        def hand_out(tag: Tag, task: Task) -> None:
            try:
                future = self.submit(task)
            except Exception as error:
                raise _lost(error) from None
            running[future] = tag, task
            future.add_done_callback(finished.put)

        try:
            while True:
                while len(running) < self.ahead and (following := next(tasks, None)):
                    hand_out(*following)
                if not running:
                    return
                tag, task = running.pop(future := _next(finished))
                outcome = _outcome(future, task)
                if outcome.lacks is None:
                    yield tag, outcome
                else:
                    hand_out(tag, task.with_file(outcome.lacks))
        finally:
            for future in running:
                future.cancel()


def _next(finished: queue.SimpleQueue[Future[Outcome]]) -> Future[Outcome]:
    while True:
        try:
            # On Windows, Ctrl-C cannot break into a wait that has no end.
            return finished.get(timeout=_SECONDS_BETWEEN_WAKINGS)
        except queue.Empty:
            continue


def _outcome(future: Future[Outcome], task: Task) -> Outcome:
    if future.cancelled():
        raise _lost("it cancelled a task")
    error = future.exception()
    if isinstance(error, BrokenExecutor):
        raise _lost(error)
    return (
        future.result()
        if error is None
        else task.failure(f"the worker failed: {type(error).__name__}: {error}")
    )


def _lost(cause: object) -> LimitError:
    return LimitError(f"the cluster or executor was lost ({cause}); --resume goes on from the finished rows")


class _Abandoned(threading.Event):
    """Set when the batch ends. It reaches threads of this process only: elsewhere it arrives unset."""

    def __reduce__(self) -> tuple[type[_Abandoned], tuple[()]]:
        return _Abandoned, ()


@contextmanager
def open_pool(jobs: int, executor: Executor | None) -> Iterator[WorkerPool]:
    """Up to `jobs` processes that are gone when the block ends, or else the executor's workers."""
    abandoned = _Abandoned()
    ahead = jobs * _TASKS_AHEAD_PER_JOB
    with ExitStack() as stack:
        if executor is None:
            threads = stack.enter_context(ThreadPoolExecutor(jobs))
            pool = WorkerPool(
                lambda task: threads.submit(_run_guarded, replace(task, sharers=jobs), abandoned), ahead
            )
        else:
            ahead = max(ahead, _TASKS_AHEAD_ELSEWHERE)
            pool = WorkerPool(
                lambda task: executor.submit(run_elsewhere, task.self_contained(), abandoned), ahead
            )
        stack.callback(abandoned.set)
        yield pool


class _Lodger:
    """The worker of one of an executor's threads. It ends when that thread does."""

    def __init__(self) -> None:
        self.worker = Worker()
        self.host = os.getpid()
        weakref.finalize(self, self.worker.close)


_this_thread = threading.local()


def _run_guarded(task: Task, abandoned: threading.Event) -> Outcome:
    lodger: _Lodger | None = getattr(_this_thread, "lodger", None)
    if lodger is None or lodger.host != os.getpid():
        lodger = _this_thread.lodger = _Lodger()
    return lodger.worker.run(task, abandoned)


def run_elsewhere(task: Task, abandoned: threading.Event) -> Outcome:
    """What an executor is given. The task has a process of its own, so no model can kill the executor's."""
    task = replace(task, sharers=os.cpu_count() or 1)
    outcome = _run_guarded(task, abandoned)
    # On a cluster, a death is more often the machine's doing than the model's.
    return _run_guarded(task, abandoned) if outcome.died else outcome
