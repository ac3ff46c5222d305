"""A module as a tensor network: a table for each gate and variable, over indices that are true or false."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import count, product
from typing import NamedTuple

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.graph import AND, FALSE, PIVOT, TRUE, VARIABLE, VOTE, XOR, Graph
from phasebdd.engine.queries import conjuncts_of

_WIDEST_TABLE = 4


class Factor(NamedTuple):
    """A table with an axis for each index of `scope`; or, without one, the probabilities of a variable."""

    scope: tuple[int, ...]
    table: Table | None
    variable: int = -1


class TensorNetwork:
    """Its indices are the nodes of a graph, and then new ones. The `selector` indices spell a root's number.

    A wide `and` is not yet a table: `factors` joins its operands up in pairs, along an elimination order.
    """

    def __init__(self, source: Graph, roots: Sequence[int]) -> None:
        self._graph = graph = source.with_same_variables()
        roots = source.copy_into(graph, roots, graph.variables.__getitem__, gate=partial(_narrow_gate, graph))
        is_one_node = len({root >> 1 for root in roots}) == 1
        asked = [[root] if is_one_node else conjuncts_of(graph, root) for root in roots]
        asked = asked if is_one_node else self._given_what_all_ask(asked)
        nodes = graph.cone(literal for literals in asked for literal in literals)
        self.selector = tuple(range(len(graph), len(graph) + (len(roots) - 1).bit_length()))
        self._first_new = len(graph) + len(self.selector)
        self._wide = {node: graph.operands[node] for node in nodes if graph.kinds[node] == AND}
        self._fixed = [*self._tables(nodes), *self._questions(asked)]

    def _given_what_all_ask(self, asked: list[list[int]]) -> list[list[int]]:
        """What every root asks for is a constant to the gates that read it."""
        graph = self._graph
        possible = [set(literals) for literals in asked if literals != [FALSE]]
        common = set.intersection(*possible) if possible else set()
        facts = {literal >> 1: TRUE ^ (literal & 1) for literal in common}
        copies = {0: FALSE}
        for node in graph.cone(literal for literals in asked for literal in literals):
            operands = [facts.get(x >> 1, copies[x >> 1]) ^ (x & 1) for x in graph.operands[node]]
            copies[node] = (
                graph.gate(graph.kinds[node], operands, graph.arguments[node]) if operands else 2 * node
            )
        return [
            conjuncts_of(graph, graph.all_of(copies[x >> 1] ^ (x & 1) for x in literals))
            for literals in asked
        ]

    def _tables(self, nodes: Iterable[int]) -> Iterator[Factor]:
        graph = self._graph
        for node in nodes:
            if graph.kinds[node] == VARIABLE:
                yield Factor((node,), None, graph.arguments[node])
            elif graph.kinds[node] != AND:
                yield _gate_factor(node, graph.kinds[node], graph.operands[node], graph.arguments[node])

    def _questions(self, asked: Sequence[Sequence[int]]) -> Iterator[Factor]:
        """For each node that a root asks about, the values that each root allows it."""
        tables: dict[int, Table] = {0: np.ones((1 << len(self.selector), 2))}
        for number, literals in enumerate(asked):
            for literal in literals:
                tables.setdefault(literal >> 1, np.ones_like(tables[0]))[number, literal & 1] = 0.0
        yield Factor(self.selector, tables.pop(0)[:, 0].reshape([2] * len(self.selector)))
        for node, table in tables.items():
            if (table[: len(asked)] == table[0]).all():
                yield Factor((node,), table[0])
            else:
                yield Factor((*self.selector, node), table.reshape([2] * (len(self.selector) + 1)))

    def scopes(self) -> list[tuple[int, ...]]:
        """With each wide gate tied to its operands one by one."""
        pairs = [(node, literal >> 1) for node, operands in self._wide.items() for literal in operands]
        return [*pairs, *(factor.scope for factor in self._fixed)]

    def factors(self, order: Sequence[int], parents: dict[int, int]) -> list[Factor]:
        """`parents` is the order's elimination tree. Operands are joined where they meet in it."""
        rank, fresh, factors = (
            {index: place for place, index in enumerate(order)},
            count(self._first_new),
            list(self._fixed),
        )
        waiting: dict[int, dict[int, list[int]]] = {index: {} for index in order}
        for gate, operands in self._wide.items():
            for literal in operands:
                waiting[gate if rank[gate] < rank[literal >> 1] else literal >> 1].setdefault(
                    gate, []
                ).append(literal)
        for index in order:
            for gate, literals in waiting.pop(index).items():
                while len(literals) > 1 + (gate == index):
                    factors.append(_gate_factor(joined := next(fresh), AND, literals[-2:], 0))
                    literals[-2:] = [2 * joined]
                if gate == index:
                    factors.append(_gate_factor(gate, AND, literals, 0))
                else:
                    waiting[parents[index]].setdefault(gate, []).extend(literals)
        return factors


def _narrow_gate(graph: Graph, kind: int, operands: Sequence[int], minimum: int) -> int:
    """A wide vote becomes a counter, and a wide `xor` a chain."""
    if kind == XOR and len(operands) > 2:
        odd = FALSE
        for literal in operands:
            odd = graph.parity((odd, literal))
        return odd
    if kind != VOTE or len(operands) <= _WIDEST_TABLE:
        return graph.gate(kind, operands, minimum)
    reached = [TRUE, *[FALSE] * minimum]
    for literal in operands:
        reached = [TRUE, *(graph.pivot(literal, reached[k], reached[k + 1]) for k in range(minimum))]
    return reached[-1]


def _gate_factor(output: int, kind: int, operands: Sequence[int], minimum: int) -> Factor:
    places = {node: place for place, node in enumerate(dict.fromkeys(literal >> 1 for literal in operands))}
    inputs = tuple(2 * places[literal >> 1] + (literal & 1) for literal in operands)
    return Factor((*places, output), _truth_table(kind, inputs, minimum))


@cache
def _truth_table(kind: int, inputs: tuple[int, ...], minimum: int) -> Table:
    size = max(inputs) // 2 + 1
    table = np.zeros([2] * (size + 1))
    for values in product((0, 1), repeat=size):
        true = [values[literal >> 1] ^ (literal & 1) for literal in inputs]
        if kind == PIVOT:
            output = true[1] if true[0] else true[2]
        else:
            output = (
                sum(true) % 2 if kind == XOR else int(sum(true) >= (minimum if kind == VOTE else len(true)))
            )
        table[(*values, output)] = 1.0
    return table
