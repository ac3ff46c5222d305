"""Where tasks run: on this machine's workers, or through any executor. Each has a guarded process."""

from __future__ import annotations

import os
import queue
import threading
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TypeVar

from phasebdd.batch.tasks import Outcome, Task
from phasebdd.batch.worker import Worker
from phasebdd.errors import LimitError

Tag = TypeVar("Tag")

_TASKS_AHEAD_PER_JOB = 4
_TASKS_AHEAD_ELSEWHERE = 256
_SECONDS_BETWEEN_WAKINGS = 0.2


@dataclass(frozen=True)
class Pool:
    """`ahead` tasks are handed out at once: enough to keep workers busy, few enough to bound memory."""

    submit: Callable[[Task], Future[Outcome]]
    ahead: int

    def outcomes(self, tasks: Iterator[tuple[Tag, Task]]) -> Iterator[tuple[Tag, Outcome]]:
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


@contextmanager
def local_pool(jobs: int) -> Iterator[Pool]:
    """Up to `jobs` processes, started when needed and gone when the block ends."""
    workers: dict[int, Worker] = {}
    spare = [Worker() for _ in range(jobs)]
    everyone = list(spare)

    def run(task: Task) -> Outcome:
        thread = threading.get_ident()
        if thread not in workers:
            workers[thread] = spare.pop()
        return workers[thread].run(replace(task, sharers=jobs))

    with ThreadPoolExecutor(jobs) as threads:
        try:
            yield Pool(lambda task: threads.submit(run, task), jobs * _TASKS_AHEAD_PER_JOB)
        finally:
            for worker in everyone:
                worker.close()


def executor_pool(executor: Executor, jobs: int) -> Pool:
    """Tasks carry their files, so the executor's workers need no disk."""
    return Pool(
        lambda task: executor.submit(run_in_executor, task.self_contained()),
        max(_TASKS_AHEAD_ELSEWHERE, jobs * _TASKS_AHEAD_PER_JOB),
    )


class _Lodger:
    """The worker of one of an executor's threads. It ends when that thread does."""

    def __init__(self) -> None:
        self.worker = Worker()
        self.host = os.getpid()
        weakref.finalize(self, self.worker.close)


_this_thread = threading.local()


def run_in_executor(task: Task) -> Outcome:
    """Run the task in a process of its own, so that no model can take the executor's worker with it."""
    lodger: _Lodger | None = getattr(_this_thread, "lodger", None)
    if lodger is None or lodger.host != os.getpid():
        lodger = _this_thread.lodger = _Lodger()
    task = replace(task, sharers=os.cpu_count() or 1)
    outcome = lodger.worker.run(task)
    # On a cluster, a death is more often the machine's doing than the model's.
    return lodger.worker.run(task) if outcome.died else outcome
