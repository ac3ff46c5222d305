import json
import os
import re
import subprocess
from pathlib import Path

import pytest

import phasebdd
from phasebdd import evaluation
from phasebdd.cli import console
from phasebdd.cli.main import COMMANDS, run
from phasebdd.cli.options import parse_seconds, parse_size
from phasebdd.report.terminal.text import bound, number, probability, table
from tests.batch.samples import needs_linux, pair_fails, started, write_explosive, write_pair
from tests.support import run_cli


@pytest.fixture
def model(tmp_path):
    return str(write_pair(tmp_path / "pair.json"))


@pytest.fixture
def call(capsys):
    def call(*words):
        return run(list(map(str, words))), *capsys.readouterr()

    return call


def test_json_is_the_result_and_warnings_go_to_both_places(call):
    file = phasebdd.examples()["lunar-flight"]
    status, out, err = call("evaluate", file, "--json")
    assert (status, json.loads(out)) == (0, phasebdd.evaluate(phasebdd.load(file)).to_dict())
    assert err == "".join(f"warning: {warning}\n" for warning in json.loads(out)["warnings"]) != ""


def test_json_has_no_nan_or_infinity(capsys):
    console.write_json({"a": [float("nan"), 1.5], "b": {"c": float("inf")}})
    assert json.loads(capsys.readouterr().out) == {"a": [None, 1.5], "b": {"c": None}}


@pytest.mark.parametrize("name", phasebdd.examples())
def test_the_table_shows_every_figure_of_an_example(name, call, tmp_path):
    file = tmp_path / "m.yaml"
    file.write_text(call("example", name)[1], encoding="utf-8")
    status, out, _ = call("evaluate", file)
    assert status == 0
    assert name in call("example")[1]
    shown = [float(word) for word in re.findall(r"\d[\d.]*(?:e-\d+)?", out)]
    for path, figure in phasebdd.evaluate(phasebdd.load(file)).figures().items():
        assert pytest.approx(figure, rel=1e-5) in shown, path


@pytest.mark.parametrize(
    ("name", "flags", "phrase"),
    [
        ("twin-engine", "--method bounds --timeout 5", "between"),
        ("twin-engine", "--method simulation --samples 1000", "confidence"),
        ("patrol-aircraft-cold", "--method keim", "an approximation"),
    ],
)
def test_an_answer_that_is_not_exact_says_so(name, flags, phrase, call):
    status, out, _ = call("evaluate", phasebdd.examples()[name], *flags.split())
    assert status == 0
    assert out.splitlines()[1].startswith("NOT EXACT")
    assert phrase in out


def test_bounds_use_their_time_and_end_well(call, tmp_path):
    file = write_explosive(tmp_path / "x.json")
    status, out, _ = call("evaluate", file, "--method", "bounds", "--timeout", "0.3", "--json")
    assert status == 0
    assert 0 <= json.loads(out)["bounds"]["lower"] <= 900e-6
    assert call("evaluate", file, "--timeout", "0.3")[:2] == (3, "")


def test_set_takes_units(model, call):
    out = call("evaluate", model, "--set", "a.rate=50 FIT", "--set", "run.duration = 2 days", "--json")[1]
    assert json.loads(out)["unreliability"] == pair_fails(5e-8, 48)


def test_a_missed_requirement_still_gives_the_answer(model, call):
    status, out, err = call(
        "evaluate", model, "--json", "--require=reliability>0.9", "--require=unreliability<1e-4"
    )
    assert (status, json.loads(out)["unreliability"]) == (1, pair_fails())
    assert "unreliability<1e-4 is not met" in err
    assert call("evaluate", model, "--require", "reliability > 0.9")[0] == 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--set a.rate", "PATH=VALUE"),
        ("--set a.rat=1", "did you mean 'a.rate'"),
        ("--set a.rate=2h", "a rate is needed"),
        ("--set a.rate=-1", "-1"),
        ("--set a.rate=1 --set a.rate=2", "twice"),
        ("--require crew.lost<1", "has no 'crew.lost'"),
        ("--mission-time soon", "--mission-time"),
        ("--timeout nan", "above 0"),
        ("--max-memory 2000", "needs a unit"),
        ("--samples 5", "simulation"),
    ],
)
def test_a_wrong_call_has_status_2_and_no_answer(flags, cause, model, call):
    status, out, err = call("evaluate", model, "--json", *flags.split())
    assert (status, out) == (2, "")
    assert cause in err


