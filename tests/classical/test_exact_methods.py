"""The exact classical methods against brute force, the reference cases and closed forms."""

import math

import pytest
from hypothesis import given

import phasebdd
from phasebdd.classical.methods import METHODS
from phasebdd.errors import LimitError
from phasebdd.model.mission import Mission
from tests.oracle import enumerate_mission
from tests.strategies import missions
from tests.support import assert_holds, reference_cases

EXACT = ("mocus", "matrix", "enumeration")
GIVEN = {
    "mocus": {"reliability", "unreliability"},
    "matrix": {"reliability", "unreliability", "phases", "crew"},
}


def assert_exact_methods_give(document, expected, rel, methods=EXACT):
    mission = Mission.from_dict(document)
    for method in methods:
        result = METHODS[method](mission).to_dict()
        assert (result["method"], result["exact"]) == (method, True)
        wanted = {key: item for key, item in expected.items() if key in GIVEN.get(method, expected)}
        assert_holds(result, wanted, rel=rel, path=method)


@given(missions())
def test_exact_methods_agree_with_brute_force(document):
    assert_exact_methods_give(document, enumerate_mission(document), 1e-9)


@pytest.mark.parametrize("feature", ["aborts", "branches"])
def test_forks_in_a_life_keep_them_exact(feature):
    @given(missions(always=[feature], without=["effectiveness"], max_components=4))
    def agree(document):
        assert_exact_methods_give(document, enumerate_mission(document), 1e-9)

    agree()


@pytest.mark.parametrize("feature", ["aborts", "branches"])
def test_matrices_stay_exact_whichever_lives_are_pivoted_on(feature, monkeypatch):
    monkeypatch.setattr(
        "phasebdd.classical.cutsets.ties._ties", lambda events, _: {b[0] for b in events.variable_groups[::2]}
    )

    @given(missions(always=[feature], without=["effectiveness"], max_components=4))
    def agree(document):
        assert_exact_methods_give(document, enumerate_mission(document), 1e-9, ["matrix"])

    agree()


def test_a_shared_bus_does_not_multiply_the_rows(monkeypatch):
    monkeypatch.setattr("phasebdd.classical.cutsets.rows.MOST_ROWS", 100)
    pairs = [f"(a{number} or b{number} and bus)" for number in range(12)]
    names = ["bus", *(f"{side}{number}" for side in "ab" for number in range(12))]
    document = {
        "components": {name: {"rate": 0.1} for name in names},
        "phases": [{"name": name, "duration": 1, "needs": " and ".join(pairs)} for name in ("out", "back")],
    }
    p = math.exp(-0.2)
    expected = p * (1 - (1 - p) ** 2) ** 12 + (1 - p) * p**12
    assert METHODS["matrix"](Mission.from_dict(document)).reliability == pytest.approx(expected, rel=1e-12)


KINDS = "linear rare noncoherent laws objectives readiness aborts hot cold common_cause renewal"


@pytest.mark.parametrize(("model", "expected"), reference_cases(*KINDS.split()))
def test_reference_cases(model, expected):
    assert_exact_methods_give(model, expected, 1e-8)


def vote(size, minimum, phases=1, **law):
    names = [f"c{number}" for number in range(size)]
    needs = f"{minimum} of ({', '.join(names)})"
    return Mission.from_dict(
        {
            "components": dict.fromkeys(names, law),
            "phases": [{"name": f"p{number}", "duration": 1, "needs": needs} for number in range(phases)],
        }
    )


@pytest.mark.parametrize("method", EXACT)
def test_hundreds_of_rows_give_the_binomial_tail(method):
    q = -math.expm1(-2e-7)
    tail = sum(math.comb(10, k) * q**k * (1 - q) ** (10 - k) for k in range(5, 11))
    assert METHODS[method](vote(10, 6, phases=2, rate=1e-7)).unreliability == pytest.approx(
        tail, rel=1e-11, abs=0
    )


@pytest.mark.parametrize("method", EXACT)
def test_a_tiny_reliability_keeps_its_digits(method):
    assert METHODS[method](vote(3, 3, rate=30)).reliability == pytest.approx(math.exp(-90), rel=1e-12, abs=0)


@pytest.mark.parametrize("method", EXACT)
def test_a_model_that_is_too_large_is_given_up(method, monkeypatch):
    monkeypatch.setattr("phasebdd.classical.cutsets.rows.MOST_ROWS", 1000)
    with pytest.raises(LimitError, match="--method bdd"):
        METHODS[method](vote(40, 20, rate=0.1))


@pytest.mark.parametrize("method", EXACT)
def test_no_diagram_is_built(method, monkeypatch):
    monkeypatch.setattr("phasebdd.engine.bdd.diagram.Diagram.__init__", None)
    assert METHODS[method](vote(3, 2, probability=0.5)).unreliability == pytest.approx(0.5)


@pytest.mark.parametrize("method", ["mocus", "matrix"])
def test_a_long_chain_of_blocks_needs_no_recursion(method):
    count = 1200
    blocks = {f"b{n}": f"c{n} and b{n - 1}" if n else "c0" for n in range(count)}
    document = {
        "components": {f"c{n}": {"rate": 1e-5} for n in range(count)},
        "blocks": blocks,
        "phases": [{"name": "only", "duration": 1, "needs": f"b{count - 1}"}],
    }
    assert METHODS[method](Mission.from_dict(document)).reliability == pytest.approx(math.exp(-count * 1e-5))


def test_a_method_says_which_results_it_leaves_out():
    mission = Mission.from_dict(
        {
            "components": {"a": {"rate": 0.1}},
            "phases": [{"name": "out", "duration": 1, "needs": "a", "abort": "home"}, {"name": "back"}],
            "aborts": {"home": [{"name": "glide"}]},
            "objectives": {"there": {"phase": "out"}},
        }
    )
    last = {method: phasebdd.evaluate(mission, method=method).warnings[-1] for method in EXACT}
    assert "no figures for single phases, the crew or objectives" in last["mocus"]
    assert "no figures for objectives" in last["matrix"]
    assert "no figures" not in last["enumeration"]


@pytest.mark.parametrize("method", EXACT)
def test_a_bridge_network_has_its_closed_form(method):
    links = [("s", "x", "a"), ("s", "y", "b"), ("x", "y", "e"), ("x", "t", "c"), ("y", "t", "d")]
    mission = Mission(
        components=dict.fromkeys("abcde", phasebdd.Component(rate=0.1)),
        blocks={"bridge": phasebdd.Network("s", "t", [phasebdd.Link(*link) for link in links])},
        phases=[phasebdd.Phase(name, 1, needs="bridge") for name in ("out", "back")],
    )
    p = math.exp(-0.2)
    assert METHODS[method](mission).reliability == pytest.approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)
