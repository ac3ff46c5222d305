"""A progress bar on standard error: only on a terminal, and only for work that takes a while."""

from __future__ import annotations

import os
import sys
import threading
import time
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_SECONDS_BEFORE_SHOWING = 0.5
_SECONDS_BETWEEN_DRAWINGS = 0.1


def on_terminal() -> bool:
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


class Bar:
    """`update` only notes how far the work has come, and a thread keeps drawing that until `close`."""

    def __init__(self, label: str, *, counted: bool = False) -> None:
        self._label = label
        self._counted = counted
        self._state: tuple[int, int | None] = (0, None)
        self._started = time.monotonic()
        self._closed = threading.Event()
        self._ticker = threading.Thread(target=self._tick, daemon=True)
        if on_terminal():
            self._ticker.start()

    def update(self, done: int, total: int) -> None:
        self._state = (done, total)

    def close(self) -> None:
        """Take the bar off the screen."""
        self._closed.set()
        if self._ticker.is_alive():
            self._ticker.join()

    def _tick(self) -> None:
        if self._closed.wait(_SECONDS_BEFORE_SHOWING):
            return
        with suppress(OSError), self._open() as display:
            # A process that is killed cannot bring back a cursor that it hid.
            display.console.show_cursor()
            while not self._closed.wait(_SECONDS_BETWEEN_DRAWINGS):
                done, total = self._state
                if done < display.tasks[0].completed:  # a new stage, with a pace of its own
                    display.reset(display.task_ids[0], start=False)
                    display.tasks[0].start_time = self._started
                display.update(display.task_ids[0], completed=done, total=total, refresh=True)

    def _open(self) -> Progress:
        from rich import progress
        from rich.console import Console

        display = progress.Progress(
            self._label,
            progress.BarColumn(),
            progress.MofNCompleteColumn() if self._counted else progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            "so far,",
            progress.TimeRemainingColumn(),
            "left",
            console=Console(stderr=True),
            get_time=time.monotonic,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
            speed_estimate_period=600,
        )
        done, total = self._state
        display.add_task("", completed=done, total=total)
        display.tasks[0].start_time = self._started
        return display
