"""Each rewrite does what it says, and changes no function."""

import numpy as np
import pytest
from hypothesis import given, settings

from phasebdd.engine.graph import Graph
from phasebdd.engine.simplify import (
    Cone,
    factor_common,
    gather_companions,
    merge_nested,
    propagate_facts,
    simplify,
)
from tests.engine.graphs import cases, truth_tables


@pytest.mark.parametrize("rewrite", [merge_nested, propagate_facts, factor_common, gather_companions])
@settings(max_examples=300)
@given(cases(most_variables=6, most_gates=25))
def test_a_rewrite_changes_no_function(rewrite, case):
    expected = truth_tables(case.graph, case.roots)
    cone = rewrite(Cone(case.graph, case.roots))
    assert np.array_equal(truth_tables(cone.graph, cone.roots), expected)


@given(cases(most_gates=40))
def test_simplify_changes_no_function_and_leaves_its_input_alone(case):
    nodes = len(case.graph)
    assert np.array_equal(truth_tables(*simplify(*case)), truth_tables(case.graph, case.roots))
    assert len(case.graph) == nodes


def letters(count):
    graph = Graph()
    return (
        graph,
        lambda *x: graph.all_of(x),
        lambda *x: graph.any_of(x),
        [graph.variable() for _ in range(count)],
    )


def test_nested_gates_merge_unless_they_are_shared():
    graph, both, either, (a, b, c, d) = letters(4)
    shared = both(c, d)
    roots = [either(a, either(b, either(c, d))), both(a, shared), shared]
    assert merge_nested(Cone(graph, roots)).roots == [either(a, b, c, d), both(a, shared), shared]


def test_a_fact_holds_only_where_every_way_down_states_it():
    graph, both, either, (a, b, c, d) = letters(4)
    inner = either(both(a, b), c)
    assert propagate_facts(Cone(graph, [both(a, inner)])).roots == [both(a, either(b, c))]
    cone = Cone(graph, [both(a, inner), both(d, inner)])
    assert propagate_facts(cone) is cone


def test_common_factors_come_out_and_absorb():
    graph, both, either, (a, b, c, d) = letters(4)
    roots = [either(both(a, b), both(a, c), d), both(d, either(d, b))]
    assert factor_common(Cone(graph, roots)).roots == [either(both(a, either(b, c)), d), d]


def test_companions_get_a_gate():
    graph, both, _, (a, b, c, d) = letters(4)
    roots = [both(a, c, b), both(d, b, a)]
    assert gather_companions(Cone(graph, roots)).roots == [both(both(a, b), c), both(both(a, b), d)]
