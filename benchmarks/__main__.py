"""Measures phasebdd against its peers and its targets, and rewrites the tables and plots of the docs."""

from __future__ import annotations

import argparse
import json
import shutil
import sys
import time
import traceback
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import pages, tools
from benchmarks.findings import Findings
from benchmarks.processes import ROOT
from benchmarks.setting import Setting
from benchmarks.suites import (
    batches,
    bounds,
    classical,
    cutsets,
    dynamic,
    hardest,
    missions,
    plant,
    scaling,
    spares,
    startup,
    studies,
    trees,
    twists,
)

_SUITES = {
    suite.__name__.rpartition(".")[2]: suite.measure
    for suite in (
        trees,
        hardest,
        plant,
        dynamic,
        spares,
        missions,
        twists,
        scaling,
        startup,
        batches,
        studies,
        bounds,
        cutsets,
        classical,
    )
}
_NEED_REFERENCE = ("trees", "hardest", "plant", "dynamic", "spares", "twists", "bounds", "cutsets")
_RESULTS = ROOT / "benchmarks" / "results"


def _folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text).resolve()


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--reference", type=_folder, metavar="DIR", help="the sets of reference models; most suites need it")
    add("--only", action="append", choices=[*_SUITES, "pages"], help="repeatable; 'pages' measures nothing")
    add("--quick", action="store_true", help="small models only, and the docs stay as they are")
    add("--peer-timeout", type=float, metavar="SECONDS", help="15 unless given, or 5 with --quick")
    return parser.parse_args()


def _measure(suite: str, arguments: argparse.Namespace) -> Findings:
    peer_timeout = arguments.peer_timeout or (5 if arguments.quick else 15)
    with TemporaryDirectory(prefix="phasebdd-benchmark-") as scratch:
        setting = Setting(arguments.reference, arguments.quick, peer_timeout, Path(scratch))
        findings: Findings = _SUITES[suite](setting)
    findings.machine = pages.describe_machine()
    return findings


def _publish(results: Path, docs: Path) -> dict[str, Findings]:
    paths = {suite: results / f"{suite}.json" for suite in _SUITES}
    kept = {
        suite: Findings(**json.loads(path.read_bytes())) for suite, path in paths.items() if path.is_file()
    }
    if kept:
        pages.publish(kept, docs)
    return kept


def main() -> int:
    """The exit status is 1 if a suite broke down or an answer was wrong; a missed target is only reported."""
    arguments = _arguments()
    results = _RESULTS / "quick" if arguments.quick else _RESULTS
    docs = results if arguments.quick else ROOT / "docs"
    results.mkdir(parents=True, exist_ok=True)
    if arguments.quick:
        for page in pages.PAGES:
            shutil.copy(ROOT / "docs" / page, docs)
    status = 0
    for suite in [name for name in _SUITES if name in (arguments.only or _SUITES)]:
        if suite in _NEED_REFERENCE and arguments.reference is None:
            print(f"{suite}: skipped, since --reference is not given")
            continue
        print(f"{suite}:", flush=True)
        start = time.monotonic()
        try:
            text = json.dumps(asdict(_measure(suite, arguments)), indent=1)
        except Exception:  # One suite must not cost the others their run.
            traceback.print_exc()
            status = 1
            continue
        (results / f"{suite}.json").write_text(text, encoding="utf-8")
        status |= tools.WRONG in text
        print(f"{suite} took {time.monotonic() - start:.0f} s\n", flush=True)
    print(pages.markdown(pages.target_rows(_publish(results, docs))))
    print(f"The tables and plots are in {docs}")
    return status


if __name__ == "__main__":
    sys.exit(main())
