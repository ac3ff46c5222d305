"""Whether a network leads from its source to its sink, as Boolean gates: a frontier method.

Nodes and links are decided one at a time. All that matters of the decided part is who reaches whom among
the nodes that still have undecided links, so decisions that agree on that share their future. No path is
listed. The gates form a decision diagram, whose size grows with the network's width but not its length.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import count

from phasebdd.engine.graph import FALSE, TRUE, Graph
from phasebdd.limits import checkpoint
from phasebdd.model.expressions import Expression
from phasebdd.model.mission import Link, Network
from phasebdd.records import record
from phasebdd.transform.networks.ordering import node_order

_CUT, _JOINED = -1, -2
"""The two states that are final."""


def connect(graph: Graph, network: Network, literal_of: Callable[[Expression], int]) -> int:
    """The literal of "some path leads from the source to the sink". `literal_of` gives that of a `needs`."""
    links = _usable_links(network)
    items = list(_in_order(links, network.source))
    if network.sink not in items:
        return FALSE
    needs = (network.nodes.get(item) if isinstance(item, str) else item.needs for item in items)
    tests = [TRUE if expression is None else literal_of(expression) for expression in needs]
    steps = _Planner(network, links).steps(items)
    levels = list(_explore(steps, _Relations(max(slot for step in steps for slot in step.slots) + 1), tests))

    literals = [FALSE, TRUE]
    for test, successors in zip(reversed(tests), reversed(levels), strict=True):
        below, literals = literals, [FALSE, TRUE]
        for high, low in successors:
            checkpoint()
            literals.append(graph.pivot(test, below[high], below[low]))
    return literals[2]


def _arcs(link: Link) -> Iterator[tuple[str, str]]:
    yield link.start, link.end
    if not link.directed:
        yield link.end, link.start


def _usable_links(network: Network) -> list[Link]:
    """Those that the source can reach, loops apart."""
    onward: dict[str, list[str]] = {}
    for link in network.links:
        for start, end in _arcs(link):
            onward.setdefault(start, []).append(end)
    reached, pending = {network.source}, [network.source]
    while pending:
        fresh = [node for node in onward.get(pending.pop(), ()) if node not in reached]
        reached.update(fresh)
        pending += dict.fromkeys(fresh)
    return [link for link in network.links if link.start in reached and link.start != link.end]


def _in_order(links: Sequence[Link], source: str) -> Iterator[str | Link]:
    """Each node, followed by its links to the nodes before it."""
    neighbours: dict[str, set[str]] = {source: set()}
    for link in links:
        neighbours.setdefault(link.start, set()).add(link.end)
        neighbours.setdefault(link.end, set()).add(link.start)
    places = {node: place for place, node in enumerate(node_order(neighbours, source))}
    finished = {node: max(map(places.__getitem__, others), default=0) for node, others in neighbours.items()}
    backward: dict[str, list[tuple[tuple[int, int, str, str], Link]]] = {node: [] for node in places}
    for link in links:
        earlier, later = sorted((link.start, link.end), key=places.__getitem__)
        # Links that take a node out of the frontier go first.
        rank = finished[earlier], places[earlier], str(link.needs), link.start if link.directed else ""
        backward[later].append((rank, link))
    for node, ranked in backward.items():
        yield node
        yield from (link for _, link in sorted(ranked, key=lambda pair: pair[0]))


@record()
class _Step:
    """One decision, in terms of slots. A node holds a slot while it is in the frontier.

    Slot 0 stands for the source where a pair starts at it, and for the sink where a pair ends at it.
    """

    slots: Sequence[int]
    pairs: Sequence[tuple[int, int]]
    """For a node: who reaches whom if it works."""
    arcs: Sequence[tuple[int, int]]
    """For a link: the ways that it carries."""
    no_way_in: Sequence[int]
    no_way_out: Sequence[int]
    """Slots of nodes that no later link enters, and that none leaves."""
    source_placed: bool
    sink_placed: bool


class _Planner:
    def __init__(self, network: Network, links: Sequence[Link]) -> None:
        self._source, self._sink = network.source, network.sink
        self._ways_out = Counter(start for link in links for start, _ in _arcs(link))
        self._ways_in = Counter(end for link in links for _, end in _arcs(link))
        self._slots: dict[str, int] = {}
        self._placed: set[str] = set()

    def steps(self, items: Sequence[str | Link]) -> list[_Step]:
        return [self._node(item) if isinstance(item, str) else self._link(item) for item in items]

    def _node(self, node: str) -> _Step:
        taken = set(self._slots.values())
        self._slots[node] = slot = next(slot for slot in count(1) if slot not in taken)
        self._placed.add(node)
        starts = (slot, 0) if node == self._source else (slot,)
        ends = (slot, 0) if node == self._sink else (slot,)
        return self._step([node], [(start, end) for start in starts for end in ends], [])

    def _link(self, link: Link) -> _Step:
        for start, end in _arcs(link):
            self._ways_out[start] -= 1
            self._ways_in[end] -= 1
        arcs = [(self._slots[start], self._slots[end]) for start, end in _arcs(link)]
        return self._step([link.start, link.end], [], arcs)

    def _step(self, nodes: list[str], pairs: list[tuple[int, int]], arcs: list[tuple[int, int]]) -> _Step:
        slots = [self._slots[node] for node in nodes]
        no_way_in = [self._slots[node] for node in nodes if not self._ways_in[node]]
        no_way_out = [self._slots[node] for node in nodes if not self._ways_out[node]]
        for node in nodes:
            if not self._ways_in[node] and not self._ways_out[node]:
                del self._slots[node]
        placed = self._source in self._placed, self._sink in self._placed
        return _Step(slots, pairs, arcs, no_way_in, no_way_out, *placed)


class _Relations:
    """Who reaches whom, as a square of bits in one integer: bit `start * width + end` for each pair."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._row = (1 << width) - 1
        self._column = sum(1 << width * start for start in range(width))
        self._masks: dict[int, int] = {}

    def transitions(self, step: _Step) -> tuple[Callable[[int], int], Callable[[int], int]]:
        """From a state to the next, if the step's node or link works and if it does not."""
        width, row, column, masks = self._width, self._row, self._column, self._masks
        pairs = sum(1 << start * width + end for start, end in step.pairs)
        arcs = [(start, end * width) for start, end in step.arcs]
        kept = ~self._mask(rows=step.no_way_in, columns=step.no_way_out)
        source_placed, sink_placed = step.source_placed, step.sink_placed

        def if_failed(state: int) -> int:
            state &= kept
            return (
                _CUT if (source_placed and not state & row) or (sink_placed and not state & column) else state
            )

        def if_working(state: int) -> int:
            state |= pairs
            for start, end_row in arcs:
                # The product copies the end's row into every row that holds the start.
                state |= (state >> start & column) * (state >> end_row & row)
            if state & 1:
                return _JOINED
            # Forget what cannot matter: more ways to what the source reaches, or from what reaches the sink.
            reached = state & row
            state &= masks.get(reached) or self._beyond(reached)
            return if_failed(state & ~((state & column) * (row - 1)))

        return if_working, if_failed

    def _beyond(self, reached: int) -> int:
        """Keeps the source's row, and the pairs of nodes that it does not reach."""
        slots = [slot for slot in range(self._width) if reached >> slot & 1]
        self._masks[reached] = ~self._mask(rows=slots, columns=slots) | self._row
        return self._masks[reached]

    def _mask(self, rows: Sequence[int], columns: Sequence[int]) -> int:
        return sum(self._row << self._width * row for row in rows) | sum(
            self._column << end for end in columns
        )


def _explore(
    steps: Sequence[_Step], relations: _Relations, tests: Sequence[int]
) -> Iterator[list[tuple[int, int]]]:
    """For each step, the numbers of each state's two successors, where 0 is cut and 1 is joined."""
    states = [0]
    for step, test in zip(steps, tests, strict=True):
        if_working, if_failed = relations.transitions(step)
        if test <= TRUE:
            if_working = if_failed = if_working if test == TRUE else if_failed
        numbers = {_CUT: 0, _JOINED: 1}
        successors = []
        for state in states:
            checkpoint()
            high = numbers.setdefault(if_working(state), len(numbers))
            successors.append(
                (high, high if test <= TRUE else numbers.setdefault(if_failed(state), len(numbers)))
            )
        yield successors
        states = list(numbers)[2:]
