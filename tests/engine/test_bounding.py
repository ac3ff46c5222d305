"""Every bound is compared with a sum over all assignments."""

import random

import numpy as np
import pytest

from phasebdd.engine.bounds import bounding
from phasebdd.engine.bounds import search as bounding_search
from phasebdd.engine.bounds.bounding import Bounder
from phasebdd.engine.bounds.normal_form import NormalForm
from phasebdd.engine.bounds.ranges import root_ranges
from phasebdd.engine.bounds.relaxations import Ladder
from phasebdd.engine.bounds.samples import Survey
from phasebdd.engine.bounds.search import Search
from phasebdd.engine.bounds.windows import Windows, regroup
from phasebdd.engine.compiler import compile_diagram
from phasebdd.engine.effort import attempt
from phasebdd.engine.graph import Graph
from phasebdd.errors import LimitError
from tests.engine.graphs import enumerated, random_case, truth_tables


def chances(graph, seed):
    rng = np.random.default_rng(seed)
    p = rng.choice(
        [0.0, 1e-9, 0.01, 0.1, 0.5, 0.9, 1.0],
        size=(len(graph.variables), 1),
        p=[0.03, 0.07, 0.2, 0.3, 0.2, 0.17, 0.03],
    )
    return p, 1 - p


def tangled(rng, graph, leaves, gates):
    """A gate over much shared logic of every kind, with negations."""
    known = list(leaves)
    for _ in range(gates):
        operands = [literal ^ (rng.random() < 0.15) for literal in rng.sample(known, 3)]
        make = rng.choice([graph.all_of, graph.any_of] * 3 + [graph.parity, lambda o: graph.at_least(2, o)])
        known.append(make(operands))
    return graph.at_least(2, known[-4:])


def nested_modules(seed):
    """A tangled function, one of whose leaves is another."""
    rng, graph = random.Random(seed), Graph()
    inner = tangled(rng, graph, [graph.variable() for _ in range(6)], 18)
    outer = tangled(rng, graph, [inner, *(graph.variable() for _ in range(5))], 18)
    return graph, graph.all_of((outer, graph.variable())) ^ rng.getrandbits(1)


def assert_encloses(bounds, exact):
    assert bounds[0] <= exact * (1 + 1e-12)
    assert bounds[1] >= exact * (1 - 1e-12)


@pytest.mark.parametrize("seed", range(30))
def test_a_circuit_equals_its_graph_and_each_rung_implies_the_next(seed):
    graph, (root, *_), _ = random_case(seed, most_gates=30)
    circuit = NormalForm.of(graph, root, {})
    ladder = Ladder(circuit, Survey(circuit, np.hstack(chances(graph, seed)), 4))
    while ladder.lengthen(0.2):
        pass
    tables = np.array([truth_tables(rung.graph, [rung.root])[0] for rung in ladder.rungs])
    assert (tables[0] == truth_tables(graph, [root])[0]).all()
    assert (tables[1:] >= tables[:-1]).all()


def test_the_ladder_gives_up_the_edge_that_matters_least():
    graph = Graph()
    rare, likely, other, last = (graph.variable() for _ in range(4))
    root = graph.any_of(
        (graph.all_of((rare, likely)), graph.all_of((rare, other)), graph.all_of((likely, last)))
    )
    p = np.array([[1e-6], [0.5], [0.3], [1e-3]])
    circuit = NormalForm.of(graph, root, {})
    ladder = Ladder(circuit, Survey(circuit, np.hstack((p, 1 - p)), 64))
    ladder.lengthen(0.01)
    exact, bound = (enumerated(rung.graph, [rung.root], p, 1 - p)[0, 0] for rung in ladder.rungs)
    assert exact < bound < 1.01 * exact


def test_a_survey_finds_an_outcome_too_rare_for_plain_sampling():
    graph = Graph()
    needed, *votes = (graph.variable() for _ in range(5))
    root = graph.all_of((needed, graph.at_least(2, votes)))
    p = np.full((5, 1), 1e-5)
    survey = Survey(NormalForm.of(graph, root ^ 1, {}), np.hstack((p, 1 - p)), 256)
    assert survey.estimate == pytest.approx(6e-15, rel=0.2, abs=0)
    assert survey.causes[needed] == pytest.approx(1)


