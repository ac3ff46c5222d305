import hashlib
import json
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings

import phasebdd
from phasebdd.analysis.compiled import compile_mission
from phasebdd.analysis.results.requirements import parse_requirement
from phasebdd.cli.main import run
from phasebdd.errors import LimitError, ModelError
from phasebdd.evaluation import evaluate
from phasebdd.formats.loading import load
from phasebdd.model.mission import Mission
from phasebdd.report.page import build_report, write_report
from phasebdd.report.sections import cut_sets
from phasebdd.version import __version__
from tests.report.pages import MARKUP, Page, marked_up_mission
from tests.strategies import missions
from tests.support import EVENT_TREE, MODELS

PAIR = {
    "components": {"a": {"rate": 0.01}, "b": {"rate": 0.02}},
    "phases": [
        {"name": "up", "duration": 1, "needs": "a or b"},
        {"name": "down", "duration": 1, "fails": "b"},
    ],
}


def page_of(mission):
    return Page(build_report(mission).html)


def test_the_sections_come_in_order():
    assert " ".join(page_of(marked_up_mission()).sections).split() == [
        *("verdict", "budget", "curve", "phases", "losses", "objectives", "crew", "effectiveness"),
        *("importance", "cut-sets", "structures", "assumptions", "inputs", "record"),
    ]


def test_the_figures_are_right():
    sections = page_of(Mission.from_dict(PAIR)).sections
    lost = -math.expm1(-0.04)
    early = math.expm1(-0.01) * math.expm1(-0.02)
    assert f"The mission fails with probability {lost:.4g}." in sections["verdict"]
    assert f"The riskiest phase is down, with {1 - early / lost:.1%}" in sections["verdict"]
    assert f"down 1 h 1.970e-4 {-math.expm1(-0.02):.5f}" in sections["curve"]
    assert f"b 100% 1 {1 / lost:.4g} infinite" in sections["importance"]
    assert f"b down {lost:.5f}" in sections["cut-sets"]
    assert "up block diagram" in sections["structures"]
    assert "down fault tree" in sections["structures"]
    assert "summary" not in sections["verdict"]


def test_text_stays_text_and_nothing_is_loaded():
    html = build_report(marked_up_mission()).html
    page = Page(html)
    assert not {"script", "img", "i", "iframe", "object"} & {tag for tag, _ in page.elements}
    ids = {f"#{attributes.get('id')}" for _, attributes in page.elements}
    for _, attributes in page.elements:
        assert not any(key.startswith("on") or key == "src" for key in attributes)
        assert {attributes.get(key, "data:,") for key in ("href", "xlink:href")} <= {*ids, "data:,"}
    assert page.sections[""].count(MARKUP) == 3
    assert not re.findall("\x1b|\u202e|url[(][^#]|@import|://", html)


