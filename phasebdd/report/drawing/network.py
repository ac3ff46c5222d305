"""A network, with what each link and node needs. Nodes stand in layers by their distance from the source."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import fmean

from phasebdd.model.mission import Link, Network
from phasebdd.records import record
from phasebdd.report.drawing.svg import Shape, element, shortened, text, text_width, tooltip

MOST_LINKS = 120

_Point = complex
_NODE_HEIGHT, _LABEL_HEIGHT = 22, 18
_RISE = 92
_CLEARANCE = 5
_BOWS = (0, *(sign * bow for bow in (24, 48, 72, 100, 130, 170) for sign in (1, -1)))
_LABEL_PLACES = (0.5, 0.4, 0.6, 0.3, 0.7, 0.22)
_HARM = {"label": 1, "node": 3, "hidden": 3, "twin": 9}
"""Of crossing a label or a node, of hiding one, and of lying on another link."""
_SAMPLES = [step / 20 for step in range(21)]


@record()
class _Box:
    centre: _Point
    width: float
    height: float

    def covers(self, point: _Point, width: float = 0, height: float = 0) -> bool:
        """Whether a box of this size around the point would come near this one."""
        apart = point - self.centre
        return (
            abs(apart.real) < (self.width + width) / 2 + _CLEARANCE
            and abs(apart.imag) < (self.height + height) / 2 + _CLEARANCE
        )


@record()
class _Arc:
    start: _Point
    control: _Point
    end: _Point

    def at(self, along: float) -> _Point:
        return (1 - along) ** 2 * self.start + 2 * along * (1 - along) * self.control + along**2 * self.end


def network_diagram(network: Network, width: float) -> Shape:
    """From left to right if that fits `width`, or is at least narrower than from the top down."""
    across = _diagram(network, _in_columns(network))
    if across.width <= width:
        return across
    return min(across, _diagram(network, _in_rows(network)), key=lambda shape: shape.width)


def _diagram(network: Network, nodes: dict[str, _Box]) -> Shape:
    """Links bend to keep clear of the nodes and of each other's labels."""
    taken, arcs, lines, tags = list(nodes.values()), set[frozenset[_Point]](), [], []
    for link in network.links:
        if link.start == link.end:
            continue
        arc, label = _route(link, nodes, taken, arcs)
        arcs.add(frozenset((arc.start, arc.control, arc.end)))
        lines.append(_line(arc, nodes[link.end] if link.directed else None))
        taken += [label, _Box(arc.at(0.5), 0, 0)]
        if link.needs is not None:
            tags.append(_tag(label, _label(link), str(link.needs), "component"))
    for node, box in nodes.items():
        style = "end" if node in (network.source, network.sink) else "node"
        tags.append(_tag(box, _title(network, node), _title(network, node, 200), style))
    corners = [box.centre + side * complex(box.width, box.height) / 2 for box in taken for side in (-1, 1)]
    left, top = min(point.real for point in corners), min(point.imag for point in corners)
    width, height = max(point.real for point in corners) - left, max(point.imag for point in corners) - top
    return Shape(width, height, Shape(width, height, "".join(lines + tags)).at(-left, -top))


def _in_columns(network: Network) -> dict[str, _Box]:
    boxes, left = {}, 0.0
    for layer in _layers(network):
        widths = [_node_width(network, node) for node in layer]
        for row, (node, width) in enumerate(zip(layer, widths, strict=True)):
            centre = complex(left + max(widths) / 2, _RISE * (row - (len(layer) - 1) / 2))
            boxes[node] = _Box(centre, width, _NODE_HEIGHT)
        left += max(widths) + _longest_label(network, layer) + 44
    return boxes


def _in_rows(network: Network) -> dict[str, _Box]:
    boxes = {}
    for row, layer in enumerate(_layers(network)):
        widths = [_node_width(network, node) for node in layer]
        step = max(widths) + _longest_label(network, layer) + 36
        for column, (node, width) in enumerate(zip(layer, widths, strict=True)):
            boxes[node] = _Box(
                complex(step * (column - (len(layer) - 1) / 2), _RISE * row), width, _NODE_HEIGHT
            )
    return boxes


