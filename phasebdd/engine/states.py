"""A graph evaluated one state at a time. A set of literals is an integer, with a bit for each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from phasebdd.engine.graph import AND, FALSE, PIVOT, TRUE, VARIABLE, XOR, Graph

_Gate = tuple[int, int, int, int, int, tuple[int, ...]]
_MOST_CHANGES_KEPT = 20_000


def bits(literals: Iterable[int]) -> int:
    return sum(1 << literal for literal in set(literals))


def opposite_bits(literals: Iterable[int]) -> int:
    return bits(literal ^ 1 for literal in literals)


def node_bits(literals: Iterable[int]) -> int:
    """The literals and their negations."""
    return sum(3 << plain for plain in {literal & ~1 for literal in literals})


def threshold_gate(graph: Graph, kind: int, operands: Sequence[int], argument: int) -> int:
    """A gate made of `and` and votes alone, for `Graph.copy_into`."""
    if kind == PIVOT:
        test, high, low = operands
        return graph.any_of((low, graph.all_of((test, high))))
    if kind != XOR:
        return graph.gate(kind, operands, argument)
    odd = FALSE
    for literal in operands:
        odd = graph.ite(literal, odd ^ 1, odd)
    return odd


class StateLogic:
    """For a graph whose gates are all threshold gates."""

    def __init__(self, graph: Graph) -> None:
        self._gates: list[_Gate] = []
        self._inputs = []
        for node in range(1, len(graph)):
            kind, operands = graph.kinds[node], graph.operands[node]
            if kind != VARIABLE:
                minimum = len(operands) if kind == AND else graph.arguments[node]
                again = tuple(x for x, count in Counter(operands).items() for _ in range(count - 1))
                masks = bits(operands), opposite_bits(operands)
                self._gates.append((1 << 2 * node, *masks, minimum, len(operands) - minimum + 1, again))
                self._inputs.append((3 << 2 * node, masks[0] | masks[1]))
        self._inputs.reverse()
        self._above: dict[int, tuple[int, list[_Gate]]] = {}
        self._last = 0, 0
        self._plain = ((1 << 2 * len(graph)) - 1) // 3

    def values(self, state: int) -> int:
        """Every literal that is true in a state which gives each variable a value."""
        # One state mostly differs little from the last, so only the gates above the change are evaluated.
        before, true = self._last
        kept, gates = self._gates_above(before ^ state) if true else (0, self._gates)
        true = true & kept | state | 1 << TRUE
        for bit, operands, _, minimum, _, again in gates:
            count = (true & operands).bit_count()
            if again:
                count += sum(true >> literal & 1 for literal in again)
            true |= bit if count >= minimum else bit << 1
        self._last = state, true
        return true

    def _gates_above(self, changed: int) -> tuple[int, list[_Gate]]:
        """The literals that these cannot affect, and the gates that they can."""
        if changed not in self._above:
            if len(self._above) > _MOST_CHANGES_KEPT:
                self._above.clear()
            affected, gates = changed, []
            for gate in self._gates:
                if gate[1] & affected:
                    affected |= 3 * gate[0]
                    gates.append(gate)
            self._above[changed] = ~affected, gates
        return self._above[changed]

    def implied(self, known: int) -> int:
        """The literals that are true whatever the variables that are not `known` do."""
        true = known | 1 << TRUE
        for bit, operands, opposites, minimum, against, _ in self._gates:
            if (true & operands).bit_count() >= minimum:
                true |= bit
            elif (true & opposites).bit_count() >= against:
                true |= bit << 1
        return true

    def read_by(self, wanted: int, settled: int) -> int:
        """The wanted nodes and all that they read, short of what lies beneath a `settled` one."""
        for node, operands in self._inputs:
            if wanted & node and not settled & node:
                wanted |= operands
        return wanted

    def open_nodes(self, settled: int) -> int:
        """Both literals of every node that has none among the `settled`."""
        return ~(((settled | settled >> 1) & self._plain) * 3)
