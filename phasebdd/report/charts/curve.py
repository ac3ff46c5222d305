"""Reliability over time: on a true time axis, and phase by phase."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from phasebdd.analysis.studies.curve import Curve, Span
from phasebdd.report.charts.style import BAND, BLUE, GREY, RUST
from phasebdd.report.drawing.scales import is_wide_ranging, linear_scale, log_scale
from phasebdd.report.drawing.svg import shortened
from phasebdd.report.drawing.time_axis import TimeAxis
from phasebdd.report.terminal.text import number

_LETTERS_PER_INCH = 11
_LEAST_VISIBLE_LOSS = 1e-3


def laid_out(curve: Curve) -> tuple[Curve, TimeAxis]:
    """The curve and its axis. One that takes no time becomes a staircase, with a step for each phase."""
    if any(span.duration for span in curve.spans):
        return curve, TimeAxis.showing(curve.spans)
    places = {span.name: float(place) for place, span in enumerate(curve.spans)}
    stairs = replace(
        curve,
        time=np.array([place + edge for place in places.values() for edge in (0, 1)]),
        phase=tuple(name for name in places for _ in range(2)),
        unreliability=np.repeat(curve.unreliability, 2),
        jumps=tuple(replace(jump, time=places[jump.phase]) for jump in curve.jumps),
        spans=tuple(Span(name, place, 1.0) for name, place in places.items()),
    )
    return stairs, TimeAxis((0.0, len(places)), is_timeless=True)


def draw_curves(figure: Figure, curve: Curve, limits: Sequence[float] = ()) -> None:
    """To scale, and below that by phases if some would not show. `limits` are on the unreliability."""
    curve, axis = laid_out(curve)
    views = [axis] if axis.is_to_scale or axis.is_timeless else [TimeAxis.to_scale(curve.spans), axis]
    figure.set_figheight(3.3 * len(views))
    letters = int(_LETTERS_PER_INCH * (figure.get_figwidth() - 0.7))
    for axes, view in zip(figure.subplots(len(views), squeeze=False)[:, 0], views, strict=True):
        _time_axis(axes, curve, view, letters)
        _line(axes, curve, view, limits, leads=view is views[0])


def _line(axes: Axes, curve: Curve, axis: TimeAxis, limits: Sequence[float], *, leads: bool) -> None:
    """The leading view is of the reliability, unless that is too near 1 to read."""
    highest = float(curve.unreliability.max())
    is_reliability = leads and highest >= _LEAST_VISIBLE_LOSS
    ends = dict(zip(curve.phase, curve.unreliability.tolist(), strict=True)).values()
    near = [limit for limit in limits if 0 < limit <= (5 if is_reliability else 1e6) * highest]
    levels = [level for level in (*ends, highest, *near) if level > 0]
    is_log = not is_reliability and is_wide_ranging(levels)
    scale = log_scale(min(levels), max(levels)) if is_log else linear_scale(max(levels, default=0))

    def shown(loss: float) -> str:
        return number(1 - loss) if is_reliability else number(loss, 3)

    places = [axis.share(time) for time in curve.time]
    marker = "o" if len(places) < 4 * len(curve.spans) + 8 else ""
    axes.plot(places, curve.unreliability, color=BLUE, marker=marker, markersize=4)
    for place, jump in enumerate(() if is_reliability else curve.jumps):
        label = None if place else "jump at a phase's start"
        line = [axis.share(jump.time)] * 2, [jump.before, jump.after]
        axes.plot(*line, color=RUST, linewidth=3, solid_capstyle="round", label=label)
    for limit in limits:
        label = f"required {shown(limit)}" + " (off the scale)" * (limit not in near)
        axes.plot([0, 1], [limit] * 2, color=RUST, linestyle="--", linewidth=1.2, label=label)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="best", frameon=True, edgecolor="none")
    axes.set_yscale("log" if is_log else "linear")
    axes.set_yticks(scale.ticks, [shown(tick) for tick in scale.ticks])
    axes.minorticks_off()
    span = scale.ticks[0], scale.ticks[-1]
    axes.set(
        ylabel="Reliability" if is_reliability else "Unreliability",
        ylim=span[::-1] if is_reliability else span,
    )


def _time_axis(axes: Axes, curve: Curve, axis: TimeAxis, letters: int) -> None:
    """Every other phase is shaded and those with room are named, unless phases run side by side."""
    is_chain = all(one.end == other.start for one, other in pairwise(curve.spans))
    for place, span in enumerate(span for span in curve.spans if span.duration and is_chain):
        left, right = axis.share(span.start), axis.share(span.end)
        if place % 2:
            axes.axvspan(left, right, color=BAND, linewidth=0, zorder=0)
        if (room := int(letters * (right - left))) >= min(len(span.name), 10):
            title = shortened(span.name, room)
            axes.text((left + right) / 2, 1.02, title, transform=axes.transAxes, ha="center", color=GREY)
    ticks = axis.ticks(letters, curve.time_unit)
    axes.set_xticks([place for place, _ in ticks], [label for _, label in ticks])
    axes.grid(axis="x", visible=False)
    axes.set(xlabel=axis.title(curve.time_unit).capitalize(), xlim=(-0.004, 1.004))
