"""Guaranteed bounds on the two hardest Aralia trees, with more and more time."""

from __future__ import annotations

from benchmarks import tools
from benchmarks.findings import NOTHING, Findings, figure
from benchmarks.setting import Setting, published_answers
from benchmarks.suites.trees import LONGEST, UNSOLVED


def measure(setting: Setting) -> Findings:
    findings = Findings()
    findings.row("bounds", "tree", "method", "time", "peak memory", "lower", "upper", "gap / upper")
    assert setting.aralia is not None
    for name, limits in ((UNSOLVED, (1, 5, 20)), (LONGEST, (2, 6))):
        path = setting.aralia / f"{name}.xml"
        if not path.is_file():
            continue
        right = published_answers(setting.aralia).get(name, {}).get("unreliability")
        if right is None:
            limit = setting.peer_timeout
            own = tools.phasebdd("evaluate", path, "--json", timeout=limit)
            peer, _ = tools.scram_probability(path, limit)
            for method, done in (("exact", own), ("SCRAM", peer)):
                findings.row("bounds", name, method, done, figure(done.peak, " MB"), *[NOTHING] * 3)
            right = tools.printed(own).get("unreliability")
        # Without an exact value, every pair of bounds must at least overlap all the others.
        least, most = (right * (1 - tools.SIX_DIGITS), right * (1 + tools.SIX_DIGITS)) if right else (0, 1)
        for seconds in limits[: 1 if setting.quick else None]:
            options = ("--method", "bounds", "--timeout", seconds)
            done = tools.phasebdd("evaluate", path, *options, "--json", repeat=False)
            bounds = tools.printed(done).get("bounds", {"lower": 0.0, "upper": 1.0})
            lower, upper = bounds["lower"], bounds["upper"]
            least, most = max(least, lower), min(most, upper)
            done = tools.checked(done, least <= most)
            cells = [f"{lower:.5e}", f"{upper:.5e}", figure(100 * (upper - lower) / upper, "%")]
            method = f"bounds in {seconds} s"
            findings.row(
                "bounds",
                name,
                method,
                done,
                figure(done.peak, " MB"),
                *([NOTHING] * 3 if done.problem else cells),
            )
        if name == UNSOLVED:
            findings.at_most(f"Bounds on {name} with `--timeout {seconds}`", done.time, seconds + 1, " s")
    return findings
