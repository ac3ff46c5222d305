"""An order of a network's nodes that keeps the frontier narrow: the placed nodes with unplaced neighbours.

It depends on the links and the source alone, so that networks which differ in their sinks share it.
Names only choose between nodes that the shape of the network cannot tell apart.
"""

from __future__ import annotations

import heapq
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from phasebdd.limits import checkpoint

_GROWTH = 3
"""About how many times more states there are for each further node in the frontier."""
_WIDEST_BEAM = 48
_EFFORT = 6000
"""The beam's width times the number of nodes."""
_CHOICES_PER_NODE = 4
_REFINEMENTS = 6


def node_order(neighbours: Mapping[str, Collection[str]], source: str) -> list[str]:
    """The nodes of a connected network, swept from the source or from a far end, whichever is narrower."""
    ranks = _ranks(neighbours, source)
    far = _breadth_first(neighbours, source, ranks)[-1]
    opposite = _breadth_first(neighbours, far, ranks)[-1]
    sweeps = []
    for start in dict.fromkeys((source, opposite, far)):
        nodes = _breadth_first(neighbours, start, ranks)
        numbers = {node: number for number, node in enumerate(nodes)}
        cost, order = _beam_search([sorted(numbers[other] for other in neighbours[node]) for node in nodes])
        sweeps.append((cost, [nodes[number] for number in order]))
    return min(sweeps, key=lambda sweep: sweep[0])[1]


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
    last: int
    before: _Sweep | None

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
        return _Sweep(self.cost + _GROWTH ** len(frontier), frontier, node, self)


def _beam_search(neighbours: Sequence[Sequence[int]]) -> tuple[int, list[int]]:
    """A cheap order of the nodes that begins with node 0, and its cost. Lower numbers win ties."""
    width = max(1, min(_WIDEST_BEAM, _EFFORT // len(neighbours)))
    beam = [_Sweep(0, {0: neighbours[0]}, 0, None)]
    for _ in range(len(neighbours) - 1):
        checkpoint()
        choices = [
            (sweep.cost + _GROWTH**size, number, node)
            for number, sweep in enumerate(beam)
            for size, node in sweep.choices(neighbours)
        ]
        heapq.heapify(choices)
        following: dict[frozenset[int], _Sweep] = {}
        while choices and len(following) < width:
            _, number, node = heapq.heappop(choices)
            longer = beam[number].then(node, neighbours[node])
            following.setdefault(frozenset(longer.frontier), longer)
        beam = list(following.values())
    order = []
    step: _Sweep | None = beam[0]
    while step is not None:
        order.append(step.last)
        step = step.before
    return beam[0].cost, order[::-1]
