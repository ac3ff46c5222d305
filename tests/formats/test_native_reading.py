import pickle
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phasebdd import load
from phasebdd.errors import ModelError
from phasebdd.formats import files
from phasebdd.model.expressions import Name, at_least, names
from phasebdd.model.mission import (
    CommonCause,
    Component,
    Effectiveness,
    InPhase,
    Link,
    Mission,
    Network,
    Objective,
    Phase,
    Structure,
    Weibull,
)
from phasebdd.model.numbers.values import Calculation, Distribution, Parameter
from tests.formats.native_support import faults_of, load_files, only_fault
from tests.support import ROOT

STORED = ROOT / "tests" / "formats" / "format-1"
SYNTAXES = ["yaml", "json", "toml"]
CLEAN = {
    "yaml": "components:\n  pompé: {rate: 1e-3}\n"
    "phases:\n  - name: été\n    duration: 2 h\n    needs: pompé\n",
    "json": '{"components": {"pompé": {"rate": 1e-3}},\n'
    '"phases": [{"name": "été", "duration": "2 h", "needs": "pompé"}]}',
    "toml": '[components]\n"pompé" = {rate = 1e-3}\n'
    '[[phases]]\nname = "été"\nduration = "2 h"\nneeds = "pompé"\n',
}
SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian, unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "non-breaking spaces": lambda text: text.replace(" ", "\u00a0").encode("cp1252"),
    "one accent apart": lambda text: text.replace("é", unicodedata.normalize("NFD", "é"), 1),
}


def every_key():
    left, right, icing, pump, storm = names("left right icing pump storm")
    in_phases = {"climb": InPhase(rate=2e-6), "glide": InPhase(mtbf=9000, reliability=0.99)}
    engine = Component(rate=Parameter("spread"), phases=in_phases)
    links = [Link("tank", "tee", pump, True), Link("tee", "nozzle", None, True)]
    links.append(Link("nozzle", "tank", Name("no"), description="Both ways"))
    described = {
        ("parameters", "base"): "A rate with a unit",
        ("house_events", "icing"): "A switch",
        ("blocks", "thrust"): "A vote",
        ("blocks", "feed"): "A network",
        ("gates", "iced"): "A gate",
        ("aborts", "home"): "The way back",
        ("criteria", "any"): "A criterion",
    }
    return Mission(
        name="Every key",
        description="A mission that makes little sense, in every way that the format allows.",
        time_unit="min",
        parameters={
            "base": 1 / 2400,
            "doubled": Calculation("mul", (Parameter("base"), 2.0)),
            "spread": Distribution("lognormal", (("median", 50 / 60_000_000_000), ("error_factor", 3.0))),
        },
        components={
            "no": Component(
                rate=Parameter("doubled"),
                repair_rate=2 / 60,
                probability=0.001,
                description="A name that looks false",
            ),
            "010": Component(mtbf=300_000, reliability=0.999, duty=0.5),
            "pump": Component(
                weibull=Weibull(1.8, 4000, "Wears out"),
                phases={"climb": InPhase(duty=5, probability=1e-5, description="Overloaded")},
            ),
            "left": engine,
            "right": engine,
            "beacon": Component(rate=500 / 60_000_000_000),
        },
        house_events={"icing": False, "storm": True},
        blocks={
            "thrust": at_least(1, left, right),
            "feed": Network("tank", "nozzle", links, {"tee": Name("010")}),
        },
        gates={"iced": icing & pump, "lost": storm & (left ^ ~right)},
        common_causes={"engines": CommonCause(["left", "right"], 0.05, "Fuel")},
        phases=[
            Phase("alert", 2880, needs=Name("no") | "beacon", repair=True, description="Waiting"),
            Phase(
                "climb",
                20,
                fails=Name("iced") | "thrust" | "feed",
                stress=2,
                steps=3,
                after="alert",
                renews=["pump"],
                abort="home",
                house_events={"icing": True},
            ),
        ],
        aborts={"home": [Phase("glide", 5, Name("thrust"))]},
        objectives={"up": Objective("climb", 3, "An objective")},
        criteria={"any": Name("up")},
        effectiveness=Effectiveness(
            [Structure("full", 0.95, left & right, {"pump": 0.9}, (), "Best")], "hot", "Scores"
        ),
        descriptions=described,
    )


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_files_of_format_1_keep_their_meaning(syntax):
    assert load(STORED / f"mission.{syntax}") == every_key()


@pytest.mark.parametrize("syntax", SYNTAXES)
@pytest.mark.parametrize(
    ("keys", "on_the_line"),
    [
        (("components", "010", "duty"), "0.5"),
        (("components", "pump", "weibull", "scale"), "4000"),
        (("components", "right", "phases", "glide", "mtbf"), "9000"),
        (("blocks", "feed", "network", "links", 2, "description"), "Both ways"),
        (("gates", "iced", "pump"), "icing and pump"),
        (("phases", 1, "steps"), "steps"),
        (("aborts", "home", 0, "name"), "glide"),
        (("effectiveness", "structures", 0, "value"), "0.95"),
    ],
)
def test_items_know_their_lines_even_after_pickling(syntax, keys, on_the_line):
    path = STORED / f"mission.{syntax}"
    place = pickle.loads(pickle.dumps(load(path))).locate(*keys)
    assert place.file == str(path)
    assert on_the_line in path.read_text().split("\n")[place.line - 1]


