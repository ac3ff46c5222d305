"""The curve of unreliability over time, as wide as the page."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from phasebdd.analysis.curve import Curve, Span
from phasebdd.report.drawing.scales import Scale, is_wide_ranging, linear_scale, log_scale
from phasebdd.report.drawing.svg import element, fluid_picture, percent, shortened, text, tooltip
from phasebdd.report.drawing.timeline import time_ticks
from phasebdd.report.terminal import number

_TOP, _HEIGHT = 26, 250
_LEAST_VISIBLE_SHARE = 0.015
_MOST_EVEN_PHASES = 30
_LETTERS_ACROSS = {"wide": 115, "narrow": 42}


def is_chain(curve: Curve) -> bool:
    """Whether the phases follow one another, with none side by side."""
    return all(one.end == other.start for one, other in pairwise(curve.spans))


def phase_end_levels(curve: Curve) -> list[float]:
    """The unreliability as each phase is left, where it is above 0: what an axis has to show."""
    levels = dict(zip(curve.phase, curve.unreliability.tolist(), strict=True)).values()
    return [level for level in (*levels, float(curve.unreliability.max())) if level > 0]


def has_even_phases(curve: Curve) -> bool:
    """Whether each phase gets the same width, because the shortest would not show on a true time axis."""
    end = max(span.end for span in curve.spans)
    shortest = min(span.duration for span in curve.spans)
    return (
        is_chain(curve) and len(curve.spans) <= _MOST_EVEN_PHASES and shortest <= _LEAST_VISIBLE_SHARE * end
    )


def curve_chart(curve: Curve) -> str:
    levels = phase_end_levels(curve)
    scale = (
        log_scale(min(levels), max(levels))
        if is_wide_ranging(levels)
        else linear_scale(max(levels, default=0))
    )
    places, edges, ticks = _even_axis(curve) if has_even_phases(curve) else _time_axis(curve)
    starts = {span.name: edge for span, (edge, _) in zip(curve.spans, edges, strict=True)}
    line = "M" + "L".join(
        f"{1000 * place:.1f} {_height(scale, value):.1f}"
        for place, value in zip(places, curve.unreliability, strict=True)
    )
    # Only this inner picture is stretched to the page's width.
    stretched = element(
        "svg",
        element("path", style="curve", d=line),
        viewBox=f"0 0 1000 {_TOP + _HEIGHT}",
        preserveAspectRatio="none",
        width="100%",
        height=_TOP + _HEIGHT,
    )
    content = [_bands(curve.spans, edges) if is_chain(curve) else "", _grid(scale), stretched, ticks]
    for jump in curve.jumps:
        x, low, high = percent(starts[jump.phase]), _height(scale, jump.before), _height(scale, jump.after)
        words = tooltip(f"{jump.phase} starts: +{number(jump.size)}")
        content.append(element("line", words, "jump", x1=x, x2=x, y1=low, y2=high))
    content.append(text("100%", _TOP + _HEIGHT + 34, f"time ({curve.time_unit})", "tick", "end"))
    return fluid_picture("".join(content), _TOP + _HEIGHT + 44, "Unreliability over mission time", "chart")


_Axis = tuple[Sequence[float], list[tuple[float, float]], str]
"""Where each point stands, where each phase starts and ends, and the ticks."""


def _time_axis(curve: Curve) -> _Axis:
    end = max(span.end for span in curve.spans) or 1.0
    edges = [(span.start / end, span.end / end) for span in curve.spans]
    return (curve.time / end).tolist(), edges, time_ticks(end, _TOP + _HEIGHT + 14)


def _even_axis(curve: Curve) -> _Axis:
    phases = len(curve.spans)
    spans = {span.name: (place, span) for place, span in enumerate(curve.spans)}
    places = []
    for time, name in zip(curve.time, curve.phase, strict=True):
        place, span = spans[name]
        places.append(
            (place + (float(np.clip((time - span.start) / span.duration, 0, 1)) if span.duration else 0))
            / phases
        )
    times = [*(span.start for span in curve.spans), curve.spans[-1].end]
    ticks = [
        text(percent(place / phases), _TOP + _HEIGHT + 14, number(times[place], 5), f"tick {screen}")
        for screen, letters in _LETTERS_ACROSS.items()
        for place in range(phases, -1, -(8 * phases // letters + 1))
    ]
    return places, [(place / phases, (place + 1) / phases) for place in range(phases)], "".join(ticks)


def _bands(spans: Sequence[Span], edges: Sequence[tuple[float, float]]) -> str:
    """Every other phase is shaded, and those with room are named."""
    content = []
    visible = [(span, left, right) for span, (left, right) in zip(spans, edges, strict=True) if right > left]
    for place, (span, left, right) in enumerate(visible):
        style, width = "band" if place % 2 else "band clear", percent(right - left)
        content.append(
            element("rect", tooltip(span.name), style, x=percent(left), y=_TOP, width=width, height=_HEIGHT)
        )
        for screen, letters in _LETTERS_ACROSS.items():
            room = int(letters * (right - left))
            if room >= min(len(span.name), 6):
                content.append(
                    text(percent((left + right) / 2), _TOP - 12, shortened(span.name, room), f"tick {screen}")
                )
    return "".join(content)


def _grid(scale: Scale) -> str:
    return "".join(
        element("line", style="grid" if place else "axis", x1=0, x2="100%", y1=y, y2=y)
        + text(0, y, number(tick, 3), "tick", "end", dx=-7)
        for place, (tick, y) in enumerate((tick, _height(scale, tick)) for tick in scale.ticks)
    )


def _height(scale: Scale, value: float) -> float:
    return _TOP + _HEIGHT * (1 - scale.share(value))
