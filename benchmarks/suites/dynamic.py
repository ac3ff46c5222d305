"""The dynamic fault trees of the Quantitative Verification Benchmark Set, against Storm."""

from __future__ import annotations

import math
import sys
from importlib.util import find_spec

from benchmarks import tools
from benchmarks.findings import Findings, worst
from benchmarks.processes import Run, run
from benchmarks.setting import Setting
from benchmarks.suites.trees import total

_STORM_DIGITS = 2e-5
_STORM_FLOOR = 1e-16
"""Storm's error is absolute, so its smallest values have no right digit."""


def measure(setting: Setting) -> Findings:
    findings, families = Findings(), dict[str, list[tuple[Run, Run]]]()
    for name, (path, right) in setting.models("dynamic").items():
        own = tools.phasebdd("evaluate", path, "--mission-time", right["time"], "--json", repeat=False)
        found = tools.printed(own)
        if (value := right.get("unreliability")) is not None:
            is_right = math.isclose(
                found.get("unreliability", -1), value, rel_tol=_STORM_DIGITS, abs_tol=_STORM_FLOOR
            )
            own = tools.checked(own, is_right)
        peer = tools.MISSING
        if find_spec("stormpy"):
            peer = run(
                [sys.executable, "-m", "benchmarks.peers.storm", path, right["time"]],
                min(setting.peer_timeout, 10),
                repeat=False,
            )
        families.setdefault(name.partition(".")[0], []).append((own, peer))
    findings.row("dynamic", "family", "trees", "phasebdd", "its slowest", "Storm", "Storm is faster on")
    for family, pairs in families.items():
        ours, theirs = (list(runs) for runs in zip(*pairs, strict=True))
        wins = sum(peer.time < own.time for own, peer in pairs)
        findings.row(
            "dynamic",
            family,
            len(pairs),
            total(ours),
            max(ours, key=lambda r: r.seconds),
            total(theirs),
            wins,
        )
    pairs = [pair for family in families.values() for pair in family]
    findings.at_most(
        f"The slowest of {len(pairs)} dynamic trees", worst([own.time for own, _ in pairs]), 10, " s"
    )
    if both := [pair for pair in pairs if not pair[1].problem]:
        ours, theirs = (list(runs) for runs in zip(*both, strict=True))
        tools.judge_ratio(
            findings, f"The {len(both)} that Storm finishes, against Storm", total(ours), total(theirs), 1
        )
    return findings
