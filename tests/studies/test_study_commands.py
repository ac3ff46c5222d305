import csv
import json
import math
import re
from xml.etree import ElementTree

import openpyxl
import pytest

from phasebdd.analysis.studies.curve import curve
from phasebdd.analysis.studies.sweep import sweep
from phasebdd.analysis.studies.uncertainty import uncertainty
from phasebdd.cli.main import run
from phasebdd.errors import ModelError
from phasebdd.formats.loading import load
from phasebdd.model.mission import Mission
from phasebdd.report.export import export
from phasebdd.report.terminal.studies import spread_rows, sweep_text

ODD = "=$x^{$ <b>\x1b[31m"
DOCUMENT = {
    "name": f"Flight {ODD}",
    "parameters": {"wear": {"uniform": {"min": 0.1, "max": 0.3}}},
    "components": {"a": {"rate": "wear"}, "b": {"rate": 0.1}},
    "phases": [
        {"name": "=$x^{$ <b>", "duration": 1, "needs": "a or b"},
        {"name": "down", "duration": 2, "needs": "a and b"},
    ],
}
STUDIES = {
    "curve": (["--points", "4"], lambda model: curve(model, points=4)),
    "sweep": (
        ["--vary", "wear=0.01:1:3:log", "--vary", "down.duration=1,2", "--solve", "unreliability=0.5"],
        lambda model: sweep(
            model, {"wear": "0.01:1:3:log", "down.duration": [1, 2]}, solve="unreliability=0.5"
        ),
    ),
    "uncertainty": (
        ["--samples", "32", "--sampler", "lhs", "--seed", "7", "--of", "phases.down.failure"],
        lambda model: uncertainty(model, samples=32, sampler="lhs", seed=7, of="phases.down.failure"),
    ),
}


@pytest.fixture
def phasebdd(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.json").write_text(json.dumps(DOCUMENT))

    def call(command, *arguments):
        return run([command, "model.json", *arguments]), *capsys.readouterr()

    return call


@pytest.mark.parametrize("command", STUDIES)
def test_the_command_gives_what_the_library_does(phasebdd, tmp_path, command):
    arguments, in_library = STUDIES[command]
    expected = in_library(load("model.json"))
    status, printed, _ = phasebdd(command, *arguments, "--json", "--out", "out.json", "--plot", "out.svg")
    assert status == 0
    assert json.loads(printed) == json.loads((tmp_path / "out.json").read_text()) == expected.to_dict()
    assert "Flight =$x^{$ <b>" in "".join(ElementTree.parse(tmp_path / "out.svg").getroot().itertext())

    status, printed, _ = phasebdd(command, *arguments, "--out", "out.csv")
    header, *rows = csv.reader((tmp_path / "out.csv").read_text().splitlines())
    name, values = expected.columns()[-1]
    assert (status, header[-1], [float(row[-1]) for row in rows]) == (0, name, values.tolist())
    assert not any(cell.startswith("=") for row in rows for cell in row)
    assert "Flight" in printed
    assert "\x1b" not in printed


@pytest.mark.parametrize("command", STUDIES)
def test_the_library_wants_a_mission_and_not_a_path(command):
    with pytest.raises(ModelError, match="a Mission is needed"):
        STUDIES[command][1]("model.json")


def test_a_plot_may_be_a_png(phasebdd, tmp_path):
    assert phasebdd("curve", "--plot", "curve.PNG")[0] == 0
    assert (tmp_path / "curve.PNG").read_bytes().startswith(b"\x89PNG")


def test_a_long_curve_is_thinned_on_the_terminal_and_says_so(phasebdd):
    printed = phasebdd("curve")[1]
    assert "These are 10 of 82 points" in printed
    (jump,) = (line.split() for line in printed.splitlines() if "+" in line)
    assert jump[:2] == ["1", "down"]
    assert float(jump[2]) == pytest.approx(-math.expm1(-0.3), rel=1e-5)


def test_a_sweep_says_what_it_solved_or_that_it_could_not(phasebdd):
    printed = phasebdd("sweep", "--vary", "b.rate=0:1", "--solve", "unreliability=0.5")[1]
    assert f"at b.rate = {math.log(2) / 3 - 0.2:.12g} /h" in printed
    printed = phasebdd("sweep", "--vary", "b.rate=0:1", "--solve", "unreliability=1e-6")[1]
    assert "No b.rate from 0 to 1 /h gives unreliability = 1e-6: it stays above that" in printed


def test_a_reliability_never_rounds_to_one(phasebdd):
    assert (
        "1 - 3e-30"
        in phasebdd("sweep", "--set", "wear=0", "--vary", "b.rate=1e-30", "--of", "reliability")[1]
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["curve", "--out", "curve.ods"], "must end in .csv or .xlsx or .json"),
        (["curve", "--plot", "curve.csv"], "must end in .png or .svg"),
        (["curve", "--out", "nowhere/curve.csv"], "does not exist"),
        (["curve", "--out", "./model.json"], "the model itself"),
        (["sweep", "--vary", "wear"], "PATH=RANGE"),
        (["sweep", "--vary", "wear=1,2", "--vary", "wear=3,4"], "varied twice"),
        (["report", "--out", "report.pdf"], "must end in .html"),
        (["report", "--out", "report.html", "--require", "crew.lost <= 1e-3"], "no 'crew.lost'"),
    ],
)
def test_wrong_calls_write_nothing(phasebdd, tmp_path, arguments, cause):
    status, printed, complaint = phasebdd(*arguments)
    assert (status, printed) == (2, "")
    assert cause in complaint
    assert [path.name for path in tmp_path.iterdir()] == ["model.json"]
    assert json.loads((tmp_path / "model.json").read_text()) == DOCUMENT


