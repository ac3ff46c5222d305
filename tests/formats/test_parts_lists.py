import io
import re
import zipfile
from datetime import date

import openpyxl
import pytest

from phasebdd.formats.tables import workbooks
from phasebdd.model.mission import Component, InPhase, Weibull
from tests.formats.native_support import load_files, only_fault

EXPECTED = {"pompé": Component(rate=1.5e-6), "010": Component(rate=2.05e-8, duty=0.5)}
CLEAN = "name,rate (FIT),duty\npompé,1500,\n010,20.5,0.5\n"


def parts(data, file="p.csv", more=""):
    return load_files(
        {"m.yaml": f"include: [{{file: {file}{more}}}]\nphases: [{{name: p, duration: 1}}]", file: data}
    )


def workbook(*rows, edit=lambda book: None, stored=b""):
    """`stored` is the value of every formula: openpyxl itself stores none."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    edit(book)
    saved, rewritten = io.BytesIO(), io.BytesIO()
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(rewritten, "w") as target:
        for name in source.namelist():
            target.writestr(
                name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>%s</v>" % stored, source.read(name))
            )
    return rewritten.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ",").encode("cp1252"),
        "sep=;\nname;rate [FIT];duty\npompé;1.500,0;\n010;2,05e1;50 %\n",
        "name;rate (per million hours);duty\npompé;1,500;\n010;0,0205;0,5\n",
        "name;rate_fit;duty\npompé;1\u00a0500;-\n010;20,5;0,5\n",
        'name,rate,duty\npompé,"1,500.0 FIT"\n010,"20,5 FIT","0,5"\n',
        "Parts, issue 3\nComponent\n\n,,\n COMPONENT , Failure Rate / h ,Duty Cycle (%)\n"
        "\npompé,1.5e-6\n,,\n010,2.05e-8,50\n",
        "Item,Name,FIT,duty\n1,pompé,1500\nItem,Name,FIT,duty\n2,010,20.5,0.5\n",
        "name,rate,duty\n,[FIT],[-]\npompé,1500\n010,20.5,0.5\n",
        "name,FIT,duty\npompé,1500,,,\n010,20.5,0.5,\n",
        "name,λ (10⁻⁹/h),duty\npompé,1500\n010,20.5,0.5\n",
        "name,FIT,duty\n,-,-\npompé,1500\n010,20.5,0.5\n",
        "name,rate,unit,duty\npompé,1.5,FPMH\n010,20.5,FIT,0.5\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(data):
    assert parts(data).components == EXPECTED


def test_every_law_has_a_column_and_the_rest_are_named_in_a_warning():
    header = "Part number,name,MTBF (years),Shape,Scale,probability,phases.p.duty,Description,Supplier"
    mission = parts(f'{header}\n12.345,a,2,,,1%,3,"Two\nlines",Acme\n9,b,,1.5,1 day\n')
    assert mission.components == {
        "a": Component(mtbf=17520, probability=0.01, phases={"p": InPhase(duty=3)}, description="Two\nlines"),
        "b": Component(weibull=Weibull(1.5, 24)),
    }
    assert mission.warnings == ("p.csv:1: these columns are not used: 'Part number' and 'Supplier'",)
    assert mission.locate("components", "b").line == 4


@pytest.mark.parametrize(
    "header",
    [
        "name,rate,unit,mtbf,unit,repair rate,unit",
        "name,rate,Rate unit,mtbf,MTTF units,repair rate,repair_rate_unit",
    ],
)
def test_each_number_may_have_a_column_of_units(header):
    model = "components: p.csv\nphases: [{name: p, duration: 1, repair: true}]"
    mission = load_files({"m.yaml": model, "p.csv": f"{header}\na,50,FIT,,,6,/day\nb,,,2,years\n"})
    assert mission.components == {"a": Component(rate=5e-8, repair_rate=0.25), "b": Component(mtbf=17520)}
    assert not mission.warnings


def test_a_unit_column_that_holds_no_units_is_passed_over():
    mission = parts("name,rate,unit\na,2,pcs\nb,3,A/C\n")
    assert mission.components == {"a": Component(rate=2), "b": Component(rate=3)}
    assert "'unit'" in mission.warnings[0]


def test_bare_numbers_are_in_the_missions_unit_and_may_be_parameters():
    model = "time_unit: min\ncomponents: p.csv\nparameters: {r: 3}\nphases: [{name: p, duration: 1}]"
    mission = load_files({"m.yaml": model, "p.csv": "name,rate\na,2\nb,60 /h\nc,r\n"})
    assert mission.to_dict()["components"] == {"a": {"rate": 2}, "b": {"rate": 1}, "c": {"rate": "r"}}


@pytest.mark.parametrize(
    ("data", "line", "cause"),
    [
        ('name,mtbf\na,"1,500"\n', 2, "'1,500' is ambiguous"),
        ("name;mtbf\na;1,500\n", 2, "'1,500' is ambiguous"),
        ("name;mtbf\na;0,5\nb;1.500\n", 3, "'1.500' is ambiguous"),
        ("name;mtbf\na;0.5\nb;1,500\n", 3, "'1,500' is ambiguous"),
        ("name,mtbf\na,1,500\n", 2, "more cells than the header"),
        ("name,rate\na,1\n\na,1\n", 4, "repeated; it is first in row 2"),
        ("name,rate,unit\na,10,per Mh\n", 2, "unknown unit 'per Mh'"),
        ("name,mtbf,unit\na,10,cycles\n", 2, "unknown unit 'cycles'"),
        ("name,rate,rate unit\na,10,FITT\n", 2, "unknown unit 'FITT'"),
        ("name,mtbf,note\na,1,500,\nb,900,\n", 2, "more cells than the header"),
        ("name,rate\n,1\n", 2, "no name"),
        ("name,rate,duty\na,,1\n", 2, "no rate, MTBF or probability"),
        ("name,rate,probability\na,n/a,0.1\n", 2, "neither a number"),
        ("name,rate\na,-1\n", 2, "0 or more"),
        ("name,rate,lambda\na,1,2\n", 2, "two columns"),
        ('name,rate,supplier\na,1,"Acme\nb,1,Other\n', 2, "never closed"),
        ("title\nname,rate (kg)\na,1\n", 2, "unknown unit 'kg'"),
        ("name,MTBF (FIT)\na,1\n", 1, "unit of a rate"),
        ("name,mtbff\na,1\n", 1, "did you mean 'mtbf'"),
        ("a,1\nb,2\n", 1, "no column is headed 'name'"),
        ("", 1, "is empty"),
    ],
)
def test_an_unclear_table_names_its_row_and_cause(data, line, cause):
    fault = only_fault(parts, data)
    assert fault.startswith(f"p.csv:{line}:")
    assert cause in fault


def test_a_workbook_gives_stored_values_and_percentages():
    def edit(book):
        book.active["C5"].number_format = "0%"
        book.create_sheet("Cover", 0).append(["Read me"])

    rows = (["Parts"], [], ["NAME", "Rate (FIT)", "Duty (%)"], ["pompe\u0301", "=3*500"], ["010", 20.5, 0.5])
    assert parts(workbook(*rows, edit=edit, stored=b"1500"), "p.XLSX").components == EXPECTED
    assert only_fault(parts, workbook(*rows), "p.xlsx").startswith(
        "p.xlsx:4: the cell B4, under 'Rate (FIT)', is a formula with no stored value"
    )


def test_a_number_in_a_workbook_is_never_ambiguous():
    assert parts(workbook(["name", "mtbf"], [7, 1.125], ["b", "0,5"]), "p.xlsx").components["7"].mtbf == 1.125


def test_a_sheet_can_be_chosen_and_one_that_was_passed_over_is_named():
    def edit(book):
        sheet = book.create_sheet("Old")
        sheet.append(["name", "rate"])
        sheet.append(["a", 2])

    data = workbook(["name", "rate"], ["a", 1], edit=edit)
    assert parts(data, "p.xlsx").warnings == ("p.xlsx: the sheet 'Sheet' was read, and not 'Old'",)
    assert parts(data, "p.xlsx", ", sheet: Old").components["a"].rate == 2
    assert "did you mean 'Old'" in only_fault(parts, data, "p.xlsx", ", sheet: old")


def test_an_unusable_workbook_is_refused(monkeypatch):
    assert "shows the error #REF!" in only_fault(parts, workbook(["name", "rate"], ["#REF!", 1]), "p.xlsx")
    assert "holds the date" in only_fault(
        parts, workbook(["name", "rate"], ["a", date(2020, 5, 1)]), "p.xlsx"
    )
    data = workbook(["name", "rate"], ["a", 1])
    assert "not a workbook" in only_fault(parts, data[:200], "p.xlsx")
    monkeypatch.setattr(workbooks, "MAX_CELLS", 3)
    assert "limit of 3 cells" in only_fault(parts, data, "p.xlsx")
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 1000)
    assert "unpacks to more than the limit" in only_fault(parts, data, "p.xlsx")
