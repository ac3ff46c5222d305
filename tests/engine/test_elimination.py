"""Decomposition against enumeration and against the diagram."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import phasebdd
from phasebdd.engine.bdd.race import race
from phasebdd.engine.compiler import compile_circuit
from phasebdd.engine.elimination import contraction
from phasebdd.engine.elimination.rival import Rival
from phasebdd.engine.elimination.search import TreeSearch
from phasebdd.limits import limited
from tests.engine.graphs import cases, chances, enumerated, tangle
from tests.oracle import enumerate_importance, enumerate_mission
from tests.strategies import missions
from tests.support import assert_holds


def rigged(share, action):
    """Do it while elimination wins that share of the races, however small the modules are."""
    rng = random.Random(0)

    def rigged_race(module, supervisor, *, may_eliminate=False):
        if may_eliminate and rng.random() < share:
            return Rival(module).claim(1e6, lambda: None)
        return race(module, supervisor)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("phasebdd.engine.compiler.race", rigged_race)
        return action()


def best_tree(graph, roots, steps=30):
    search = TreeSearch(graph, roots)
    for _ in range(steps):
        search.step()
    return search.best


@given(cases(), st.sampled_from([0.5, 1]))
def test_any_graph_with_any_modules_eliminated(case, share):
    circuit = rigged(
        share, lambda: compile_circuit(case.graph, case.roots, variable_groups=case.variable_groups)
    )
    p, q = chances(len(case.graph.variables), columns=3)
    assert circuit.solve(p, q) == pytest.approx(enumerated(case.graph, case.roots, p, q), rel=1e-12, abs=0)


@given(missions())
def test_missions(document):
    result = rigged(1, lambda: phasebdd.evaluate(phasebdd.Mission.from_dict(document)))
    assert_holds(result.to_dict(), enumerate_mission(document))


@given(cases(most_variables=7), st.sampled_from([0.5, 1]))
def test_one_sweep_back_conditions_on_every_variable(case, share):
    graph, roots, _ = case
    groups = [[number] for number in range(len(graph.variables))]
    circuit = rigged(share, lambda: compile_circuit(graph, roots, variable_groups=groups, keep_groups=True))
    p, q = chances(len(groups))
    weights = np.arange(1.0, len(roots) + 1)
    found = circuit.condition(p, q, weights, groups)
    for number in range(len(groups)):
        for value, conditioned in ((1.0, found.if_true), (0.0, found.if_false)):
            forced = np.where(np.arange(len(p))[:, None] == number, value, p)
            expected = weights @ enumerated(graph, roots, forced, 1 - forced)[:, 0]
            assert conditioned[number] == pytest.approx(expected, rel=1e-10, abs=1e-15)


def test_a_rare_event_keeps_its_digits():
    graph, (root,) = tangle(12, 30)
    p, _ = chances(12)
    p, roots = 1e-40 * p, [root, root ^ 1]
    found = contraction.Contraction(best_tree(graph, roots), 2).solve(p, 1 - p)
    assert found == pytest.approx(enumerated(graph, roots, p, 1 - p), rel=1e-12, abs=0)
    assert 0 < found[0, 0] < 1e-100


def test_slices_add_up_to_the_whole(monkeypatch):
    graph, roots = tangle(14, 40)
    tree, (p, q) = best_tree(graph, roots), chances(14, columns=2)
    whole = contraction.Contraction(tree, 1)
    monkeypatch.setattr(contraction, "_NARROWEST", tree.width - 3)
    with limited(max_memory=1e15):
        monkeypatch.setattr(contraction, "_WIDEST", tree.width - 3)
        sliced = contraction.Contraction(tree, 1)
    assert tree.slices(tree.width - 3).bit_count() >= 3
    assert sliced.solve(p, q) == pytest.approx(enumerated(graph, roots, p, q), rel=1e-12)
    arguments = p[:, :1], q[:, :1], np.ones(1)
    assert sliced.conditioned(*arguments) == pytest.approx(whole.conditioned(*arguments), rel=1e-12)


def test_the_search_finds_the_same_tree_every_time():
    one, other = (best_tree(*tangle(30, 60)) for _ in range(2))
    assert (one.left, one.right) == (other.left, other.right)


def test_every_analysis_works_on_the_route_that_won():
    document = {
        "components": {name: {"rate": 0.1 * (n + 1)} for n, name in enumerate("abcd")},
        "phases": [{"name": "p", "duration": 1, "fails": "a and b or b and c or c and d or 3 of (a, c, d)"}],
    }
    mission = phasebdd.Mission.from_dict(document)

    def analyses():
        compiled = phasebdd.compile(mission)
        varied = compiled.evaluate({"b.rate": [0, 0.5]}).unreliability
        return compiled.evaluate().route, [*varied, *phasebdd.curve(mission, points=4).unreliability]

    (route, numbers), (usual_route, usual) = rigged(1, analyses), analyses()
    assert (route, usual_route) == ("decomposition", "diagram")
    assert numbers == pytest.approx(usual, rel=1e-12)
    assert_holds(
        rigged(1, lambda: phasebdd.importance(mission)).to_dict(),
        enumerate_importance(document),
    )
