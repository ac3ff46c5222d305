"""`cutsets`, `compare` and `formula` on the command line."""

import json
import runpy
import sys

import pytest

from phasebdd.cli.main import run
from tests.support import MODELS

FIRE = str(MODELS / "fire-department.yaml")


@pytest.fixture
def output(capsys):
    digits = sys.get_int_max_str_digits()

    def of(*arguments, status=0):
        assert run([*map(str, arguments)]) == status
        return capsys.readouterr().out

    yield of
    sys.set_int_max_str_digits(digits)


def test_cutsets_counts_all_however_few_it_lists(output):
    whole, few = (json.loads(output("cutsets", FIRE, "--json", *more)) for more in ([], ["--limit", 1]))
    assert (
        [phase["count"] for phase in whole["phases"]]
        == [phase["count"] for phase in few["phases"]]
        == [2, 4, 3]
    )
    assert whole["phases"][0]["after_cancellation"] == [["engine", "sprinklers"]]
    assert few["phases"][1]["cut_sets"] == [["apparatus"]]
    assert (whole["complete"], few["complete"]) == (True, False)


def test_the_table_says_when_it_is_cut_short(output):
    assert "NOT COMPLETE" not in output("cutsets", FIRE)
    text = output("cutsets", FIRE, "--mission", "--max-order", 1)
    assert "NOT COMPLETE" in text
    assert "apparatus by contain" in text


def test_a_count_longer_than_python_likes_to_print(output, monkeypatch):
    monkeypatch.setattr("phasebdd.engine.zbdd.families.Families.counts", lambda families: [10**5000] * 100)
    assert json.loads(output("cutsets", FIRE, "--json"))["phases"][0]["count"] == 10**5000
    assert "about 1.000e5000" in output("cutsets", FIRE)


def test_samples_may_have_an_exponent(output):
    arguments = ("evaluate", FIRE, "--method", "simulation", "--json", "--samples")
    assert json.loads(output(*arguments, "2e3"))["interval"]["samples"] == 2000
    assert output(*arguments, "2e-3", status=2) == ""


def test_compare_prints_a_row_for_each_method(output):
    arguments = ("compare", MODELS / "lunar-flight.yaml", "--samples", 1000)
    methods = [row["method"] for row in json.loads(output(*arguments, "--json"))["methods"]]
    lines = output(*arguments).splitlines()
    assert [line.split()[0] for line in lines[2 : 2 + len(methods)]] == methods
    assert "Crew lost" in lines[0]
    assert lines[-1].startswith("enumeration was skipped: ")


@pytest.mark.parametrize("method", ["mocus", "matrix", "enumeration"])
def test_evaluate_takes_an_exact_method(output, method):
    usual, other = (json.loads(output("evaluate", FIRE, "--json", "--method", m)) for m in ("bdd", method))
    assert other["unreliability"] == pytest.approx(usual["unreliability"], rel=1e-12)


def test_a_formula_saved_as_python_runs(output, tmp_path, capsys):
    script = tmp_path / "fire.py"
    script.write_text(output("formula", FIRE, "--format", "python", "--failure"))
    runpy.run_path(str(script), run_name="__main__")
    name, value = capsys.readouterr().out.split(" = ")
    assert float(value) == pytest.approx(json.loads(output("evaluate", FIRE, "--json"))[name], rel=1e-12)


def test_a_formula_as_json_holds_the_chosen_language(output):
    document = json.loads(output("formula", FIRE, "--json", "--format", "latex"))
    assert document["latex"].startswith(r"\documentclass")
    assert f"reliability = {document['expressions']['reliability']}" in output("formula", FIRE)


@pytest.mark.parametrize(
    "call", [("cutsets", "--limit", -1), ("compare", "--samples", 0), ("formula", "--format", "c")]
)
def test_a_wrong_option_exits_with_2(output, call):
    assert output(*call, FIRE, status=2) == ""
