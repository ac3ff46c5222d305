"""`compare` shows every method, and skips with a reason those that cannot answer."""

import pytest

import phasebdd
from phasebdd.classical import comparison
from phasebdd.classical.comparison import compare
from phasebdd.errors import ModelError
from phasebdd.limits import checkpoint, current_budget, limited
from phasebdd.model.mission import Component, Mission, Phase
from phasebdd.report.terminal.compare import comparison_text
from tests.support import MODELS


def rows(mission, **options):
    return {row["method"]: row for row in compare(mission, samples=2000, **options).to_dict()["methods"]}


def single(needs, **law):
    return Mission(components=dict.fromkeys("ab", Component(**law)), phases=[Phase("only", 1, needs)])


def test_exact_methods_agree_between_the_bounds():
    found = rows(phasebdd.load(MODELS / "fire-department.yaml"))
    exact = found["bdd"]["unreliability"]
    assert [name for name, row in found.items() if row["exact"]] == ["bdd", "mocus", "matrix", "enumeration"]
    for row in found.values():
        assert row["error"] == pytest.approx(row["unreliability"] / exact - 1, abs=1e-12)
        assert row["seconds"] > 0
        assert not row["exact"] or abs(row["error"]) < 1e-12
    assert found["pi"]["bound"] == "lower"
    assert found["pi"]["unreliability"] < exact < found["rho-cancelled"]["unreliability"]
    assert found["simulation"]["interval"]["samples"] == 2000


def test_the_crew_and_effectiveness_are_compared_where_given():
    lunar = rows(phasebdd.load(MODELS / "lunar-flight.yaml"))
    assert lunar["matrix"]["crew_lost"] == pytest.approx(lunar["bdd"]["crew_lost"], rel=1e-10)
    assert "crew_lost" not in lunar["mocus"]
    assert "states" in lunar["enumeration"]["skipped"]
    patrol = rows(phasebdd.load(MODELS / "patrol-aircraft-cold.yaml"))
    assert patrol["keim"]["effectiveness"] == pytest.approx(patrol["bdd"]["effectiveness"], rel=0.1)


def test_a_method_that_does_not_apply_has_a_reason_in_place_of_numbers():
    row = rows(single("a xor b", rate=0.1))["rho"]
    assert set(row) == {"method", "exact", "skipped"}
    assert "coherent" in row["skipped"]


def test_a_mission_that_cannot_fail_has_no_error_to_divide():
    assert {row["error"] for row in rows(single("true", rate=0.1)).values()} == {0.0}


def endless(*_):
    while True:
        checkpoint()


def test_the_others_are_reported_when_the_diagram_does_not_finish(monkeypatch):
    monkeypatch.setattr(comparison, "compile_mission", endless)
    monkeypatch.setattr(comparison, "DIAGRAM_TURNS", 0.001)
    found = rows(single("a or b", probability=0.5))
    assert found["bdd"]["skipped"] == "it did not finish in 0.005 s"
    assert (found["mocus"]["unreliability"], found["matrix"]["error"]) == pytest.approx((0.25, 0))
    assert "needs the diagram" in found["rho"]["skipped"]
    assert "bounds" not in found


def test_without_an_exact_value_there_are_guaranteed_bounds_and_no_errors(monkeypatch):
    monkeypatch.setattr(comparison, "compile_mission", endless)
    monkeypatch.setattr(comparison, "DIAGRAM_TURNS", 0.001)
    monkeypatch.setattr(comparison, "METHODS", {})
    found = compare(single("a or b", probability=0.5), samples=100)
    row = found.to_dict()["methods"][1]
    assert row["bounds"]["lower"] <= 0.25 <= row["bounds"]["upper"] == row["unreliability"]
    assert (row["bound"], "error" in row) == ("upper", False)
    assert "No exact method finished" in found.warnings[-1]
    assert "surely between 0.25 and 0.25" in comparison_text(found)


def test_methods_share_the_callers_limits(monkeypatch):
    budgets = []

    def greedy(_):
        budgets.append(current_budget())
        raise MemoryError

    monkeypatch.setattr(comparison, "compile_mission", greedy)
    with limited(timeout=40) as outer:
        found = rows(single("a", rate=0.1), method_timeout=1000)
    assert budgets[0].timeout < 20
    assert budgets[0].max_memory < outer.max_memory
    assert found["bdd"]["skipped"].endswith(" MB")


@pytest.mark.parametrize("options", [{"method_timeout": 0}, {"samples": 0}, {"samples": 1.5}, {"seed": -1}])
def test_a_wrong_call_is_an_error_and_not_a_skip(options):
    with pytest.raises(ModelError, match="must be"):
        compare(single("a", rate=0.1), **options)
