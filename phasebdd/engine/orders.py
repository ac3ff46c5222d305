"""Candidates for the order of a piece's variables. No one heuristic suits every graph."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from phasebdd.engine.graph import PIVOT, VARIABLE, Graph
from phasebdd.engine.outline import Outline
from phasebdd.engine.pieces import Piece
from phasebdd.engine.weighting import Split, weighted_orders, weighting_cost

_HUB_READERS = 8
_UNITS_PER_STAGE = 6
"""An outline with more units than this for each level of its height is no chain of stages."""
_SPLITS = (Split(-0.5, 3), Split(0.5, 4), Split(1, 4), Split(0.5, 2, 0.1), Split(-0.5, 0), Split(0.3, 2))


class Entry(NamedTuple):
    """Orders that join a race once it has spent about as much as it costs to find them."""

    cost: int
    orders: Callable[[], Iterable[list[int]]]


def entries(piece: Piece) -> list[Entry]:
    """The candidates for a piece, cheapest first."""
    outline = Outline(piece)

    def opening() -> Iterable[list[int]]:
        yield from piece.given_orders
        yield _shared_first(outline)

    def plain() -> Iterable[list[int]]:
        yield outline.variables(range(len(outline.units)))
        if len(outline.units) <= _UNITS_PER_STAGE * outline.heights[-1]:
            yield _highest_first(outline)
        yield _depth_first(outline, [-size for size in outline.sizes])

    def weighted() -> Iterable[list[int]]:
        return map(outline.variables, weighted_orders(outline, _SPLITS))

    later = [Entry(piece.size, plain), Entry(weighting_cost(outline), weighted)]
    return [Entry(0, opening), *later]


def _shared_first(outline: Outline) -> list[int]:
    """What very many gates read, such as a power bus, goes on top. Then light children come first."""
    readers = outline.readers
    least = max(_HUB_READERS, max(readers) // 4)
    hubs = sorted(
        (vertex for vertex, count in enumerate(readers) if count >= least), key=outline.sizes.__getitem__
    )
    return _depth_first(outline, outline.sizes, hubs)


def _highest_first(outline: Outline) -> list[int]:
    """Units by the height of their lowest reader. Each stage of a long chain then goes on top of the last."""
    lowest = [outline.heights[-1]] * len(outline.children)
    for height, children in zip(outline.heights, outline.children, strict=True):
        for child in children:
            lowest[child] = min(lowest[child], height)
    units = range(len(outline.units))
    return outline.variables(sorted(units, key=lambda unit: (-lowest[unit], -outline.readers[unit], -unit)))


def _depth_first(outline: Outline, keys: Sequence[float], first: Sequence[int] = ()) -> list[int]:
    """The variables as a search meets them, from `first` and then the top. Low keys go first."""
    units = []
    seen = set()
    pending = [outline.top, *reversed(first)]
    while pending:
        vertex = pending.pop()
        if vertex in seen:
            continue
        seen.add(vertex)
        if vertex < len(outline.units):
            units.append(vertex)
        else:
            pending += sorted(outline.children[vertex], key=keys.__getitem__)[::-1]
    return outline.variables(units)


def pivot_order(graph: Graph, roots: Sequence[int]) -> list[int] | None:
    """The variables in the order in which pivots test them, or None if the roots read no pivot.

    Pivots that were made from the bottom up already are a BDD, whose newest gates are at its top.
    """
    if PIVOT not in graph.kinds:
        return None
    kinds, operands = graph.kinds, graph.operands
    spine: dict[int, None] = {}
    for node in graph.cone(roots):
        if kinds[node] == PIVOT or any(literal >> 1 in spine for literal in operands[node]):
            spine[node] = None
    # Where a branch is constant, a pivot has become a plain gate that reads its test.
    tests = [literal for node in spine for literal in operands[node][: 1 if kinds[node] == PIVOT else None]]
    pending = [*roots, *(literal for literal in tests if literal >> 1 not in spine)]
    order, seen = [], set()
    while pending:
        node = pending.pop() >> 1
        if node not in seen:
            seen.add(node)
            pending += reversed(operands[node])
            if kinds[node] == VARIABLE:
                order.append(graph.arguments[node])
    return order if spine else None


def with_whole_bands(order: Sequence[int], bands: Sequence[Sequence[int]]) -> list[int]:
    """The order with each band, in its own order, where the first of its variables stood."""
    band_of = {number: band for band in bands for number in band}
    whole: dict[int, None] = {}
    for number in order:
        if number not in whole:
            whole.update(dict.fromkeys(band_of.get(number, (number,))))
    return list(whole)
