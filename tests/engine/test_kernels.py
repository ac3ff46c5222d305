"""Every kernel gives the same functions, through the same interface."""

import itertools

import numpy as np
import pytest

from phasebdd.engine.kernels.choice import KERNELS, choose_kernel, cudd_library
from phasebdd.engine.kernels.interface import OutOfRoom, OverBudget
from phasebdd.engine.kernels.wrapped import DdKernel
from tests.engine.graphs import assignments, kernel_or_skip

needs_cudd = pytest.mark.skipif(cudd_library() is None, reason="dd has no CUDD here")


@pytest.fixture(params=[*KERNELS, "dd.cudd"])
def kernel(request):
    if request.param == "dd.cudd":
        manager = DdKernel(pytest.importorskip("dd.cudd"), 3, 0)
    else:
        manager = choose_kernel(kernel_or_skip(request.param)).open(3, 10_000)
    yield manager
    manager.close()


def tables_of(exported, variables):
    """Each root's truth table as an integer, found by following every assignment down."""

    def value(literal, assignment):
        while literal > 1:
            node = literal // 2 - 1
            branch = exported.high if assignment[exported.level[node]] else exported.low
            literal = branch[node] ^ (literal & 1)
        return int(literal)

    columns = assignments(variables).T
    return [sum(value(root, column) << row for row, column in enumerate(columns)) for root in exported.roots]


def all_functions(kernel, variables):
    """Every function of the first variables, listed by truth table."""
    functions = [kernel.true ^ 1, kernel.true]
    for level in range(variables):
        test = kernel.variable(level)
        functions = [kernel.ite(test, high, low) for high in functions for low in functions]
    return functions


def test_every_function_of_three_variables_is_exported_as_it_was_built(kernel):
    exported = kernel.export(all_functions(kernel, 3))
    assert tables_of(exported, 3) == list(range(256))
    assert len(exported.level) == 127, "a function and its negation share a node"


def test_every_operation_on_every_function_of_two_variables(kernel):
    functions = all_functions(kernel, 2)
    pairs = list(itertools.product(range(16), repeat=2))
    triples = list(itertools.product(range(16), repeat=3))
    results = [kernel.and_(functions[a], functions[b] ^ 1) for a, b in pairs]
    results += [kernel.xor(functions[a], functions[b]) for a, b in pairs]
    results += [kernel.ite(functions[a], functions[b], functions[c]) for a, b, c in triples]
    expected = (
        [a & ~b for a, b in pairs] + [a ^ b for a, b in pairs] + [a & b | ~a & c for a, b, c in triples]
    )
    assert tables_of(kernel.export(results), 2) == expected


def test_a_function_outlives_the_release_of_its_operands_and_of_its_twin(kernel):
    a, b = kernel.variable(0), kernel.variable(1)
    first, second = kernel.and_(a, b), kernel.and_(b, a)
    for function in (a, b, first):
        kernel.release(function)
    assert tables_of(kernel.export([second]), 2) == [0b1000]


def test_constants_need_no_nodes(kernel):
    exported = kernel.export([kernel.true, kernel.true ^ 1])
    assert (len(exported.level), exported.roots.tolist()) == (0, [1, 0])


def interleaved_pairs(kernel, pairs):
    """Two functions of few nodes, whose conjunction has about 2 ** pairs."""
    halves = [kernel.true, kernel.true]
    for pair in range(pairs):
        either = kernel.and_(kernel.variable(pair), kernel.variable(pairs + pair)) ^ 1
        halves[pair % 2] = kernel.and_(halves[pair % 2], either)
    return halves


@needs_cudd
def test_cudd_stops_inside_an_operation_and_can_go_on():
    kernel = choose_kernel("cudd").open(28, 0)
    halves = interleaved_pairs(kernel, 14)
    kernel.allowance = kernel.spent + 1000
    with pytest.raises(OverBudget):
        kernel.and_(*halves)
    kernel.allowance = 10**6
    exported = kernel.export([kernel.and_(*halves)])
    kernel.close()
    assert np.bincount(exported.level)[:14].tolist() == [2**level for level in range(14)]


@needs_cudd
def test_cudd_can_be_interrupted_inside_an_operation():
    kernel = choose_kernel("cudd").open(40, 0)
    halves = interleaved_pairs(kernel, 20)
    kernel.interrupt()
    with pytest.raises(OverBudget):
        kernel.and_(*halves)
    kernel.close()


def test_oxidd_says_when_it_is_full():
    kernel = choose_kernel(kernel_or_skip("oxidd")).open(28, 2000)
    halves = interleaved_pairs(kernel, 14)
    with pytest.raises(OutOfRoom):
        kernel.and_(*halves)
    kernel.close()
