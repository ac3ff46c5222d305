"""The diagram against the classical methods, on missions that grow in size, in phases and in risk."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from benchmarks import tools
from benchmarks.families import Document, constellation, pipeline, spacecraft
from benchmarks.findings import Findings, Panel, duration, figure
from benchmarks.processes import Run
from benchmarks.references import reference
from benchmarks.setting import Setting
from benchmarks.suites.batches import with_rates

if TYPE_CHECKING:
    from phasebdd import Mission

_EXACT = ("bdd", "mocus", "matrix", "enumeration")
_APPROXIMATE = ("pi", "rho", "rho-cancelled", "mcub", "rare-event")
_GROWING: dict[str, tuple[Callable[[int, int], Document], Sequence[tuple[int, int]]]] = {
    "spacecraft": (spacecraft, ((1, 2), (2, 3), (4, 4), (6, 5), (12, 8), (20, 10), (60, 20))),
    "pipeline": (pipeline, ((2, 2), (3, 3), (6, 4), (10, 5), (20, 8), (40, 10))),
}


@dataclass(frozen=True)
class Trial:
    """One method on one mission, inside this process. `ratio` is its answer over the exact one."""

    value: float = math.nan
    ratio: float = math.nan
    seconds: float = math.nan
    is_exact: bool = False
    problem: str | None = None

    def __str__(self) -> str:
        return self.problem or duration(self.seconds) + ("" if self.is_exact else f", {self.error}")

    @property
    def error(self) -> str:
        if abs(self.ratio - 1) < tools.PRECISE:
            return "0%"
        return self.problem or f"{'+' if self.ratio >= 1 else '−'}{figure(abs(100 * (self.ratio - 1)), '%')}"


def try_method(mission: Mission, method: str, timeout: float, exact: float | None) -> Trial:
    """An exact method must give `exact`, and a bound must lie on its side of it."""
    import phasebdd

    start = time.perf_counter()
    try:
        result = phasebdd.evaluate(mission, method=method, timeout=timeout)
    except phasebdd.LimitError:
        return Trial(problem=f"over {timeout:g} s" if time.perf_counter() - start >= timeout else "too large")
    except phasebdd.ModelError:
        return Trial(problem="does not apply")
    seconds, value = time.perf_counter() - start, float(result.unreliability)
    ratio = value / (exact or value)
    too_low, too_high = ratio < 1 - tools.PRECISE, ratio > 1 + tools.PRECISE
    if (too_low and (result.exact or result.bound == "upper")) or (
        too_high and (result.exact or result.bound == "lower")
    ):
        return Trial(problem=tools.WRONG)
    return Trial(value, ratio, seconds, result.exact)


def _try_methods(document: Document, methods: Sequence[str], timeout: float) -> dict[str, Trial]:
    import phasebdd

    mission, exact = phasebdd.Mission.from_dict(document), reference(document)["unreliability"]
    return {method: try_method(mission, method, timeout, exact) for method in methods}


def measure(setting: Setting) -> Findings:
    findings = Findings()
    # The first call of each method pays for its imports.
    _try_methods(pipeline(2, 2), (*_EXACT, *_APPROXIMATE), setting.peer_timeout)
    _growing(findings, setting)
    _more_phases(findings, setting)
    _more_risk(findings, setting)
    return findings


def _growing(findings: Findings, setting: Setting) -> None:
    timeout = setting.peer_timeout / 10
    scram = {"SCRAM MOCUS": "mocus", "SCRAM ZBDD": "zbdd"}
    findings.row("growing", "mission", "components × phases", "cut sets", *_EXACT, *scram)
    findings.row("growing-approximate", "mission", "components × phases", *_APPROXIMATE, "simulation")
    counts = Panel(
        title="Cut sets of the equivalent system",
        x="components × phases",
        y="minimal cut sets",
        series={},
        style="lines",
    )
    findings.plots["cut-set-growth"] = [counts]
    for family, (generate, sizes) in _GROWING.items():
        times = Panel(
            title=f"Exact methods on a {family}", x=counts["x"], y="seconds", series={}, style="lines"
        )
        beaten: set[str] = set()
        for size, phases in sizes[: 2 if setting.quick else None]:
            document = generate(size, phases)
            components, path = len(document["components"]), setting.write("growing", document)
            counted = tools.printed(
                tools.phasebdd(
                    "cutsets",
                    path,
                    "--mission",
                    "--limit",
                    0,
                    "--json",
                    timeout=setting.peer_timeout,
                    repeat=False,
                )
            )
            count = counted["mission"]["count"] if counted else math.nan
            methods = [*_EXACT, *_APPROXIMATE, "simulation"]
            trials = dict.fromkeys([*methods, *scram], Trial(problem="skipped"))
            trials |= _try_methods(document, [method for method in methods if method not in beaten], timeout)
            for name in [name for name in scram if name not in beaten]:
                done, found = tools.scram_count(tools.equivalent_tree(path), scram[name], timeout)
                trials[name] = _as_trial(tools.checked(done, found == count))
            beaten.update(name for name, trial in trials.items() if trial.problem)
            labels = (family, f"{components} × {phases}")
            shown = f"{count:.2e}" if count > 1e9 else figure(count)
            findings.row("growing", *labels, shown, *(trials[name] for name in (*_EXACT, *scram)))
            findings.row("growing-approximate", *labels, *(trials[name] for name in methods[len(_EXACT) :]))
            counts["series"].setdefault(family, []).append((components * phases, float(count)))
            for name in (*_EXACT, *scram):
                times["series"].setdefault(name, []).append((components * phases, trials[name].seconds))
        findings.plots["cut-set-growth"].append(times)


def _as_trial(done: Run) -> Trial:
    return Trial(seconds=done.time, is_exact=True, problem=done.problem)


def _more_phases(findings: Findings, setting: Setting) -> None:
    methods = ("pi", "rho", "rho-cancelled")
    findings.row("multiplying", "mission", "phases", *methods)
    findings.plots["multiplying-phases"] = []
    for family, generate, size in (
        ("spacecraft", spacecraft, 6),
        ("pipeline", pipeline, 10),
        ("constellation", constellation, 10),
    ):
        panel = Panel(title=family, x="phases", y="answer / exact", series={}, style="ratios")
        for phases in (1, 2) if setting.quick else (1, 2, 4, 8, 16, 32):
            trials = _try_methods(generate(size, phases), methods, setting.peer_timeout / 10)
            findings.row(
                "multiplying", family, phases, *(t.problem or figure(t.ratio, "×") for t in trials.values())
            )
            for method, trial in trials.items():
                panel["series"].setdefault(method, []).append((phases, trial.ratio))
        findings.plots["multiplying-phases"].append(panel)


def _more_risk(findings: Findings, setting: Setting) -> None:
    methods = ("rho-cancelled", "mcub", "rare-event", "simulation")
    findings.row("risk", "mission", "unreliability", *methods)
    findings.plots["good-enough"] = []
    for document in (spacecraft(6, 5), pipeline(10, 5)):
        panel = Panel(
            title=document["name"], x="exact unreliability", y="relative error", series={}, style="lines"
        )
        for factor in (1, 100) if setting.quick else (0.001, 0.01, 0.1, 1, 10, 100, 300):
            rates = {name: factor * item["rate"] for name, item in document["components"].items()}
            riskier = with_rates(document, rates)
            exact = reference(riskier)["unreliability"]
            trials = _try_methods(riskier, methods, setting.peer_timeout / 4)
            findings.row(
                "risk", document["name"], f"{exact:.1e}", *(trial.error for trial in trials.values())
            )
            for method, trial in trials.items():
                error = abs(trial.ratio - 1)
                panel["series"].setdefault(method, []).append((exact, error * (error > tools.PRECISE)))
        findings.plots["good-enough"].append(panel)
