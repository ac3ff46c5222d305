"""What tests of every kind share: outside material, peers, the command line, and comparing results."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from scipy import stats

import phasebdd

ROOT = Path(__file__).parent.parent
MODELS = ROOT / "models"
EVENT_TREE = MODELS / "station-blackout.yaml"
SHARED = ROOT.parent / "shared"
ARALIA = SHARED / "benchmarks" / "aralia"
MISSIONS = SHARED / "benchmarks" / "missions"

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the reference models are not beside the checkout"
)
needs_scram = pytest.mark.skipif(shutil.which("scram") is None, reason="SCRAM is not installed")


def reference_cases(*kinds):
    """Parameters (model, expected) for each reference case of these kinds; none without the files."""
    paths = [path for kind in kinds for path in SHARED.glob(f"cases/{kind}.jsonl")]
    return [
        pytest.param(case["model"], case["expected"], id=f"{path.stem}-{number}")
        for path in paths
        for number, case in enumerate(map(json.loads, path.read_text().splitlines()), 1)
    ]


def run_cli(*arguments, cwd=None, env=None, timeout=120):
    """Run the command line in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "phasebdd", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        cwd=cwd,
        env={**os.environ, "PYTHONPATH": str(ROOT), **(env or {})},
        timeout=timeout,
    )


def assert_holds(actual, expected, rel=1e-9, absolute=0.0, path="result"):
    """Assert that `expected` is a subset of `actual`, with numbers equal to a relative tolerance."""
    if isinstance(expected, dict):
        for key, item in expected.items():
            assert key in actual, f"{path} has no {key}"
            assert_holds(actual[key], item, rel, absolute, f"{path}.{key}")
    elif isinstance(expected, list):
        assert len(actual) == len(expected), path
        for index, item in enumerate(expected):
            assert_holds(actual[index], item, rel, absolute, f"{path}.{index}")
    elif isinstance(expected, float):
        assert actual == pytest.approx(expected, rel=rel, abs=absolute), f"{path}: {actual} != {expected}"
    else:
        assert actual == expected, f"{path}: {actual} != {expected}"


def assert_simulation_agrees(mission, samples=20_000):
    """Assert that no probability's count of simulated missions is a one-in-a-million event."""
    simulated = phasebdd.evaluate(mission, method="simulation", samples=samples).figures()
    for path, exact in phasebdd.evaluate(mission).figures().items():
        if not path.startswith(("expected_", "effectiveness.value")):
            count, draw = round(simulated[path] * samples), stats.binom(samples, min(max(exact, 0), 1))
            assert min(draw.cdf(count), draw.sf(count - 1)) > 1e-7, f"{path}: {simulated[path]} != {exact}"
