"""Draws a suite's panels side by side, as one PNG."""

from __future__ import annotations

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from benchmarks.findings import Panel

_MOST_ACROSS = 3
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#555555")
_MARKERS = "os^Dvx"


def draw(panels: list[Panel], path: Path) -> None:
    across = min(len(panels), _MOST_ACROSS)
    down = -(-len(panels) // across)
    figure = Figure(figsize=(max(4 * across, 5.5), 3.6 * down), layout="constrained")
    for place, panel in enumerate(panels, 1):
        _draw_panel(figure.add_subplot(down, across, place), panel)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)


def _draw_panel(axes: Axes, panel: Panel) -> None:
    line = "-" if panel["style"] in ("lines", "ratios") else ""
    for (name, points), colour, marker in zip(panel["series"].items(), _COLOURS, _MARKERS, strict=False):
        # A missing measurement is NaN, which fails this test too.
        if shown := [(x, y) for x, y in points if x > 0 and y > 0]:
            xs, ys = zip(*shown, strict=True)
            axes.loglog(xs, ys, color=colour, marker=marker, markersize=4, linestyle=line, label=name)
    if len(panel["series"]) > 1 and axes.lines:
        axes.legend(fontsize="small")
    if panel["style"] == "ratios":
        axes.axhline(1, color="black", linewidth=0.8)
    if panel["style"] == "parity":
        limits = (*axes.get_xlim(), *axes.get_ylim())
        axes.plot(*[(min(limits), max(limits))] * 2, color="black", linewidth=0.8)
    for axis, (low, high) in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
        axis.set_minor_formatter(NullFormatter())
        if low > 0 and high / low < 100:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low > 4 else "all"))
            axis.set_major_formatter("{x:g}")
    axes.set(title=panel["title"], xlabel=panel["x"], ylabel=panel["y"])
    axes.grid(color="0.9")
