"""A result against one or two parameters."""

from __future__ import annotations

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from phasebdd.analysis.studies.sweep import Sweep
from phasebdd.model.numbers.values import Array
from phasebdd.report.charts.style import BLUE, RUST, plain_tick, use_log
from phasebdd.report.drawing.svg import shortened
from phasebdd.report.terminal.studies import axis_title, told_apart
from phasebdd.report.terminal.text import number

_MOST_LINES = 11
_MOST_MARKERS = 40


def draw_sweep(figure: Figure, sweep: Sweep) -> None:
    figure.set_figheight(max(4.6, 2.8 * len(sweep.results)))
    panels = figure.subplots(len(sweep.results), sharex=True, squeeze=False)[:, 0]
    first = sweep.axes[0]
    for axes, (name, values) in zip(panels, sweep.results.items(), strict=True):
        _sweep_lines(axes, sweep, values)
        axes.set_ylabel(shortened(name, 44))
        if values.min() > 0 and values.max() > (10 if first.log else 300) * values.min():
            use_log(axes, "y")
        else:
            axes.yaxis.set_major_formatter(plain_tick)
        if sweep.target is not None and sweep.target.figure == name:
            level, found = sweep.target.value, [crossing.value for crossing in sweep.solutions]
            axes.axhline(level, color=RUST, linestyle="--", linewidth=1, label=f"target {number(level, 12)}")
            axes.plot(found, [level] * len(found), "o", color=RUST, markerfacecolor="white")
        if axes.get_legend_handles_labels()[0]:
            heading = shortened(axis_title(sweep.axes[1]), 30) if len(sweep.axes) > 1 else None
            axes.legend(title=heading, loc="upper left", bbox_to_anchor=(1, 1), alignment="left")
    panels[-1].set_xlabel(shortened(axis_title(first), 80))
    if first.log:
        use_log(panels[-1], "x")
    else:
        panels[-1].xaxis.set_major_formatter(plain_tick)


def _sweep_lines(axes: Axes, sweep: Sweep, values: Array) -> None:
    """One line, or one for each value of the second parameter; of many, some are named."""
    first, *second = sweep.axes
    order = np.argsort(first.values)
    marker = "o" if len(order) <= _MOST_MARKERS else ""
    if not second:
        axes.plot(first.values[order], values[order], color=BLUE, marker=marker, markersize=3.5)
        return
    lines, labels = len(second[0].values), told_apart(second[0].values, 4)
    named = set(np.linspace(0, lines - 1, min(lines, _MOST_LINES)).round())
    for line, colour in enumerate(matplotlib.colormaps["viridis"](np.linspace(0, 0.88, lines))):
        label = labels[line] if line in named else None
        axes.plot(
            first.values[order], values[order, line], color=colour, marker=marker, markersize=2.5, label=label
        )
