"""The look that all charts share."""

from __future__ import annotations

from typing import Any

from matplotlib.axes import Axes

from phasebdd.report.terminal.text import number

BLUE, RUST, GREY, BAND = "#24588c", "#b4532a", "#5b6672", "#f1f4f7"
STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a name may hold dollar signs
    "text.usetex": False,
    "svg.fonttype": "none",
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-3, 6),
    "grid.color": "#dfe4e9",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
}


def plain_tick(value: float, _: float) -> str:
    return number(value, 13)


def use_log(axes: Axes, direction: str) -> None:
    """A log scale whose ticks are plain text, since mathematical text is switched off."""
    axes.set(**{f"{direction}scale": "log"})
    axis = axes.xaxis if direction == "x" else axes.yaxis

    def between_decades(value: float, _: float) -> str:
        low, high = sorted(axis.get_view_interval())
        is_named = high < 3 * low or (high < 100 * low and f"{value:.0e}"[0] in "25")
        return number(value, 3) if is_named else ""

    axis.set_major_formatter(plain_tick)
    axis.set_minor_formatter(between_decades)