def test_values_near_one_or_near_each_other_are_told_apart(tmp_path):
    mission = Mission.from_dict(DOCUMENT)
    swept = sweep(mission, {"b.reliability": [0.9999999, 1], "wear": [0.10000001, 0.10000002]})
    assert {"0.9999999", "0.10000001", "0.10000002"} <= set(sweep_text(swept, "").split())
    export(swept, tmp_path / "sweep.svg")
    assert ">0.10000002<" in (tmp_path / "sweep.svg").read_text()
    sure = Mission.from_dict(DOCUMENT | {"parameters": {"wear": {"uniform": {"min": 0.1, "max": 0.100001}}}})
    percentiles = [text for name, text in spread_rows(uncertainty(sure, samples=256)) if "Percentile" in name]
    assert len(set(percentiles)) == 7


UNCERTAIN = "components: {a: {probability: {uniform: {min: 0.1, max: 0.3}}}}\nphases: [{name: p, needs: a}]"


@pytest.mark.parametrize(
    ("condition", "status"),
    [
        ("mean <= 0.201", 0),
        ("mean <= 0.199", 1),
        ("reliability >= 0.799", 0),
        ("reliability >= 0.801", 1),
        ("percentiles.95 <= 0.295", 0),
        ("percentiles.95 <= 0.285", 1),
        ("percentiles.95 <= 0.2901", 1),
        ("percentiles.99.99 <= 0.5", 1),
        ("crew.lost <= 0.5", 2),
    ],
)
def test_a_requirement_on_a_mean_or_a_percentile_allows_for_sampling(condition, status, tmp_path):
    (tmp_path / "m.yaml").write_text(UNCERTAIN)
    assert run(["uncertainty", str(tmp_path / "m.yaml"), "--require", condition]) == status


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_importance_and_cut_sets_as_tables(kind, tmp_path):
    model, out = tmp_path / "m.yaml", tmp_path / f"out.{kind}"
    model.write_text(
        "components: {a: {probability: 0.5}, b: {probability: 0.25}}\nphases: [{name: '=p', needs: a and b}]"
    )

    def table(*command):
        assert run([*command, str(model), "--out", str(out)]) == 0
        if kind == "csv":
            return list(csv.DictReader(out.read_text().splitlines()))
        heading, *rows = openpyxl.load_workbook(out).active.values
        return [dict(zip(heading, row, strict=True)) for row in rows]

    ranked = {row["name"]: float(row["diagnostic"]) for row in table("importance")}
    assert ranked == pytest.approx({"a": 0.5 / 0.625, "b": 0.25 / 0.625})
    (row,) = table("cutsets", "--limit", "1")
    assert (row["failed"], float(row["probability"]), str(row["complete"]).lower()) == ("a", 0.5, "false")
    assert row["phase"] == ("'=p" if kind == "csv" else "=p")


def test_tables_show_labels_and_join_alike_copies(tmp_path, capsys):
    model = tmp_path / "m.yaml"
    model.write_text(
        "components: {fan: {probability: 0.1, count: 3}, BE35: {probability: 0.2, description: Main pump}}\n"
        "phases: [{name: p, needs: BE35 and 2 of (fan.*)}]"
    )
    run(["importance", str(model)])
    ranking = capsys.readouterr().out
    assert re.search(r"^BE35 .* Main pump$", ranking, re.MULTILINE)
    assert "fan ×3" in ranking
    assert "fan.2" not in ranking
    run(["cutsets", str(model)])
    sets = capsys.readouterr().out
    assert re.search(r"^BE35 +Main pump$", sets, re.MULTILINE)
    assert "(and 2 alike)" in sets
