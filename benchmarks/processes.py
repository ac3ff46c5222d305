"""The time and peak memory of whole processes."""

from __future__ import annotations

import json
import math
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.findings import duration

ROOT = Path(__file__).resolve().parent.parent
_MOST_RUNS = 3
_PATIENCE = 0.6
"""Seconds. A command is run again until it has had this long."""


@dataclass(frozen=True)
class Run:
    """`problem` says why there is no time to report."""

    seconds: float = math.nan
    megabytes: float = math.nan
    output: str = ""
    problem: str | None = None
    timed_out: bool = False

    def __str__(self) -> str:
        return self.problem or duration(self.seconds)

    @property
    def time(self) -> float:
        """NaN where there is none to report, so that no ratio of it meets a target."""
        return math.nan if self.problem else self.seconds

    @property
    def peak(self) -> float:
        return math.nan if self.problem else self.megabytes

    def failed(self, problem: str) -> Run:
        return replace(self, problem=problem)


def run(command: Sequence[object], timeout: float, *, until: str = "", repeat: bool = True) -> Run:
    """The fastest of a few runs, or the only run of a slow command."""
    runs = [_run_once(command, timeout, until)]
    while (
        repeat
        and not runs[-1].problem
        and len(runs) < _MOST_RUNS
        and sum(r.seconds for r in runs) < _PATIENCE
    ):
        runs.append(_run_once(command, timeout, until))
    return runs[-1] if runs[-1].problem else min(runs, key=lambda one: one.seconds)


def _run_once(command: Sequence[object], timeout: float, until: str) -> Run:
    launcher = [sys.executable, "-I", "-S", Path(__file__).with_name("launcher.py"), timeout, until]
    done = subprocess.run(
        [str(word) for word in (*launcher, *command)], capture_output=True, cwd=ROOT, check=True
    )
    cost = json.loads(done.stdout)
    result = Run(cost["seconds"], cost["bytes"] / 1e6, cost["output"])
    if cost["status"] == 0:
        return result
    if result.seconds >= timeout:
        return replace(result, seconds=timeout, problem=f"over {timeout:g} s", timed_out=True)
    last_words = done.stderr.decode(errors="replace").strip().splitlines()[-1:]
    print(f"    status {cost['status']}:", *(line[:200] for line in last_words), flush=True)
    return result.failed("dies" if cost["status"] < 0 else "refuses")