def test_a_bug_is_no_verdict_and_no_traceback(model, call, monkeypatch):
    monkeypatch.delenv("PHASEBDD_DEBUG", raising=False)
    monkeypatch.setattr(evaluation, "evaluate", lambda *_, **__: 1 / 0)
    status, _, err = call("evaluate", model)
    assert (status, err.count("\n")) == (70, 1)


def test_amounts():
    assert [parse_size(text) for text in ("2GB", "1.5 gib", "500M", "3e9")] == [2e9, 1.5 * 2**30, 5e8, 3e9]
    assert [parse_seconds(text) for text in ("60", "0.5s", "2 min", "1h")] == [60, 0.5, 120, 3600]


def test_probabilities_are_legible_at_both_ends():
    assert [probability(1 - q, q) for q in (3e-9, 0.25, 1.23456e-5, 3e-30, 0)] == [
        *("0.999999997", "0.75", "0.9999877", "1 - 3e-30", "1")
    ]
    assert [number(x) for x in (3e-9, 0.0123456789, 9.9999999e-7, -0.0)] == ["3e-9", "0.0123457", "1e-6", "0"]


def test_a_bound_is_rounded_outward():
    q = 1.2345649e-5
    assert [bound(q, 1 - q, upper=upper) for upper in (False, True)] == ["1.23456e-5", "1.23457e-5"]
    assert [bound(1 - q, q, upper=upper) for upper in (False, True)] == ["0.9999876", "0.9999877"]
    assert [bound(0.0, 1.0, upper=False), bound(1.0, 0.0, upper=True)] == ["0", "1"]


def test_text_in_a_table_stays_text_and_aligned():
    assert table(("name", "n"), [("\x1b[2J\n", "1"), ("泵", "22")], right=[1]).splitlines() == [
        "name        n",
        "---------  --",
        r"\x1b[2J\n   1",
        "泵         22",
    ]


def test_help_lists_every_command_and_imports_nothing_heavy():
    done = run_cli("--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert all(f"\n  {name} " in done.stdout for name in COMMANDS)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "rich", "dd", "yaml", "psutil", "pydantic"}


def test_version(call):
    assert call("--version")[:2] == (0, f"phasebdd {phasebdd.__version__}\n")


def test_a_cp1252_console(tmp_path):
    file = write_pair(tmp_path / "m.json", name="λ [bold]")
    done = run_cli("evaluate", file, env={"PYTHONIOENCODING": "cp1252"})
    assert (done.returncode, done.stdout.splitlines()[0], done.stderr) == (0, r"\u03bb [bold]", "")


@needs_linux
def test_a_closed_pipe_changes_no_status(model):
    reader, writer = os.pipe()
    os.close(reader)
    buffered = {"PYTHONUNBUFFERED": ""}
    call = ("-m", "phasebdd", "evaluate", model, "--require=reliability>=1")
    with started(*call, stdout=writer, env=buffered) as process:
        os.close(writer)
        (complaint,) = process.communicate()[1].splitlines()
    assert (process.returncode, "is not met" in complaint) == (1, True)


@needs_linux
def test_a_full_output_is_an_error():
    call = ("-m", "phasebdd", "example", "twin-engine")
    with Path("/dev/full").open("w") as full, started(*call, stdout=full, stderr=subprocess.PIPE) as process:
        assert process.communicate()[1] == "error: cannot write the output: No space left on device\n"
    assert process.returncode == 2
