"""The Aralia fault trees against SCRAM, as published and in disguise."""

from __future__ import annotations

import math
import shutil
from pathlib import Path

from benchmarks import tools
from benchmarks.disguise import disguise
from benchmarks.findings import Findings, Panel, figure, worst
from benchmarks.processes import Run
from benchmarks.setting import Answer, Setting, published_answers

LONGEST, UNSOLVED = "das9701", "nus9601"
"""The two trees that stand apart from the rest."""
_LONGEST_PATIENCE = 4
"""Times the peers' usual limit."""


def ordinary_trees(setting: Setting) -> list[Path]:
    return [path for path in setting.trees() if path.stem not in (LONGEST, UNSOLVED)]


def measure(setting: Setting) -> Findings:
    findings = Findings()
    findings.row("trees", "trees", "phasebdd", "peak memory", "SCRAM", "peak memory", "ratio")
    for disguised in (False, True):
        _measure_ordinary(findings, setting, disguised)
        for path in setting.trees():
            if path.stem == LONGEST:
                timeout = _LONGEST_PATIENCE * setting.peer_timeout
                copy, peer, right = _prepare(setting, path, setting.scratch / "long", disguised, timeout)
                own = tools.evaluate(copy, right, tools.SIX_DIGITS)
                _compare(findings, LONGEST + ", disguised" * disguised, own, peer)
    return findings


def _prepare(
    setting: Setting, path: Path, folder: Path, disguised: bool, timeout: float
) -> tuple[Path, Run, Answer | None]:
    """The tree's copy in the folder, SCRAM's run on it, and the right answer."""
    folder.mkdir(exist_ok=True)
    copy = folder / path.name
    (disguise if disguised else shutil.copy)(path, copy)
    peer, probability = tools.scram_probability(copy, timeout)
    if not disguised and (right := published_answers(setting.aralia).get(path.stem)):
        is_right = tools.agrees({"unreliability": probability}, right, tools.SIX_DIGITS)
        return copy, tools.checked(peer, is_right), right
    if peer.problem and disguised:
        plain = setting.scratch / path.name
        disguise(path, plain, shuffle=False)
        found = tools.printed(tools.phasebdd("evaluate", plain, "--json", repeat=False))
        probability = found.get("unreliability", math.nan)
    return copy, peer, None if math.isnan(probability) else {"unreliability": probability}


def _measure_ordinary(findings: Findings, setting: Setting, disguised: bool) -> None:
    folder = setting.scratch / ("disguised" if disguised else "published")
    peers, answers, singles = [], {}, []
    for path in ordinary_trees(setting):
        copy, peer, right = _prepare(setting, path, folder, disguised, setting.peer_timeout)
        if right is None:
            findings.undecided(path.stem + ", disguised" * disguised, f"left out: {tools.UNCHECKED}")
            copy.unlink()
            continue
        peers.append(peer)
        answers[path.stem] = right
        if not disguised:
            singles.append(tools.evaluate(copy, right, tools.SIX_DIGITS, repeat=False))
    if not answers:
        return
    own = tools.checked_batch(folder, answers, tolerance=tools.SIX_DIGITS)
    name = f"{len(answers)} trees{', disguised,' * disguised} through `batch --jobs 1`"
    _compare(findings, name, own, total(peers))
    if not disguised:
        for name, limit in (("The same, as a higher target", 0.3), ("The same, as a further aim", 0.2)):
            tools.judge_ratio(findings, name, own, total(peers), limit)
        findings.at_most(
            "The slowest of those trees through `evaluate`", worst([r.time for r in singles]), 60, " s"
        )
        findings.row(
            "trees",
            f"{len(singles)} trees, each in a process",
            *_costs(total(singles), total(peers)),
            figure(total(singles).time / total(peers).seconds, "×"),
        )
        points = [(peer.time, one.time) for peer, one in zip(peers, singles, strict=True)]
        findings.plots["trees"] = [
            Panel(
                title="Each Aralia tree in a process of its own",
                x="SCRAM (s)",
                y="phasebdd, with Python's start-up (s)",
                series={"tree": points},
                style="parity",
            )
        ]


def total(runs: list[Run]) -> Run:
    """All the runs one after another. One that was stopped counts with the time that it had."""
    if failure := next((done for done in runs if done.problem and not done.timed_out), None):
        return failure
    seconds, stopped = sum(done.seconds for done in runs), sum(done.timed_out for done in runs)
    problem = f"over {figure(seconds, ' s')} ({stopped} stopped)" if stopped else None
    return Run(seconds, max(done.megabytes for done in runs), problem=problem, timed_out=bool(stopped))


def _costs(own: Run, peer: Run) -> list[object]:
    return [own, figure(own.peak, " MB"), peer, figure(peer.peak, " MB")]


def _compare(findings: Findings, name: str, own: Run, peer: Run) -> None:
    tools.judge_ratio(findings, f"{name}, against SCRAM", own, peer, 1.0)
    findings.row("trees", name, *_costs(own, peer), findings.targets[-1]["measured"])
