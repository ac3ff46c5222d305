"""A function with its negations pushed down to the variables, so that it can be weakened edge by edge."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping

from phasebdd.engine.graph import AND, FALSE, PIVOT, TRUE, VARIABLE, XOR, Graph
from phasebdd.limits import checkpoint

Edge = tuple[int, int]
"""A gate's literal, and the place of one of its operands."""


class NormalForm:
    """The literals that `root` reads, each gate as a vote: "at least so many of these literals hold".

    Every gate is monotone in its operands, even if the function is not monotone in its variables.
    Holding any edges true therefore gives a function that the old one implies.
    """

    def __init__(self, graph: Graph, root: int) -> None:
        """`graph` holds only `and` gates and votes; `NormalForm.of` takes any graph."""
        self.graph, self.root = graph, root
        self.leaves: list[int] = []
        self.gates: dict[int, tuple[int, list[int]]] = {}
        """The minimum and the operands of each, operands before their gates."""
        readers = Counter([root] if root > TRUE else [])
        found = list(readers)
        for literal in found:  # The list grows as the walk goes on.
            checkpoint()
            node, sign = literal >> 1, literal & 1
            if graph.kinds[node] == VARIABLE:
                self.leaves.append(literal)
                continue
            operands = [operand ^ sign for operand in graph.operands[node]]
            minimum = len(operands) if graph.kinds[node] == AND else graph.arguments[node]
            self.gates[literal] = (len(operands) - minimum + 1 if sign else minimum, operands)
            found += (operand for operand in dict.fromkeys(operands) if operand not in readers)
            readers.update(operands)
        self.gates = dict(sorted(self.gates.items()))
        self.readers = readers
        self.shares = {leaf: 1 - 1 / readers[leaf] for leaf in self.leaves}
        """How much of `tangle` comes through each edge that reads a literal."""
        for literal, (_, operands) in self.gates.items():
            self.shares[literal] = 1 + (sum(map(self.shares.__getitem__, operands)) - 1) / readers[literal]
        self.tangle = self.shares.get(root, 0.0)
        """The edges too many for a tree: a rough measure of how hard the diagram is."""

    @classmethod
    def of(cls, graph: Graph, root: int, stand_ins: Mapping[int, int]) -> NormalForm:
        """The circuit of any graph, with variables (by number) standing in for some of its nodes."""
        target = graph.with_same_variables()
        copies = {0: FALSE}
        for node in graph.cone([root]):
            checkpoint()
            kind, argument = graph.kinds[node], graph.arguments[node]
            operands = [copies[literal >> 1] ^ (literal & 1) for literal in graph.operands[node]]
            if kind == VARIABLE or node in stand_ins:
                copies[node] = target.variables[stand_ins.get(node, argument)]
            elif kind == PIVOT:
                copies[node] = target.any_of((operands[2], target.all_of(operands[:2])))
            elif kind == XOR:
                copies[node] = FALSE
                for operand in operands:
                    copies[node] = target.ite(operand, copies[node] ^ 1, copies[node])
            else:
                copies[node] = target.gate(kind, operands, argument)
        return cls(target, copies[root >> 1] ^ (root & 1))

    def variable(self, leaf: int) -> int:
        return self.graph.arguments[leaf >> 1]

    def negated(self) -> NormalForm:
        return NormalForm(self.graph, self.root ^ 1)

    def given(self, leaf: int) -> NormalForm:
        """The function where this literal of a variable holds."""
        return self._rebuilt((), {leaf: TRUE, leaf ^ 1: FALSE})

    def weakened(self, edges: Collection[Edge]) -> NormalForm:
        """The function with these edges held true."""
        return self._rebuilt(edges, {})

    def _rebuilt(self, edges: Collection[Edge], constants: Mapping[int, int]) -> NormalForm:
        target = self.graph.with_same_variables()
        copies = {FALSE: FALSE, TRUE: TRUE}
        copies.update((leaf, target.variables[self.variable(leaf)] ^ (leaf & 1)) for leaf in self.leaves)
        copies.update(constants)
        held: dict[int, list[int]] = {}
        for literal, place in edges:
            held.setdefault(literal, []).append(place)
        for literal, (minimum, operands) in self.gates.items():
            checkpoint()
            inputs = [copies[operand] for operand in operands]
            for place in held.get(literal, ()):
                inputs[place] = TRUE
            copies[literal] = target.at_least(minimum, inputs)
        return NormalForm(target, copies[self.root])
