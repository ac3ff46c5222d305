import json
from itertools import pairwise

import pytest
from hypothesis import given, settings

import phasebdd
from benchmarks.families import constellation, spacecraft
from benchmarks.references import reference
from phasebdd.analysis import bounds
from phasebdd.engine.bounds.search import Search
from tests.oracle import enumerate_mission
from tests.strategies import missions
from tests.support import ARALIA, needs_shared, run_cli

NUS9601 = 9.94453321e-6


def refuse(*arguments):
    raise phasebdd.LimitError("too large")


def bounds_without_the_whole_diagram(mission, timeout):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bounds, "compile_mission", refuse)
        return phasebdd.evaluate(mission, method="bounds", timeout=timeout).bounds


def test_a_small_model_gets_its_exact_value_rounded_outward():
    document = spacecraft(3, 3)
    exact = reference(document)["unreliability"]
    result = phasebdd.evaluate(phasebdd.Mission.from_dict(document), method="bounds")
    assert exact * (1 - 2e-9) < result.bounds.lower < exact < result.bounds.upper < exact * (1 + 2e-9)
    assert (result.method, result.exact, result.warnings) == ("bounds", False, ())
    assert result.unreliability == result.bounds.upper


@settings(max_examples=30)
@given(missions())
def test_the_equivalent_system_closes_on_the_enumerated_value(document):
    found = bounds_without_the_whole_diagram(phasebdd.Mission.from_dict(document), 600)
    exact = min(enumerate_mission(document)["unreliability"], 1)
    assert found.lower <= exact <= found.upper <= exact * (1 + 1e-8) + 1e-280


@pytest.mark.parametrize("limit", [{"timeout": 1e-6}, {"max_memory": 1}])
def test_a_limit_ends_the_work_and_raises_nothing(limit):
    result = phasebdd.evaluate(phasebdd.Mission.from_dict(spacecraft(20, 10)), method="bounds", **limit)
    assert (result.bounds.lower, result.bounds.upper) == (0, 1)
    assert "not finished" in result.warnings[-1]


def test_the_time_allowed_has_no_say_in_the_steps_and_more_steps_narrow_the_bounds(monkeypatch):
    document = constellation(40, 6)
    for number, component in enumerate(document["components"].values()):
        component["rate"] *= 1 + number / 40
    mission = phasebdd.Mission.from_dict(document)
    monkeypatch.setattr(bounds, "_FIRST_EFFORT", 10_000)
    monkeypatch.setattr(bounds, "_LEAST_EFFORT_SHARED", 0)

    def after(rounds, timeout):
        monkeypatch.setattr(bounds, "_MOST_ROUNDS", rounds)
        return phasebdd.evaluate(mission, method="bounds", timeout=timeout).bounds

    early, late = after(2, 600), after(3, 600)
    assert after(3, 60_000) == late
    assert early.lower <= late.lower < phasebdd.evaluate(mission).unreliability < late.upper <= early.upper
    assert 1e-6 * late.upper < late.upper - late.lower < early.upper - early.lower


@needs_shared
def test_the_bounds_of_runs_that_the_clock_ends_are_nested():
    mission = phasebdd.load(ARALIA / "nus9601.xml")
    runs = [phasebdd.evaluate(mission, method="bounds", timeout=seconds).bounds for seconds in (1, 2, 6)]
    by_gap = sorted(runs, key=lambda found: (found.lower - found.upper, found.lower))
    assert all(wide.lower <= close.lower <= close.upper <= wide.upper for wide, close in pairwise(by_gap))
    assert 0.5 * NUS9601 < by_gap[-1].lower <= NUS9601 <= by_gap[-1].upper < 50 * NUS9601


@needs_shared
@pytest.mark.parametrize("name", ["baobab3", "das9601", "cea9601"])
def test_weakened_industrial_trees_enclose_the_published_value(name, monkeypatch):
    monkeypatch.setattr(Search, "solve", refuse)
    monkeypatch.setattr(bounds, "_MOST_ROUNDS", 3)
    expected = json.loads(ARALIA.with_name("aralia-expected.json").read_bytes())[name]["unreliability"]
    found = bounds_without_the_whole_diagram(phasebdd.load(ARALIA / f"{name}.xml"), 600)
    assert expected / 4 < found.lower <= expected * (1 + 1e-5)
    assert expected * 4 > found.upper >= expected * (1 - 1e-5)


@needs_shared
def test_the_command_answers_for_a_tree_that_explodes():
    done = run_cli("evaluate", ARALIA / "nus9601.xml", "--method", "bounds", "--timeout", 6, "--json")
    assert done.returncode == 0, done.stderr
    printed = json.loads(done.stdout)
    assert printed["exact"] is False
    assert "unreliability" not in printed
    assert 0.5 * NUS9601 < printed["bounds"]["lower"] <= NUS9601 <= printed["bounds"]["upper"] < 50 * NUS9601
