"""How long a user waits for the help, and for a small mission."""

from __future__ import annotations

import sys

from benchmarks import tools
from benchmarks.findings import Findings, figure
from benchmarks.processes import Run, run
from benchmarks.setting import Setting


def measure(setting: Setting) -> Findings:
    path, right = setting.mission("spacecraft-s")
    rounds = [
        (
            tools.phasebdd("--help"),
            tools.evaluate(path, right),
            run([sys.executable, "-c", "import dd.cudd, numpy"], setting.peer_timeout),
        )
        for _ in range(1 if setting.quick else 4)
    ]
    helping, small, bare = (min(runs, key=_failures_first) for runs in zip(*rounds, strict=True))
    findings = Findings()
    findings.row("startup", "command", "time", "peak memory")
    for name, done in (
        ("`phasebdd --help`", helping),
        ("`phasebdd evaluate` on spacecraft-s", small),
        ('`python -c "import dd.cudd, numpy"`', bare),
    ):
        findings.row("startup", name, done, figure(done.peak, " MB"))
    findings.at_most("`--help`", helping.time, 0.3, " s")
    tools.judge_ratio(
        findings, "A small mission, against a bare import of dd.cudd and NumPy", small, bare, 1.5
    )
    return findings


def _failures_first(done: Run) -> float:
    return -1 if done.problem else done.seconds