@pytest.mark.parametrize("syntax", SYNTAXES)
@pytest.mark.parametrize("way", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(syntax, way):
    expected = Mission(components={"pompé": Component(rate=0.001)}, phases=[Phase("été", 2, Name("pompé"))])
    assert load_files({f"M.{syntax.upper()}": SAVED[way](CLEAN[syntax])}) == expected


def needs(line):
    components = "".join(
        f"  {name}: {{rate: 1e-3}}\n"
        for name in ("a", "b", "c", "no", "on", "00", "010", "1e3", "null", "x y")
    )
    return load_files({"m.yaml": f"components:\n{components}phases:\n  - {line}\n"}).phases[0].needs


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        *((name, name) for name in ("no", "on", "00", "010", "1e3", "null", "x y")),
        ("!a", "not a"),
        ("! a", "not a"),
        ("!a & !(b | c)", "not a and not (b or c)"),
        ("!!str 010", "010"),
        ("2 of (a, b, c)", "2 of (a, b, c)"),
        ("2 of (a,'x y',1 of (b, no, c), !b) or on", "2 of (a, 'x y', 1 of (b, no, c), not b) or on"),
    ],
)
def test_yaml_leaves_names_and_expressions_as_they_were_typed(written, meant):
    assert str(needs(f"name: p\n    duration: 1\n    needs: {written}")) == meant
    assert str(needs(f"{{name: p, needs: {written}, duration: 1}}")) == meant


def test_yaml_anchors_and_merges():
    text = "components:\n  a: &usual {rate: 1, duty: 2}\n  b: *usual\n  c: {duty: 3, <<: *usual}\n"
    mission = load_files({"m.yaml": text + "phases: [{name: p, duration: 1}]\n---\n"})
    assert [(part.rate, part.duty) for part in mission.components.values()] == [(1, 2), (1, 2), (1, 3)]


_BOMB = "a0: &a0 [x, x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 30))
_PHASES = "phases: [{name: p, duration: 1}]\n"
_FORMULA = "{neg: " * 95 + "1" + "}" * 95


@pytest.mark.parametrize(
    ("syntax", "text", "line", "cause"),
    [
        *((syntax, " \n", 1, "is empty") for syntax in SYNTAXES),
        ("yaml", "# nothing\n", 1, "is empty"),
        ("yaml", "- a\n", 1, "not a list"),
        ("yaml", "components:\n\ta: {rate: 1}\n", 2, "tab"),
        ("yaml", "components:\n  a:\n    rate: 1\n\tduty: 1\n", 4, "tab"),
        ("yaml", "name: é\ncomponents:\n  a: {rate: 1\n  b: {rate: 1}\n", 3, "bracket '{' is not closed"),
        ("yaml", "name: 'x\n" + _PHASES, 1, "quote is never closed"),
        (
            "yaml",
            "components:\n  a: {rate: 1}\n  a: {rate: 2}\n" + _PHASES,
            3,
            "'a' is repeated; it is first on line 2",
        ),
        ("yaml", "phases:\n  - {name: p, duration: 1,500}\n", 2, "'1,500' is ambiguous"),
        ("yaml", "phases:\n  - {name: p, description: this, that}\n", 2, "text with commas needs quotes"),
        ("yaml", "components:\n  a: {rate:1}\n" + _PHASES, 2, "a space must follow"),
        (
            "yaml",
            "components: {a: {}}\nphases:\n  - {name: p, needs: 1 of (a, true, duration: 1}\n",
            3,
            "never closed",
        ),
        ("yaml", "blocks:\n  x: >\n    true and\n    nosuch or\n    true\n" + _PHASES, 4, "'nosuch'"),
        ("yaml", "blocks:\n  x: |\n    true and\n    true or\n    (true\n" + _PHASES, 5, "never closed"),
        ("yaml", _PHASES + "---\n" + _PHASES, 3, "second document"),
        ("yaml", "name: x\nphases: &p [*p]\n", 2, "no finished anchor"),
        ("yaml", "name: x\n[a]: b\n", 2, "a key must be text"),
        ("yaml", _BOMB, 7, "aliases repeat more than the limit"),
        ("yaml", "name: " + "[" * 100_000, 1, "nest deeper"),
        ("yaml", f"{_PHASES}parameters: {{x: {_FORMULA}}}", 2, "formulas nest deeper"),
        ("yaml", b"name: x\ndescription: \x00\x01", 2, "control character"),
        ("yaml", "name: éé\n".encode() + b"description: \xe9", 2, "one encoding"),
        ("yaml", "description: x\nname: Насосная".encode("cp1251"), 2, "save the file as UTF-8"),
        ("yaml", "description: x\nname: 冷却水泵".encode("gbk"), 2, "save the file as UTF-8"),
        ("json", '{"phases": [{"name": "p",\n"name": "q"}]}', 2, "'name' is repeated"),
        ("json", '{"name": "x",\n"phases": [{"name": "p"},\n]}', 2, "no comma after"),
        ("json", '{"name": "x",\n"phases": [{"name": "p"}\n', 2, "'[' is never closed"),
        ("json", '{"phases": [\n{"name": "p", "duration": 1,500}]}', 2, "'1,500' is ambiguous"),
        ("json", '{"phases": [{"name": "p"},\n{"name": "q",\n"duration": NaN}]}', 3, "not a finite number"),
        ("json", '{"phases": [{"name": "p", "duration": ' + "9" * 5000 + "}]}", 1, "not a number"),
        ("json", '{"name":\n' + "[" * 100_000, 2, "nest deeper"),
        ("toml", '[[phases]]\nname = "p"\n[[phases]]\nname = "q"\nname = "r"\n', 5, "'name' is repeated"),
        ("toml", "[components.a]\nrate = 1\n[components.a]\nrate = 1\n", 3, "'a' is repeated"),
        ("toml", "[components]\na = {rate = 1, rate = 2}\n", 2, "'rate' is repeated"),
        ("toml", '[[phases]]\nname = "p"\nduration = 1,500\n', 3, "'1,500' is ambiguous"),
        ("toml", '[[phases]]\nname = "p"\nduration = 20 min\n', 3, "need quotes"),
        (
            "toml",
            'name = """\n[[phases]]\n"""\n[[phases]] # [x]\nname = "p"\nduration = nan\n',
            6,
            "not a finite number",
        ),
        ("toml", 'phases = [\n{name = "p"},\n{name = "q", steps = 0},\n]', 3, "whole number"),
        ("toml", "name = 1\nx = " + "[" * 100_000, 2, "nest deeper"),
        ("toml", "name = 1\n" + "a." * 100_000 + "a = 1", 2, "nest deeper"),
    ],
    ids=lambda part: str(part)[:30],
)
def test_a_broken_file_names_its_line_and_cause(syntax, text, line, cause):
    fault = only_fault(load_files, {f"m.{syntax}": text})
    assert fault.startswith(f"m.{syntax}:{line}:")
    assert cause in fault


