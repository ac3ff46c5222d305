import math

import pytest

from phasebdd import evaluate, load
from phasebdd.formats.files import Files
from phasebdd.formats.loading import load_from
from phasebdd.model.mission import Mission
from tests.formats.native_support import faults_of, load_files, only_fault

TREE = """<opsa-mef><define-fault-tree name="cooling">
<define-gate name="no_cooling"><or><basic-event name="pump"/><gate name="hot"/></or></define-gate>
<define-gate name="hot"><and><house-event name="summer"/><basic-event name="fan"/></and></define-gate>
<define-gate name="untested"><or><basic-event name="diesel"/><basic-event name="fan"/></or></define-gate>
<define-house-event name="summer"><constant value="false"/></define-house-event>
</define-fault-tree></opsa-mef>"""
DATA = """<opsa-mef><model-data>
<define-parameter name="lambda"><float value="0.02"/></define-parameter>
<define-basic-event name="pump">
<exponential><float value="0.01"/><system-mission-time/></exponential></define-basic-event>
<define-basic-event name="fan">
<exponential><parameter name="lambda"/><system-mission-time/></exponential></define-basic-event>
<define-basic-event name="diesel"><periodic-test><float value="1e-3"/><float value="720"/><float value="360"/>
<system-mission-time/></periodic-test></define-basic-event>
</model-data></opsa-mef>"""
GALILEO = "toplevel dry;\ndry or pump valve;\npump lambda=0.01;\nvalve prob=0.1;\n"
PHASE = "phases: [{name: p, duration: 1, needs: a}]\n"


@pytest.mark.parametrize("time_unit", ["h", "min", "years"])
def test_phases_share_the_events_of_included_trees(time_unit):
    mission = f"""
    time_unit: {time_unit}
    include: [trees/tree.xml, trees/data.XML, dry.dft]
    phases:
      - {{name: winter, duration: 2 h, fails: no_cooling}}
      - {{name: july, duration: 3 h, fails: no_cooling, house_events: {{summer: true}}}}
      - {{name: autumn, duration: 5 h, fails: no_cooling or dry}}
    """
    files = {"m.yaml": mission, "trees/tree.xml": TREE, "trees/data.XML": DATA, "dry.dft": GALILEO}
    expected = math.exp(-0.01 * 10 - 0.02 * 5) * 0.9
    assert evaluate(load_files(files)).reliability == pytest.approx(expected, rel=1e-12)


def test_a_law_with_no_meaning_over_phases_is_refused_where_it_is_defined():
    mission = "include: [tree.xml, data.xml]\nphases: [{name: p, duration: 1, fails: untested}]"
    fault = only_fault(load_files, {"m.yaml": mission, "tree.xml": TREE, "data.xml": DATA})
    assert fault.startswith("data.xml:7:")
    assert "diesel" in fault


def test_native_files_bring_their_definitions_once_each_and_from_their_own_folder():
    files = {
        "m.yaml": "include: [lib/one.json, lib/two.toml]\nphases: [{name: p, duration: 1, needs: x and y}]",
        "lib/one.json": '{"include": "base.yaml", "blocks": {"x": {"needs": "a", "description": "One"}}}',
        "lib/two.toml": 'include = ["base.yaml"]\ngates = {y = "a and b"}\nphases = [{name = "theirs"}]',
        "lib/base.yaml": "components: {a: {rate: 1}, b: {rate: 1}}\n"
        "common_causes: {g: {members: [a, b], beta: 1}}",
    }
    mission = load_files(files)
    assert evaluate(mission).reliability == pytest.approx(math.exp(-1))
    assert mission.descriptions == {("blocks", "x"): "One"}
    assert mission.locate("components", "b").file.endswith("base.yaml")
    assert "not the file's 'phases'" in mission.warnings[0]


@pytest.mark.parametrize(
    "law",
    [
        "components: {a: {rate: 24}}",
        "components: {a: {mtbf: 1 h}}",
        "components: {a: {phases: {p: {rate: 24}}}}",
        "components: {a: {weibull: {shape: 2, scale: {div: [1, 24]}}}}",
        "components: {a: {rate: {uniform: {min: 12, max: 1.5 /h}}}}",
        "parameters: {r: 0.5 /h, twice: {mul: [r, 2]}}\ncomponents: {a: {rate: twice}}",
    ],
)
def test_an_included_file_keeps_its_own_unit_of_time(law):
    files = {"m.yaml": "time_unit: min\ninclude: d.yaml\nphases: [{name: p, duration: 60, needs: a}]"}
    mission = load_files(files | {"d.yaml": f"time_unit: day\n{law}"})
    assert evaluate(mission).reliability == pytest.approx(math.exp(-1), rel=1e-12)


