"""Diagrams give the probabilities of enumeration and of closed forms, and keep what `Diagram` promises."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

from phasebdd.engine.bdd import building, race
from phasebdd.engine.bdd.traversal import probabilities
from phasebdd.engine.compiler import compile_diagram
from phasebdd.engine.graph import FALSE, TRUE, Graph
from phasebdd.engine.kernels.choice import KERNELS
from phasebdd.errors import LimitError
from tests.engine.graphs import cases, chances, enumerated, kernel_or_skip, random_case, tangle


def chance(diagram, p):
    """Each root's probability when every variable is true with the same chance."""
    column = np.full((diagram.variables, 1), p)
    return probabilities(diagram, column, 1 - column)[:, 0].tolist()


def with_variables(count):
    graph = Graph()
    return graph, [graph.variable() for _ in range(count)]


@pytest.mark.parametrize("kernel", KERNELS)
@settings(max_examples=120)
@given(cases(most_gates=25))
def test_probabilities_are_those_of_enumeration(kernel, case):
    diagram = compile_diagram(
        case.graph, case.roots, variable_groups=case.variable_groups, kernel=kernel_or_skip(kernel)
    )
    p, q = chances(diagram.variables, 2)
    assert diagram.kernel == kernel
    np.testing.assert_allclose(
        probabilities(diagram, p, q), enumerated(case.graph, case.roots, p, q), rtol=1e-12
    )


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("seed", range(8))
def test_a_race_that_stops_and_restarts_at_every_turn_changes_nothing(monkeypatch, kernel, seed):
    monkeypatch.setattr(race, "_FIRST_ALLOWANCE", 8)
    monkeypatch.setattr(building, "_WIDEST_FOLD", 3)
    monkeypatch.setattr(race, "OPERATION_COST", 0)
    graph, roots = tangle(12, 25, seed)
    diagram = compile_diagram(graph, roots, other_orders=[range(11, -1, -1)], kernel=kernel_or_skip(kernel))
    p, q = chances(12)
    np.testing.assert_allclose(probabilities(diagram, p, q), enumerated(graph, roots, p, q), rtol=1e-12)


