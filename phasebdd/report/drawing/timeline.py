"""The phases on the mission's clock, a row for each, joined to the phase that starts it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from phasebdd.analysis.curve import Span
from phasebdd.report.drawing.scales import round_stride
from phasebdd.report.drawing.svg import element, fluid_picture, percent, shortened, text, tooltip
from phasebdd.report.terminal import number

_ROW, _BAR = 24, 17


def timeline(spans: Sequence[Span], predecessors: Mapping[str, str | None], time_unit: str) -> str:
    """Each of `spans` comes after the one that starts it."""
    end = max(span.end for span in spans) or 1.0
    heights = {span.name: _ROW * (row + 0.5) for row, span in enumerate(spans)}
    bottom = _ROW * len(spans) + 4
    lines = [
        element("line", style="grid", x1=percent(tick / end), x2=percent(tick / end), y1=0, y2=bottom)
        for tick in _ticks(end)
    ]
    bars = []
    for span in spans:
        x, y, before = percent(span.start / end), heights[span.name], predecessors[span.name]
        if before is not None:
            lines.append(element("line", style="link", x1=x, x2=x, y1=heights[before], y2=y))
        bars.append(_bar(span, y, end, time_unit) + _name(span, y, end))
    axis = element("line", style="axis", x1=0, x2="100%", y1=bottom, y2=bottom) + time_ticks(end, bottom + 14)
    unit = text("100%", bottom + 34, f"time ({time_unit})", "tick", "end")
    return fluid_picture(
        "".join([*lines, *bars, axis, unit]), bottom + 44, "Timeline of the phases", "timeline"
    )


def time_ticks(end: float, y: float) -> str:
    return "".join(text(percent(tick / end), y, number(tick), "tick") for tick in _ticks(end))


def _ticks(end: float) -> list[float]:
    stride = round_stride(end, 7)
    return [stride * step for step in range(int(end / stride + 1e-9) + 1)]


def _bar(span: Span, y: float, end: float, time_unit: str) -> str:
    words = tooltip(f"{span.name}: {number(span.start)} to {number(span.end)} {time_unit}")
    x = percent(span.start / end)
    if not span.duration:
        return element("circle", words, "phase", cx=x, cy=y, r=4)
    return element(
        "rect", words, "phase", x=x, y=y - _BAR / 2, width=percent(span.duration / end), height=_BAR
    )


def _name(span: Span, y: float, end: float) -> str:
    """Beside the bar on its roomier side, or on it if it leaves no room."""
    left, right = span.start / end, span.end / end
    name = shortened(span.name, 22)
    if max(left, 1 - right) < 0.4 and right - left > 0.33:
        return text(percent((left + right) / 2), y, name, "phase-title on-bar")
    if 1 - right >= left:
        return text(percent(right), y, name, "phase-title", "start", dx=8)
    return text(percent(left), y, name, "phase-title", "end", dx=-8)
