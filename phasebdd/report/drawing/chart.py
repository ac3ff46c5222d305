"""The curve of unreliability over time, as wide as the page."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from phasebdd.analysis.studies.curve import Curve, Span
from phasebdd.report.drawing.scales import Scale, is_wide_ranging, linear_scale, log_scale
from phasebdd.report.drawing.svg import element, fluid_picture, percent, shortened, text, tooltip
from phasebdd.report.drawing.time_axis import LETTERS_ACROSS, TimeAxis
from phasebdd.report.terminal.text import number

_TOP, _HEIGHT = 26, 250
_BOTTOM = _TOP + _HEIGHT


def laid_out(curve: Curve) -> tuple[Curve, TimeAxis]:
    """The curve and its axis. One that takes no time becomes a staircase, with a step for each phase."""
    if any(span.duration for span in curve.spans):
        return curve, TimeAxis.showing(curve.spans)
    places = {span.name: float(place) for place, span in enumerate(curve.spans)}
    stairs = replace(
        curve,
        time=np.array([place + edge for place in places.values() for edge in (0, 1)]),
        unreliability=np.repeat(curve.unreliability, 2),
        jumps=tuple(replace(jump, time=places[jump.phase]) for jump in curve.jumps),
        spans=tuple(Span(name, place, 1.0) for name, place in places.items()),
    )
    return stairs, TimeAxis((0.0, len(places)), is_timeless=True)


def vertical_scale(curve: Curve) -> Scale:
    """Logarithmic if a linear one would hide the level at which some phase ends."""
    at_ends = dict(zip(curve.phase, curve.unreliability.tolist(), strict=True)).values()
    levels = [level for level in (*at_ends, float(curve.unreliability.max())) if level > 0]
    return (
        log_scale(min(levels), max(levels))
        if is_wide_ranging(levels)
        else linear_scale(max(levels, default=0))
    )


def phase_bands(curve: Curve, axis: TimeAxis) -> list[tuple[str, float, float]]:
    """Each phase that has a width, with its edges; none if phases run side by side."""
    if any(one.end != other.start for one, other in pairwise(curve.spans)):
        return []
    return [
        (span.name, axis.share(span.start), axis.share(span.end)) for span in curve.spans if span.duration
    ]


def band_title(name: str, room: float) -> str:
    """As much of the name as fits in so many letters, if that is enough to know it by."""
    return shortened(name, int(room)) if room >= min(len(name), 10) else ""


def curve_chart(curve: Curve, axis: TimeAxis, scale: Scale) -> str:
    line = "M" + "L".join(
        f"{1000 * axis.share(time):.1f} {_height(scale, value):.2f}"
        for time, value in zip(curve.time, curve.unreliability, strict=True)
    )
    # Only this inner picture is stretched to the page's width.
    stretched = element(
        "svg",
        element("path", style="curve", d=line),
        viewBox=f"0 0 1000 {_BOTTOM}",
        preserveAspectRatio="none",
        width="100%",
        height=_BOTTOM,
    )
    content = [_bands(curve, axis), _grid(scale), stretched, axis.labels(_BOTTOM, curve.time_unit)]
    for jump in curve.jumps:
        x, low, high = percent(axis.share(jump.time)), _height(scale, jump.before), _height(scale, jump.after)
        words = tooltip(f"{jump.phase} starts: +{number(jump.size)}")
        content.append(element("line", words, "jump", x1=x, x2=x, y1=low, y2=high))
    return fluid_picture("".join(content), _BOTTOM + 42, "Unreliability over mission time", "chart")


def _bands(curve: Curve, axis: TimeAxis) -> str:
    """Every other phase is shaded, and those with room are named."""
    content = []
    for place, (name, left, right) in enumerate(phase_bands(curve, axis)):
        style, width = "band" if place % 2 else "band clear", percent(right - left)
        content.append(
            element("rect", tooltip(name), style, x=percent(left), y=_TOP, width=width, height=_HEIGHT)
        )
        for screen, letters in LETTERS_ACROSS.items():
            if title := band_title(name, letters * (right - left)):
                content.append(text(percent((left + right) / 2), _TOP - 12, title, f"tick {screen}"))
    return "".join(content)


def _grid(scale: Scale) -> str:
    content = []
    for place, tick in enumerate(scale.ticks):
        y = _height(scale, tick)
        content.append(element("line", style="grid" if place else "axis", x1=0, x2="100%", y1=y, y2=y))
        content.append(text(0, y, number(tick, 3), "tick", "end", dx=-7))
    return "".join(content)


def _height(scale: Scale, value: float) -> float:
    return _TOP + _HEIGHT * (1 - scale.share(value))
