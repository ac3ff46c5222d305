"""An order of a network's nodes that keeps the frontier narrow: the placed nodes with unplaced neighbours.

It depends on the links and the source alone, so that networks which differ in their sinks share it.
Names only choose between nodes that the shape of the network cannot tell apart.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from phasebdd.limits import checkpoint

_GROWTH = 3
"""About how many times more states there are for each further node in the frontier."""
_WIDEST_BEAM = 48
_EFFORT = 6000
"""The beam's width times the number of nodes."""
_SLACK = 2
"""A sweep is dropped once it costs as much as the best would with this many more nodes in its frontier."""
_CHOICES_PER_NODE = 4
_REFINEMENTS = 6

_Trail: TypeAlias = "tuple[int, _Trail | None]"
"""The last node, and those before it."""


def node_order(neighbours: Mapping[str, Collection[str]], source: str) -> list[str]:
    """The nodes of a connected network, swept from the source or from a far end, whichever is narrower."""
    ranks = _ranks(neighbours, source)
    far = _breadth_first(neighbours, source, ranks)[-1]
    opposite = _breadth_first(neighbours, far, ranks)[-1]
    least, best = math.inf, [source]
    for start in dict.fromkeys((source, opposite, far)):
        nodes = _breadth_first(neighbours, start, ranks)
        numbers = {node: number for number, node in enumerate(nodes)}
        sweep = _beam_search([sorted(numbers[other] for other in neighbours[node]) for node in nodes], least)
        if sweep is not None:
            least, best = sweep.cost, [nodes[number] for number in sweep.order()]
    return best


def _ranks(neighbours: Mapping[str, Collection[str]], source: str) -> dict[str, tuple[int, str]]:
    """Keys that sort nodes by their surroundings, found by refining their degrees, and then by name."""
    colours = {node: len(others) * (node != source) for node, others in neighbours.items()}
    for _ in range(_REFINEMENTS):
        checkpoint()
        views = {
            node: (colours[node], *sorted(colours[other] for other in neighbours[node])) for node in colours
        }
        numbers = {view: number for number, view in enumerate(sorted(set(views.values())))}
        colours = {node: numbers[view] for node, view in views.items()}
    return {node: (colour, node) for node, colour in colours.items()}


def _breadth_first(
    neighbours: Mapping[str, Collection[str]], start: str, ranks: Mapping[str, tuple[int, str]]
) -> list[str]:
    order, seen = [start], {start}
    for node in order:
        fresh = sorted((other for other in neighbours[node] if other not in seen), key=ranks.__getitem__)
        seen.update(fresh)
        order += fresh
    return order


@dataclass(frozen=True, slots=True)
class _Sweep:
    """The start of an order. `frontier` gives each of its nodes' neighbours that are not yet placed."""

    cost: int
    frontier: Mapping[int, Sequence[int]]
    trail: _Trail

    def order(self) -> list[int]:
        nodes = []
        trail: _Trail | None = self.trail
        while trail is not None:
            node, trail = trail
            nodes.append(node)
        return nodes[::-1]

    def choices(self, neighbours: Sequence[Sequence[int]]) -> Iterator[tuple[int, int]]:
        """Nodes that might come next, each after the size of the frontier that it would leave."""
        frontier = self.frontier
        for node in {node for unplaced in frontier.values() for node in unplaced[:_CHOICES_PER_NODE]}:
            others = neighbours[node]
            if len(others) > len(frontier):
                placed = [other for other, unplaced in frontier.items() if node in unplaced]
            else:
                placed = [other for other in others if other in frontier]
            finished = sum(len(frontier[other]) == 1 for other in placed)
            yield len(frontier) - finished + (len(placed) < len(others)), node

    def then(self, node: int, neighbours: Sequence[int]) -> _Sweep:
        frontier = dict(self.frontier)
        frontier[node] = [other for other in neighbours if other not in frontier]
        for other in neighbours:
            if other in self.frontier:
                frontier[other] = unplaced = list(frontier[other])
                unplaced.remove(node)
        frontier = {placed: unplaced for placed, unplaced in frontier.items() if unplaced}
        return _Sweep(self.cost + _GROWTH ** len(frontier), frontier, (node, self.trail))


def _beam_search(neighbours: Sequence[Sequence[int]], to_beat: float) -> _Sweep | None:
    """A cheap sweep from node 0, unless it costs `to_beat` or more. Lower numbers win ties."""
    width = max(1, min(_WIDEST_BEAM, _EFFORT // len(neighbours)))
    beam = [_Sweep(0, {0: neighbours[0]}, (0, None))]
    for _ in range(len(neighbours) - 1):
        checkpoint()
        choices = [
            (sweep.cost + _GROWTH**size, number, node)
            for number, sweep in enumerate(beam)
            for size, node in sweep.choices(neighbours)
        ]
        heapq.heapify(choices)
        following: dict[frozenset[int], _Sweep] = {}
        hopeless = _GROWTH**_SLACK * choices[0][0]
        while choices and len(following) < width and choices[0][0] <= hopeless:
            _, number, node = heapq.heappop(choices)
            longer = beam[number].then(node, neighbours[node])
            following.setdefault(frozenset(longer.frontier), longer)
        beam = list(following.values())
        if beam[0].cost >= to_beat:
            return None
    return beam[0]
