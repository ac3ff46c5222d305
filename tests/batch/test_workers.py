import multiprocessing
import os
import signal
import socket
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from json import loads
from pathlib import Path
from subprocess import DEVNULL

import psutil
import pytest

import phasebdd
from phasebdd import limits
from phasebdd.batch.evaluator import Evaluator
from phasebdd.batch.tasks import Options, Task
from phasebdd.batch.workers import cluster
from phasebdd.cli.main import run
from tests.batch.samples import (
    has_ended,
    needs_linux,
    pair_fails,
    read_rows,
    started,
    wait_until,
    write_explosive,
    write_pair,
)


def test_one_process_serves_many_models_and_is_gone_afterwards():
    for number in range(5):
        write_pair(f"{number}.json")
    before, seen = set(psutil.Process().children()), set()
    phasebdd.evaluate_batch(".", progress=lambda *_: seen.update(psutil.Process().children()))
    (worker,) = seen - before
    assert not worker.is_running()


def test_a_model_that_explodes_meets_the_memory_limit():
    rows = phasebdd.evaluate_batch(
        [write_explosive("x.json"), write_pair("a.json")], max_memory=90_000_000
    ).rows
    assert "memory limit of 90 MB" in rows[0]["error"]
    assert rows[1]["unreliability"] == pair_fails()


@needs_linux
def test_a_worker_that_ignores_its_time_limit_is_replaced():
    os.mkfifo("stuck.json")
    rows = phasebdd.evaluate_batch(["stuck.json", write_pair("a.json")], timeout=1.5).rows
    assert "time limit of 1.5 s" in rows[0]["error"]
    assert rows[1]["unreliability"] == pair_fails()


@needs_linux
def test_a_worker_that_dies_is_replaced():
    os.mkfifo("stuck.json")
    with started(
        "-m", "phasebdd", "batch", "stuck.json", write_pair("a.json"), "--out", "r.jsonl"
    ) as process:
        with Path("stuck.json").open("w"):
            (worker,) = psutil.Process(process.pid).children()
            worker.kill()
        assert process.wait() == 1
    dead, after = read_rows("r.jsonl")
    assert "killed by signal 9" in dead["error"]
    assert after["unreliability"] == pair_fails()


@needs_linux
def test_ctrl_c_ends_the_batch_and_its_workers():
    os.mkfifo("stuck.json")
    with (
        started("-m", "phasebdd", "batch", "stuck.json", "--out", "r.jsonl") as process,
        Path("stuck.json").open("w"),
    ):
        (worker,) = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        assert process.communicate() == ("", "interrupted; the finished rows are kept for --resume\n")
    assert process.returncode == 130
    assert has_ended(worker)


def test_the_default_memory_is_shared_among_jobs(monkeypatch):
    monkeypatch.setattr(limits, "default_max_memory", lambda: 8 * 10**9)
    assert [Task((), Options(), sharers=jobs).max_memory() for jobs in (1, 4, 99)] == [8e9, 2e9, 5e8]
    assert Task((), Options(max_memory=10**10), sharers=4).max_memory() == 1e10


def test_a_worker_of_another_version_refuses():
    task = Task((str(write_pair("a.json")),), Options(), version="99")
    assert "the batch needs 99" in Evaluator(lambda: None).run(task).rows[0]["error"]


def test_a_pool_of_spawned_processes():
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as executor:
        (row,) = phasebdd.evaluate_batch(write_pair("a.json"), executor=executor).rows
    assert row["unreliability"] == pair_fails()


def test_a_lost_executor_ends_the_batch_and_keeps_the_earlier_output():
    Path("r.csv").write_text("earlier")
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    with pytest.raises(phasebdd.LimitError, match="executor was lost"):
        phasebdd.evaluate_batch(write_pair("a.json"), "r.csv", executor=executor)
    assert Path("r.csv").read_text() == "earlier"


def test_an_unreachable_scheduler_is_an_error(monkeypatch, capsys):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert run(["batch", str(write_pair("a.json")), "--out", "r.csv", "--scheduler", address]) == 2
    assert f"cannot reach a Dask scheduler at '{address}'" in capsys.readouterr().err


@needs_linux
def test_a_dask_cluster_with_no_shared_disk_outlives_one_of_its_two_workers(tmp_path):
    distributed = pytest.importorskip("distributed")
    Path("elsewhere").mkdir()
    Path("lib.yaml").write_text("components: {b: {rate: 2e-3}}")
    for number in range(1, 41):
        write_pair(f"m/{number:02}.json", components={"a": {"rate": 1e-4 * number}}, include=["../lib.yaml"])
    loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    found_by = ("--scheduler-file", tmp_path / "scheduler")

    with ExitStack() as stack:

        def dask(*words):
            quietly = {"cwd": "elsewhere", "stdout": DEVNULL, "stderr": DEVNULL}
            return stack.enter_context(started("-m", "dask", *words, *loopback, *found_by, **quietly))

        dask("scheduler", "--port", "0")
        workers = [
            dask("worker", "--no-nanny", "--nthreads", "1", "--local-directory", ".") for _ in range(2)
        ]
        wait_until(lambda: Path("scheduler").exists() and Path("scheduler").read_text().endswith("}"))
        address = loads(Path("scheduler").read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        process = stack.enter_context(
            started("-m", "phasebdd", "batch", "m", "-o", "r.jsonl", "--scheduler", address)
        )
        # A worker has a child only once it has taken a task, and that child is still starting.
        wait_until(psutil.Process(workers[0].pid).children)
        workers[0].kill()
        assert process.wait(120) == 0, process.stderr.read()
    assert [row["unreliability"] for row in read_rows("r.jsonl")] == [
        pair_fails(1e-4 * n) for n in range(1, 41)
    ]


def test_a_cluster_of_another_version_is_named():
    def machine(dask, python="3.12.4.final.0"):
        return {"packages": {"python": python, "dask": dask, "distributed": "2026.1.0"}}

    here, patched = machine("2026.1.0"), machine("2026.1.0", "3.12.9.final.0")
    assert cluster.version_mismatch(here, patched, [here]) is None
    older = cluster.version_mismatch(here, patched, [here, machine("2024.8.0")])
    assert "a worker has dask 2024.8.0 against 2026.1.0 here" in older
