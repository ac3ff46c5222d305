"""Monte Carlo simulation of failure times: an estimate of every result, with a confidence interval."""

from __future__ import annotations

from dataclasses import replace
from numbers import Real

import numpy as np

from phasebdd.analysis.results.result import (
    ConfidenceInterval,
    CrewResult,
    EffectivenessResult,
    JointResult,
    PhaseResult,
    Probabilities,
    Result,
)
from phasebdd.analysis.results.warnings import model_warnings
from phasebdd.classical.simulation.bits import WORD
from phasebdd.classical.simulation.dependent_flights import DependentFlights
from phasebdd.classical.simulation.flights import Flights, Totals
from phasebdd.errors import ModelError
from phasebdd.limits import report_progress
from phasebdd.model.dependence import dependence
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.resolving import resolve
from phasebdd.transform.outcomes import MOST_OBJECTIVES_FOR_JOINT
from phasebdd.transform.structures import Structures

DEFAULT_SAMPLES = 1_000_000
DEFAULT_EVENT_SAMPLES = 100_000
"""Where components depend on each other, and every event is simulated."""
DEFAULT_SEED = 0
CONFIDENCE = 0.95

# The size of a batch decides the order of the draws, so it depends on the model alone.
_BATCH_BYTES = 64_000_000
_LARGEST_BATCH = 1 << 18


def simulate(mission: Mission, *, samples: int | None = None, seed: int | None = None) -> Result:
    """Every result as its share of `samples` simulated missions. The same `seed` gives the same digits."""
    is_dependent = bool(dependence(mission))
    samples, seed = sampling(DEFAULT_EVENT_SAMPLES if is_dependent and samples is None else samples, seed)
    numbers, structures = resolve(mission), Structures(mission)
    flights = DependentFlights(mission, numbers) if is_dependent else Flights(mission, numbers, structures)
    totals = Totals()
    random = np.random.default_rng(seed)
    batch = min(_LARGEST_BATCH, WORD * max(1, int(_BATCH_BYTES / flights.bytes_per_mission() / WORD)))
    for flown in range(0, samples, batch):
        report_progress(flown, samples)
        flights.fly(min(batch, samples - flown), random, totals)
    report_progress(samples, samples)
    failures = samples - totals.counts["mission", "success"]
    lower, upper = binomial_interval(failures, samples)
    warnings = model_warnings(mission, structures)
    if not failures:
        warnings.append(
            f"None of the {samples:,} simulated missions failed. That does not make the unreliability 0: "
            f"it may be as high as {upper:.2g}."
        )
    return replace(
        _Shares(mission, numbers, totals, samples).result(),
        warnings=tuple(warnings),
        interval=ConfidenceInterval(lower, upper, CONFIDENCE, samples, seed),
    )


def sampling(samples: int | None, seed: int | None) -> tuple[int, int]:
    """The number of samples and the seed, with their defaults. Raises `ModelError` if either is wrong."""
    return (
        DEFAULT_SAMPLES if samples is None else _whole_number("samples", samples, least=1),
        DEFAULT_SEED if seed is None else _whole_number("seed", seed, least=0),
    )


def binomial_interval(failures: int, samples: int) -> tuple[float, float]:
    """Clopper and Pearson's interval, which holds the true chance at least as often as `CONFIDENCE` says."""
    from scipy.special import betaincinv

    tail, successes = (1 - CONFIDENCE) / 2, samples - failures
    lower = betaincinv(failures, successes + 1, tail) if failures else 0.0
    upper = betaincinv(failures + 1, successes, 1 - tail) if successes else 1.0
    return float(lower), float(upper)


def _whole_number(name: str, number: int, least: int) -> int:
    if (
        isinstance(number, bool)
        or not isinstance(number, Real)
        or not least <= number < np.inf
        or number % 1 != 0
    ):
        raise ModelError(f"{name} must be a whole number, {least} or more, not {number!r}")
    return int(number)


class _Shares:
    """Turns counts of missions into a result."""

    def __init__(self, mission: Mission, numbers: Numbers, totals: Totals, samples: int) -> None:
        self._mission, self._numbers, self._samples = mission, numbers, samples
        self._counts, self._score = totals.counts, totals.score

    def result(self) -> Result:
        whole = self._chance("mission", "success")
        result = Result(
            method="simulation",
            exact=False,
            reliability=whole.reliability,
            unreliability=whole.unreliability,
            phases=tuple(self._phase(phase.name) for phase in self._mission.phases),
            criteria={name: self._chance("criterion", name) for name in self._mission.criteria},
            crew=self._crew() if self._mission.aborts else None,
            effectiveness=self._effectiveness(),
        )
        return self._with_objectives(result) if self._mission.objectives else result

    def _share(self, kind: str, which: object) -> float:
        return self._counts[kind, which] / self._samples

    def _chance(self, kind: str, which: object) -> Probabilities:
        return Probabilities(
            self._share(kind, which), (self._samples - self._counts[kind, which]) / self._samples
        )

    def _phase(self, name: str) -> PhaseResult:
        reached = self._chance("reached", name)
        phase = PhaseResult(name, reached.reliability, reached.unreliability, self._share("failure", name))
        if not self._mission.aborts:
            return phase
        lost = self._counts["failure", name] - self._counts["aborted", name]
        return replace(phase, aborted=self._share("aborted", name), lost=lost / self._samples)

    def _crew(self) -> CrewResult:
        aborted = sum(self._counts["aborted", phase.name] for phase in self._mission.phases)
        safe, samples = self._counts["mission", "success"] + aborted, self._samples
        return CrewResult(safe / samples, aborted / samples, (samples - safe) / samples)

    def _with_objectives(self, result: Result) -> Result:
        objectives, values = self._mission.objectives, self._numbers.objective_values
        met = {name: self._chance("reached", objective.phase) for name, objective in objectives.items()}
        sets = (names for kind, names in self._counts if kind == "joint")
        joint = tuple(JointResult(names, self._share("joint", names)) for names in sets)
        return replace(
            result,
            objectives=met,
            joint=joint if len(met) <= MOST_OBJECTIVES_FOR_JOINT else None,
            achieved=tuple(self._share("achieved", level) for level in range(len(met) + 1)),
            expected_count=sum(chance.reliability for chance in met.values()),
            expected_value=sum(values[name] * chance.reliability for name, chance in met.items()),
        )

    def _effectiveness(self) -> EffectivenessResult | None:
        if self._mission.effectiveness is None:
            return None
        structures = self._mission.effectiveness.structures
        shares = {s.name: self._share("structure", index) for index, s in enumerate(structures)}
        on_any = sum(self._counts["structure", index] for index in range(len(structures)))
        return EffectivenessResult(self._score / self._samples, shares, on_any / self._samples)
