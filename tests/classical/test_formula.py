"""Formulas are tested by evaluating them."""

import ast
import math
import re
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given

import phasebdd
from phasebdd.analysis.formula.expressions import formula
from phasebdd.model.mission import Component, Mission, Phase
from tests.oracle import enumerate_mission
from tests.strategies import missions
from tests.support import MODELS

AWKWARD = [
    "a b",
    "a_b",
    "a-b",
    "a_b_v2",
    "Ärger",
    "泵",
    "水",
    "class",
    "1e3",
    r"\input{x} $&#^~%_",
    '"""); x = ("',
]


def run_python(found):
    module = {}
    exec(found.python(), module)
    return module["evaluate"]


def run_text(found):
    known = {f"R_{p.symbol}": p.conditional_reliability for p in found.pseudo_components}
    known |= {f"Q_{p.symbol}": p.conditional_unreliability for p in found.pseudo_components}
    for name, expression in found.terms.items():
        known[name] = eval(expression, {}, known)
    return {name: eval(expression, {}, known) for name, expression in found.expressions.items()}


def run_latex(found):
    def plain(text):
        return re.sub(r"\\mathrm|[{}\\]", "", text.replace(r"\cdot", "*")).replace(",", "_")

    known = {f"R_{p.symbol}": p.conditional_reliability for p in found.pseudo_components}
    known |= {f"Q_{p.symbol}": p.conditional_unreliability for p in found.pseudo_components}
    equations = re.findall(r"2em \$(\S+) = (.*?)(?: \\approx .*)?\$", found.latex())
    results = len(found.values)
    for left, right in equations[results:] + equations[:results]:
        known[plain(left)] = eval(plain(right), {}, known)
    return {name: known[name] for name in found.values}


def assert_evaluates_to(found, expected):
    for values in (found.values, run_python(found)(), run_text(found), run_latex(found)):
        assert values == pytest.approx(expected, rel=1e-9, abs=0)


@given(missions(max_components=4))
def test_every_spelling_evaluates_to_the_brute_force_answer(document):
    mission, expected = Mission.from_dict(document), enumerate_mission(document)
    for failure, whole, crew in ((False, "reliability", "safety"), (True, "unreliability", "lost")):
        wanted = {whole: expected[whole]} | (
            {f"crew_{crew}": expected["crew"][crew]} if mission.aborts else {}
        )
        assert_evaluates_to(formula(mission, failure=failure), wanted)


def test_example_1_2_is_a_product_of_four_terms():
    found = formula(phasebdd.load(MODELS / "esary-ziehms-1-2.yaml"))
    assert found.expressions == {"reliability": "R_C1_1 * R_C1_2 * R_C2_1 * R_C2_2"}
    assert found.terms == {}


def test_pseudo_components_show_their_intervals_and_both_reliabilities():
    phases = [Phase("p1", 1, "a"), Phase("p2", 2), Phase("p3", 4, "a"), Phase("p4", 8, "a", renews=["a"])]
    parts = formula(Mission(components={"a": Component(rate=0.1)}, phases=phases)).pseudo_components
    assert [part.span.interval(str) for part in parts] == [
        "from the start to the end of p1",
        "after p1 to the end of p3",
        "from its renewal in p4 to the end of p4",
    ]
    assert [-math.log(part.conditional_reliability) for part in parts] == pytest.approx([0.1, 0.6, 0.8])
    assert [-math.log(part.unconditional_reliability) for part in parts] == pytest.approx([0.1, 0.7, 0.8])


def test_the_python_takes_other_chances():
    evaluate = run_python(formula(phasebdd.load(MODELS / "esary-ziehms-1-2.yaml")))
    changed = evaluate({"C1_1": np.array([0.5, 1.0]), "C1_2": 1, "C2_1": 1}, {"C2_2": 0.75})
    assert changed["reliability"].tolist() == [0.125, 0.25]
    with pytest.raises(KeyError):
        evaluate({"C3_1": 0.5})


def votes(names, minimum, title=""):
    return Mission(
        name=title,
        components=dict.fromkeys(names, Component(probability=0.001)),
        phases=[Phase(title or "only", needs=phasebdd.at_least(minimum, *names))],
    )


@pytest.mark.parametrize(("size", "minimum"), [(1500, 1500), (700, 699), (30, 15)])
def test_a_large_diagram_stays_flat_and_no_larger_than_itself(size, minimum):
    found = formula(votes([f"c{number}" for number in range(size)], minimum))
    terms = (math.comb(size, k) * 0.001**k * 0.999 ** (size - k) for k in range(size - minimum + 1))
    assert_evaluates_to(found, {"reliability": sum(terms)})
    nodes = minimum * (size - minimum + 1)
    assert (
        len(re.findall("[RQT]", " ".join([*found.terms.values(), *found.expressions.values()]))) <= 4 * nodes
    )


def test_any_names_stay_text():
    found = formula(votes(AWKWARD, len(AWKWARD), title=AWKWARD[-1] + AWKWARD[-2]))
    assert_evaluates_to(found, {"reliability": 0.999 ** len(AWKWARD)})
    assert len({part.symbol for part in found.pseudo_components}) == len(AWKWARD)
    assert (found.python() + found.latex()).isascii()
    assert len(ast.parse(found.python()).body) == 4
    assert r"\input" not in found.latex()


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="LaTeX is not installed")
def test_the_latex_compiles(tmp_path):
    (tmp_path / "formula.tex").write_text(formula(votes(AWKWARD, 5, title=AWKWARD[-2])).latex())
    call = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "formula.tex"]
    run = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout
