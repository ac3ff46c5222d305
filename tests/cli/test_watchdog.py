"""The backstop, tried on work that never reaches a checkpoint."""

import os
import signal
from contextlib import suppress

import psutil
import pytest

from phasebdd import limits
from tests.batch.samples import has_ended, needs_linux, started, wait_until, write_explosive
from tests.support import MODELS

pytestmark = needs_linux

STUBBORN = """
import ctypes, os, signal, sys
from phasebdd.cli import main, options, watchdog

def work(*_):
    ballast = b"x" * {ballast}
    reader, _ = os.pipe()
    signal.siginterrupt(signal.SIGINT, False)
    print("busy", flush=True)
    ctypes.{library}(None).read(reader, ctypes.create_string_buffer(1), 1)

options.load_model = work
if {by_thread}:
    watchdog._watch_from_parent = watchdog._watch_from_thread
main.main()
"""


def stubborn(*flags, by_thread=False, ballast=0):
    """`check`, stuck in a C call. PyDLL keeps the interpreter's lock, which only a parent can overcome."""
    script = STUBBORN.format(library="CDLL" if by_thread else "PyDLL", by_thread=by_thread, ballast=ballast)
    return started("-c", script, "check", "m.yaml", *flags)


@pytest.mark.parametrize("by_thread", [False, True])
@pytest.mark.parametrize(
    ("flag", "ballast", "cause"),
    [("--timeout=0.1", 0, "time limit of 0.1 s"), ("--max-memory=80MB", 10**8, "memory limit of 80 MB")],
)
def test_limits_hold_inside_a_c_call(flag, ballast, cause, by_thread):
    with stubborn(flag, by_thread=by_thread, ballast=ballast) as process:
        complaint = process.communicate(timeout=120)[1]
    assert process.returncode == 3
    assert cause in complaint
    assert "--method bounds" in complaint


@pytest.mark.parametrize("by_thread", [False, True])
def test_ctrl_c_holds_inside_a_c_call(by_thread):
    with stubborn(by_thread=by_thread) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=120)[1] == "interrupted\n"
    assert process.returncode == 130


def test_a_kill_by_the_system_is_explained():
    with stubborn() as process:
        process.stdout.readline()
        psutil.Process(process.pid).children()[0].kill()
        assert "--max-memory" in process.communicate(timeout=120)[1]
    assert process.returncode == 3


def test_the_work_ends_with_the_command():
    with stubborn() as process:
        process.stdout.readline()
        (child,) = psutil.Process(process.pid).children()
        process.kill()
        wait_until(lambda: has_ended(child))


@pytest.mark.parametrize("command", [["evaluate"], ["batch", "--out", "r.csv"]])
def test_a_terminal_gets_a_progress_bar(command, tmp_path):
    screen, terminal = os.openpty()
    call = ("-m", "phasebdd", *command, write_explosive(tmp_path / "x.json"), "--timeout", "60")
    with started(*call, stderr=terminal, cwd=tmp_path, env={"TERM": "xterm"}) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while b"left" not in shown:
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            while True:
                shown += os.read(screen, 4096)
        assert (process.wait(), process.stdout.read()) == (130, "")
    os.close(screen)
    assert b"left" in shown
    assert b"Traceback" not in shown


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/a/b", {"a/b/memory.max": "max", "a/memory.max": "700"}, [700]),
        ("4:cpu,memory:/hidden\n3:cpu:/a", {"memory/memory.limit_in_bytes": "900\n"}, [900]),
        ("0::/", {}, []),
    ],
)
def test_a_container_limit_is_found(membership, files, expected, tmp_path):
    for name, text in {
        "proc/self/cgroup": membership,
        **{f"sys/fs/cgroup/{n}": t for n, t in files.items()},
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(limits.container_limits(tmp_path)) == expected


@pytest.mark.parametrize("command", [["evaluate"], ["batch", "--out", "rows.jsonl"]])
def test_a_parent_that_ignores_its_children_changes_nothing(command, tmp_path):
    script = "import os, signal, sys; signal.signal(signal.SIGCHLD, signal.SIG_IGN); "
    script += "os.execv(sys.executable, [sys.executable, '-m', 'phasebdd', *sys.argv[1:]])"
    with started("-c", script, *command, str(MODELS / "twin-engine.yaml"), cwd=tmp_path) as process:
        assert "Traceback" not in process.communicate(timeout=120)[1]
    assert process.returncode == 0
