"""How each tool is run, and how its answer is read and checked."""

from __future__ import annotations

import json
import math
import re
import shutil
import sys
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from benchmarks.findings import Findings
from benchmarks.processes import Run, run
from benchmarks.setting import Answer

OWN_TIMEOUT = 120.0
PRECISE = 1e-7
SIX_DIGITS = 2e-5
"""SCRAM prints no more."""
MISSING = Run(problem="not installed")
WRONG = "wrong answer"
UNCHECKED = "no answer to check against"


def phasebdd(*arguments: object, timeout: float = OWN_TIMEOUT, repeat: bool = True) -> Run:
    return run([sys.executable, "-m", "phasebdd", *arguments], timeout, repeat=repeat)


def printed(done: Run) -> dict[str, Any]:
    """The JSON that a run printed; empty if it failed."""
    return {} if done.problem else json.loads(done.output)


def agrees(found: Mapping[str, Any], right: Answer, tolerance: float = PRECISE) -> bool:
    return all(math.isclose(found.get(key, math.nan), right[key], rel_tol=tolerance) for key in right)


def checked(done: Run, is_right: bool) -> Run:
    return done if done.problem or is_right else done.failed(WRONG)


def evaluate(path: Path, right: Answer | None, tolerance: float = PRECISE, *, repeat: bool = True) -> Run:
    done = phasebdd("evaluate", path, "--json", repeat=repeat)
    if right is None:
        return done.failed(done.problem or UNCHECKED)
    return checked(done, agrees(printed(done), right, tolerance))


def batch(out: Path, *arguments: object, timeout: float = 300) -> tuple[Run, list[dict[str, Any]]]:
    """One run of `phasebdd batch`, and its rows."""
    out.unlink(missing_ok=True)
    done = phasebdd("batch", *arguments, "--out", out, timeout=timeout, repeat=False)
    return done, [] if done.problem else [json.loads(line) for line in out.read_bytes().splitlines()]


def checked_batch(
    folder: Path, right: Mapping[str, Answer], jobs: int = 1, tolerance: float = PRECISE
) -> Run:
    """`right` is by the name of each file in the folder, without its suffix."""
    done, rows = batch(folder.with_suffix(".jsonl"), folder, "--jobs", jobs)
    is_right = all(agrees(row, right[Path(row["path"]).stem], tolerance) for row in rows)
    return checked(done, is_right and len(rows) == len(right))


def script(name: str, needs: str, path: Path, right: Answer, timeout: float, *options: str) -> Run:
    """Run one of the scripts in `peers`, if the module that it needs is there."""
    if find_spec(needs.partition(".")[0]) is None or find_spec(needs) is None:
        return MISSING
    done = run([sys.executable, "-m", f"benchmarks.peers.{name}", path, *options], timeout)
    return checked(done, agrees(printed(done), {"unreliability": right["unreliability"]}))


def _scram(options: Sequence[object], path: Path, timeout: float, key: str) -> tuple[Run, float]:
    """SCRAM's clock stops at the line with the answer, before it lists the cut sets."""
    if shutil.which("scram") is None:
        return MISSING, math.nan
    done = run(["scram", *options, path], timeout, until="<sum-of-products")
    found = re.search(rf'<sum-of-products[^>]* {key}="([^"]*)"', done.output)
    return (done, float(found[1])) if found else (done.failed(done.problem or "refuses"), math.nan)


def scram_probability(path: Path, timeout: float) -> tuple[Run, float]:
    """By its fastest route to an exact probability."""
    return _scram(["--bdd", "--probability", "true", "-l", 1], path, timeout, "probability")


def scram_sequences(path: Path, timeout: float) -> Run:
    if shutil.which("scram") is None:
        return MISSING
    return run(["scram", "--bdd", "--probability", "true", "-l", 1, path], timeout, repeat=False)


def scram_count(path: Path, method: str, timeout: float) -> tuple[Run, float]:
    """The number of minimal cut sets of any order."""
    events = path.read_bytes().count(b"<define-basic-event")
    return _scram([f"--{method}", "-l", events], path, timeout, "products")


def equivalent_tree(path: Path) -> Path:
    """The mission as a fault tree, which is how SCRAM can solve it. Making it is not timed."""
    tree = path.with_suffix(".xml")
    if problem := phasebdd("convert", path, "--out", tree, repeat=False).problem:
        raise RuntimeError(f"cannot convert {path.name}: {problem}")
    return tree


def judge_ratio(findings: Findings, name: str, own: Run, peer: Run, limit: float) -> None:
    if peer.problem and not peer.timed_out:
        findings.undecided(name, f"peer: {peer.problem}")
    else:
        findings.at_most(name, own.time / peer.seconds, limit, "×", is_bound=peer.timed_out)
