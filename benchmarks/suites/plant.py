"""A reactor's fault trees and event trees, against SCRAM."""

from __future__ import annotations

import math
from pathlib import Path

from benchmarks import tools
from benchmarks.disguise import disguise
from benchmarks.findings import NOTHING, Findings, figure, worst
from benchmarks.processes import Run
from benchmarks.setting import Setting
from benchmarks.suites.trees import total

_PRECISE = 1e-8
_FILES_FOR_SCRAM = 6


def measure(setting: Setting) -> Findings:
    findings = Findings()
    findings.row("plant", "work", "phasebdd", "peak memory", "SCRAM")
    _measure_fault_trees(findings, setting)
    if not setting.quick:
        _measure_event_trees(findings, setting)
    return findings


def _measure_fault_trees(findings: Findings, setting: Setting) -> None:
    own, peers, ranked, disguised = [], [], [], []
    for path, right in setting.models("plant-trees").values():
        own.append(tools.evaluate(path, right, _PRECISE, repeat=False))
        peers.append(tools.scram_probability(path, min(setting.peer_timeout, 10))[0])
        ranking = tools.phasebdd("importance", path, "--json", repeat=False)
        is_right = math.isclose(
            tools.printed(ranking).get("loss", -1), right["unreliability"], rel_tol=_PRECISE
        )
        ranked.append(tools.checked(ranking, is_right))
        disguise(path, copy := setting.scratch / "disguised.xml", renumber=False)
        disguised.append(tools.evaluate(copy, right, _PRECISE, repeat=False))
    name = f"{len(own)} plant trees"
    _row(findings, f"{name}, each in a process", total(own), total(peers))
    findings.row(
        "plant",
        "of those, the faster on",
        sum(not p.time < o.time for o, p in zip(own, peers, strict=True)),
        NOTHING,
        sum(p.time < o.time for o, p in zip(own, peers, strict=True)),
    )
    _row(findings, "the same, renamed and shuffled", total(disguised), NOTHING)
    _row(findings, "the same, `importance`", total(ranked), NOTHING)
    findings.at_most(
        f"The slowest of {name}, as given or shuffled", worst([r.time for r in (*own, *disguised)]), 2, " s"
    )
    findings.at_most("The slowest `importance` of those", worst([r.time for r in ranked]), 6, " s")


def _measure_event_trees(findings: Findings, setting: Setting) -> None:
    folder, right = setting.inputs("plant"), setting.expected("plant")
    assert folder is not None
    own, rows = tools.batch(setting.scratch / "plant.jsonl", folder, "--jobs", 2)
    found = {
        (Path(row["path"]).name, s["name"]): s["probability"]
        for row in rows
        for s in row.get("sequences", ())
    }
    wanted = {(file, name): value for file, values in right.items() for name, value in values.items()}
    own = tools.checked(
        own, all(math.isclose(found.get(key, -1), wanted[key], rel_tol=_PRECISE) for key in wanted)
    )
    name = f"{len(wanted):,} sequences through `batch --jobs 2`"
    _row(findings, name, own, NOTHING)
    findings.at_most(name, own.time, 120, " s")
    findings.at_most("The same, as a further aim", own.time, 30, " s")
    findings.at_most("The most memory of a worker", own.peak, 2000, " MB")
    files = sorted(folder.glob("*.xml"))
    sample = files[:: len(files) // _FILES_FOR_SCRAM][:_FILES_FOR_SCRAM]
    ours = [tools.phasebdd("evaluate", path, "--json", repeat=False) for path in sample]
    theirs = [tools.scram_sequences(path, min(setting.peer_timeout, 10)) for path in sample]
    _row(findings, f"{len(sample)} of those files, evenly spaced", total(ours), total(theirs))


def _row(findings: Findings, work: str, own: Run, peer: object) -> None:
    findings.row("plant", work, own, figure(own.peak, " MB"), peer)
