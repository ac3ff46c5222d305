"""The few SVG elements that the pictures are made of. The page's style sheet gives them their look."""

from __future__ import annotations

import unicodedata
from html import escape

from phasebdd.records import record
from phasebdd.report.terminal.text import safe

Length = float | str
"""Pixels, or text such as `40%`."""

_LETTER_WIDTH = 6.95  # names are set in a monospaced font, so their width is known without a browser
_MARGIN = 4
_FIGURE_LINE = 14


@record()
class Shape:
    """Elements drawn inside a rectangle whose top left corner is the origin."""

    width: float
    height: float
    content: str

    def at(self, x: float, y: float) -> str:
        return element("g", self.content, transform=f"translate({x:.1f} {y:.1f})")


def element(tag: str, content: str = "", style: str = "", **attributes: Length) -> str:
    """An element of the class `style` around `content`, which is markup already."""
    pairs = {"class": style, **attributes} if style else attributes
    written = "".join(f' {key.replace("_", "-")}="{_attribute(value)}"' for key, value in pairs.items())
    return f"<{tag}{written}>{content}</{tag}>" if content else f"<{tag}{written}/>"


def text(x: Length, y: Length, words: str, style: str = "", anchor: str = "middle", dx: float = 0) -> str:
    """Words whose line is centred on `y`."""
    shift = {"dx": dx} if dx else {}
    return element("text", escape(safe(words)), style, x=x, y=y, dy=4, text_anchor=anchor, **shift)


def tooltip(words: str) -> str:
    return element("title", escape(safe(words)))


def wire(*points: tuple[float, float]) -> str:
    return element("path", style="wire", d="M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points))


def name_box(name: str, style: str, height: float = 24, figure: str = "") -> Shape:
    """A box just wide enough for a name. A long name loses its middle, and shows whole as a tooltip."""
    shown = shortened(name, 30)
    width = max(text_width(shown), text_width(figure), 20) + 14
    whole_height = height + _FIGURE_LINE * bool(figure)
    box = element("rect", style=style, width=width, height=whole_height, rx=3)
    below = text(width / 2, height / 2 + _FIGURE_LINE, figure, "name rule") if figure else ""
    whole = "" if shown == safe(name) else tooltip(name)
    return Shape(
        width, whole_height, element("g", whole + box + text(width / 2, height / 2, shown, "name") + below)
    )


def text_width(words: str) -> float:
    return _LETTER_WIDTH * sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in words)


def shortened(words: str, most: int) -> str:
    words = safe(words)
    tail = most // 3
    return words if len(words) <= most else f"{words[: most - tail - 1]}…{words[-tail:]}"


def percent(share: float) -> str:
    return f"{100 * share:.3f}%"


def picture(shape: Shape, title: str, style: str = "") -> str:
    """A whole picture of its own size. It shrinks a little to fit, and scrolls beyond that."""
    width, height = round(shape.width + 2 * _MARGIN), round(shape.height + 2 * _MARGIN)
    frame = f'viewBox="{-_MARGIN} {-_MARGIN} {width} {height}" width="{width}" height="{height}"'
    return (
        f'<svg class="diagram {style}" {frame} style="min-width:{round(0.72 * width)}px" role="img" '
        f'aria-label="{_attribute(title)}">{shape.content}</svg>'
    )


def fluid_picture(content: str, height: float, title: str, style: str) -> str:
    """A whole picture as wide as the page. Its places are percentages, so its text keeps its size."""
    return element("svg", content, style, width="100%", height=height, role="img", aria_label=title)


def _attribute(value: Length) -> str:
    return escape(safe(value)) if isinstance(value, str) else f"{round(value, 1):g}"
