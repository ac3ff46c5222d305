"""A workbook means what its sheet shows, in a parts list and in a table of variants."""

import pytest
from openpyxl.styles import Font

import phasebdd
from phasebdd.model.mission import Component
from tests.formats.native_support import load_files, only_fault
from tests.formats.test_parts_lists import parts, workbook

HEADER = ("name", "rate (FIT)")


def rates(data, file="p.xlsx", more=""):
    return {name: pytest.approx(float(c.rate)) for name, c in parts(data, file, more).components.items()}


def formatted(cell, code):
    return lambda book: setattr(book.active[cell], "number_format", code)


def test_a_merged_value_or_unit_serves_every_row():
    rows = ("name", "rate", "unit"), ("a", 50, "FIT"), ("b",), ("c", 20)

    def merge(book):
        book.active.merge_cells("B2:B3")
        book.active.merge_cells("C2:C4")

    assert rates(workbook(*rows, edit=merge)) == {"a": 5e-8, "b": 5e-8, "c": 2e-8}


@pytest.mark.parametrize(
    ("number", "code", "rate"),
    [(50, '0 "FIT"', 5e-8), (50, r"0\ \F\I\T", 5e-8), (8.76, '0.0" /year"', 1e-3), (0.5, "0.00E+00", 0.5)],
)
def test_a_number_format_gives_its_unit(number, code, rate):
    assert rates(workbook(("name", "rate"), ("a", number), edit=formatted("B2", code))) == {"a": rate}


def test_a_scale_in_the_format_is_read_as_shown_or_refused():
    rows = ("name", "mtbf"), ("a", 250_000)
    assert parts(workbook(*rows, edit=formatted("B2", '0,"k h"')), "p.xlsx").components["a"] == Component(
        mtbf=250_000
    )
    assert "B2" in only_fault(parts, workbook(*rows, edit=formatted("B2", "0,")), "p.xlsx")


def test_a_formula_that_was_never_calculated_is_refused():
    def due(book):
        book.calculation.fullCalcOnLoad = True

    fault = only_fault(parts, workbook(HEADER, ("a", "=2*25"), edit=due, stored=b"0"), "p.xlsx")
    assert "B2" in fault
    assert "never calculated" in fault


def test_hidden_struck_out_and_total_rows_are_left_out_with_a_word():
    def edit(book):
        book.active.row_dimensions[3].hidden = True
        for cell in book.active[4]:
            cell.font = Font(strike=True)

    data = workbook(HEADER, ("a", 50), ("hidden", 1), ("struck", 2), ("b", 25), ("Total", 75), edit=edit)
    assert rates(data) == {"a": 5e-8, "b": 2.5e-8}
    assert "row 3 (hidden), row 4 (struck out) and row 6 (a total)" in parts(data, "p.xlsx").warnings[0]


def test_a_part_may_be_called_total():
    assert rates("name,rate\na,1\ntotal,7\n", "p.csv") == {"a": 1, "total": 7}


@pytest.mark.parametrize(
    "edit",
    [
        lambda book: setattr(book.active["B2"], "font", Font(strike=True)),
        lambda book: setattr(book.active.column_dimensions["B"], "hidden", True),
        formatted("B2", '"n/a"'),
    ],
)
def test_a_value_that_the_sheet_does_not_show_is_refused_with_its_cell(edit):
    assert "B2" in only_fault(parts, workbook(HEADER, ("a", 50), edit=edit), "p.xlsx")


def test_variants_are_read_as_shown_too(tmp_path):
    def edit(book):
        book.active.merge_cells("B2:B3")
        book.active["B2"].number_format = '0 "FIT"'
        book.active.row_dimensions[4].hidden = True

    rows = ("variant", "a.rate", "p.duration"), ("short", 50, 1), ("long", None, 10), ("gone", 1, 1)
    (tmp_path / "v.xlsx").write_bytes(workbook(*rows, edit=edit))
    (tmp_path / "m.yaml").write_text("components: {a: {rate: 1}}\nphases: [{name: p, duration: 1, needs: a}]")
    found = phasebdd.evaluate_batch(tmp_path / "m.yaml", variants=tmp_path / "v.xlsx")
    assert {row["variant"]: row["unreliability"] for row in found.rows} == pytest.approx(
        {"short": 5e-8, "long": 5e-7}, rel=1e-6
    )


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "насосный"), ("gbk", "主冷却泵"), ("shift_jis", "冷却ポンプ")]
)
def test_another_code_page_is_read_when_it_is_named(encoding, name):
    table = f"name,rate\n{name},0.5\n".encode(encoding)
    assert rates(table, "p.csv", f", encoding: {encoding}") == {name: 0.5}
    assert "encoding" in only_fault(parts, table)
    text = f"components: {{{name}: {{rate: 1}}}}\nphases: [{{name: p, duration: 1}}]"
    assert list(load_files({"m.yaml": text.encode(encoding)}, encoding=encoding).components) == [name]