@settings(max_examples=settings().max_examples // 3)
@given(missions())
def test_every_kind_of_small_model_gets_a_whole_report(document):
    sections = page_of(Mission.from_dict(document)).sections
    assert not [name for name, text in sections.items() if "Left out" in text]
    assert all(phase["name"] in sections["losses"] for phase in document["phases"])


def test_a_large_model_gets_a_summary_that_says_what_it_left_out():
    components = {f"c{number}": {"rate": 1e-6 * (number + 1)} for number in range(2100)}
    phases = [{"name": f"p{number}", "duration": 1, "needs": f"c{number}"} for number in range(100)]
    phases[0]["needs"] = " and ".join(components)
    sections = page_of(Mission.from_dict({"components": components, "phases": phases})).sections
    assert "this page is a summary" in sections["verdict"]
    assert "Left out: 50 of the 100 phases" in sections["phases"]
    assert "… 1,981 more" in sections["structures"]
    assert "Left out: this section, since the model is too large" in sections["curve"]
    assert "Left out: 1,850 of the 2,100 kinds" in sections["inputs"]


def test_a_study_that_reaches_its_limit_leaves_the_rest_of_the_report(monkeypatch):
    def exhausted(*_, **__):
        raise LimitError("the time limit was reached")

    monkeypatch.setattr(cut_sets, "cut_sets", exhausted)
    sections = page_of(Mission.from_dict(PAIR)).sections
    assert "more time or memory than a report allows" in sections["cut-sets"]
    assert "what they leave out: Leading cut sets" in sections["verdict"]


def test_nesting_deeper_than_the_stack_is_drawn_in_part():
    needs = "a"
    for depth in range(1500):
        needs = f"b {'or' if depth % 2 else 'and'} ({needs})"
    document = {**PAIR, "phases": [{"name": "p", "duration": 1, "needs": needs}]}
    assert "parts of 1 diagram" in page_of(Mission.from_dict(document)).sections["structures"]


def test_distributions_are_sampled_and_stated():
    sections = page_of(load(MODELS / "uncertain-satellite.yaml")).sections
    assert "in 90% of the samples" in sections["verdict"]
    assert "wheel_rate +0.8" in sections["uncertainty"]
    assert "lognormal (median 1.2e-6, error factor 3)" in sections["inputs"]
    assert "computers beta computers_beta" in sections["inputs"]


def test_an_immediate_abort_is_said_not_to_be_exact():
    report = build_report(marked_up_mission(), immediate_abort=True)
    assert "The crew's figures are not exact" in Page(report.html).sections["verdict"]


def test_the_library_tells_whether_the_requirements_are_met(tmp_path):
    mission, path = Mission.from_dict(PAIR), tmp_path / "report.html"
    assert write_report(mission, path, require="unreliability <= 0.1")
    first = path.read_text(encoding="utf-8")
    assert "The mission meets its requirement." in first
    assert not write_report(mission, path, require=["unreliability <= 0.1", "reliability >= 99%"])
    assert "does not meet 1 of its 2 requirements" in path.read_text(encoding="utf-8")
    write_report(mission, path, require="unreliability <= 0.1")
    assert path.read_text(encoding="utf-8") == first


def test_the_library_writes_html_files_only(tmp_path):
    with pytest.raises(ModelError, match=r"must end in \.html"):
        write_report(Mission.from_dict(PAIR), tmp_path / "pair.yaml")


def test_the_command_records_the_model_and_fails_on_a_missed_requirement(tmp_path, capsys):
    model, page, converted = (tmp_path / name for name in ("pair.json", "pair.html", "converted.json"))
    model.write_text(json.dumps(PAIR))
    arguments = [str(model), "--set", "b.rate=0.5"]
    assert run(["report", *arguments, "--out", str(page), "--require", "unreliability < 0.1", "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["unreliability"] == pytest.approx(-math.expm1(-1))
    assert run(["convert", *arguments, "--out", str(converted)]) == 0
    record = Page(page.read_text(encoding="utf-8")).sections["record"]
    assert f"Model hash (SHA-256) {hashlib.sha256(converted.read_bytes()).hexdigest()}" in record
    assert f"File pair.json (SHA-256) {hashlib.sha256(model.read_bytes()).hexdigest()}" in record
    assert "--set b.rate=0.5" in record
    assert f"phasebdd {__version__}" in record


def test_a_notebook_shows_a_result_as_tables():
    page = Page(evaluate(marked_up_mission())._repr_html_())
    assert [tag for tag, _ in page.elements if tag in ("table", "i")] == ["table", "table"]
    assert "criteria.<i onclick=x>criterion&.reliability" in page.sections[""]
    assert "Warning: An abort waits" in page.sections[""]


def test_a_notebook_shows_arrays_whole_or_by_their_range():
    compiled = compile_mission(Mission.from_dict(PAIR))
    few = Page(compiled.evaluate({"b.rate": [1e-30, 0.5]})._repr_html_()).sections[""]
    assert "reliability 1 - 2e-30, 0.367879 unreliability 2e-30, 0.632121" in few
    many = Page(compiled.evaluate({"b.rate": np.linspace(0, 0.5, 12).reshape(3, 4)})._repr_html_())
    assert "unreliability 0 to 0.632121 (3 × 4 values)" in many.sections[""]


def test_an_unavailability_is_not_passed_off_as_the_chance_of_any_failure():
    tested = Mission.from_dict(
        {
            "parameters": {"down": {"periodic_test": [1e-3, 90, 90, {"mission_time": []}]}},
            "components": {"valve": {"probability": "down"}},
            "phases": [{"name": "run", "duration": 100, "needs": "valve"}],
        }
    )
    assert "Parts are tested or repaired" in phasebdd.evaluate(tested).warnings[0]
    sections = page_of(tested).sections
    assert f"is down at the mission's end with probability {-math.expm1(-0.01):.4g}" in sections["verdict"]
    assert "Parts are tested or repaired" in sections["verdict"]
    assert f"it reaches {-math.expm1(-0.09):.3g} at 90 h" in sections["verdict"]
    assert "not repaired" not in sections["assumptions"]
    assert "holding throughout" not in sections["assumptions"]
    plain = page_of(Mission.from_dict(PAIR)).sections["verdict"]
    assert "repaired" not in plain
    assert "higher" not in plain


def test_the_verdict_says_how_often_the_samples_miss_a_requirement():
    unsure = Mission.from_dict(
        {
            "components": {"a": {"probability": {"uniform": {"min": 0, "max": 0.2}}}},
            "phases": [{"name": "run", "needs": "a"}],
        }
    )
    texts = ("unreliability <= 0.15", "reliability > 0.875", "phases.run.failure < 0.3")
    verdict = Page(build_report(unsure, [*map(parse_requirement, texts)]).html).sections["verdict"]
    assert "meets all 3" in verdict
    for text, share in zip(texts, ("25.0%", "37.5%", "none"), strict=True):
        assert f"{text} is missed in {share} of the 4,096 samples" in verdict


def test_a_value_near_one_is_not_shown_as_one():
    structures = [{"name": "all", "value": 0.99999998, "needs": "true"}]
    near = {"parameters": {"r": {"sub": [1, 1e-7]}}, "effectiveness": {"structures": structures}}
    sections = page_of(
        Mission.from_dict({"components": {"a": {}}, "phases": [{"name": "p"}], **near})
    ).sections
    assert "Effectiveness 0.99999998 " in sections["verdict"]
    assert "score is 0.99999998," in sections["effectiveness"]
    assert " 0.9999999 " in sections["inputs"]


def test_a_verdict_that_the_sampled_mean_contradicts_is_not_plain_green():
    """Both fail with p squared, which is 0.25 at the mean of p and 1/3 on average."""
    unsure = Mission.from_dict(
        {
            "parameters": {"p": {"uniform": {"min": 0, "max": 1}}},
            "components": {"a": {"probability": "p", "count": 2}},
            "phases": [{"name": "run", "needs": "1 of (a.*)"}],
        }
    )
    torn, agreed = (
        build_report(unsure, [parse_requirement(f"unreliability <= {x}")]).html for x in (0.3, 0.4)
    )
    assert "0.333" in Page(torn).sections["verdict"]
    assert "doubtful" in {name for _, said in Page(torn).elements for name in said.get("class", "").split()}
    assert "doubtful" not in {
        name for _, said in Page(agreed).elements for name in said.get("class", "").split()
    }


def test_the_page_for_a_board():
    mission = Mission.from_dict(
        {
            "document": "SAT-RAM-007",
            "issue": "B",
            "assumptions": ["Failures are noticed at once."],
            "components": {
                "amplifier": {"rate": "660 FIT", "count": 4, "source": "supplier's test"},
                "wheel": {"rate": "300 FIT", "count": 2},
                "forgotten": {"mtbf": "3 years"},
            },
            "common_causes": {"wheel_lot": {"members": ["wheel"], "beta": 0.5}},
            "blocks": {
                "payload": {"standby": {"units": ["amplifier.*"], "active": 3, "dormancy": 0}},
                "pointing": "1 of (wheel.*)",
            },
            "phases": [{"name": "service", "duration": "15 years", "needs": "payload and pointing"}],
        }
    )
    sections = page_of(mission).sections
    hazard = 3 * 660e-9 * 15 * 8760
    assert f"{math.exp(-hazard) * (1 + hazard):.4f}" in sections["structures"]
    assert sections["budget"].index("payload") < sections["budget"].index("pointing")
    assert "wheel_lot" in sections["budget"] + sections["importance"]
    assert "amplifier ×4" in sections["inputs"]
    assert "Time (years)" in sections["curve"]
    for words in ("660 FIT", "supplier's test", "3 years", "read by nothing"):
        assert words in sections["inputs"]
    assert "Failures are noticed at once." in sections["assumptions"]
    assert "SAT-RAM-007" in sections[""]
    assert not re.findall(r"--[a-z]|'phasebdd ", " ".join(text for name, text in sections.items() if name))


def test_an_event_tree_is_drawn_with_its_sequences():
    sections = page_of(load(EVENT_TREE)).sections
    assert "2.042e-5" in sections["verdict"]
    for name in ("emergency_power", "battery_flat", "core_damage"):
        assert name in sections["event-trees"]