def _node_width(network: Network, node: str) -> float:
    return max(text_width(_title(network, node)) + 12, _NODE_HEIGHT)


def _longest_label(network: Network, layer: Sequence[str]) -> float:
    touching = (link for link in network.links if link.start in layer or link.end in layer)
    return max((text_width(_label(link)) for link in touching), default=0)


def _layers(network: Network) -> list[list[str]]:
    neighbours: dict[str, list[str]] = {node: [] for node in (network.source, network.sink, *network.nodes)}
    for link in network.links:
        neighbours.setdefault(link.start, []).append(link.end)
        neighbours.setdefault(link.end, []).append(link.start)
    layers, seen = [[network.source]], {network.source}
    for layer in layers:  # it grows meanwhile
        reached = list(dict.fromkeys(near for node in layer for near in neighbours[node] if near not in seen))
        seen.update(reached)
        places = {node: place for place, node in enumerate(layer)}
        reached.sort(key=lambda node: fmean(places[near] for near in neighbours[node] if near in places))
        if reached:
            layers.append(reached)
    beyond = [node for node in neighbours if node not in seen]
    return [*layers, beyond] if beyond else layers


def _route(
    link: Link, nodes: dict[str, _Box], taken: Sequence[_Box], arcs: set[frozenset[_Point]]
) -> tuple[_Arc, _Box]:
    """The straightest arc, and the place for its label, that run into the fewest others."""
    start, end = nodes[link.start].centre, nodes[link.end].centre
    others = [box for box in taken if box.height and box.centre not in (start, end)]
    width = text_width(_label(link)) + 10
    choices = []
    for bow in _BOWS:
        arc = _Arc(start, (start + end) / 2 + 2j * bow * (end - start) / abs(end - start), end)
        points = [arc.at(along) for along in _SAMPLES]
        crossed = [box for box in others if any(map(box.covers, points))]
        harm = sum(_HARM["node" if box in nodes.values() else "label"] for box in crossed)
        harm += _HARM["twin"] * (frozenset((arc.start, arc.control, arc.end)) in arcs)
        for along in _LABEL_PLACES:
            label = _Box(arc.at(along), width, _LABEL_HEIGHT)
            hidden = sum(box.covers(label.centre, width, _LABEL_HEIGHT) for box in taken)
            if not harm and not hidden:
                return arc, label
            choices.append((harm + _HARM["hidden"] * hidden, arc, label))
    return min(choices, key=lambda choice: choice[0])[1:]


def _line(arc: _Arc, pointing_at: _Box | None) -> str:
    line = element("path", style="wire", d=f"M{_pair(arc.start)}Q{_pair(arc.control)} {_pair(arc.end)}")
    if pointing_at is None:
        return line
    along = next(step / 100 for step in range(100, -1, -1) if not pointing_at.covers(arc.at(step / 100)))
    tip, heading = arc.at(along), arc.at(along + 0.01) - arc.at(along)
    corners = (tip + heading / abs(heading) * corner for corner in (3, -5 + 3.5j, -5 - 3.5j))
    return line + element("path", style="terminal", d="M" + "L".join(map(_pair, corners)) + "Z")


def _tag(box: _Box, shown: str, whole: str, style: str) -> str:
    x, y = box.centre.real, box.centre.imag
    frame = element(
        "rect",
        style=style,
        x=x - box.width / 2,
        y=y - box.height / 2,
        width=box.width,
        height=box.height,
        rx=3 if style == "component" else box.height / 2,
    )
    return element("g", tooltip(whole) + frame + text(x, y, shown, "name"))


def _title(network: Network, node: str, most: int = 24) -> str:
    needs = str(network.nodes.get(node, node))
    return shortened(node if needs == node else f"{node}: {needs}", most)


def _label(link: Link) -> str:
    return "" if link.needs is None else shortened(str(link.needs), 22)


def _pair(point: _Point) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"
