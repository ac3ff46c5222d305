"""Curves, sweeps and uncertainty studies as pictures, drawn with Matplotlib and no screen."""

from __future__ import annotations

import io
import warnings
from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from phasebdd.analysis.studies.curve import Curve
from phasebdd.analysis.studies.sweep import Sweep
from phasebdd.analysis.studies.uncertainty import Uncertainty
from phasebdd.report.drawing.chart import band_title, laid_out, phase_bands, vertical_scale
from phasebdd.report.drawing.svg import shortened
from phasebdd.report.terminal.studies import MOST_DRIVERS, axis_title, told_apart
from phasebdd.report.terminal.text import number

if TYPE_CHECKING:
    from phasebdd.model.numbers.values import Array

_BLUE, _RUST, _GREY, _BAND = "#24588c", "#b4532a", "#5b6672", "#f1f4f7"
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a name may hold dollar signs
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "phasebdd",
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": _GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-3, 6),
    "grid.color": "#dfe4e9",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
}
_MOST_LINES = 11
_MOST_MARKERS = 40
_LETTERS_ACROSS = 90
_LEVELS = {5: ":", 50: "-", 95: "--"}


def plot(study: Curve | Sweep | Uncertainty, kind: str, title: str) -> bytes:
    """The picture as a `png` or `svg` file's content."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=(8, 4.6), layout="constrained")
        if isinstance(study, Curve):
            _curve(figure.subplots(), study)
        elif isinstance(study, Sweep):
            _sweep(figure, study)
        else:
            _uncertainty(figure, study)
        if title:
            figure.suptitle(shortened(title, 80), x=0.01, ha="left", fontweight="bold")
        content = io.BytesIO()
        figure.savefig(content, format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None)
    return content.getvalue()


def _curve(axes: Axes, curve: Curve) -> None:
    (curve, axis), scale = laid_out(curve), vertical_scale(curve)
    for place, (name, left, right) in enumerate(phase_bands(curve, axis)):
        if place % 2:
            axes.axvspan(left, right, color=_BAND, linewidth=0, zorder=0)
        title = band_title(name, _LETTERS_ACROSS * (right - left))
        axes.text((left + right) / 2, 1.015, title, transform=axes.transAxes, ha="center", color=_GREY)
    places = [axis.share(time) for time in curve.time]
    marker = "o" if len(places) < 4 * len(curve.spans) + 8 else ""
    axes.plot(places, curve.unreliability, color=_BLUE, marker=marker, markersize=4)
    for place, jump in enumerate(curve.jumps):
        label = None if place else "jump at a phase's start"
        ends = [axis.share(jump.time)] * 2, [jump.before, jump.after]
        axes.plot(*ends, color=_RUST, linewidth=3, solid_capstyle="round", label=label)
    if curve.jumps:
        axes.legend(loc="lower right")
    axes.set_yscale("log" if scale.log else "linear")
    axes.set_yticks(scale.ticks, [number(tick, 3) for tick in scale.ticks])
    axes.minorticks_off()
    ticks = axis.ticks(_LETTERS_ACROSS)
    axes.set_xticks([place for place, _ in ticks], [label for _, label in ticks])
    axes.grid(axis="x", visible=False)
    axes.set(
        xlabel=axis.title(curve.time_unit).capitalize(),
        ylabel="Unreliability",
        xlim=(-0.004, 1.004),
        ylim=(scale.ticks[0], scale.ticks[-1]),
    )


def _sweep(figure: Figure, sweep: Sweep) -> None:
    figure.set_figheight(max(4.6, 2.8 * len(sweep.results)))
    panels = figure.subplots(len(sweep.results), sharex=True, squeeze=False)[:, 0]
    first = sweep.axes[0]
    for axes, (name, values) in zip(panels, sweep.results.items(), strict=True):
        _sweep_lines(axes, sweep, values)
        axes.set_ylabel(shortened(name, 44))
        if values.min() > 0 and values.max() > (10 if first.log else 300) * values.min():
            _use_log(axes, "y")
        else:
            axes.yaxis.set_major_formatter(_plain_tick)
        if sweep.target is not None and sweep.target.figure == name:
            level, found = sweep.target.value, [crossing.value for crossing in sweep.solutions]
            axes.axhline(level, color=_RUST, linestyle="--", linewidth=1, label=f"target {number(level, 12)}")
            axes.plot(found, [level] * len(found), "o", color=_RUST, markerfacecolor="white")
        if axes.get_legend_handles_labels()[0]:
            heading = shortened(axis_title(sweep.axes[1]), 30) if len(sweep.axes) > 1 else None
            axes.legend(title=heading, loc="upper left", bbox_to_anchor=(1, 1), alignment="left")
    panels[-1].set_xlabel(shortened(axis_title(first), 80))
    if first.log:
        _use_log(panels[-1], "x")
    else:
        panels[-1].xaxis.set_major_formatter(_plain_tick)


def _sweep_lines(axes: Axes, sweep: Sweep, values: Array) -> None:
    """One line, or one for each value of the second parameter; of many, some are named."""
    first, *second = sweep.axes
    order = np.argsort(first.values)
    marker = "o" if len(order) <= _MOST_MARKERS else ""
    if not second:
        axes.plot(first.values[order], values[order], color=_BLUE, marker=marker, markersize=3.5)
        return
    lines, labels = len(second[0].values), told_apart(second[0].values, 4)
    named = set(np.linspace(0, lines - 1, min(lines, _MOST_LINES)).round())
    for line, colour in enumerate(matplotlib.colormaps["viridis"](np.linspace(0, 0.88, lines))):
        label = labels[line] if line in named else None
        axes.plot(
            first.values[order], values[order, line], color=colour, marker=marker, markersize=2.5, label=label
        )


def _uncertainty(figure: Figure, study: Uncertainty) -> None:
    figure.set_figwidth(10)
    spread, shares = figure.subplots(1, 2, width_ratios=(3, 2))
    low, high = study.values.min(), study.values.max()
    is_log = low > 0 and high > 20 * low
    edges = (np.geomspace if is_log else np.linspace)(low, high, 50)
    weights = np.full(len(study.values), 100 / len(study.values))
    if np.all(np.diff(edges) > 0):
        spread.hist(
            study.values, edges.tolist(), weights=weights, color="#a9c2dc", edgecolor="white", linewidth=0.4
        )
    mean, *labels = told_apart([study.mean, *(study.percentiles[level] for level in _LEVELS)], 3)
    spread.axvline(study.mean, color=_RUST, label=f"mean {mean}")
    for (level, style), label in zip(_LEVELS.items(), labels, strict=True):
        spread.axvline(
            study.percentiles[level], color=_BLUE, linestyle=style, linewidth=1, label=f"{level}%: {label}"
        )
    spread.legend()
    spread.set(
        xlabel=shortened(study.of, 60), ylabel=f"Share of {len(study.values):,} samples (%)", title="Spread"
    )
    if is_log:
        _use_log(spread, "x")
    leading = [driver for driver in study.drivers[:MOST_DRIVERS] if driver.share > 0]
    shares.barh(range(len(leading)), [100 * driver.share for driver in leading], color=_BLUE, height=0.6)
    shares.set_yticks(range(len(leading)), [shortened(driver.parameter, 28) for driver in leading])
    shares.set(xlabel="Share of the variance (%)", title="Drivers", ylim=(max(len(leading), 6) - 0.5, -0.5))
    shares.grid(axis="y", visible=False)


def _plain_tick(value: float, _: float) -> str:
    return number(value, 13)


def _use_log(axes: Axes, direction: str) -> None:
    """A log scale whose ticks are plain text, since mathematical text is switched off."""
    axes.set(**{f"{direction}scale": "log"})
    axis = axes.xaxis if direction == "x" else axes.yaxis

    def between_decades(value: float, _: float) -> str:
        low, high = sorted(axis.get_view_interval())
        is_named = high < 3 * low or (high < 100 * low and f"{value:.0e}"[0] in "25")
        return number(value, 3) if is_named else ""

    axis.set_major_formatter(_plain_tick)
    axis.set_minor_formatter(between_decades)
