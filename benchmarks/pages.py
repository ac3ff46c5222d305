"""Sets the kept findings into the docs, between `<!-- table: NAME -->` and `<!-- end -->`."""

from __future__ import annotations

import os
import platform
import re
import shutil
import subprocess
from collections.abc import Mapping
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from benchmarks.findings import Findings

PAGES = ("performance.md", "comparison.md")
_PLACE = re.compile(r"(<!-- table: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def describe_machine() -> str:
    """The hardware, and the version of each tool that is there."""
    import psutil

    import phasebdd

    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text() if cpuinfo.is_file() else "")
    versions = [f"Python {platform.python_version()}", f"phasebdd {phasebdd.__version__}"]
    for package in ("NumPy", "dd", "RePyability", "stormpy"):
        try:
            versions.append(f"{package} {version(package)}")
        except PackageNotFoundError:
            versions.append(f"no {package}")
    if shutil.which("scram"):
        printed = subprocess.run(["scram", "--version"], capture_output=True, text=True, check=False)
        versions.append(" ".join(printed.stdout.split()[:2]))
    memory = psutil.virtual_memory().total / 2**30
    hardware = f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB"
    return f"{hardware}, {platform.system()}; {', '.join(versions)}"


def markdown(rows: list[list[str]]) -> str:
    heading, *body = rows
    return "".join(f"| {' | '.join(row)} |\n" for row in (heading, ["---"] * len(heading), *body))


def target_rows(results: Mapping[str, Findings]) -> list[list[str]]:
    verdicts = {"met": "met", "missed": "**missed**", "undecided": "undecided"}
    return [["target", "goal", "measured", "verdict"]] + [
        [target["name"], target["goal"], target["measured"], verdicts[target["verdict"]]]
        for findings in results.values()
        for target in findings.targets
    ]


def publish(results: Mapping[str, Findings], docs: Path) -> None:
    """`results` are by suite. A table that none of them has is left as it stands."""
    from benchmarks.plots import draw

    machines: dict[str, list[str]] = {}
    tables = {"targets": target_rows(results)}
    for suite, findings in results.items():
        machines.setdefault(findings.machine, []).append(suite)
        tables.update(findings.tables)
        for name, panels in findings.plots.items():
            draw(panels, docs / "images" / f"{name}.png")
    tables["machine"] = [["suites", "measured on"], *([", ".join(s), m] for m, s in machines.items())]

    def fill(place: re.Match[str]) -> str:
        return f"{place[1]}\n{markdown(tables[place[2]])}\n{place[3]}" if place[2] in tables else place[0]

    for page in PAGES:
        text = (docs / page).read_text(encoding="utf-8")
        (docs / page).write_text(_PLACE.sub(fill, text), encoding="utf-8")
