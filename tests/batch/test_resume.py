import json
import os
import shutil
from pathlib import Path

import psutil
import pytest

from phasebdd import ModelError, evaluate_batch
from phasebdd.batch import tasks
from phasebdd.batch.journal import open_journal
from phasebdd.cli.main import run
from tests.batch.samples import has_ended, needs_linux, pair_fails, read_rows, started, wait_until, write_pair

STORED = Path(__file__).parent / "stored"


@pytest.fixture
def models():
    return [write_pair(f"m/{number}.json", rate=1e-3 * number) for number in range(1, 5)]


@pytest.mark.parametrize("out", ["r.jsonl", "r.csv", "r.xlsx"])
def test_only_what_is_missing_or_changed_is_evaluated(out, models, batch):
    batch("m", out)
    models[0].touch()
    assert batch("m", out, resume=True).kept == 4
    stamp = models[1].stat().st_mtime_ns
    os.utime(write_pair(models[1], rate=9e-3), ns=(stamp, stamp))
    models[2].unlink()
    write_pair("m/5.json", rate=5e-3)
    rows = []
    assert batch("m", out, resume=True, on_row=rows.append).kept == 2
    assert [row["unreliability"] for row in rows] == [pair_fails(rate) for rate in (1e-3, 9e-3, 4e-3, 5e-3)]
    assert len(read_rows(out if out == "r.jsonl" else f"{out}.resume")) == 4
    assert batch("m", out).kept == 0


def test_a_change_in_an_included_file_counts():
    Path("lib.yaml").write_text("components: {a: {rate: 1e-3}, b: {rate: 2e-3}}")
    write_pair("m.json", components={}, include=["lib.yaml"])
    assert run(["batch", "m.json", "--out", "r.jsonl"]) == 0
    assert evaluate_batch("m.json", "r.jsonl", resume=True).kept == 1
    Path("lib.yaml").write_text("components: {a: {rate: 7e-3}, b: {rate: 2e-3}}")
    assert run(["batch", "m.json", "--out", "r.jsonl", "--resume"]) == 0
    assert read_rows("r.jsonl")[0]["unreliability"] == pair_fails(7e-3)


def test_options_and_the_version_count_but_limits_do_not(models, batch, monkeypatch):
    batch("m", "r.csv")
    assert batch("m", "r.csv", resume=True, timeout=100, max_memory=10**9).kept == 4
    assert batch("m", "r.csv", resume=True, changes={"b.rate": 1}).kept == 0
    monkeypatch.setattr(tasks, "__version__", "99")
    assert batch("m", "r.csv", resume=True, changes={"b.rate": 1}).kept == 0


def test_more_time_for_bounds_is_used(models, batch):
    batch(models[0], "r.csv", method="bounds", timeout=5)
    assert batch(models[0], "r.csv", method="bounds", timeout=5, resume=True).kept == 1
    assert batch(models[0], "r.csv", method="bounds", timeout=9, resume=True).kept == 0


def test_a_row_that_met_a_limit_is_tried_again(models, batch):
    assert batch(models[0], "r.csv", timeout=1e-9).failed == 1
    assert batch(models[0], "r.csv", resume=True).ok


def test_variants_are_known_by_their_values(batch):
    write_pair("m.json")
    Path("v.csv").write_text("id,a.rate\nx,1e-3\ny,2e-3\n")
    batch("m.json", "r.jsonl", variants="v.csv")
    Path("v.csv").write_text("id,a.rate\nnew,5e-3\nx,3e-3\nrenamed,2e-3\n")
    assert batch("m.json", "r.jsonl", variants="v.csv", resume=True).kept == 1
    expected = {"new": pair_fails(5e-3), "x": pair_fails(3e-3), "renamed": pair_fails(2e-3)}
    assert {row["variant"]: row["unreliability"] for row in read_rows("r.jsonl")} == expected
    write_pair("m.json", name="changed")
    assert batch("m.json", "r.jsonl", variants="v.csv", resume=True).kept == 0


