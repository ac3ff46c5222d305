"""Plans an elimination over failure times: the order of the variables, and what is held after each.

A set of times is an integer, with a bit for each. The highest bit stands for never, and is always set.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import chain
from operator import or_
from typing import NamedTuple

from phasebdd.engine.graph import AND, PIVOT, VARIABLE, Graph, node_of
from phasebdd.engine.queries import RISES, trends
from phasebdd.limits import checkpoint

_MOST_ENTRIES_IN_A_STEP = 2e7
_MOST_CODES = 2**62
_LOOK_AHEAD = 6


class Operation(NamedTuple):
    """The time at which fewer than `needed` of the inputs are left, put off to the next of `rounded_to`."""

    node: int
    inputs: tuple[int, ...]
    needed: int
    rounded_to: int = 0


class Step(NamedTuple):
    """A variable enters, and all that can be worked out then is."""

    variable: int
    node: int
    times: int
    operations: list[Operation]
    held: dict[int, int]
    """The frontier after it, with the times that each node may take."""
    verdict: int | None
    """The node that holds the first verdict, as far as that is known."""


class Frontier:
    """Each of `asked` has coherent literals, with the times at which each must be true. Its verdict is the
    first time at which one is not.
    """

    def __init__(self, graph: Graph, asked: Sequence[Mapping[int, int]], never: int) -> None:
        self.never, self._graph = never, graph
        self._gates: dict[int, tuple[list[int], int]] = {}
        """The inputs that each gate waits for, and how many it needs; 0 for all."""
        self._fresh = len(graph)
        nodes = graph.cone(chain(*asked))
        trend = trends(graph, nodes)
        for node in nodes:
            self._add_gate(node, bool(trend(2 * node) & RISES))
        demands = [
            {self._new([node_of(x)], 0): times | 1 << never for x, times in own.items()} for own in asked
        ]
        self._times = {node: times for own in demands for node, times in own.items()}
        self.verdicts = [self._new(list(own), 0) if own else None for own in demands]
        self._readers: dict[int, list[int]] = {}
        for gate, (inputs, _) in reversed(self._gates.items()):
            wanted = self._times.get(gate, 0)
            self._times.setdefault(gate, (2 << never) - 1)
            for node in inputs:
                self._times[node] = self._times.get(node, 0) | wanted
                self._readers.setdefault(node, []).append(gate)
        self.size = sum(self._times[node].bit_count() - 1 for node in nodes)
        """How many nodes the graph would have with a copy for each time."""
        self.reads = {graph.arguments[n]: self._times[n] for n in nodes if graph.kinds[n] == VARIABLE}
        self.steps: list[Step] = []
        self._held: dict[int, int] = {}
        self._verdict: int | None = None

    def plan(self, most: float) -> float:
        """Fill `steps`. Gives a bound on the entries of all their tables; infinity if that passes `most`."""
        total, states, waiting = 0.0, 1, self._variables_in_order()[::-1]
        while waiting:
            checkpoint()
            node = next(filter(self._is_absorbed, waiting[: -_LOOK_AHEAD - 1 : -1]), waiting[-1])
            waiting.remove(node)
            self._held[node] = times = self._times[node]
            entries = states * times.bit_count()
            operations = list(self._follow(node))
            space = math.prod(own.bit_count() for own in self._held.values())
            total, states = total + entries, min(entries, space)
            if entries > _MOST_ENTRIES_IN_A_STEP or total > most or space > _MOST_CODES:
                return math.inf
            self.steps.append(
                Step(self._graph.arguments[node], node, times, operations, dict(self._held), self._verdict)
            )
        return total

    def _is_absorbed(self, variable: int) -> bool:
        """Whether all that read it can be worked out at once, so that it is never held."""
        others = (node for gate in self._readers[variable] for node in self._gates[gate][0])
        return all(node == variable or node in self._held for node in others)

    def _add_gate(self, node: int, rises: bool) -> None:
        """A node stands for whichever of its two literals is coherent."""
        kind, inputs = self._graph.kinds[node], list(map(node_of, self._graph.operands[node]))
        if kind == PIVOT:
            test, high, low = inputs
            self._gates[node] = [self._new([test, high], int(not rises)), low], int(rises)
        elif kind == AND:
            self._gates[node] = inputs, int(not rises)
        elif kind != VARIABLE:
            least = self._graph.arguments[node]
            self._gates[node] = inputs, least if rises else len(inputs) + 1 - least

    def _new(self, inputs: list[int], needed: int) -> int:
        self._gates[self._fresh] = inputs, needed
        self._fresh += 1
        return self._fresh - 1

    def _variables_in_order(self) -> list[int]:
        """Depth first, with the highest input first: a chain is then taken from its far end."""
        heights: Counter[int] = Counter()
        for gate, (inputs, _) in self._gates.items():
            heights[gate] = 1 + max(heights[node] for node in inputs)
        met, pending = dict[int, None](), [node for node in self.verdicts if node]
        while pending:
            if (node := pending.pop()) not in met:
                met[node] = None
                pending += sorted(self._gates.get(node, ((),))[0], key=heights.__getitem__)
        return [node for node in met if node not in self._gates]

    def _follow(self, entered: int) -> Iterator[Operation]:
        """Each gate whose inputs are all held is worked out. A wide one is joined up as they come."""
        pending = list(self._readers[entered])
        while pending:
            gate = pending.pop()
            inputs, needed = self._gates.get(gate, ([], 0))
            ready = [node for node in inputs if node in self._held]
            if ready and len(ready) == len(inputs):
                del self._gates[gate]
                yield self._operation(gate, gate, ready, needed)
                pending += self._readers.get(gate, ())
            elif needed <= 1 and len(spent := [n for n in ready if self._readers[n] == [gate]]) > 1:
                part, self._fresh = self._fresh, self._fresh + 1
                inputs[:], self._readers[part] = [*(n for n in inputs if n not in spent), part], [gate]
                yield self._operation(part, gate, spent, needed)
            if gate == self.verdicts[0]:
                self._verdict = next((n for n in (gate, *inputs) if n in self._held), None)

    def _operation(self, node: int, gate: int, inputs: list[int], needed: int) -> Operation:
        times = reduce(or_, map(self._held.__getitem__, inputs))
        for read in inputs:
            self._readers[read].remove(gate)
            if not self._readers[read]:
                del self._held[read]
        rounded_to = self._times[gate] if times & ~self._times[gate] else 0
        self._held[node] = rounded_to or times
        return Operation(node, tuple(inputs), needed or len(inputs), rounded_to)
