"""The box of a component, or of a block or gate that is drawn elsewhere."""

from __future__ import annotations

from phasebdd.report.drawing.outline import Part
from phasebdd.report.drawing.svg import Shape, element, name_box

_CORNER = 7


def part_box(part: Part) -> Shape:
    """A corner marks what stands in the picture more than once, and a reference leads to its own picture."""
    box = name_box(part.label, part.kind, figure=part.figure)
    content = box.content
    if part.is_repeated:
        content += element("path", style="repeated", d=f"M{box.width - _CORNER:.1f} 0h{_CORNER}v{_CORNER}Z")
    return Shape(
        box.width, box.height, element("a", content, href=f"#{part.anchor}") if part.anchor else content
    )
