import json
from pathlib import Path

import openpyxl
import pytest

import phasebdd
from phasebdd import ModelError
from phasebdd.batch import evaluator
from phasebdd.batch.tasks import Options
from phasebdd.batch.variants import read_variants
from phasebdd.model.changes import parameter_paths, value_at
from phasebdd.model.what_if import with_changes
from tests.batch.samples import pair_fails, write_pair
from tests.support import assert_holds


@pytest.fixture
def rows_of(batch):
    def rows(table, model=None, **options):
        Path("v.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
        return batch(model or write_pair("m.json"), variants="v.csv", **options).rows

    return rows


@pytest.mark.parametrize(
    "table",
    [
        "variant,a.rate,run.duration\nzäh,0.0025,2.5\n",
        "variant,a.rate,run.duration\r\nzäh,0.0025,2.5\r\n".encode("utf-8-sig"),
        "variant\ta.rate\trun.duration\nzäh\t0.0025\t2.5\n".encode("utf-16"),
        "Study 7;;\n\nVariant;A.Rate;RUN.DURATION\n;;\nzäh;0,0025;2,5\n".encode("cp1252"),
        "name,a.rate (FIT),run.duration [min],notes\nzäh,2500000,150,cheap\n",
        ",a.rate,run.duration\nzäh,2500 per million hours,150 min\n",
    ],
)
def test_tables_as_people_save_them(table, rows_of):
    (row,) = rows_of(table)
    assert (row["variant"], row["parameters"]) == ("zäh", {"a.rate": 0.0025, "run.duration": 2.5})
    assert row["unreliability"] == pair_fails(0.0025, 2.5)


def test_a_workbook(batch):
    book = openpyxl.Workbook()
    for cells in (["Trade study"], [], ["a.mtbf", "run.duration"], [400, "1 day"]):
        book.active.append(cells)
    book.save("v.xlsx")
    (row,) = batch(write_pair("m.json"), variants="v.xlsx").rows
    assert (row["variant"], row["unreliability"]) == ("1", pair_fails(0.0025, 24))


def test_a_row_of_totals_is_pointed_out(batch):
    Path("v.csv").write_text("variant,run.duration\nshort,1\nlong,2\nTotal,3\n")
    (warning,) = batch(write_pair("m.json"), variants="v.csv").warnings
    assert warning == "v.csv: left out row 4 (a total)"


def test_a_bad_row_spoils_only_itself_and_an_empty_cell_changes_nothing(rows_of):
    rows = rows_of("id,a.rate,run.steps\nbase,,\nneg,-1,\ntext,soon,\nhalf,1e-2,1.5\nfine,1e-2,3\nzero,0,\n")
    assert [row.get("unreliability") for row in rows] == [pair_fails(), None, None, None, pair_fails(1e-2), 0]
    assert [row["error"][:8] for row in rows[1:4]] == ["v.csv:3:", "v.csv:4:", "v.csv:5:"]


def test_a_row_that_only_the_whole_model_can_judge_is_singled_out(rows_of):
    twins = {"a": {"rate": 2e-3}, "b": {"rate": 2e-3}}
    model = write_pair("m.json", components=twins, common_causes={"g": {"members": ["a", "b"], "beta": 0}})
    rows = rows_of("a.rate,b.rate\n1e-3,1e-3\n2e-3,2e-3\n1e-3,2e-3\n3e-3,3e-3\n", model)
    assert "must have the same law" in rows.pop(2)["error"]
    assert [row["unreliability"] for row in rows] == [pair_fails(r, other=r) for r in (1e-3, 2e-3, 3e-3)]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("a.rat,b.rate\n1,1\n", "v.csv:1: .*did you mean 'a.rate'"),
        ("a.rate,A.RATE\n1,2\n", "set twice"),
        ("a.rate,,b.rate\n1,2,3\n", "values but no heading"),
        ("variant\nx\n", "no column is headed by a parameter path"),
        ("a.rate\n", "no variant"),
        ("a.rate\n[FIT]\n50\n", "v.csv:2: units in a row of their own"),
        ('variant,run.duration\nx,"1,500"\n', "v.csv:2: .*ambiguous"),
    ],
)
def test_an_unclear_table_is_refused(table, cause, rows_of):
    with pytest.raises(ModelError, match=cause):
        rows_of(table)


def test_changes_apply_to_every_variant_but_may_not_clash_with_a_column(rows_of):
    assert rows_of("a.rate\n1e-2\n", changes={"run.duration": "1 day"})[0]["unreliability"] == pair_fails(
        1e-2, 24
    )
    with pytest.raises(ModelError, match="set twice, by --set"):
        rows_of("a.rate\n1e-2\n", changes={"a.rate": 1})


def test_the_table_is_never_overwritten(rows_of):
    with pytest.raises(ModelError, match="the batch reads this file"):
        rows_of("a.rate\n1\n", out="./v.csv")


def test_another_method_takes_variants_one_by_one(rows_of):
    rows = rows_of("a.rate\n0\n1e-1\n", method="simulation", samples=20_000, seed=1)
    assert rows[0]["unreliability"] == 0
    assert rows[1]["interval"]["lower"] < pair_fails(1e-1).expected < rows[1]["interval"]["upper"]


@pytest.mark.parametrize("file", phasebdd.examples().values(), ids=phasebdd.examples())
def test_each_variant_equals_a_fresh_evaluation(file, rows_of):
    mission = phasebdd.load(file)
    path, keys = [item for item in parameter_paths(mission).items() if item[0].endswith(".stress")][-1]
    values = [value_at(mission, keys) * factor for factor in (0.5, 1, 3)]
    for value, row in zip(values, rows_of("\n".join(map(str, [path, *values])), file), strict=True):
        fresh = phasebdd.evaluate(with_changes(mission, {path: value})).to_dict()
        del fresh["diagram"]
        assert_holds(row, json.loads(json.dumps(fresh)))


def test_a_structure_is_compiled_once(monkeypatch):
    compiled = []
    compile_mission = evaluator.compile_mission
    monkeypatch.setattr(
        evaluator, "compile_mission", lambda m, **k: compiled.append(m) or compile_mission(m, **k)
    )
    Path("v.csv").write_text("a.rate,run.steps\n" + "".join(f"{n}e-6,{1 + n % 2}\n" for n in range(1200)))
    work = read_variants([str(write_pair("m.json"))], "v.csv", Options())
    worker = evaluator.Evaluator(lambda: None)
    for indices, task in work.tasks(range(1200)):
        assert worker.run(task).rows[-1]["unreliability"] == pair_fails(indices[-1] * 1e-6)
    assert [mission.phases[0].steps for mission in compiled] == [1, 2]
