"""Success logic as a reliability block diagram: it holds while a path leads from left to right."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from phasebdd.records import record
from phasebdd.report.drawing.outline import Outline, Part
from phasebdd.report.drawing.part_box import part_box
from phasebdd.report.drawing.rows import broken_into_rows, row_width
from phasebdd.report.drawing.svg import Shape, element, name_box, shortened, text, text_width, wire

_GAP = 14
_ROW_GAP = 24
_BRANCH_GAP = 7
_LEAD = 9
_FRAME = 7
_FRAME_TITLE = 19
_INDENT = 36
"""The width that a level of nesting is expected to take from the parts inside it."""


@record()
class _Block(Shape):
    """A shape that the path enters at its left edge and leaves at its right, at these heights."""

    entry: float
    exit: float


def block_diagram(outline: Outline, width: float) -> Shape:
    """The diagram, with long series folded into rows so as to fit `width`."""

    def make(part: Part, operands: list[_Block], depth: int) -> _Block:
        block = _block(part, operands, width - 2 * _GAP - _INDENT * (depth + bool(part.name)))
        return _framed(block, "waits", "waits") if part.waits else block

    block = outline.build(make)
    end = block.width + 2 * _GAP
    leads = wire((0, block.entry), (_GAP, block.entry)) + wire((end - _GAP, block.exit), (end, block.exit))
    terminals = "".join(
        element("circle", style="terminal", cx=x, cy=y, r=3) for x, y in ((0, block.entry), (end, block.exit))
    )
    return Shape(end, block.height, leads + block.at(_GAP, 0) + terminals)


def _block(part: Part, operands: Sequence[_Block], width: float) -> _Block:
    if part.kind in ("component", "house", "reference", "omitted"):
        return _box(part_box(part))
    if not operands:
        block = _box(name_box("always" if part.kind == "true" else "never", "omitted"))
    elif part.kind == "and" or (part.kind == "vote" and part.minimum == part.operand_count):
        block = _series(operands, width)
    elif part.kind == "not":
        block = _framed(operands[0], "not", "negation")
    else:
        needed = f"{max(part.minimum, part.kind == 'or')}/{part.operand_count}"
        is_plain = part.minimum <= 1 and len(operands) == part.operand_count and part.kind != "standby"
        rule = (
            "odd"
            if part.kind == "xor"
            else needed * (not is_plain or (part.kind, part.minimum) == ("vote", 0))
        )
        block = _parallel(operands, rule)
    return (
        _framed(block, f"{shortened(part.name, 30)} {part.figure}".strip(), "group") if part.name else block
    )


def _box(box: Shape) -> _Block:
    return _Block(box.width, box.height, box.content, box.height / 2, box.height / 2)


def _series(blocks: Sequence[_Block], width: float) -> _Block:
    if len(blocks) == 1 or row_width(blocks, _GAP) <= width:
        return _row(blocks)
    rows = [_row(row) for row in broken_into_rows(blocks, _GAP, width - 2 * _GAP)]
    right = max(row.width for row in rows) + 2 * _GAP
    content, top = [wire((0, rows[0].entry), (_GAP, rows[0].entry))], 0.0
    for row, following in pairwise(rows):
        turn, back, onward = (
            row.width + _GAP + _LEAD,
            top + row.height + _ROW_GAP / 2,
            top + row.height + _ROW_GAP,
        )
        start, stop = top + row.exit, onward + following.entry
        corners = (turn, start), (turn, back), (_GAP - _LEAD, back), (_GAP - _LEAD, stop)
        content += [row.at(_GAP, top), wire((turn - _LEAD, start), *corners, (_GAP, stop))]
        top = onward
    last = rows[-1]
    content += [last.at(_GAP, top), wire((last.width + _GAP, top + last.exit), (right, top + last.exit))]
    return _Block(right, top + last.height, "".join(content), rows[0].entry, top + last.exit)


def _row(blocks: Sequence[_Block]) -> _Block:
    tops, path = [], 0.0
    for block in blocks:
        tops.append(path - block.entry)
        path = tops[-1] + block.exit
    entry = -min(tops)
    content: list[str] = []
    left = 0.0
    for block, top in zip(blocks, tops, strict=True):
        if content:
            y = entry + top + block.entry
            content.append(wire((left - _GAP, y), (left, y)))
        content.append(block.at(left, entry + top))
        left += block.width + _GAP
    height = entry + max(top + block.height for block, top in zip(blocks, tops, strict=True))
    return _Block(left - _GAP, height, "".join(content), entry, entry + path)


def _parallel(blocks: Sequence[_Block], rule: str) -> _Block:
    """Alternatives one above the other. `rule` says how many are needed, where one is not enough."""
    voter = text_width(rule) + 12 if rule else 0
    right = max(block.width for block in blocks) + 2 * _LEAD
    content, entries, exits, top = [], [], [], 0.0
    for block in blocks:
        left = (right - block.width) / 2
        entries.append(top + block.entry)
        exits.append(top + block.exit)
        content.append(wire((0, entries[-1]), (left, entries[-1])))
        content.append(wire((right - left, exits[-1]), (right, exits[-1])))
        content.append(block.at(left, top))
        top += block.height + _BRANCH_GAP
    content.append(wire((0, entries[0]), (0, entries[-1])) + wire((right, exits[0]), (right, exits[-1])))
    entry, leaving = (entries[0] + entries[-1]) / 2, (exits[0] + exits[-1]) / 2
    if rule:
        content.append(wire((right, leaving), (right + 6, leaving)))
        content.append(
            element("rect", style="voter", x=right + 6, y=leaving - 10, width=voter, height=20, rx=10)
        )
        content.append(text(right + 6 + voter / 2, leaving, rule, "name rule"))
        right += voter + 6
    return _Block(right, top - _BRANCH_GAP, "".join(content), entry, leaving)


def _framed(block: _Block, title: str, style: str) -> _Block:
    width = max(block.width, text_width(title)) + 2 * _FRAME
    height, left = block.height + _FRAME_TITLE + _FRAME, (width - block.width) / 2
    entry, leaving = block.entry + _FRAME_TITLE, block.exit + _FRAME_TITLE
    content = (
        element("rect", style=style, width=width, height=height, rx=5),
        text(_FRAME, 10, title, f"name {style}-title", "start"),
        wire((0, entry), (left, entry)),
        wire((width - left, leaving), (width, leaving)),
        block.at(left, _FRAME_TITLE),
    )
    return _Block(width, height, "".join(content), entry, leaving)
