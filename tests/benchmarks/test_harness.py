import math
import sys

import pytest

import phasebdd
from benchmarks import pages, tools
from benchmarks.disguise import disguise
from benchmarks.families import pipeline
from benchmarks.findings import Findings, Panel
from benchmarks.processes import Run, run
from benchmarks.references import reference

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="the benchmarks need wait4")


@posix_only
def test_a_wrong_answer_gets_no_time(tmp_path):
    document = pipeline(2, 2)
    path = tmp_path / "pipeline.json"
    phasebdd.save(phasebdd.Mission.from_dict(document), path)
    right = reference(document)
    assert tools.evaluate(path, right, repeat=False).time > 0
    wrong = tools.evaluate(path, {"unreliability": 1.00001 * right["unreliability"]}, repeat=False)
    assert str(wrong) == tools.WRONG
    assert math.isnan(wrong.time)


@posix_only
@pytest.mark.parametrize(
    ("code", "timeout", "problem"),
    [
        ("import time; time.sleep(60)", 0.2, "over 0.2 s"),
        ("raise SystemExit(2)", 60, "refuses"),
        ("import os; os.kill(os.getpid(), 9)", 60, "dies"),
        ("import time; print('the answer', flush=True); time.sleep(600)", 60, None),
    ],
)
def test_each_way_for_a_process_to_end(code, timeout, problem):
    assert run([sys.executable, "-S", "-c", code], timeout, until="answer", repeat=False).problem == problem


@pytest.mark.parametrize(
    ("own", "peer", "verdict"),
    [
        (Run(1), Run(4), "met"),
        (Run(3), Run(4), "missed"),
        (Run(1, problem=tools.WRONG), Run(4), "missed"),
        (Run(1), Run(4, problem="over 4 s", timed_out=True), "met"),
        (Run(3), Run(4, problem="over 4 s", timed_out=True), "undecided"),
        (Run(1), tools.MISSING, "undecided"),
    ],
)
def test_verdicts(own, peer, verdict):
    findings = Findings()
    tools.judge_ratio(findings, "half", own, peer, 0.5)
    assert findings.targets[0]["verdict"] == verdict


def test_pages_keep_their_prose_and_the_tables_of_other_suites(tmp_path):
    text = "Prose.\n<!-- table: new -->\nstale\n<!-- end -->\n<!-- table: other -->\nkept\n<!-- end -->\n"
    for page in pages.PAGES:
        (tmp_path / page).write_text(text)
    panel = Panel(title="t", x="x", y="y", series={"a": [(1, 2), (3, math.nan)]}, style="lines")
    pages.publish({"suite": Findings(tables={"new": [["a"], ["1"]]}, plots={"plot": [panel]})}, tmp_path)
    assert (tmp_path / pages.PAGES[0]).read_text() == text.replace("stale\n", "\n| a |\n| --- |\n| 1 |\n\n")
    assert (tmp_path / "images" / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_a_disguised_tree_is_the_same_tree(tmp_path):
    source, plain, shuffled = (tmp_path / f"{name}.xml" for name in ("source", "plain", "shuffled"))
    events = "".join(
        f'<define-basic-event name="{n}"><float value="0.5"/></define-basic-event>' for n in "abc"
    )
    source.write_text(
        '<opsa-mef><define-fault-tree name="tree">'
        '<define-gate name="top"><or><gate name="both"/><basic-event name="c"/></or></define-gate>'
        '<define-gate name="both"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>'
        f"</define-fault-tree><model-data>{events}</model-data></opsa-mef>"
    )
    disguise(source, plain, shuffle=False)
    disguise(source, shuffled)
    before, same, after = (
        phasebdd.evaluate(phasebdd.load(p)).unreliability for p in (source, plain, shuffled)
    )
    assert after == pytest.approx(same, rel=1e-12)
    assert after < before / 10
    assert "both" not in shuffled.read_text()
