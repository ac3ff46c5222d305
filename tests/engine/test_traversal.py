"""Every route through a diagram gives the same digits."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phasebdd.engine.bdd import traversal
from phasebdd.engine.bdd.schedule import Schedule
from phasebdd.engine.bdd.traversal import literal_values, probabilities
from phasebdd.engine.compiler import compile_diagram
from tests.engine.graphs import cases, chances, enumerated, tangle


@pytest.fixture(scope="module")
def diagram():
    graph, (top,) = tangle(26, 42)
    return compile_diagram(graph, [top, top ^ 1, *graph.operands[top >> 1][:3]])


def partly_fixed(variables, columns, share, seed=0):
    p, q = chances(variables, columns, seed)
    fixed = np.random.default_rng(seed).random(variables) < share
    p[fixed], q[fixed] = p[fixed, :1], q[fixed, :1]
    return p, q, fixed


@given(cases(), st.sampled_from([0, 0.5, 1]), st.integers(0, 99))
def test_a_schedule_gives_the_probabilities_of_enumeration(case, share, seed):
    diagram = compile_diagram(case.graph, case.roots)
    p, q, fixed = partly_fixed(diagram.variables, 3, share, seed)
    found = Schedule(diagram, ~fixed).run(literal_values(diagram, p[:, :1], q[:, :1]), p, q)
    np.testing.assert_allclose(found, enumerated(case.graph, case.roots, p, q), rtol=1e-12)


@pytest.mark.parametrize("columns", [3, 70, 1031])
@pytest.mark.parametrize("share", [0, 0.9, 1])
def test_a_column_has_the_same_digits_alone_and_among_others(diagram, columns, share):
    p, q, _ = partly_fixed(diagram.variables, columns, share)
    together = probabilities(diagram, p, q)
    for column in (0, columns // 2, columns - 1):
        alone = probabilities(diagram, p[:, [column]], q[:, [column]])
        assert np.array_equal(together[:, [column]], alone)


def test_plain_python_and_small_blocks_give_the_same_digits(diagram, monkeypatch):
    p, q = chances(diagram.variables, 2)
    expected = literal_values(diagram, p, q)
    np.testing.assert_allclose(expected[0::2] + expected[1::2], 1.0, rtol=1e-13)
    monkeypatch.setattr(traversal, "_BLOCK", 200)
    assert np.array_equal(literal_values(diagram, p, q), expected)
    monkeypatch.setattr(traversal, "_NODES_PER_ARRAY_STEP", 10**9)
    assert np.array_equal(literal_values(diagram, p, q), expected)


def test_a_variable_varies_even_where_only_its_rare_side_shows_it(diagram):
    p = np.ones((diagram.variables, 100))
    q = np.ones_like(p) * np.geomspace(1e-30, 1e-20, 100)
    np.testing.assert_allclose(probabilities(diagram, p, q)[1] / q[0] ** 3, 42, rtol=0.03)


def test_no_columns(diagram):
    assert probabilities(diagram, *chances(diagram.variables, 0)).shape == (5, 0)


def test_memory_does_not_grow_with_nodes_times_columns(diagram):
    p, q = chances(diagram.variables, 5000)
    tracemalloc.start()
    probabilities(diagram, p, q)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6 < diagram.nodes * 5000 * 8 / 4
