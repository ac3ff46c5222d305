"""The phases on the mission's clock, a row for each, joined to the phase that starts it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from phasebdd.analysis.studies.curve import Span
from phasebdd.report.drawing.svg import element, fluid_picture, percent, shortened, text, tooltip
from phasebdd.report.drawing.time_axis import LETTERS_ACROSS, TimeAxis

_ROW, _BAR = 22, 15


def timeline(spans: Sequence[Span], predecessors: Mapping[str, str | None], axis: TimeAxis, unit: str) -> str:
    """Each of `spans` comes after the one that starts it."""
    heights = {span.name: _ROW * (row + 0.5) for row, span in enumerate(spans)}
    bottom = _ROW * len(spans) + 4
    lines = [
        element("line", style=f"grid {screen}", x1=percent(place), x2=percent(place), y1=0, y2=bottom)
        for screen, letters in LETTERS_ACROSS.items()
        for place, _ in axis.ticks(letters, unit)
    ]
    bars = []
    for span in spans:
        left, right = axis.share(span.start), axis.share(span.end)
        x, y, before = percent(left), heights[span.name], predecessors[span.name]
        if before is not None:
            lines.append(element("line", style="link", x1=x, x2=x, y1=heights[before], y2=y))
        words = tooltip(span.name)
        if span.duration:
            bars.append(
                element("rect", words, "phase", x=x, y=y - _BAR / 2, width=percent(right - left), height=_BAR)
            )
        else:
            bars.append(element("circle", words, "phase", cx=x, cy=y, r=4))
        bars.append(_name(shortened(span.name, 22), left, right, y))
    base = element("line", style="axis", x1=0, x2="100%", y1=bottom, y2=bottom) + axis.labels(bottom, unit)
    return fluid_picture("".join([*lines, *bars, base]), bottom + 42, "Timeline of the phases", "timeline")


def _name(name: str, left: float, right: float, y: float) -> str:
    """Beside the bar, or on it if it leaves no room."""
    if 1 - right >= min(left, 0.45) and 1 - right > 0.33:
        return text(percent(right), y, name, "phase-title", "start", dx=8)
    if left > 0.33:
        return text(percent(left), y, name, "phase-title", "end", dx=-8)
    return text(percent((left + right) / 2), y, name, "phase-title on-bar")
