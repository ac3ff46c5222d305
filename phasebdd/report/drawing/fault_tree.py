"""Failure logic as a fault tree, in the usual symbols, from the top event downward."""

from __future__ import annotations

from collections.abc import Sequence

from phasebdd.records import record
from phasebdd.report.drawing.outline import Outline, Part
from phasebdd.report.drawing.part_box import part_box
from phasebdd.report.drawing.rows import broken_into_rows, row_width
from phasebdd.report.drawing.svg import Shape, element, name_box, text, text_width, wire

_GAP = 10
_DROP = 9
_SPINE = 10
_ROW_GAP = 12
_GATE_WIDTH, _GATE_HEIGHT = 36, 30

_OR = "M0 30C0 16 6 6 18 0C30 6 36 16 36 30Q18 22 0 30Z"
_AND = "M0 30V17A18 17 0 0 1 36 17V30Z"
_GATES = {
    "and": _AND,
    "pand": _AND + "M0 26H36",
    "por": _OR + "M1 22Q18 16 35 22",
    "spare": "M0 0H36V30H0ZM0 22H36M12 22V30M20 22V30M28 22V30",
    "fdep": "M0 0H36V30H0V22L-6 15L0 8Z",
    "seq": "M0 0H36V30H0ZM5 24H31l-4-3m4 3l-4 3",
    "mutex": "M0 0H36V30H0ZM14 21l8 7m0-7l-8 7",
    "or": _OR,
    "vote": _OR,
    "xor": _OR + "M0 34Q18 26 36 34",
    "not": "M-2 30L18 6L38 30ZM18 0a3 3 0 1 0 .1 0Z",
}
_EVENTS = {
    "component": "M0 0a7 7 0 1 0 .1 0Z",
    "house": "M0 0L7 6V14H-7V6Z",
    "reference": "M0 0L8 14H-8Z",
}


@record()
class _Tree(Shape):
    """A shape that hangs from the point `stem` of its top edge."""

    stem: float


def fault_tree(outline: Outline, top: str, width: float) -> Shape:
    """The tree under the event `top`. A gate's inputs are folded into rows so as to fit `width`."""

    def make(part: Part, operands: list[_Tree], depth: int) -> _Tree:
        return _event(part, operands, width - _SPINE * depth)

    return _above(_box(top, "top"), outline.build(make), 7)


def _event(part: Part, inputs: Sequence[_Tree], width: float) -> _Tree:
    if part.kind == "omitted":
        return _box(part.name, part.kind)
    if part.kind in _EVENTS:
        symbol = element("path", style=part.kind, d=_EVENTS[part.kind], transform="translate(8 0)")
        box = part_box(part)
        return _above(_Tree(box.width, box.height, box.content, box.width / 2), _Tree(16, 14, symbol, 8), 4)
    if not inputs:
        tree = _box("always" if part.kind == "true" else "never", "omitted")
    elif part.operand_count == 1 and part.kind in ("and", "or"):
        tree = inputs[0]
    else:
        tree = _above(_gate(part), _hung(inputs, width), _DROP)
    return _above(_box(part.name, "event", part.figure), tree, 7) if part.name else tree


def _box(name: str, style: str, figure: str = "") -> _Tree:
    box = name_box(name, style, figure=figure)
    return _Tree(box.width, box.height, box.content, box.width / 2)


def _gate(part: Part) -> _Tree:
    middle = _GATE_WIDTH / 2
    content = wire((middle, middle), (middle, _GATE_HEIGHT)) + element(
        "path", style="gate", d=_GATES[part.kind]
    )
    words = f"{part.minimum}/{part.operand_count}" if part.kind == "vote" else part.kind.upper()
    if len(words) <= 4 or part.kind != "vote":
        height = {"not": 24, "and": 17, "por": 12, "spare": 11, "seq": 11, "mutex": 11}.get(part.kind, 16)
        content += text(middle, height, words, "gate-title")
        return _Tree(_GATE_WIDTH, _GATE_HEIGHT, content, middle)
    content += text(_GATE_WIDTH + 4, 16, words, "name rule", "start")
    return _Tree(_GATE_WIDTH + 4 + text_width(words), _GATE_HEIGHT, content, middle)


def _above(upper: _Tree, lower: _Tree, drop: float) -> _Tree:
    stem, below = max(upper.stem, lower.stem), upper.height + drop
    width = stem + max(upper.width - upper.stem, lower.width - lower.stem)
    content = wire((stem, upper.height), (stem, below)) + upper.at(stem - upper.stem, 0)
    return _Tree(width, below + lower.height, content + lower.at(stem - lower.stem, below), stem)


def _hung(inputs: Sequence[_Tree], width: float) -> _Tree:
    """The inputs side by side under a bar; further rows hang from a spine on the left."""
    is_folded = len(inputs) > 1 and row_width(inputs, _GAP) > width
    rows = broken_into_rows(inputs, _GAP, width - _SPINE) if is_folded else [list(inputs)]
    content, bars, top, right = [], [], 0.0, 0.0
    for row in rows:
        left, stems = float(_SPINE * is_folded), []
        for tree in row:
            stems.append(left + tree.stem)
            content.append(wire((stems[-1], top), (stems[-1], top + _DROP)) + tree.at(left, top + _DROP))
            left += tree.width + _GAP
        bars.append((0 if is_folded else stems[0], stems[-1], top))
        top += _DROP + max(tree.height for tree in row) + _ROW_GAP
        right = max(right, left - _GAP)
    content += [wire((start, y), (stop, y)) for start, stop, y in bars]
    if is_folded:
        content.append(wire((0, 0), (0, bars[-1][2])))
    return _Tree(right, top - _ROW_GAP, "".join(content), (bars[0][0] + bars[0][1]) / 2)