@pytest.mark.parametrize(
    ("files", "place", "cause"),
    [
        ({"m.yaml": f"{PHASE}include:\n - x.yaml"}, "m.yaml:3", "x.yaml: there is no such file"),
        ({"m.yaml": f"{PHASE}include: x.doc"}, "m.yaml:2", "must end in"),
        ({"m.yaml": f"{PHASE}include: [5.yaml, [x]]", "5.yaml": "name: x"}, "m.yaml:2", "name of a file"),
        ({"m.yaml": f"{PHASE}include: x.yaml", "x.yaml": "components: {a: {"}, "x.yaml:1", "not closed"),
        ({"m.yaml": f"{PHASE}include: x.yaml", "x.yaml": "\nblocks: {a: b}"}, "x.yaml:2", "gate 'b'"),
        ({"m.yaml": f"{PHASE}include: x.yaml", "x.yaml": "\ncomponents: {a: {rate: -1}}"}, "x.yaml:2", "-1"),
        (
            {"m.yaml": f"{PHASE}include: x.yaml", "x.yaml": "components: {a: {}}\ninclude: ./m.yaml"},
            "x.yaml:2",
            "m.yaml -> x.yaml -> m.yaml",
        ),
        (
            {
                "m.yaml": f"{PHASE}include: x.dft\ncomponents: {{a: {{}}, pump: {{rate: 0.02}}}}",
                "x.dft": GALILEO,
            },
            "x.dft:3",
            "clashes with a different definition in m.yaml:3",
        ),
        (
            {"m.yaml": f"{PHASE}include: x.yaml\nblocks: {{a: true}}", "x.yaml": "components: {a: {}}"},
            "m.yaml:3",
            "taken by a component (x.yaml:1)",
        ),
        (
            {
                "m.yaml": f"{PHASE}include: x.yaml\ncomponents: {{a: {{rate: r}}}}",
                "x.yaml": "time_unit: s\nparameters: {r: 1}",
            },
            "m.yaml:3",
            "same 'time_unit'",
        ),
    ],
)
def test_a_fault_is_reported_in_the_file_that_has_it(files, place, cause):
    fault = only_fault(load_files, files)
    assert fault.startswith(place)
    assert cause in fault


@pytest.mark.parametrize(
    ("again", "is_the_same"),
    [
        ("components: {pump: {mtbf: 100, duty: 1, description: Feed}}", True),
        ("components: {pump: {rate: r}, valve: {reliability: 0.9}}\nparameters: {r: 0.24 /day}", True),
        ("gates: {dry: valve | pump}", True),
        ("components: {pump: {rate: 0.01, phases: {p: {duty: 2}}}}", False),
        ("components: {pump: {rate: 0.0100001}}", False),
        ("components: {valve: {reliability: 0.1}}", False),
        ("gates: {dry: valve & pump}", False),
    ],
)
def test_a_definition_may_be_repeated_in_other_words(again, is_the_same):
    files = {
        "m.yaml": f"include: x.dft\nphases: [{{name: p, duration: 1, fails: dry}}]\n{again}",
        "x.dft": GALILEO,
    }
    if is_the_same:
        assert evaluate(load_files(files)).reliability == pytest.approx(0.9 * math.exp(-0.01), rel=1e-12)
    else:
        assert "clashes" in only_fault(load_files, files)


def test_the_faults_of_several_files_come_together():
    files = {
        "m.yaml": "include: [x.yaml, y.csv]\nphases: [{name: p, duration: -1, needs: a and b}]",
        "x.yaml": "components: {a: {rat: 1}}",
        "y.csv": "name,mtbf\nb,0\n",
    }
    assert sorted(fault[:8] for fault in faults_of(load_files, files)) == ["m.yaml:2", "x.yaml:1", "y.csv:2:"]


def test_what_a_model_reads_can_be_replayed_without_the_disk(tmp_path, monkeypatch):
    (tmp_path / "m.yaml").write_text(f"components: parts.csv\n{PHASE}")
    (tmp_path / "parts.csv").write_text("name,rate\na,0.5\n")
    recorder = Files()
    mission = load_from(recorder, [tmp_path / "m.yaml"])
    monkeypatch.chdir(tmp_path)
    assert Mission.from_dict({"include": "parts.csv", "phases": mission.to_dict()["phases"]}) == mission
    (tmp_path / "parts.csv").unlink()
    assert load_from(Files(recorder.contents), [tmp_path / "m.yaml"]) == mission
    assert "no such file" in only_fault(load, tmp_path / "m.yaml")
