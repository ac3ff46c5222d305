"""A progress bar on standard error: only on a terminal, and only for work that takes a while."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_SECONDS_BEFORE_SHOWING = 0.5
_SECONDS_BETWEEN_DRAWINGS = 0.1


def on_terminal() -> bool:
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


class Bar:
    """`update` only notes how far the work has come, and `draw` shows it when that is due."""

    def __init__(self, label: str, *, counted: bool = False) -> None:
        self._label = label
        self._counted = counted
        self._state: tuple[int, int | None] = (0, None)
        self._started = time.monotonic()
        self._due = self._started + _SECONDS_BEFORE_SHOWING if on_terminal() else float("inf")
        self._display: Progress | None = None

    def update(self, done: int, total: int) -> None:
        self._state = (done, total)

    def draw(self) -> None:
        now = time.monotonic()
        if now < self._due:
            return
        self._due = now + _SECONDS_BETWEEN_DRAWINGS
        self._display = display = self._display or self._open()
        done, total = self._state
        display.update(display.task_ids[0], completed=done, total=total, refresh=True)

    def close(self) -> None:
        """Take the bar off the screen. A later `draw` puts it back."""
        if self._display is not None:
            self._display.stop()
            self._display = None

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
        display.start()
        # A process that is killed cannot bring back a cursor that it hid.
        display.console.show_cursor()
        return display


@contextmanager
def ticking_bar(label: str) -> Iterator[Bar]:
    """A bar that a thread keeps drawing while the block runs."""
    bar = Bar(label)
    if not on_terminal():
        yield bar
        return
    finished = threading.Event()

    def tick() -> None:
        while not finished.wait(_SECONDS_BETWEEN_DRAWINGS):
            bar.draw()

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield bar
    finally:
        finished.set()
        ticker.join()
        bar.close()
