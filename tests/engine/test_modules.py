"""Modules are independent, hold whole variable groups, and are all found."""

import numpy as np
from hypothesis import given, settings

from phasebdd.engine.graph import VARIABLE, Graph
from phasebdd.engine.modules import isolate_modules
from tests.engine.graphs import cases, truth_tables


def is_module(graph, roots, variable_groups, gate):
    """Nothing under the gate, nor of the same variable group, is reached without passing it."""
    outside, pending = set(), [root >> 1 for root in roots]
    while pending:
        node = pending.pop()
        if node != gate and node not in outside:
            outside.add(node)
            pending += [literal >> 1 for literal in graph.operands[node]]
    inside = set(graph.cone([2 * gate]))
    for group in variable_groups:
        members = {graph.variables[number] >> 1 for number in group}
        inside |= members if members & inside else set()
    return not inside & outside


@settings(max_examples=400)
@given(cases(most_variables=10, most_gates=10))
def test_the_modules_are_exactly_those_of_the_definition(case):
    graph, roots, modules = isolate_modules(*case)
    assert np.array_equal(truth_tables(graph, roots), truth_tables(case.graph, case.roots))
    gates = [node for node in graph.cone(roots) if graph.kinds[node] != VARIABLE]
    assert modules == {gate for gate in gates if is_module(graph, roots, case.variable_groups, gate)}


def test_operands_that_share_only_with_each_other_are_gathered():
    graph = Graph()
    a, b, c, d, shared = (graph.variable() for _ in range(5))
    top = graph.all_of([graph.any_of([a, b]), shared, d, graph.any_of([b, c])])
    graph, _, modules = isolate_modules(graph, [top, shared])
    supports = [[node - 1 for node in graph.cone([2 * gate]) if node <= 5] for gate in sorted(modules)]
    assert supports == [[0, 1, 2], [0, 1, 2, 3]]
