import errno
import io
from types import SimpleNamespace

import pytest

import phasebdd
from phasebdd.analysis.results.requirements import parse_requirement
from phasebdd.cli import console
from phasebdd.cli.main import run
from tests.support import MODELS

EXACT = {
    "exact": True,
    "reliability": 1.0,
    "unreliability": 1e-20,
    "phases": [{"name": "a > b", "failure": 1.0000000000000002e-6}],
    "joint": [{"objectives": ["n", "s"], "reliability": 0.4}],
    "achieved": [0.25, 0.75],
}
ESTIMATE = {"exact": False, "warnings": [], "reliability": 0.99, "unreliability": 0.01}
BOUNDS = {"exact": False, "bounds": {"lower": 0.01, "upper": 0.03}}
UPPER, LOWER = ESTIMATE | {"bound": "upper"}, ESTIMATE | {"bound": "lower"}
SIMULATED = ESTIMATE | {"interval": {"lower": 0.005, "upper": 0.02}, "crew": {"lost": 0.0}}
ABORT = ESTIMATE | {"crew": {"lost": 0.002, "error": 0.001}}


@pytest.mark.parametrize(
    ("document", "met", "unmet"),
    [
        (EXACT, "unreliability ≤ 1e-20", "unreliability < 1e-20"),
        (EXACT, "reliability >= 0.9999999999999999999", "reliability >= 0.999999999999999999999"),
        (EXACT, "reliability > 99.9%", "reliability >= 1"),
        (EXACT, "phases.a > b.failure <= 1e-6", "phases[0].failure <= 0.9999999999e-6"),
        (EXACT, "joint.n+s >= 0.4", "joint.0.reliability > 0.4"),
        (EXACT, "achieved.1 > 0.5", "achieved[0] > 0.5"),
        (BOUNDS, "unreliability <= 0.03", "unreliability <= 0.02"),
        (BOUNDS, "unreliability >= 0.01", "unreliability >= 0.02"),
        (BOUNDS, "reliability >= 0.96", "reliability >= 0.98"),
        (BOUNDS, "bounds.lower <= 0.02", "bounds.upper <= 0.02"),
        (UPPER, "unreliability <= 0.02", "unreliability >= 0.001"),
        (UPPER, "reliability >= 0.98", "reliability <= 0.999"),
        (LOWER, "unreliability >= 0.001", "unreliability <= 0.5"),
        (LOWER, "reliability <= 0.999", "reliability >= 0.5"),
        (SIMULATED, "unreliability <= 0.02", "unreliability <= 0.015"),
        (SIMULATED, "interval.upper <= 0.02", "crew.lost <= 1e-9"),
        (ABORT, "crew.lost <= 0.0031", "crew.lost <= 0.0025"),
        (ABORT, "unreliability <= 0.01", "unreliability <= 0.009"),
    ],
)
def test_a_requirement_is_met_only_on_evidence(document, met, unmet):
    assert parse_requirement(met).judge(document).met
    assert not parse_requirement(unmet).judge(document).met


def test_an_approximation_meets_nothing():
    verdict = parse_requirement("unreliability <= 0.5").judge(ESTIMATE)
    assert not verdict.met
    assert "no known error" in verdict.reason


def test_an_immediate_abort_leaves_the_reliability_of_a_structure_with_not_in_doubt():
    mission = phasebdd.Mission.from_dict(
        {
            "components": {"a": {"rate": 0.01}, "b": {"rate": 0.01}},
            "phases": [{"name": "fly", "duration": 1, "fails": "a and not b", "abort": "out"}],
            "aborts": {"out": [{"name": "down", "duration": 1, "needs": "b"}]},
        }
    )
    document = phasebdd.evaluate(mission, immediate_abort=True).to_dict()
    assert parse_requirement("crew.lost < 0.5").judge(document).met
    assert not parse_requirement("unreliability < 0.5").judge(document).met


def test_a_miss_says_by_how_much():
    verdict = parse_requirement("unreliability <= 0.004").judge(ESTIMATE | {"exact": True})
    assert verdict.reason == "unreliability is 0.01, over the limit by 0.006 (2.5 times it)"


@pytest.mark.parametrize(
    "text", ["", "unreliability", "unreliability = 1", "unreliability < nan", "risk < 1"]
)
def test_a_malformed_requirement_is_refused(text):
    with pytest.raises(phasebdd.ModelError, match="requirement"):
        parse_requirement(text)


@pytest.mark.parametrize(
    ("condition", "met"),
    [
        ("unreliability <= 0.10002", True),
        ("unreliability <= 0.100005", False),
        ("reliability >= 0.89998", True),
        ("reliability >= 0.899995", False),
        ("phases.a.failure <= 0.0100005", False),
        ("phases.a.failure <= 0.010002", True),
    ],
)
def test_a_numerical_result_is_judged_on_the_whole_of_its_error(condition, met):
    phases = [{"name": "a", "failure": 0.01}]
    document = {"exact": False, "reliability": 0.9, "unreliability": 0.1, "error": 1e-5, "phases": phases}
    assert parse_requirement(condition).judge(document).met == met


def test_a_closed_pipe_on_windows_keeps_the_exit_status(monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(console, "sys", SimpleNamespace(platform="win32", stderr=io.StringIO()))
    monkeypatch.setattr("sys.stdout", Closed())
    model = str(MODELS / "twin-engine.yaml")
    assert [run(["evaluate", model, "--require", f"unreliability < {limit}"]) for limit in (1, 1e-9)] == [
        0,
        1,
    ]
