import csv
import json
from pathlib import Path

import openpyxl
import pytest

import phasebdd
from phasebdd import ModelError
from phasebdd.analysis.results.figures import figures_of
from phasebdd.batch.discovery import find_models
from phasebdd.cli.main import run
from phasebdd.formats.native.file import FORMATS
from phasebdd.formats.tables import writing
from tests.batch.samples import needs_linux, pair_fails, read_rows, write_pair
from tests.support import MODELS


def test_a_row_is_the_evaluate_object_with_its_path(batch):
    rows = batch(MODELS).rows
    assert [Path(row["path"]) for row in rows] == list(phasebdd.examples().values())
    for row in rows:
        result = phasebdd.evaluate(phasebdd.load(row["path"]))
        assert row == {"path": row["path"], **result.to_dict()}
        assert result.figures().items() <= figures_of(row).items()


def test_a_bad_model_costs_only_its_row_and_jobs_change_nothing(capsys, batch):
    for number in range(12):
        write_pair(f"m/{number:02}.json", rate=1e-4 * (number + 1))
    Path("m/05.json").write_text("{")
    assert run(["batch", "m", "gone.yaml", "--out", "r.jsonl", "--jobs", "2", "--json"]) == 1
    printed = capsys.readouterr()
    assert json.loads(printed.out) == {"out": "r.jsonl", "total": 13, "kept": 0, "failed": 2, "unmet": 0}
    assert "error: m/05.json:1" in printed.err
    rows = read_rows("r.jsonl")
    batch(["m", "gone.yaml"], "alone.jsonl")
    assert rows == read_rows("alone.jsonl")
    assert [list(row) for row in rows if "error" in row] == [["path", "error"]] * 2
    assert rows[11]["unreliability"] == pair_fails(12e-4)


def test_files_folders_and_globs_in_a_fixed_order_and_each_once():
    for name in ("z.YAML", "d/b.json", "d/a/x.xml", "d/a.toml", "d/.git/c.json", "d/notes.txt", "e[1].dft"):
        write_pair(name)
    assert list(find_models(["z.YAML", "d", "./d/b.json", "e[1].dft"])) == [
        *("z.YAML", "d/a/x.xml", "d/a.toml", "d/b.json", "e[1].dft")
    ]
    assert list(find_models(["d/*"])) == ["d/a/x.xml", "d/a.toml", "d/b.json"]
    assert find_models(["**/*.xml", "*.yml"]) == {
        "d/a/x.xml": None,
        "*.yml": "*.yml: no model matches this pattern",
    }


def test_every_format_of_a_model_is_looked_for():
    models = [write_pair(f"d/m{suffix}").as_posix() for suffix, kind in FORMATS.items() if kind != "table"]
    assert list(find_models(["d"])) == sorted(models)


@needs_linux
def test_a_loop_of_links_is_entered_once():
    write_pair("d/a.json")
    Path("d/again").symlink_to(".")
    assert list(find_models(["d"])) == ["d/a.json"]


def test_its_own_output_is_never_a_model(batch):
    write_pair("a.json")
    batch("a.json", "r.csv")
    again = batch([path.name for path in Path().iterdir()], "r.csv")
    assert (again.total, again.ok) == (1, True)


def test_a_parts_list_is_never_overwritten(batch):
    Path("parts.csv").write_text("name,rate\nc,1e-3\n")
    write_pair("a.json", include=["parts.csv"])
    with pytest.raises(ModelError, match="the batch reads this file"):
        batch("a.json", "parts.csv")
    assert Path("parts.csv").read_text() == "name,rate\nc,1e-3\n"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("a.json --out r.txt", "ends in .jsonl, .csv, .xlsx"),
        ("a.json --out nowhere/r.csv", "cannot be written"),
        ("b.json --out r.csv", "no such file"),
        ("a.json --out r.csv --method bbd", "there are bdd, bounds"),
        ("a.json --out r.csv --kernel cud", "did you mean 'cudd'"),
        ("a.json --out r.csv --require unreliabilty<1", "did you mean 'unreliability'"),
        ("a.json --out r.csv --top T", "--top is for fault trees"),
        ("a.json --out r.csv --mission-time -1", "0 or more"),
        ("a.json --out r.csv --method simulation --samples 0", "1 or more"),
        ("a.json --out r.csv --jobs 0", "--jobs"),
        ("a.json --out r.csv --jobs 2 --scheduler 127.0.0.1:1", "--jobs is for this machine"),
    ],
)
def test_a_wrong_call_is_refused_before_any_work(words, cause, capsys):
    write_pair("a.json")
    assert run(["batch", *words.split()]) == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["a.json"]


