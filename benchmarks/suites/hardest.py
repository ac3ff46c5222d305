"""nus9601, the one Aralia tree that no diagram holds. It takes minutes."""

from __future__ import annotations

from benchmarks import tools
from benchmarks.findings import Findings
from benchmarks.setting import Setting
from benchmarks.suites.trees import UNSOLVED

_PUBLISHED = 9.94453321e-6
"""From the benchmark notes of fuzzybit-org/fuzzybits."""


def measure(setting: Setting) -> Findings:
    findings = Findings()
    for path in [path for path in setting.trees() if path.stem == UNSOLVED]:
        done = tools.phasebdd("evaluate", path, "--json", timeout=900, repeat=False)
        done = tools.checked(done, tools.agrees(tools.printed(done), {"unreliability": _PUBLISHED}))
        findings.at_most(f"{UNSOLVED}, exact", done.time, 900, " s")
        findings.at_most("The same, as a further aim", done.time, 120, " s")
        findings.at_most("Its memory", done.peak, 8000, " MB")
    return findings