@pytest.mark.parametrize("seed", range(20))
def test_ranges_enclose_every_choice_of_chances(seed):
    graph, roots, _ = random_case(seed)
    rng = np.random.default_rng(seed)
    ends = np.sort(rng.random((len(graph.variables), 2)), axis=1)
    ranges = root_ranges(compile_diagram(graph, roots), np.stack((ends, 1 - ends[:, ::-1]), axis=1))
    p = np.where(rng.random((len(ends), 50)) < 0.5, ends[:, :1], ends[:, 1:])
    for bounds, values in zip(ranges, enumerated(graph, roots, p, 1 - p), strict=True):
        assert_encloses(bounds, values.min())
        assert_encloses(bounds, values.max())


class SmallKernel:
    """Lets a search finish only slightly tangled circuits, and only so many."""

    def __init__(self, monkeypatch):
        self.tangle, self.climbs = 0, 0
        compile_rung, climb = Search._compile, Search.climb

        def compile_small(search, rung, sign):
            if rung.tangle > self.tangle:
                raise LimitError("too tangled")
            return compile_rung(search, rung, sign)

        def climb_seldom(search, side):
            self.climbs -= 1
            if self.climbs < 0:
                raise LimitError("no more climbs")
            climb(search, side)

        monkeypatch.setattr(Search, "_compile", compile_small)
        monkeypatch.setattr(Search, "climb", climb_seldom)
        monkeypatch.setattr(bounding, "EASY_TANGLE", 1)
        monkeypatch.setattr(bounding_search, "EASY_TANGLE", 1)
        monkeypatch.setattr(bounding_search, "affordable_words", lambda circuit, effort: 8)


def test_bounds_enclose_the_chance_narrow_and_close(monkeypatch):
    kernel = SmallKernel(monkeypatch)
    partial = 0
    for seed in range(25):
        graph, root = nested_modules(seed)
        p = np.random.default_rng(seed).uniform(0.05, 0.6, (len(graph.variables), 1))
        q = 1 - p
        exact = enumerated(graph, [root], p, q)[0, 0]
        bounder, before = Bounder(graph, root, p, q), (0, 1)
        for kernel.tangle, kernel.climbs in ((2, 4), (8, 6), (16, 6), (np.inf, 1000)):
            with attempt(np.inf):
                bounder.narrow()
            lower, upper = bounder.bounds
            assert_encloses((lower, upper), exact)
            assert_encloses(before, lower)
            assert_encloses(before, upper)
            before = (lower, upper)
            partial += 0.001 < upper - lower < 0.9
        assert bounder.bounds == pytest.approx((exact, exact), rel=1e-9, abs=0)
    assert partial >= 10


@pytest.mark.parametrize("seed", range(15))
def test_windows_enclose_the_chance(seed):
    rng, graph = random.Random(seed), Graph()
    leaves = [graph.variable() for _ in range(8)]
    literals = [
        graph.any_of((rng.choice(leaves), tangled(rng, graph, leaves, 4))) for _ in range(rng.randint(2, 9))
    ]
    p = np.full((8, 1), 0.95)
    windows = Windows(graph, literals, p, 1 - p, None)
    windows.narrow()
    exact, *singles = enumerated(graph, [graph.all_of(literals) ^ 1, *(x ^ 1 for x in literals)], p, 1 - p)[
        :, 0
    ]
    assert_encloses(windows.bounds, exact)
    assert_encloses((max(singles), sum(singles)), windows.bounds[0])
    assert_encloses((max(singles), sum(singles)), windows.bounds[1])


def test_regrouping_gathers_the_terms_of_each_subsystem():
    graph = Graph()
    bus, a_early, a_late, b_early, b_late = (graph.variable() for _ in range(5))
    a1, a2, b1, b2 = (graph.any_of((bus, part)) for part in (a_early, a_late, b_early, b_late))
    phases = [graph.all_of((a1, b1)), graph.all_of((a2, b2))]
    assert regroup(graph, phases, [[1, 2], [3, 4]]) == [graph.all_of((a1, a2)), graph.all_of((b1, b2))]
