"""Importance, uncertainty, networks and simulation."""

from __future__ import annotations

import math
import random
import statistics

from benchmarks import tools
from benchmarks.families import Document
from benchmarks.findings import Findings, duration, figure
from benchmarks.grids import grid, simulated_failures
from benchmarks.processes import Run
from benchmarks.references import reference
from benchmarks.setting import Setting
from benchmarks.suites.batches import seconds_afresh, with_rates

_STANDARD_ERRORS = 5
_ERROR_FACTOR = 3
_CHECK_SAMPLES = 200_000
_GRIDS = ((7, [(6, 6)]), (5, [(4, 4), (0, 4), (4, 0)]))


def measure(setting: Setting) -> Findings:
    findings = Findings()
    findings.row("studies", "work", "time", "peak memory")
    for part in (_importance, _uncertainty, _networks, _simulation):
        part(findings, setting)
    return findings


def _report(findings: Findings, work: str, done: Run) -> None:
    findings.row("studies", work, done, figure(done.peak, " MB"))


def _importance(findings: Findings, setting: Setting) -> None:
    name = "spacecraft-s" if setting.quick else "spacecraft-l"
    (path, right), document = setting.mission(name), setting.document(name)
    plain, done = tools.evaluate(path, right), tools.phasebdd("importance", path, "--json")
    if ranked := tools.printed(done).get("importance"):
        leading = sorted(ranked, key=lambda component: ranked[component]["criticality"])[-3:]
        is_right = ranked.keys() == document["components"].keys()
        for component in leading:
            perfect = reference(with_rates(document, {component: 0.0}))["unreliability"]
            is_right &= tools.agrees(ranked[component], {"rrw": right["unreliability"] / perfect})
        done = tools.checked(done, is_right)
    _report(findings, f"`evaluate` on {name}", plain)
    _report(findings, f"`importance` on {name}", done)
    findings.at_most(f"`importance` on {name}, against `evaluate`", done.time / plain.time, 3, "×")


def _uncertainty(findings: Findings, setting: Setting) -> None:
    name, samples = ("spacecraft-s", 512) if setting.quick else ("spacecraft-m", 10_000)
    document = setting.document(name)
    uncertain = {
        component: {"rate": {"lognormal": {"median": item["rate"], "error_factor": _ERROR_FACTOR}}}
        for component, item in document["components"].items()
    }
    path = setting.write("uncertain", document | {"components": uncertain})
    done = tools.phasebdd("uncertainty", path, "--samples", samples, "--json")
    mean, error = _sampled_mean(document)
    done = tools.checked(done, abs(tools.printed(done).get("mean", 0) - mean) < _STANDARD_ERRORS * error)
    afresh = seconds_afresh(setting, document, 40)
    findings.row("studies", f"{name} afresh, after start-up", duration(afresh), "")
    _report(findings, f"`uncertainty`, {samples:,} samples of every rate of {name}", done)
    findings.at_least(
        f"{samples:,} samples of {name}, against each afresh", samples * afresh / done.time, 50, "×"
    )


def _sampled_mean(document: Document, samples: int = 100) -> tuple[float, float]:
    """The mean unreliability with lognormal rates, and its standard error."""
    rng = random.Random(0)
    sigma = math.log(_ERROR_FACTOR) / statistics.NormalDist().inv_cdf(0.95)
    values = []
    for _ in range(samples):
        rates = {
            name: item["rate"] * rng.lognormvariate(0, sigma) for name, item in document["components"].items()
        }
        values.append(reference(with_rates(document, rates))["unreliability"])
    return statistics.mean(values), statistics.stdev(values) / math.sqrt(samples)


def _is_near(sampled: float, exact: float, samples: int) -> bool:
    return abs(sampled - exact) < _STANDARD_ERRORS * math.sqrt(exact * (1 - exact) / samples)


def _networks(findings: Findings, setting: Setting) -> None:
    for side, sinks in ((3, [(2, 2), (0, 2)]),) if setting.quick else _GRIDS:
        done = tools.phasebdd("evaluate", setting.write("grid", grid(side, sinks)), "--json")
        sampled = simulated_failures(side, sinks, _CHECK_SAMPLES) / _CHECK_SAMPLES
        done = tools.checked(
            done, _is_near(sampled, tools.printed(done).get("unreliability", 0), _CHECK_SAMPLES)
        )
        work = f"A {side} × {side} grid in {len(sinks)} phase{'s' * (len(sinks) > 1)}"
        _report(findings, work, done)
        findings.at_most(work, done.time, 10, " s")


def _simulation(findings: Findings, setting: Setting) -> None:
    samples = 100_000 if setting.quick else 2_000_000
    path, right = setting.mission("spacecraft-s")
    done = tools.phasebdd("evaluate", path, "--method", "simulation", "--samples", samples, "--json")
    done = tools.checked(
        done, _is_near(tools.printed(done).get("unreliability", 1), right["unreliability"], samples)
    )
    _report(findings, f"Simulating spacecraft-s {samples:,} times", done)
    findings.at_least("Simulated missions of spacecraft-s", samples / done.time, 100_000, " a second")
