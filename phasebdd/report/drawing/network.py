"""A network from its source on the left to its sink on the right, with what each link and node needs."""

from __future__ import annotations

import math
from collections import Counter
from statistics import fmean

from phasebdd.model.mission import Link, Network
from phasebdd.report.drawing.svg import Shape, element, shortened, text, text_width, tooltip

MOST_LINKS = 120

_Point = complex
_NODE_HEIGHT = 22
_BOW = 30


def network_diagram(network: Network) -> Shape:
    """Nodes stand in columns by their distance from the source."""
    columns = _columns(network)
    titles = {node: _title(network, node) for column in columns for node in column}
    widths = {node: max(text_width(title) + 12, _NODE_HEIGHT) for node, title in titles.items()}
    widest = max(widths.values())
    longest = max((text_width(_label(link)) for link in network.links), default=0)
    step, rise = max(widest / 2 + longest + 44, widest + 30), 92
    places = {
        node: complex(step * x, rise * (y - (len(column) - 1) / 2))
        for x, column in enumerate(columns)
        for y, node in enumerate(column)
    }
    lines, labels, extent = [], [], list(places.values())
    for link, bow in _bows(network, places, step, rise):
        start, end = places[link.start], places[link.end]
        middle = (start + end) / 2 + bow
        lines.append(_line(start, middle + bow, end, link.directed))
        labels.append(_tag(middle, _label(link), str(link.needs), "component", 18) if _label(link) else "")
        extent.append(middle)
    for node, place in places.items():
        style = "end" if node in (network.source, network.sink) else "node"
        labels.append(_tag(place, titles[node], _title(network, node, 200), style, _NODE_HEIGHT))
    margin = max(widest, longest + 12) / 2
    left, top = min(point.real for point in extent) - margin, min(point.imag for point in extent) - 12
    width = max(point.real for point in extent) + margin - left
    height = max(point.imag for point in extent) + 12 - top
    return Shape(width, height, Shape(width, height, "".join(lines + labels)).at(-left, -top))


def _columns(network: Network) -> list[list[str]]:
    neighbours: dict[str, list[str]] = {node: [] for node in (network.source, network.sink, *network.nodes)}
    for link in network.links:
        neighbours.setdefault(link.start, []).append(link.end)
        neighbours.setdefault(link.end, []).append(link.start)
    columns, seen = [[network.source]], {network.source, network.sink}
    for column in columns:
        reached = list(
            dict.fromkeys(other for node in column for other in neighbours[node] if other not in seen)
        )
        seen.update(reached)
        heights = {node: place for place, node in enumerate(column)}
        reached.sort(key=lambda node: fmean(heights[other] for other in neighbours[node] if other in heights))
        if reached:
            columns.append(reached)
    beyond = [node for node in neighbours if node not in seen]
    return [
        column for column in (*columns, [network.sink] * (network.sink != network.source), beyond) if column
    ]


def _bows(network: Network, places: dict[str, _Point], step: float, rise: float) -> list[tuple[Link, _Point]]:
    """Each link with how far its middle is bent aside, to clear other nodes and its twins."""
    links = [link for link in network.links if link.start != link.end]
    twins = Counter(frozenset((link.start, link.end)) for link in links)
    drawn: Counter[frozenset[str]] = Counter()
    bows = []
    for link in links:
        ends = frozenset((link.start, link.end))
        way = places[max(ends)] - places[min(ends)]
        passed = round(abs(way.real) / step if way.real else abs(way.imag) / rise) - 1
        aside = drawn[ends] + math.sqrt(passed) + 0.5 if passed else drawn[ends] - (twins[ends] - 1) / 2
        drawn[ends] += 1
        bows.append((link, 1j * way / abs(way) * aside * (_BOW if way.real else max(_BOW, step / 3))))
    return bows


def _line(start: _Point, control: _Point, end: _Point, directed: bool) -> str:
    line = element("path", style="wire", d=f"M{_pair(start)}Q{_pair(control)} {_pair(end)}")
    if not directed:
        return line
    along = 0.8
    tip = (1 - along) ** 2 * start + 2 * along * (1 - along) * control + along**2 * end
    heading = (1 - along) * (control - start) + along * (end - control)
    corners = (tip + heading / abs(heading) * corner for corner in (3, -5 + 3.5j, -5 - 3.5j))
    return line + element("path", style="terminal", d="M" + "L".join(map(_pair, corners)) + "Z")


def _tag(centre: _Point, shown: str, whole: str, style: str, height: float) -> str:
    width = max(text_width(shown) + 10, height)
    x, y, rounding = (
        centre.real - width / 2,
        centre.imag - height / 2,
        3 if style == "component" else height / 2,
    )
    box = element("rect", style=style, x=x, y=y, width=width, height=height, rx=rounding)
    return element("g", tooltip(whole) + box + text(centre.real, centre.imag, shown, f"name {style}-title"))


def _title(network: Network, node: str, most: int = 24) -> str:
    needs = str(network.nodes.get(node, node))
    return shortened(node if needs == node else f"{node}: {needs}", most)


def _label(link: Link) -> str:
    return "" if link.needs is None else shortened(str(link.needs), 22)


def _pair(point: _Point) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"
