"""The standard missions, each with one ordinary feature added."""

from __future__ import annotations

import math
from typing import Any

from benchmarks import tools
from benchmarks.findings import NOTHING, Findings
from benchmarks.processes import Run
from benchmarks.setting import Setting

_LIMIT = 20.0
_MOST_MEGABYTES = 2000


def measure(setting: Setting) -> Findings:
    findings, runs = Findings(), dict[tuple[str, str], Run]()
    for name, (path, right) in setting.models("twists").items():
        done = tools.phasebdd("evaluate", path, "--json", timeout=_LIMIT, repeat=False)
        mission, _, feature = name.partition("+")
        runs[mission, feature] = tools.checked(
            done, _holds(tools.printed(done), right["expected"], right["tolerance"])
        )
        print(f"  {name}: {runs[mission, feature]}", flush=True)
    missions, features = (list(dict.fromkeys(names)) for names in zip(*runs, strict=True))
    findings.row("twists", "mission", *features)
    for mission in missions:
        findings.row("twists", mission, *(runs.get((mission, feature), NOTHING) for feature in features))
    solved = [done.time for done in runs.values() if done.peak <= _MOST_MEGABYTES]
    findings.at_least(
        f"Of {len(runs)} missions with a feature added, those within 20 s and 2 GB", len(solved), 39, ""
    )
    findings.at_least("Those within 5 s", sum(time <= 5 for time in solved), 35, "")
    return findings


def _holds(found: Any, right: Any, tolerance: float) -> bool:
    if isinstance(right, dict):
        return all(key in found and _holds(found[key], part, tolerance) for key, part in right.items())
    return math.isclose(found, right, rel_tol=tolerance)