def test_options_for_fault_trees_leave_the_missions_beside_them_alone(batch):
    write_pair("a.json")
    Path("b.dft").write_text("toplevel T; T or U a; U and a b; a lambda=1e-3; b lambda=2e-3;")
    mission, tree = batch(".", top="U", mission_time=50).rows
    assert (mission["unreliability"], tree["unreliability"]) == (pair_fails(), pair_fails(hours=50))
    batch(".", "r.csv", mission_time=50)
    assert batch(".", "r.csv", mission_time=60, resume=True).kept == 1


def test_requirements_name_each_miss(capsys):
    write_pair("good.json", rate=1e-6)
    write_pair("poor.json", rate=1e-2)
    assert run(["batch", ".", "--out", "r.jsonl", "--require", "unreliability <= 1e-6"]) == 1
    complaints = capsys.readouterr().err
    assert "poor.json: requirement unreliability <= 1e-6 is not met" in complaints
    assert "over the limit by 0.00188" in complaints
    assert "good.json" not in complaints
    assert ["unmet" in row for row in read_rows("r.jsonl")] == [False, True]
    assert run(["batch", ".", "--out", "r.jsonl", "--resume", "--require", "unreliability <= 1e-2"]) == 0
    assert run(["batch", ".", "--out", "r.jsonl", "--resume", "--require", "crew.lost <= 1"]) == 1


def test_includes_travel_with_the_model(batch):
    Path("lib").mkdir()
    Path("lib/outer.yaml").write_text("include: [inner.yaml]\ncomponents: {a: {rate: 5e-3}}\n")
    Path("lib/inner.yaml").write_text("components: {b: {rate: 2e-3}}\n")
    write_pair("m.json", components={}, include=["lib/outer.yaml"])
    write_pair("n.json", include=["lib/gone.yaml"])
    whole, broken = batch("*.json").rows
    assert whole["unreliability"] == pair_fails(5e-3)
    assert "gone.yaml" in broken["error"]


def test_a_file_that_is_only_included_is_no_model(batch):
    write_pair("d/m.json", components={}, include=["../d/parts.yaml", "whole.json"])
    write_pair("d/whole.json", components={})
    for name in ("parts", "stray"):
        Path(f"d/{name}.yaml").write_text("components: {a: {rate: 1e-3}, b: {rate: 2e-3}}")
    for resume in (False, True):
        result = batch("d", "r.jsonl", resume=resume)
        failed = {row["path"]: "error" in row for row in read_rows("r.jsonl")}
        assert failed == {"d/m.json": False, "d/stray.yaml": True, "d/whole.json": True}
        assert (result.total, result.kept) == (3, resume)
        assert result.warnings == ("d/parts.yaml has no row, as it is only included",)


def test_csv_has_numbers_in_full_and_no_formula(batch):
    write_pair("=1+1.json")
    write_pair("a;=2.json", rate=-1)
    batch("*.json", "r.csv")
    good, bad = csv.DictReader(Path("r.csv").read_text().splitlines())
    assert good["path"] == "'=1+1.json"
    assert float(good["phases.run.failure"]) == batch("=1+1.json").rows[0]["phases"][0]["failure"]
    assert (good["error"], bad["unreliability"]) == ("", "")
    assert '\n"a;=2.json",' in Path("r.csv").read_text()


def test_a_workbook_has_numbers_as_numbers_and_text_as_text(batch):
    write_pair("=1+1.json")
    batch(["=1+1.json", "bell\a.json"], "r.XLSX")
    header, good, bad = openpyxl.load_workbook("r.XLSX").active.iter_rows()
    cells = {heading.value: cell for heading, cell in zip(header, good, strict=True)}
    assert (cells["path"].value, cells["path"].data_type) == ("=1+1.json", "s")
    assert cells["unreliability"].value == batch("=1+1.json").rows[0]["unreliability"]
    assert cells["exact"].value is True
    assert bad[0].value == r"bell\x07.json"


def test_columns_beyond_a_sheet_go_on_in_the_next(batch, monkeypatch):
    write_pair("a.json")
    batch("a.json", "r.csv")
    monkeypatch.setattr(writing, "_SHEET_COLUMNS", 5)
    batch("a.json", "r.xlsx")
    headers = [next(sheet.values) for sheet in openpyxl.load_workbook("r.xlsx")]
    assert all(header[0] == "path" and len(header) <= 5 for header in headers)
    whole = Path("r.csv").read_text().splitlines()[0].split(",")
    assert [column for header in headers for column in header[1:]] == whole[1:]
