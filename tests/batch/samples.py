"""Models whose answers are known in closed form, one that no engine finishes, and ways to watch a process."""

import json
import math
import os
import random
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from tests.support import ROOT

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses named pipes, signals or /dev/full")


def write_pair(path, rate=1e-3, **more):
    """Two parts in parallel for ten hours."""
    model = {
        "components": {"a": {"rate": rate}, "b": {"rate": 2e-3}},
        "phases": [{"name": "run", "duration": 10, "needs": "a or b"}],
    }
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(model | more))
    return path


def pair_fails(rate=1e-3, hours=10, other=2e-3):
    return pytest.approx(math.expm1(-rate * hours) * math.expm1(-other * hours), rel=1e-12)


def write_explosive(path):
    """Random cut sets, for which no order of variables is good."""
    chance = random.Random(1)
    names = [f"c{number}" for number in range(300)]
    fails = " or ".join(" and ".join(chance.sample(names, 3)) for _ in range(900))
    model = {
        "components": {n: {"probability": 0.01} for n in names},
        "phases": [{"name": "p", "fails": fails}],
    }
    Path(path).write_text(json.dumps(model))
    return path


def read_rows(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


@contextmanager
def started(*arguments, **settings):
    """Python with these arguments, in the background for the length of the block."""
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | settings
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **settings.pop("env", {})}
    with subprocess.Popen([sys.executable, *map(str, arguments)], env=environment, **settings) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
