"""Random Boolean graphs, and their truth tables found without any diagram."""

import random
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import strategies as st

from phasebdd.engine.graph import AND, PIVOT, VARIABLE, VOTE, XOR, Graph
from phasebdd.engine.kernels.choice import choose_kernel
from phasebdd.errors import ModelError


class Case(NamedTuple):
    graph: Graph
    roots: list
    variable_groups: list


def random_case(seed, most_variables=9, most_gates=16):
    """Gates of every kind. Operands are mostly used once, so that there are modules to find."""
    rng = random.Random(seed)
    graph = Graph()
    unused = [graph.variable() for _ in range(rng.randint(1, most_variables))]
    known = list(unused)
    sharing, negation = rng.choice((0.1, 0.4, 1.0)), rng.choice((0.0, 0.0, 0.3))

    def operand():
        fresh = unused and rng.random() > sharing
        literal = unused.pop(rng.randrange(len(unused))) if fresh else rng.choice(known)
        return literal ^ (rng.random() < negation)

    for _ in range(rng.randint(0, most_gates)):
        kind = rng.choice(["and", "or"] * 5 + ["xor", "vote", "pivot"])
        operands = [operand() for _ in range(rng.randint(2, 4))]
        if kind == "vote":
            gate = graph.at_least(2, [*operands, operand()])
        elif kind == "pivot":
            gate = graph.pivot(operand(), graph.any_of(operands), operands[0])
        else:
            gate = {"and": graph.all_of, "or": graph.any_of, "xor": graph.parity}[kind](operands)
        known.append(gate)
        unused.append(gate)
    roots = [known[-1], *(operand() ^ rng.getrandbits(1) for _ in range(rng.choice((0, 0, 1, 3))))]
    numbers = rng.sample(range(len(graph.variables)), len(graph.variables))
    return Case(graph, roots, rng.choice(([], [], [numbers[:2]], [numbers[:3], numbers[3:5]])))


def cases(**sizes):
    return st.integers(0, 2**32).map(lambda seed: random_case(seed, **sizes))


def assignments(variables):
    """Every assignment, as a column of booleans."""
    return (np.arange(2**variables) >> np.arange(variables)[:, None] & 1).astype(bool)


def truth_tables(graph, roots, inputs=None):
    inputs = assignments(len(graph.variables)) if inputs is None else inputs
    tables = {0: np.zeros(inputs.shape[1], dtype=bool)}
    for node in graph.cone(roots):
        kind, argument = graph.kinds[node], graph.arguments[node]
        rows = [tables[literal >> 1] ^ bool(literal & 1) for literal in graph.operands[node]]
        if kind == VARIABLE:
            tables[node] = inputs[argument]
        elif kind == PIVOT:
            assert not (rows[2] & ~rows[1]).any(), "a pivot's low must imply its high"
            tables[node] = np.where(*rows)
        else:
            count = np.sum(rows, axis=0)
            tables[node] = {AND: count == len(rows), XOR: count % 2 == 1, VOTE: count >= argument}[kind]
    return np.array([tables[root >> 1] ^ bool(root & 1) for root in roots])


def enumerated(graph, roots, p, q):
    """The chance of each root, as a sum over all assignments."""
    weights = np.where(assignments(len(p))[:, :, None], p[:, None], q[:, None]).prod(axis=0)
    return truth_tables(graph, roots) @ weights


def kernel_or_skip(name):
    try:
        return choose_kernel(name).name
    except ModelError as error:
        pytest.skip(str(error))


def chances(variables, columns=1, seed=0):
    p = np.random.default_rng(seed).uniform(0.05, 0.95, (variables, columns))
    return p, 1 - p


def tangle(variables, gates, seed=0):
    """A random formula in conjunctive normal form. From about 60 variables on, it explodes in any order."""
    rng = random.Random(seed)
    graph = Graph()
    literals = [graph.variable() for _ in range(variables)]
    return graph, [graph.all_of([graph.any_of(rng.sample(literals, 3)) for _ in range(gates)])]
