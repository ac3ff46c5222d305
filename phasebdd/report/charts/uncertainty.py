"""The histogram of an uncertain result, and what drives its spread."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from phasebdd.analysis.studies.uncertainty import Uncertainty
from phasebdd.report.charts.style import BLUE, RUST, use_log
from phasebdd.report.drawing.svg import shortened
from phasebdd.report.terminal.studies import MOST_DRIVERS, told_apart
from phasebdd.report.terminal.text import number

_LEVELS = {5: ":", 50: "-", 95: "--"}


def draw_histogram(axes: Axes, study: Uncertainty, limits: Sequence[float] = ()) -> None:
    """`limits` are what the figure is required to keep to."""
    low, high = study.values.min(), study.values.max()
    is_log = low > 0 and high > 8 * low
    edges = (np.geomspace if is_log else np.linspace)(low, high, 50)
    weights = np.full(len(study.values), 100 / len(study.values))
    if np.all(np.diff(edges) > 0):
        axes.hist(
            study.values, edges.tolist(), weights=weights, color="#a9c2dc", edgecolor="white", linewidth=0.4
        )
    mean, *labels = told_apart([study.mean, *(study.percentiles[level] for level in _LEVELS)], 3)
    axes.axvline(study.mean, color="black", label=f"mean {mean}")
    for (level, style), label in zip(_LEVELS.items(), labels, strict=True):
        axes.axvline(
            study.percentiles[level], color=BLUE, linestyle=style, linewidth=1, label=f"{level}%: {label}"
        )
    for limit in limits:
        if low / 3 <= limit <= 3 * high:
            axes.axvline(limit, color=RUST, linestyle="--", label=f"required {number(limit)}")
    axes.legend(loc="upper right", frameon=True, edgecolor="none")
    axes.set(xlabel=shortened(study.of, 60), ylabel=f"Share of {len(study.values):,} samples (%)")
    if is_log:
        use_log(axes, "x")
    else:
        axes.locator_params(axis="x", nbins=4)


def draw_uncertainty(figure: Figure, study: Uncertainty) -> None:
    figure.set_figwidth(10)
    spread, shares = figure.subplots(1, 2, width_ratios=(3, 2))
    draw_histogram(spread, study)
    spread.set_title("Spread")
    leading = [driver for driver in study.drivers[:MOST_DRIVERS] if driver.share > 0]
    shares.barh(range(len(leading)), [100 * driver.share for driver in leading], color=BLUE, height=0.6)
    shares.set_yticks(range(len(leading)), [shortened(driver.parameter, 28) for driver in leading])
    shares.set(xlabel="Share of the variance (%)", title="Drivers", ylim=(max(len(leading), 6) - 0.5, -0.5))
    shares.grid(axis="y", visible=False)
