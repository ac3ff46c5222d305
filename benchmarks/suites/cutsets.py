"""Counting the cut sets of the coherent Aralia trees, and what the cut-set methods make of those trees."""

from __future__ import annotations

import math
from pathlib import Path

from benchmarks import tools
from benchmarks.findings import Findings, Panel, figure
from benchmarks.processes import Run
from benchmarks.setting import Setting
from benchmarks.suites.classical import try_method
from benchmarks.suites.trees import ordinary_trees, total

_APPROXIMATIONS = ("mcub", "rare-event")


def measure(setting: Setting) -> Findings:
    findings = Findings()
    trees = [path for path in ordinary_trees(setting) if not _has_negation(path)]
    counts = _count(findings, setting, trees)
    _approximate(findings, setting, trees)
    findings.plots["tree-cut-sets"] = [counts, *findings.plots["tree-cut-sets"]]
    return findings


def _has_negation(path: Path) -> bool:
    text = path.read_bytes()
    return any(tag in text for tag in (b"<not", b"<xor", b"<nand", b"<nor"))


def _count(findings: Findings, setting: Setting, trees: list[Path]) -> Panel:
    """SCRAM counts by all three of its methods, and the fastest on each tree goes into its total."""
    methods = {"bdd": "SCRAM BDD", "zbdd": "SCRAM ZBDD", "mocus": "SCRAM MOCUS"}
    findings.row("tree-cut-sets", "tree", "cut sets", "phasebdd", *methods.values())
    panel = Panel(title="Counting cut sets", x="minimal cut sets", y="seconds", series={}, style="points")
    owns, peers = [], []
    for path in trees:
        own = tools.phasebdd("cutsets", path, "--limit", 0, "--json", repeat=False)
        count = tools.printed(own)["phases"][0]["count"] if not own.problem else math.nan
        runs: dict[str, Run] = {}
        for method, name in methods.items():
            timeout = setting.peer_timeout / (1.5 if method == "bdd" else 15)
            runs[name], found = tools.scram_count(path, method, timeout)
            own = tools.checked(own, math.isnan(found) or found == count)
        if finished := [done for done in runs.values() if not done.problem]:
            owns.append(own)
            peers.append(min(finished, key=lambda done: done.seconds))
        mark = "" if finished else " (unchecked)"
        findings.row("tree-cut-sets", path.stem, figure(count) + mark, own, *runs.values())
        for name, done in {"phasebdd": own, **runs}.items():
            panel["series"].setdefault(name, []).append((count, done.time))
    name = f"Counting the cut sets of the {len(peers)} trees that SCRAM finishes, against SCRAM"
    if peers:
        findings.row(
            "tree-cut-sets", f"the {len(peers)} checked", "", total(owns), f"{total(peers)} at best", "", ""
        )
        tools.judge_ratio(findings, name, total(owns), total(peers), 1.0)
    else:
        findings.undecided(name, "SCRAM gave no count")
    return panel


def _approximate(findings: Findings, setting: Setting, trees: list[Path]) -> None:
    import phasebdd

    methods = ("mocus", *_APPROXIMATIONS)
    findings.row("tree-methods", "tree", "unreliability", "bdd", *methods)
    panel = Panel(
        title="Sums over cut sets", x="exact unreliability", y="answer / exact", series={}, style="points"
    )
    for path in trees:
        mission = phasebdd.load(path)
        exact = try_method(mission, "bdd", tools.OWN_TIMEOUT, None)
        if exact.problem:
            continue
        trials = {m: try_method(mission, m, setting.peer_timeout / 15, exact.value) for m in methods}
        findings.row("tree-methods", path.stem, f"{exact.value:.3e}", exact, *trials.values())
        for method in _APPROXIMATIONS:
            panel["series"].setdefault(method, []).append((exact.value, trials[method].ratio))
    findings.plots["tree-cut-sets"] = [panel]
