"""A hash-consed graph of Boolean gates: equal gates are one node, so sharing is idempotent."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Final

# A literal is twice a node's number, plus 1 if negated. Operands are always older than their gate.
FALSE: Final = 0
TRUE: Final = 1

CONSTANT: Final = 0
VARIABLE: Final = 1
AND: Final = 2
"""An `or` is a negated `and` of negated operands."""
XOR: Final = 3
VOTE: Final = 4
"""At least `argument` operands hold. An operand that is repeated counts each time."""
PIVOT: Final = 5
"""Operands (test, high, low), where low implies high: both `low or (test and high)` and an if-then-else."""


def negation(literal: int) -> int:
    return literal ^ 1


def negated_if(literal: int, condition: bool) -> int:
    return literal ^ condition


def is_negated(literal: int) -> bool:
    return literal & 1 == 1


def node_of(literal: int) -> int:
    return literal >> 1


def literal_of(node: int) -> int:
    """The literal that is true when the node is."""
    return 2 * node


class Graph:
    """Gates over numbered variables. Operands keep the order in which they were first given."""

    def __init__(self) -> None:
        self.kinds: list[int] = [CONSTANT]
        self.operands: list[tuple[int, ...]] = [()]
        self.arguments: list[int] = [0]
        """A variable's number, or a vote's minimum."""
        self.variables: list[int] = []
        """Each variable's literal, by its number."""
        self._known: dict[tuple[int, ...], int] = {}

    def __len__(self) -> int:
        return len(self.kinds)

    def variable(self) -> int:
        """The literal of a new variable."""
        literal = self._append(VARIABLE, (), len(self.variables))
        self.variables.append(literal)
        return literal

    def copy(self) -> Graph:
        """The same nodes under the same numbers, in a graph that can grow on its own."""
        graph = Graph()
        graph.kinds, graph.operands = self.kinds.copy(), self.operands.copy()
        graph.arguments, graph.variables = self.arguments.copy(), self.variables.copy()
        graph._known = self._known.copy()
        return graph

    def with_same_variables(self) -> Graph:
        """A graph with as many variables as this one, and no gates."""
        graph = Graph()
        count = len(self.variables)
        graph.kinds += [VARIABLE] * count
        graph.operands += [()] * count
        graph.arguments += range(count)
        graph.variables += range(2, 2 + 2 * count, 2)
        return graph

    def all_of(self, literals: Iterable[int]) -> int:
        operands = dict.fromkeys(literals)
        if FALSE in operands:
            return FALSE
        operands.pop(TRUE, None)
        if len(operands) < 2:
            return next(iter(operands), TRUE)
        for literal in operands:
            if literal ^ 1 in operands:
                return FALSE
        return self._gate(AND, tuple(operands))

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of([literal ^ 1 for literal in literals]) ^ 1

    def parity(self, literals: Iterable[int]) -> int:
        """True when an odd number of the literals are."""
        negated = 0
        operands: dict[int, None] = {}
        for literal in literals:
            negated ^= literal & 1
            plain = literal & ~1
            if plain in operands:
                del operands[plain]
            elif plain != FALSE:
                operands[plain] = None
        if len(operands) < 2:
            return next(iter(operands), FALSE) ^ negated
        return self._gate(XOR, tuple(operands)) ^ negated

    def at_least(self, minimum: int, literals: Sequence[int]) -> int:
        operands = tuple(literal for literal in literals if literal > TRUE)
        minimum -= literals.count(TRUE)
        if minimum <= 0:
            return TRUE
        if minimum > len(operands):
            return FALSE
        if minimum == 1:
            return self.any_of(operands)
        if minimum == len(operands):
            return self.all_of(operands)
        return self._gate(VOTE, operands, minimum)

    def pivot(self, test: int, high: int, low: int) -> int:
        """`high` if `test` else `low`. The caller promises that `low` implies `high`."""
        if min(test, high, low) <= TRUE or high == low:
            return high if high == low else self.any_of((low, self.all_of((test, high))))
        key = (PIVOT, 0, test, high, low)
        if key not in self._known:
            self._known[key] = self._append(PIVOT, (test, high, low), 0)
        return self._known[key]

    def ite(self, test: int, high: int, low: int) -> int:
        """`high` if `test` else `low`."""
        return self.any_of((self.all_of((test, high)), self.all_of((test ^ 1, low))))

    def gate(self, kind: int, operands: Sequence[int], argument: int = 0) -> int:
        """A gate of any kind, for code that rebuilds one graph from another."""
        if kind == AND:
            return self.all_of(operands)
        if kind == VOTE:
            return self.at_least(argument, operands)
        return self.parity(operands) if kind == XOR else self.pivot(*operands)

    def cone(self, roots: Iterable[int], short_of: Collection[int] = ()) -> list[int]:
        """The nodes that the roots read, themselves included, operands before their gates."""
        operands = self.operands
        seen = {root >> 1 for root in roots}.difference(short_of)
        pending = list(seen)
        seen.update(short_of)
        while pending:
            for literal in operands[pending.pop()]:
                node = literal >> 1
                if node not in seen:
                    seen.add(node)
                    pending.append(node)
        seen.difference_update((0,), short_of)
        return sorted(seen)

    def copy_into(
        self,
        target: Graph,
        roots: Sequence[int],
        leaf: Callable[[int], int],
        given: Mapping[int, int] | None = None,
        gate: Callable[[int, Sequence[int], int], int] | None = None,
    ) -> list[int]:
        """The roots rebuilt in `target`, with `leaf(number)` in the place of each variable.

        `given` has the literals of `target` that stand in the place of some nodes. `gate` builds each gate
        in the place of `target.gate`, for a caller that rewrites them.
        """
        gate = gate or target.gate
        copies = {0: FALSE, **(given or {})}
        for node in self.cone(roots, given or ()):
            kind = self.kinds[node]
            if kind == VARIABLE:
                copies[node] = leaf(self.arguments[node])
            else:
                operands = [copies[literal >> 1] ^ (literal & 1) for literal in self.operands[node]]
                copies[node] = gate(kind, operands, self.arguments[node])
        return [copies[root >> 1] ^ (root & 1) for root in roots]

    def _gate(self, kind: int, operands: tuple[int, ...], argument: int = 0) -> int:
        key = (kind, argument, *sorted(operands))
        literal = self._known.get(key)
        if literal is None:
            literal = self._known[key] = self._append(kind, operands, argument)
        return literal

    def _append(self, kind: int, operands: tuple[int, ...], argument: int) -> int:
        self.kinds.append(kind)
        self.operands.append(operands)
        self.arguments.append(argument)
        return 2 * len(self.kinds) - 2
