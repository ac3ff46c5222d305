"""Galileo files: static gates against closed forms, every way of typing them, and what is refused."""

import math
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import phasebdd
from phasebdd.formats.galileo.reader import read_galileo
from tests.fault_trees.building import close

EVENTS = '"A" prob=0.1;\n"B" prob=0.2;\n"C" prob=0.3;\n'
CLEAN = """toplevel "System";
"System" or "Pumps" "Réseau 1";
"Pumps" 2of3 "P1" "P2" "P3";
"P1" lambda=1e-4 dorm=0;
"P2" lambda=1e-4 dorm=0;
"P3" lambda=1e-4 dorm=0;
"Réseau 1" prob=0.001;
"""


def read(text, **options):
    return read_galileo("tree.dft", text if isinstance(text, bytes) else text.encode(), **options)


def chance(text, **options):
    return phasebdd.evaluate(read(text, **options)).unreliability


@pytest.mark.parametrize(("options", "hours"), [({}, 8760), ({"mission_time": 100.0}, 100)])
def test_rates_act_over_the_mission_time(options, hours):
    q = -math.expm1(-1e-4 * hours)
    assert chance(CLEAN, **options) == close(0.001 + 0.999 * (3 * q**2 - 2 * q**3))


@pytest.mark.parametrize(
    ("gate", "expected"),
    [
        ("and A B C", 0.006),
        ("AND A B", 0.02),
        ("& A B", 0.02),
        ("Or A B C", 0.496),
        ("| A A", 0.1),
        ("or A", 0.1),
        ("2of3 A B C", 0.098),
        ("vot2 A B C", 0.098),
        ("2/3 A B C", 0.098),
        ("3OF3 A B C", 0.006),
        ("xor A B", 0.26),
        ("NOT A", 0.9),
        ("nand A B", 0.98),
        ("nor A B", 0.72),
    ],
)
def test_static_gates(gate, expected):
    assert chance(f"toplevel T; T {gate};\n{EVENTS}") == close(expected)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", ""),
        CLEAN.replace(" ", "\u00a0"),
        CLEAN.replace('" "', '"\n\t"').replace("=", " = "),
        CLEAN.replace("é", unicodedata.normalize("NFD", "é"), 1),
        CLEAN.replace(";", '; // "not" a gate;').replace(" or", " /* and\n; */ or") + "# the end",
        CLEAN.replace('"Pumps"', "Pumps").replace('"P1"', "“P1”").upper().replace("LAMBDA", "Lambda"),
        CLEAN.replace("1e-4", "100000 FIT", 1).replace("1e-4", "100 per million hours", 1),
        CLEAN.replace("1e-4", "0.876/year").replace("0.001", "0.1%"),
        CLEAN.replace("dorm=0", "cov=1 res=0 repl=1 repair=0 phases=1 dorm=1"),
        CLEAN.replace('toplevel "System";', ""),
    ],
    ids=range(14),
)
def test_every_way_of_typing_gives_the_same_result(text):
    assert chance(text) == close(chance(CLEAN))


def test_quoted_names_are_only_names():
    names = ["toplevel", "and", "a;b", "http://x", "1e3", "a = b"]
    events = "".join(f'"{name}" prob=0.5;' for name in names)
    assert chance('toplevel "T"; "T" and "' + '" "'.join(names) + f'"; {events}') == close(0.5**6)


def test_top_chooses_another_gate():
    assert set(read(CLEAN, top="Pumps").components) == {"P1", "P2", "P3"}
    with pytest.raises(phasebdd.ModelError, match="2 top gates: 'G' and 'H'"):
        read(f"G or A B; H or B C; {EVENTS}")


