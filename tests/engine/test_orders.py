"""Every candidate is a true order, and between them they tame the shapes that are known to explode."""

import random
from itertools import pairwise

import pytest
from hypothesis import given

from phasebdd.engine.bdd import race
from phasebdd.engine.bdd.building import Build
from phasebdd.engine.compiler import compile_diagram
from phasebdd.engine.graph import FALSE, TRUE, Graph
from phasebdd.engine.module_graphs import ModuleCutter
from phasebdd.engine.ordering.dependency_graph import DependencyGraph
from phasebdd.engine.ordering.orders import Entry, entries, pivot_order, with_whole_groups
from phasebdd.engine.ordering.weighting import Split, weighted_orders
from phasebdd.limits import limited
from tests.engine.graphs import cases


def shuffled_variables(count):
    graph = Graph()
    return graph, random.Random(1).sample([graph.variable() for _ in range(count)], count)


def nodes_of(graph, roots, **options):
    with limited(max_memory=3 * 10**9):
        return compile_diagram(graph, roots, **options).nodes


@given(cases(most_gates=30))
def test_every_candidate_holds_each_variable_once_with_the_groups_whole(case):
    module = ModuleCutter(case.graph, set(), case.variable_groups, ()).cut(
        [*case.roots, case.graph.variables[0]]
    )
    for order in (order for entry in entries(module) for order in entry.orders()):
        assert sorted(order) == list(range(len(module.leaves)))
        assert all(order[order.index(group[0]) :][: len(group)] == group for group in module.variable_groups)


def test_groups_are_made_whole_where_they_first_appear():
    assert with_whole_groups([4, 1, 3, 0, 2], [[0, 1], [2, 3]]) == [4, 0, 1, 2, 3]


def test_weights_place_the_shared_variable_first_and_then_finish_each_gate():
    graph = Graph()
    a, c, b, d, shared = (graph.variable() for _ in range(5))
    top = graph.any_of([graph.all_of([a, b, shared]), graph.all_of([c, d, shared])])
    dependencies = DependencyGraph(ModuleCutter(graph, set(), (), ()).cut([top]))
    assert weighted_orders(dependencies, [Split(0, 2)]) == [[4, 0, 2, 1, 3]]


def test_pairs_on_shared_buses_stay_linear():
    graph, (left, right, *units) = shuffled_variables(402)
    pairs = zip(units[0::2], units[1::2], strict=True)
    top = graph.all_of([graph.any_of([graph.all_of([a, left]), graph.all_of([b, right])]) for a, b in pairs])
    assert nodes_of(graph, [top]) < 1000


def test_a_ladder_stays_linear():
    graph, variables = shuffled_variables(900)
    upper = lower = TRUE
    for a, b, tie in zip(variables[0::3], variables[1::3], variables[2::3], strict=True):
        upper, lower = graph.all_of([a, upper]), graph.all_of([b, lower])
        upper, lower = (
            graph.any_of([x, graph.all_of([tie, y])]) for x, y in ((upper, lower), (lower, upper))
        )
    assert nodes_of(graph, [upper, lower]) < 4000


def test_a_bad_order_that_joins_late_costs_little(monkeypatch):
    graph = Graph()
    variables = [graph.variable() for _ in range(200)]
    pairs = [graph.parity(pair) for pair in zip(variables[:100], variables[100:], strict=True)]
    roots = [graph.all_of(pairs), *(graph.at_least(n, pairs[: 100 - n]) for n in range(20, 50))]
    bad, good = list(range(200)), [number for n in range(100) for number in (n, n + 100)]
    late = [Entry(0, lambda: [good]), Entry(500_000, lambda: [bad])]
    monkeypatch.setattr(race, "entries", lambda module: late)
    allowances = {}
    advance = Build.advance

    def recorded(build, allowance):
        allowances[tuple(build.order)] = allowance
        return advance(build, allowance)

    monkeypatch.setattr(Build, "advance", recorded)
    monkeypatch.setattr(race, "OPERATION_COST", 0)
    monkeypatch.setattr(race, "_FORESIGHT", 1)
    compile_diagram(graph, roots, whole=True)
    assert allowances[tuple(bad)] < allowances[tuple(good)] / 10


def test_a_given_order_is_raced():
    graph, variables = shuffled_variables(60)
    top = graph.all_of([graph.parity(pair) for pair in zip(variables[:30], variables[30:], strict=True)])
    numbers = [graph.variables.index(variable) for variable in variables]
    paired = [number for pair in zip(numbers[:30], numbers[30:], strict=True) for number in pair]
    assert nodes_of(graph, [top], variable_groups=[numbers], other_orders=[paired]) < 100


@pytest.mark.parametrize("minimum", [2, 20])
def test_pivots_are_built_in_the_order_of_their_tests(minimum):
    graph, variables = shuffled_variables(40)
    reached = [TRUE] + [FALSE] * minimum
    for variable in reversed(variables):
        reached = [TRUE, *(graph.pivot(variable, fewer, as_many) for fewer, as_many in pairwise(reached))]
    order = [graph.variables[number] for number in pivot_order(graph, reached[-1:])]
    assert order[:37] == variables[:37]
    assert nodes_of(graph, reached[-1:]) <= minimum * (41 - minimum) + 1


def test_groups_that_a_light_gate_joins_stay_together_below_the_hub():
    graph = Graph()
    variable_groups = [[graph.variable(), graph.variable()] for _ in range(13)]
    hub, *members = (graph.all_of(group) for group in variable_groups)
    strings = [graph.all_of((hub, member)) for member in members]
    pairs = [graph.any_of((strings[left], strings[left + 6])) for left in range(6)]
    roots = [graph.at_least(2, strings), graph.all_of(pairs)]
    module = ModuleCutter(graph, set(), [[2 * n, 2 * n + 1] for n in range(13)], ()).cut(roots)
    units = [number // 2 for number in next(iter(entries(module)[0].orders()))[::2]]
    assert sorted(units) == list(range(13))
    assert units[0] == 0
    assert all(abs(units.index(left) - units.index(left + 6)) == 1 for left in range(1, 7))


@pytest.mark.parametrize("seed", range(3))
def test_stages_stay_whole_whatever_their_numbers_and_side_gates(seed):
    graph = Graph()
    variable_groups = [[graph.variable(), graph.variable()] for _ in range(100)]
    units = random.Random(seed).sample(range(100), 100)
    stages = [units[start : start + 5] for start in range(0, 100, 5)]
    upper = lower = TRUE
    spared = []
    for stage in stages:
        a, b, tie, cause, spare = (graph.all_of(variable_groups[unit]) for unit in stage)
        upper, lower = (
            graph.all_of((graph.all_of((own, cause)), fed)) for own, fed in ((a, upper), (b, lower))
        )
        upper, lower = (
            graph.any_of([x, graph.all_of([tie, y])]) for x, y in ((upper, lower), (lower, upper))
        )
        spared.append(graph.any_of((tie, spare)))
    roots = [upper, lower, graph.all_of(spared)]
    module = ModuleCutter(graph, set(), [[2 * n, 2 * n + 1] for n in range(100)], ()).cut(roots)
    order = [number // 2 for number in next(iter(entries(module)[0].orders()))[::2]]
    for stage, start in zip(reversed(stages), range(0, 100, 5), strict=True):
        assert all(abs(order.index(unit) - start - 2) <= 5 for unit in stage)
