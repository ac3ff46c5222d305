"""The standard missions against SCRAM, RePyability and plain CUDD, and others of the same families."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from benchmarks import tools
from benchmarks.families import MEMBERS, as_chain
from benchmarks.findings import NOTHING, Findings, Panel, figure, worst
from benchmarks.processes import Run
from benchmarks.references import reference
from benchmarks.setting import Answer, Setting

_PLAIN = "plain CUDD"
_REVERSED = "plain CUDD, reversed"
_AGAINST_PLAIN = ("spacecraft-xl", "station-l", "constellation-m")
_OTHER_SEED = 2


def _scram(path: Path, right: Answer, timeout: float) -> Run:
    done, probability = tools.scram_probability(tools.equivalent_tree(path), timeout)
    total = {"unreliability": right["unreliability"]}
    return tools.checked(done, tools.agrees({"unreliability": probability}, total, tools.SIX_DIGITS))


_PEERS: dict[str, Callable[[Path, Answer, float], Run]] = {
    "SCRAM": _scram,
    "RePyability": lambda *given: tools.script("repyability_mission", "repyability", *given),
    _PLAIN: lambda *given: tools.script("plain_cudd", "dd.cudd", *given),
    _REVERSED: lambda *given: tools.script("plain_cudd", "dd.cudd", given[0], given[1], given[2], "reversed"),
}


def measure(setting: Setting) -> Findings:
    findings = Findings()
    names = [name for name in MEMBERS if name.endswith("-s") or not setting.quick]
    _measure_standard(findings, setting, names)
    _measure_others(findings, setting, names)
    return findings


def _measure_standard(findings: Findings, setting: Setting, names: list[str]) -> None:
    findings.row("missions", "mission", "components × phases", "phasebdd", *_PEERS)
    beaten: set[tuple[str, str]] = set()
    panels: dict[str, Panel] = {}
    own = {}
    for name in names:
        family = name.partition("-")[0]
        path, right = setting.mission(name)
        document = setting.document(name)
        chain = setting.write(f"chain-{name}", as_chain(document))
        runs = {"phasebdd": tools.evaluate(path, right)}
        for peer, solve in _PEERS.items():
            is_beaten = (peer, family) in beaten
            runs[peer] = Run(problem="skipped") if is_beaten else solve(chain, right, setting.peer_timeout)
            if runs[peer].timed_out:
                beaten.add((peer, family))
        components, phases = len(document["components"]), len(document["phases"])
        findings.row("missions", name, f"{components:,} × {phases}", *map(_cost, runs.values()))
        empty = Panel(title=family, x="components × phases", y="seconds", series={}, style="lines")
        for tool, done in runs.items():
            panels.setdefault(family, empty)["series"].setdefault(tool, []).append(
                (components * phases, done.time)
            )
        own[name] = runs["phasebdd"]
        if name in _AGAINST_PLAIN:
            best = min(
                runs[_PLAIN],
                runs[_REVERSED],
                key=lambda done: (bool(done.problem), not done.timed_out, done.seconds),
            )
            tools.judge_ratio(
                findings, f"{name}, against plain CUDD in its better order", own[name], best, 0.5
            )
        if name == "pipeline-l":
            tools.judge_ratio(findings, f"{name}, against {_REVERSED}", own[name], runs[_REVERSED], 0.3)
    findings.plots["missions"] = list(panels.values())
    if "spacecraft-l" in own:
        findings.at_most("spacecraft-l", own["spacecraft-l"].time, 10, " s")
    _judge_all(findings, "standard", list(own.values()))


def _measure_others(findings: Findings, setting: Setting, names: list[str]) -> None:
    findings.row("other-missions", "mission", "phasebdd", _PLAIN)
    own = []
    for name in names:
        document = MEMBERS[name](seed=_OTHER_SEED)
        path, right = setting.write(f"other-{name}", document), reference(document)
        own.append(tools.evaluate(path, right))
        plain = Run(problem=NOTHING)
        if name in _AGAINST_PLAIN:
            plain = _PEERS[_PLAIN](setting.write("chain", as_chain(document)), right, setting.peer_timeout)
            tools.judge_ratio(findings, f"Another {name}, against plain CUDD", own[-1], plain, 0.5)
        findings.row("other-missions", name, _cost(own[-1]), _cost(plain))
    _judge_all(findings, "other", own)


def _cost(done: Run) -> str:
    return done.problem or f"{done}, {figure(done.peak, ' MB')}"


def _judge_all(findings: Findings, kind: str, runs: list[Run]) -> None:
    missions = f"{len(runs)} {kind} missions"
    findings.at_most(f"The slowest of {missions}", worst([done.time for done in runs]), 60, " s")
    findings.at_most(f"The most memory of {missions}", worst([done.peak for done in runs]), 4000, " MB")