@settings(max_examples=300)
@given(cases(most_variables=14, most_gates=14))
def test_the_layout_is_as_promised(case):
    shuffled = np.random.default_rng(0).permutation(len(case.graph.variables)).tolist()
    diagram = compile_diagram(
        case.graph,
        case.roots,
        variable_groups=case.variable_groups,
        other_orders=[shuffled],
        keep_groups=True,
    )
    first, module, level = diagram.first_node, diagram.module, diagram.level
    assert (diagram.steps[0], diagram.steps[-1]) == (0, diagram.nodes)
    assert all(root <= TRUE or (root >= first and module[(root - first) // 2] == 0) for root in diagram.roots)
    for start, stop in pairwise(diagram.steps):
        for node in range(start, stop):
            test, high, low = diagram.test[node], diagram.high[node], diagram.low[node]
            assert max(test, high, low) < first + 2 * start
            assert test > TRUE
            assert high != low
            assert module[(test - first) // 2] != module[node] if test >= first else test % 2 == 0
            for child in [(literal - first) // 2 for literal in (high, low) if literal > TRUE]:
                assert child >= 0
                assert module[child] == module[node]
                assert level[child] > level[node]
    places = sorted(set(zip(module.tolist(), level.tolist(), (diagram.test // 2).tolist(), strict=True)))
    tests = [test for _, _, test in places]
    assert len(tests) == len(set(tests)) == len({place[:2] for place in places})
    for group in case.variable_groups:
        found = [tests.index(number + 1) for number in group if number + 1 in tests]
        assert all(later == earlier + 1 for earlier, later in pairwise(found))
        assert len({places[index][0] for index in found}) <= 1


def test_roots_may_be_constants_variables_repeated_or_absent():
    graph, (a, b) = with_variables(2)
    assert chance(compile_diagram(graph, [TRUE, FALSE, a, a ^ 1, a, b]), 0.25) == [
        1,
        0,
        0.25,
        0.75,
        0.25,
        0.25,
    ]
    assert chance(compile_diagram(Graph(), [TRUE]), 0.25) == [1]
    assert chance(compile_diagram(graph, []), 0.25) == []


def test_a_module_that_turns_out_constant_leaves_no_node():
    graph, (a, b, c, d) = with_variables(4)
    never = graph.all_of([graph.parity([a, b]), graph.parity([b, c]), graph.parity([a, c])])
    diagram = compile_diagram(graph, [graph.all_of([graph.any_of([never, graph.variable()]), d])])
    assert {test // 2 - 1 for test in diagram.test.tolist() if test < diagram.first_node} == {3, 4}
    assert chance(diagram, 0.5) == [0.25]


@pytest.mark.parametrize("kernel", KERNELS)
def test_rare_outcomes_keep_their_digits_on_both_sides(kernel):
    graph, variables = with_variables(12)
    vote = graph.at_least(10, variables)
    diagram = compile_diagram(graph, [vote, vote ^ 1], kernel=kernel_or_skip(kernel))
    rare, sure = np.full((12, 1), 1e-30), np.ones((12, 1))
    assert probabilities(diagram, rare, sure)[0, 0] == pytest.approx(66e-300, rel=1e-13, abs=0)
    assert probabilities(diagram, sure, rare)[1, 0] == pytest.approx(220e-90, rel=1e-13, abs=0)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("minimums", [(2, 19), (9, 3, 10, 4), range(2, 20)])
def test_votes_over_the_same_operands(kernel, minimums):
    graph, variables = with_variables(20)
    roots = [graph.at_least(minimum, variables[:: (-1) ** minimum]) for minimum in minimums]
    terms = [math.comb(20, count) * 0.3**count * 0.7 ** (20 - count) for count in range(21)]
    expected = [sum(terms[minimum:]) for minimum in minimums]
    diagram = compile_diagram(graph, roots, kernel=kernel_or_skip(kernel))
    assert chance(diagram, 0.3) == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_wide_gate_is_traversed_in_few_steps():
    graph, variables = with_variables(30_000)
    diagram = compile_diagram(graph, [graph.any_of(variables)])
    assert chance(diagram, 1e-9) == [pytest.approx(-math.expm1(30_000 * math.log1p(-1e-9)), rel=1e-10)]
    assert len(diagram.steps) < 100


def test_a_long_chain_of_nested_gates():
    graph, (top, *variables) = with_variables(10_000)
    expected = 0.3
    for place, variable in enumerate(variables):
        top = graph.any_of([variable, top]) if place % 2 else graph.all_of([variable, top])
        expected = 0.3 + 0.7 * expected if place % 2 else 0.3 * expected
    assert chance(compile_diagram(graph, [top]), 0.3) == [pytest.approx(expected, rel=1e-12)]


def two_deep_chains(levels):
    """A conjunction that recurses through every level, since one variable group fixes the order."""
    graph, variables = with_variables(levels)
    even, odd = graph.all_of(variables[0::2]), graph.all_of(variables[1::2])
    return graph, [even, odd, graph.all_of([even, odd])], [range(levels)]


@pytest.mark.parametrize("kernel", ["cudd", "oxidd"])
def test_a_very_deep_diagram_overflows_no_stack(kernel):
    graph, roots, variable_groups = two_deep_chains(110_000)
    diagram = compile_diagram(graph, roots, variable_groups=variable_groups, kernel=kernel_or_skip(kernel))
    assert diagram.level.max() == 109_999
    assert chance(diagram, 0.9999)[2] == pytest.approx(0.9999**110_000, rel=1e-9)


def test_a_diagram_too_deep_for_autoref_is_a_limit():
    graph, roots, variable_groups = two_deep_chains(5000)
    with pytest.raises(LimitError, match="too deep"):
        compile_diagram(graph, roots, variable_groups=variable_groups, kernel="autoref")


def test_the_fast_kernels_agree_on_a_large_diagram_and_repeat_their_digits():
    graph, roots = tangle(32, 50)
    answers = []
    for kernel in ("cudd", "oxidd"):
        first, second = (compile_diagram(graph, roots, kernel=kernel_or_skip(kernel)) for _ in range(2))
        assert first.nodes > 20_000
        assert all(
            np.array_equal(getattr(first, name), getattr(second, name)) for name in ("test", "high", "low")
        )
        answers += chance(first, 0.4)
    assert answers[0] == pytest.approx(answers[1], rel=1e-12)


def test_threads_compile_side_by_side():
    graphs = [tangle(24, 40, seed) for seed in range(4)] + [random_case(seed)[:2] for seed in range(40)]

    def solve(arguments):
        return chance(compile_diagram(*arguments), 0.3)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, graphs)) == list(map(solve, graphs))
