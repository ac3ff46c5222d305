"""Rauzy's algorithm, in Python and in CUDD, against truth tables."""

import math
import random

import pytest

from phasebdd.engine.compiler import compile_diagram
from phasebdd.engine.graph import TRUE, Graph
from phasebdd.engine.zbdd.ranking import most_probable_first
from phasebdd.engine.zbdd.solutions import minimal_solutions, monotone_roots
from tests.classical.brute_cuts import minimal, subsets

VARIABLES = 8
EVERY_SET = subsets(range(VARIABLES))


def random_function(rng, graph, negating):
    """A literal that reads failures, with the sets of false variables that make it true."""
    pool = [(graph.variables[v] ^ 1, {s for s in EVERY_SET if v in s}) for v in range(VARIABLES)]
    for _ in range(rng.randint(3, 12)):
        chosen = rng.sample(pool, rng.randint(2, min(4, len(pool))))
        if len(pool) > 5:
            pool.remove(chosen[0])
        if negating:
            chosen = [(f ^ 1, set(EVERY_SET) - t) if rng.random() < 0.25 else (f, t) for f, t in chosen]
        minimum = rng.randint(1, len(chosen))
        truth = {s for s in EVERY_SET if sum(s in true for _, true in chosen) >= minimum}
        pool.append((graph.at_least(minimum, [literal for literal, _ in chosen]), truth))
    return pool[-1]


def new_graph():
    graph = Graph()
    for _ in range(VARIABLES):
        graph.variable()
    return graph


def assert_solves(diagram, convex, truths, rng):
    families, roots = minimal_solutions(diagram, convex=convex)
    chances = [rng.choice([0.0, 0.1, 0.25, rng.random(), 1.0]) for _ in range(VARIABLES)]
    for root, truth in zip(roots, truths, strict=True):
        listed = list(most_probable_first(families, root, chances))
        assert families.counts()[root] == len(listed)
        assert set(map(frozenset, listed)) == minimal(truth)
        products = [math.prod(chances[v] for v in variables) for variables in listed]
        assert products == pytest.approx(sorted(products, reverse=True), rel=1e-12)


@pytest.mark.parametrize("fewest_for_cudd", [1, 10**9])
def test_a_difference_of_sets_solves_one_monotone_function_less_another(fewest_for_cudd, monkeypatch):
    monkeypatch.setattr("phasebdd.engine.zbdd.solutions._FEWEST_NODES_FOR_CUDD", fewest_for_cudd)
    for seed in range(60):
        rng, graph = random.Random(seed), new_graph()
        (f, f_true), (g, g_true) = (random_function(rng, graph, negating=False) for _ in range(2))
        diagram = compile_diagram(graph, [f, graph.all_of((f, g ^ 1))], keep_groups=True)
        assert_solves(diagram, True, [f_true, f_true - g_true], rng)


def test_any_function_is_solved_and_known_to_be_monotone_or_not():
    verdicts = set()
    for seed in range(150):
        rng, graph = random.Random(seed), new_graph()
        root, truth = random_function(rng, graph, negating=True)
        diagram = compile_diagram(graph, [root], keep_groups=True)
        assert_solves(diagram, False, [truth], rng)
        is_monotone = all(s | {v} in truth for s in truth for v in range(VARIABLES))
        (verdict,) = monotone_roots(diagram)
        assert verdict == is_monotone or (is_monotone and diagram.test.min() <= TRUE)
        verdicts.add(verdict)
    assert verdicts == {True, False}


@pytest.mark.parametrize("kernel", [None, "oxidd"])
def test_a_deep_vote_is_counted_without_recursion(kernel):
    if kernel:
        pytest.importorskip(kernel)
    graph = Graph()
    root = graph.at_least(3, [graph.variable() ^ 1 for _ in range(1500)])
    families, (family,) = minimal_solutions(
        compile_diagram(graph, [root], keep_groups=True, kernel=kernel), convex=True
    )
    assert families.counts()[family] == math.comb(1500, 3)
