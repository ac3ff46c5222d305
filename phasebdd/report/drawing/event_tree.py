"""An event tree from left to right, under its headings, with success upward."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence

from phasebdd.model.unfolding import Line
from phasebdd.report.drawing.svg import Shape, element, shortened, text, text_width, tooltip, wire
from phasebdd.report.terminal.event_trees import heading_of

_ROW, _TEXT_LINE, _PADDING = 24, 14, 12
_LETTERS_IN_A_HEADING, _LINES_IN_A_HEADING = 14, 3


def event_tree(initiator: str, lines: Sequence[Line], figures: Mapping[str, str]) -> Shape:
    """`lines` are in the order of `unfold`. `figures` stand beside the sequences."""
    headings, columns = _columns(lines)
    wrapped = [_wrapped(heading) for heading in (initiator, *headings)]
    top = _TEXT_LINE * max(map(len, wrapped)) + _PADDING
    ends = [line for line in lines if not line.following]
    heights = {line: top + _ROW * (row + 0.9) for row, line in enumerate(ends)}
    for line in reversed(lines):
        if line.following:
            heights[line] = (heights[line.following[0]] + heights[line.following[-1]]) / 2
    bottom, edges, content = top + _ROW * (len(ends) + 0.5), [0.0], []
    for heading, words in zip((initiator, *headings), wrapped, strict=True):
        left, width = edges[-1], max(56, *map(text_width, words)) + _PADDING
        content.append(element("rect", tooltip(heading), "event", x=left, width=width, height=top))
        content += [
            text(left + width / 2, 13 + _TEXT_LINE * row, word, "name") for row, word in enumerate(words)
        ]
        content.append(element("line", style="grid", x1=left + width, x2=left + width, y1=top, y2=bottom))
        edges.append(left + width)
    stops: dict[Line | None, float] = {None: 0.0}
    for line in lines:
        start, y = stops[line.before], heights[line]
        stops[line] = edges[columns[line] + 1] if line in columns else start if line.following else edges[-1]
        content.append(wire((start, heights[line.before or line]), (start, y), (stops[line], y)))
        if line.state.lower() not in ("", "success", "failure") or (line.state and _is_unusual(line)):
            content.append(text(start + 4, y - 9, shortened(line.state, 9), "tick", "start"))
    names = {line: shortened(line.branch.sequence or "", 30) for line in ends}
    after = edges[-1] + max(map(text_width, names.values())) + 2 * _PADDING
    for line, name in names.items():
        content.append(text(edges[-1] + 6, heights[line], name, "name", "start"))
        content.append(
            text(after, heights[line], figures.get(line.branch.sequence or "", ""), "name rule", "start")
        )
    return Shape(after + max(map(text_width, figures.values()), default=0), bottom, "".join(content))


def _is_unusual(line: Line) -> bool:
    """Whether its fork is anything but success above failure."""
    return line.before is None or [way.state.lower() for way in line.before.following] != [
        "success",
        "failure",
    ]


def _columns(lines: Sequence[Line]) -> tuple[list[str], dict[Line, int]]:
    """The headings, and the one under which each fork stands, which is right of the forks before it."""
    headings: list[tuple[str, int]] = []
    asked: dict[Line, tuple[str, int]] = {}
    latest: dict[Line | None, tuple[str, int] | None] = {None: None}
    for line in lines:
        latest[line] = before = latest[line.before]
        if line.branch.ask is not None:
            first, title = headings.index(before) + 1 if before else 0, heading_of(line)
            heading = next((known for known in headings[first:] if known[0] == title), (title, len(headings)))
            if heading not in headings:
                headings.insert(first, heading)
            latest[line] = asked[line] = heading
    return [title for title, _ in headings], {
        line: headings.index(heading) for line, heading in asked.items()
    }


def _wrapped(heading: str) -> list[str]:
    words = textwrap.wrap(
        heading.replace("_", "_\t"),
        _LETTERS_IN_A_HEADING,
        max_lines=_LINES_IN_A_HEADING,
        placeholder="…",
        tabsize=1,
    )
    return [word.replace("_ ", "_") for word in words] or [""]