def test_dormancy_is_said_to_have_no_effect():
    text = CLEAN.replace("dorm=0", "dorm=0.5", 1)
    assert chance(text) == chance(CLEAN)
    assert "'P1'" in read(text).warnings[0]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        *((f'"X" lambda=1 {key}=0.5;', f"'{key}'") for key in ["cov", "res", "repl", "phases"]),
        ('"X" lamda=1;', "did you mean 'lambda'?"),
        ('"X" lambda=1 prob=0.5;', "both 'lambda' and 'prob'"),
        ('"X" dorm=0.5;', "needs 'lambda' or 'prob'"),
        ('"X" lambda=1 lambda=2;', "twice"),
        ('"X" lambda=-1;', "0 or more"),
        ('"X" lambda=nan;', "not a finite number"),
        ('"X" lambda=1,500;', "ambiguous"),
        ('"X" lambda=;', "not a number"),
        ('"X" prob=1.5;', "between 0 and 1"),
        ('"X" lambda=1\n"Y" lambda=2;', "';' is missing"),
        ('"X" or "A"\n"Y" and "B" "C";', "is a ';' missing?"),
        ('"X" or "A"\n"Y" 2of3 "A" "B" "C";', "is a ';' missing?"),
        ('"X" or "A" "B"', "';' is missing"),
        ('"X" 4of3 "A" "B" "C";', "does not fit its 3 inputs"),
        ('"X" 2of4 "A" "B" "C";', "does not fit its 3 inputs"),
        ('"X" adn "A" "B";', "did you mean 'and'?"),
        ('"X" not "A" "B";', "takes one input"),
        ('"X" or;', "no inputs"),
        ('"X" or "A" "Missing";', "'Missing'"),
        ('"X" or "A" "X";', "cycle"),
        ('"X";', "neither a gate nor a basic event"),
        ('"X or "A";', "not closed"),
        ("/* to the end", "comment is not closed"),
        ('"A" prob=0.5;', "first on line 2"),
        ('toplevel "A";', "twice"),
        ("param x;", "'param'"),
    ],
)
def test_a_fault_is_named_with_its_line(line, words):
    with pytest.raises(phasebdd.ModelError) as caught:
        read(f'toplevel "T"; "T" or "A" "B" "C";\n{EVENTS}{line}')
    assert str(caught.value).startswith("tree.dft:5: ")
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("text", "words"), [("", "empty"), ("// nothing", "empty"), (f"toplevel T;{EVENTS}", "no gate 'T'")]
)
def test_a_file_without_a_tree_is_refused(text, words):
    with pytest.raises(phasebdd.ModelError, match=rf"tree\.dft:1: .*{words}"):
        read(text)


def test_a_mission_may_include_a_tree(tmp_path):
    (tmp_path / "tree.dft").write_text(CLEAN, encoding="utf-8")
    phases = [{"name": name, "duration": 50, "fails": "System"} for name in ("one", "two")]
    mission = phasebdd.Mission.from_dict({"include": [str(tmp_path / "tree.dft")], "phases": phases})
    assert phasebdd.evaluate(mission).unreliability == close(chance(CLEAN, mission_time=100.0))


_WORDS = 'toplevel A B T "A" "" " ; ; ; = = and or not vot2 1of2 0of0 pdep '
_WORDS += "lambda prob dorm 0.5 1e999 -1 FIT % /* */ // / \n"
_SOUP = st.lists(st.sampled_from(_WORDS.split(" ")) | st.text(max_size=2), max_size=14).map(" ".join)


@settings(max_examples=5 * settings().max_examples)
@given(st.binary(max_size=40) | st.builds(str.__add__, st.sampled_from(["", CLEAN, CLEAN + "X "]), _SOUP))
def test_anything_is_read_or_refused_with_a_place(text):
    try:
        mission = read(text)
    except phasebdd.ModelError as error:
        places = [fault.location for fault in error.faults]
    else:
        places = [mission.locate("components", name) for name in mission.components]
    assert all(place.file == "tree.dft" for place in places)


def test_a_number_may_be_a_fraction():
    text = "toplevel T; T and A B; A prob=1/3; B lambda=1/8760 dorm=1/2;"
    assert chance(text) == close(-math.expm1(-1) / 3)
    for wrong in ("4/3", "1/0"):
        with pytest.raises(phasebdd.ModelError, match=r"tree\.dft:1"):
            chance(text.replace("1/3", wrong))