def test_faults_of_every_kind_come_together_from_the_top_down():
    text = """componets:
      a: {rate: -1}
      b: {rat: 1}
      b: {rat: 1}
    blocks:
      x: a and (b
      y: x or bb
    phases:
      - {name: p, duration: 3 kg, needs: y, repair: true, steps: 2}
    """.replace("\n    ", "\n")
    expected = [
        (1, "componets"),
        (2, "-1"),
        (4, "repeated"),
        (4, "'rat'"),
        (6, "bracket"),
        (7, "'bb'"),
        (9, "kg"),
        (9, "steps"),
    ]
    faults = faults_of(load_files, {"m.yaml": text})
    assert len(faults) == len(expected)
    assert all(
        f.startswith(f"m.yaml:{line}:") and word in f
        for f, (line, word) in zip(faults, expected, strict=True)
    )


def test_a_wrong_call_is_refused(tmp_path, monkeypatch):
    model = tmp_path / "flight.yaml"
    model.write_text(CLEAN["yaml"], encoding="utf-8")
    (tmp_path / "notes.txt").touch()
    assert "did you mean 'flight.yaml'" in only_fault(load, tmp_path / "fligth.yaml")
    assert "is a folder" in only_fault(load, tmp_path)
    assert "ends in .yaml" in only_fault(load, tmp_path / "notes.txt")
    assert "only Open-PSA files" in only_fault(load, model, model)
    assert "--top is for fault trees" in only_fault(load, model, top="x")
    assert "--mission-time is for fault trees" in only_fault(load, model, mission_time=5)
    assert "from_dict" in only_fault(load, {})
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    assert "larger than the limit" in only_fault(load, model)


def test_a_fault_tree_takes_a_mission_time_with_a_unit():
    tree = {"t.DFT": "toplevel T; T or A; A lambda=0.001;"}
    assert load_files(tree, mission_time="2 days").phases[0].duration == 48
    assert "0 or more" in only_fault(load_files, tree, mission_time=-1)


_TYPED = st.sampled_from([*"{}[],:=.'\"\n\t#&*!|>-\\ ", "", "a", "<<: ", "\\U99999999", "? ", "%"])


@settings(max_examples=200)
@given(
    st.sampled_from(SYNTAXES),
    st.lists(st.tuples(st.integers(0, 5000), st.integers(0, 3), _TYPED), max_size=3),
)
def test_a_mistyped_file_loads_or_is_refused_with_a_line(syntax, slips):
    text = (STORED / f"mission.{syntax}").read_text()
    for at, length, typed in slips:
        text = text[: at % len(text)] + typed + text[at % len(text) + length :]
    lines = []
    try:
        load_files({f"m.{syntax}": text, "parts.csv": (STORED / "parts.csv").read_bytes()})
    except ModelError as error:
        lines = [fault.location.line for fault in error.faults]
    assert all(1 <= line <= text.count("\n") + 1 for line in lines)