def test_torn_and_foreign_lines_count_as_missing(models, batch):
    batch("m", "r.csv")
    whole = Path("r.csv").read_bytes()
    lines = Path("r.csv.resume").read_bytes().splitlines(keepends=True)
    foreign = lines[1].replace(b'"format":1', b'"format":2')
    Path("r.csv.resume").write_bytes(b"".join([lines[0], b"\0\xff\n[]\n", foreign, lines[2], lines[3][:70]]))
    Path("r.csv").write_bytes(whole[:100])
    assert batch("m", "r.csv", resume=True).kept == 2
    assert Path("r.csv").read_bytes() == whole


def test_json_lines_resume_by_themselves_but_for_edited_and_torn_rows(models, batch):
    batch("m", "r.jsonl")
    assert not Path("r.jsonl.resume").exists()
    whole = Path("r.jsonl").read_bytes()
    lines = whole.splitlines(keepends=True)
    edited = json.dumps(json.loads(lines[1]) | {"unreliability": 0.0}).encode()
    foreign = b'\n\0\xff\n[]\n7\n{"path": 1, "fingerprint": ""}\n'
    Path("r.jsonl").write_bytes(b"".join([lines[2], edited, foreign, lines[0], lines[3][:70]]))
    assert batch("m", "r.jsonl", resume=True).kept == 2
    assert Path("r.jsonl").read_bytes() == whole
    assert batch("m", "r.jsonl", resume=True, require="unreliability < 1e-9").kept == 4
    assert batch("m", "r.jsonl", resume=True, changes={"b.rate": 1}).kept == 0


def test_a_table_that_has_lost_its_journal_says_so(models, batch):
    assert not batch("m", "r.csv", resume=True).warnings
    Path("r.csv.resume").unlink()
    assert batch("m", "r.csv", resume=True).warnings == ("r.csv.resume is missing, so no row could be kept",)


@pytest.mark.parametrize("stored", ["results.jsonl", "results.jsonl.resume"])
def test_what_the_first_release_stored_still_opens(stored, batch, monkeypatch):
    for name in ("pair.json", stored):
        shutil.copy(STORED / name, name)
    monkeypatch.setattr(tasks, "__version__", "0.1.0")
    assert batch("pair.json", "results.jsonl", resume=True).kept == 1
    assert read_rows("results.jsonl") == read_rows(STORED / "results.jsonl")
    assert read_rows("results.jsonl")[0]["unreliability"] == pair_fails()


def test_two_runs_cannot_share_an_output(models, batch):
    with open_journal(Path("r.csv")), pytest.raises(ModelError, match="another batch"):
        batch("m", "r.csv")


@needs_linux
def test_kill_9_loses_nothing_and_leaves_no_worker(models, batch):
    Path("r.jsonl").write_text("earlier\n")
    os.mkfifo("stuck.json")
    with started("-m", "phasebdd", "batch", "m", "stuck.json", "--out", "r.jsonl") as process:
        with Path("stuck.json").open("w"):
            wait_until(lambda: Path("r.jsonl.resume").read_text().count("\n") == 4)
            (worker,) = psutil.Process(process.pid).children()
            process.kill()
            wait_until(lambda: has_ended(worker))
        process.wait()
    assert Path("r.jsonl").read_text() == "earlier\n"
    assert batch("m", "r.jsonl", resume=True).kept == 4


@needs_linux
@pytest.mark.parametrize(("out", "room_for"), [("r.jsonl", 10), ("r.xlsx", 30)])
def test_a_full_disk_loses_nothing(out, room_for, batch):
    import resource

    for number in range(30):
        write_pair(f"m/{number:02}.json")
    batch("m/00.json", "one.csv")
    room = Path("one.csv.resume").stat().st_size * room_for + 50

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    Path(out).write_text("earlier\n")
    with started("-B", "-m", "phasebdd", "batch", "m", "--out", out, preexec_fn=fill_the_disk) as process:
        (complaint,) = process.communicate()[1].splitlines()
    assert process.returncode == 2
    assert "kept for --resume" in complaint
    assert Path(out).read_text() == "earlier\n"
    assert batch("m", out, resume=True).kept == room_for
