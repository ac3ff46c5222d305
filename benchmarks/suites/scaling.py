"""What ten times the components cost, with as many phases."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from benchmarks import tools
from benchmarks.families import Document, pipeline, station
from benchmarks.findings import Findings, Panel, figure
from benchmarks.references import reference
from benchmarks.setting import Setting

_SERIES: Sequence[tuple[str, Callable[[int, int], Document], int, tuple[int, ...], int]] = (
    ("station", station, 50, (12, 120, 1200), 15),
    ("pipeline", pipeline, 20, (10, 100, 1000), 15),
    ("pipeline with its own deliveries", partial(pipeline, own_deliveries=True), 20, (10, 100, 1000), 12),
)


def measure(setting: Setting) -> Findings:
    findings = Findings()
    findings.row("scaling", "family", "components × phases", "time", "peak memory")
    panels = [
        Panel(title=title, x="components", y=unit, series={}, style="lines")
        for title, unit in (("Time", "seconds"), ("Peak memory", "MB"))
    ]
    for family, generate, phases, sizes, limit in _SERIES:
        runs = {}
        for size in (2, 20) if setting.quick else sizes:
            document = generate(size, phases)
            components = len(document["components"])
            done = runs[components] = tools.evaluate(setting.write(family, document), reference(document))
            findings.row("scaling", family, f"{components:,} × {phases}", done, figure(done.peak, " MB"))
        panels[0]["series"][family] = [(count, done.time) for count, done in runs.items()]
        panels[1]["series"][family] = [(count, done.peak) for count, done in runs.items()]
        # The largest pair is the hardest test, since start-up hides the least of it.
        *_, small, large = runs.values()
        findings.at_most(f"Ten times the {family}: time", large.time / small.time, limit, "×")
        findings.at_most(f"Ten times the {family}: memory", large.peak / small.peak, 15, "×")
    findings.plots["scaling"] = panels
    return findings
