"""The figures that contracts ask for: MTTF, percentiles of the life, PFDavg and PFH."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from typing import Any

from phasebdd.analysis.over_time.legs import calculations_of, reads_mission_time
from phasebdd.analysis.over_time.survival import Survival
from phasebdd.analysis.over_time.unavailability import Downtime
from phasebdd.analysis.results.dependence_warnings import BETWEEN_CHECKS
from phasebdd.analysis.results.requirements import LIFETIME_PARTS
from phasebdd.analysis.results.warnings import ABORT_WAITS, UNAVAILABILITY, model_warnings, restores
from phasebdd.errors import ModelError
from phasebdd.limits import limited
from phasebdd.model.mission import Mission, expect_one_reliability
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.polarity import reads_negated
from phasebdd.model.text.wording import listed
from phasebdd.model.topology import unread_names
from phasebdd.records import record

DEFAULT_PERCENTS = (10.0, 50.0)
_WORTH_TELLING = 1e-6


@record(kw_only=True)
class LifetimeFigures:
    """Each is good to a relative 1e-6. One that is meaningless or infinite is None, with a warning."""

    mttf: float | None
    """The mean time until the mission is lost, if its last phase went on for ever."""
    percentiles: Mapping[float, float | None]
    """By percent, when the reliability curve has lost so much."""
    average_unavailability: float | None
    """The mean probability that the running phase's structure is down: PFDavg."""
    peak_unavailability: float | None
    frequency: float | None
    """How often that structure goes down, per unit of time: PFH."""
    time_unit: str
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The object that `lifetime --json` prints."""
        down = {"average": self.average_unavailability, "peak": self.peak_unavailability}
        return {
            "warnings": list(self.warnings),
            "time_unit": self.time_unit,
            "mttf": self.mttf,
            "percentiles": {f"{percent:.12g}": time for percent, time in self.percentiles.items()},
            "unavailability": None if self.average_unavailability is None else down,
            "frequency": self.frequency,
        }


def lifetime(mission: Mission, *, percents: Iterable[float] = DEFAULT_PERCENTS) -> LifetimeFigures:
    """The mission's mean life and percentiles, its mean and peak unavailability, and its failure frequency.

    >>> pump = Mission.from_dict({"components": {"pump": {"mtbf": 500}},
    ...                           "phases": [{"name": "run", "duration": 10, "needs": "pump"}]})
    >>> round(lifetime(pump).mttf, 3)
    500.0
    """
    return lifetime_figures(mission, LIFETIME_PARTS, percents)


def lifetime_figures(mission: Mission, parts: Collection[str], percents: Iterable[float]) -> LifetimeFigures:
    """As `lifetime`, with None for the parts that are not asked for."""
    expect_one_reliability(mission, "'lifetime'")
    percents = list(percents) if isinstance(percents, Iterable) else [percents]
    for percent in percents:
        if isinstance(percent, bool) or not (isinstance(percent, Real) and 0 < percent < 100):
            raise ModelError(f"a percent is a number above 0 and below 100, not {percent!r}")
    with limited():
        numbers = resolve(mission)
        warnings = [
            w
            for w in model_warnings(mission, numbers=numbers)
            if w not in (ABORT_WAITS, BETWEEN_CHECKS, UNAVAILABILITY)
        ]
        mttf, percentiles = _life(
            mission, numbers, parts, percents if "percentiles" in parts else [], warnings
        )
        (average, peak), frequency = _downtime(mission, numbers, parts, warnings)
    return LifetimeFigures(
        mttf=mttf,
        percentiles=percentiles,
        average_unavailability=average,
        peak_unavailability=peak,
        frequency=frequency,
        time_unit=mission.time_unit,
        warnings=tuple(warnings),
    )


def with_lifetime(document: Mapping[str, Any], mission: Mission, paths: Collection[str]) -> dict[str, Any]:
    """A result's document with the figures at these paths, such as `mttf` or `percentiles.1`."""
    parts = {path.partition(".")[0] for path in paths}
    percents = [*DEFAULT_PERCENTS * ("percentiles" in paths), *percents_in(paths)]
    figures = lifetime_figures(mission, parts, percents).to_dict()
    warnings = list(dict.fromkeys([*document["warnings"], *figures["warnings"]]))
    return {
        **document,
        **{key: figures[key] for key in (*LIFETIME_PARTS, "time_unit") if key in (*parts, "time_unit")},
        "warnings": warnings,
    }


def percents_in(paths: Collection[str]) -> list[float]:
    try:
        return [float(path.removeprefix("percentiles.")) for path in paths if path.startswith("percentiles.")]
    except ValueError:
        raise ModelError("a percentile is named by its percent, as in 'percentiles.10'") from None


def _why_no_life(mission: Mission) -> str:
    unread = set(unread_names(mission))
    if mission.has_branches:
        return "the mission has branches, so no one phase is its last"
    if any(reads_negated(mission, (part for phase in mission.phases for part in (phase.needs, phase.fails)))):
        return "a structure is not coherent, so its reliability curve can rise again"
    is_tested = any(item.test is not None and name not in unread for name, item in mission.components.items())
    if is_tested or (reads_mission_time(mission) and any(map(restores, calculations_of(mission)))):
        return "parts are tested or repaired whatever has failed, so the curve is one of availability"
    return "the last phase is one of readiness, which is judged only at its end" * mission.phases[-1].repair


def _life(
    mission: Mission, numbers: Numbers, parts: Collection[str], percents: list[float], warnings: list[str]
) -> tuple[float | None, dict[float, float | None]]:
    if "mttf" not in parts and not percents:
        return None, {}
    if reason := _why_no_life(mission):
        warnings.append(f"There is no MTTF and no percentile: {reason}.")
        return None, dict.fromkeys(percents)
    survival = Survival(mission, numbers)
    mttf = survival.mean_life() if "mttf" in parts else None
    times = {percent: survival.time_to_lose(float(percent)) for percent in percents}
    if endless := [
        *["the MTTF"] * (mttf == math.inf),
        *(f"B{p:g}" for p, time in times.items() if time == math.inf),
    ]:
        subject = listed(endless)
        warnings.append(
            f"{subject[0].upper()}{subject[1:]} {'are' if endless[1:] else 'is'} infinite: the last "
            "phase may never fail, however long it lasts."
        )
    return None if mttf == math.inf else mttf, {
        p: None if time == math.inf else time for p, time in times.items()
    }


def _downtime(
    mission: Mission, numbers: Numbers, parts: Collection[str], warnings: list[str]
) -> tuple[tuple[float | None, float | None], float | None]:
    if "unavailability" not in parts and "frequency" not in parts:
        return (None, None), None
    if mission.has_branches or not any(numbers.durations[phase.name] for phase in mission.phases):
        reason = "has branches, so several phases run at once" if mission.has_branches else "takes no time"
        warnings.append(f"There is no unavailability and no frequency: the mission {reason}.")
        return (None, None), None
    downtime = Downtime(mission, numbers)
    down = downtime.unavailability() if "unavailability" in parts else (None, None)
    if "frequency" not in parts:
        return down, None
    if reads_mission_time(mission):
        is_repaired = any(
            restores(law) and (law.function == "glm" or len(law.arguments) > 4)
            for law in calculations_of(mission)
        )
        if is_repaired or any(reads_negated(mission, (mission.phases[0].needs, mission.phases[0].fails))):
            warnings.append(
                "There is no frequency: a formula tells how likely a part is to be down, and not how "
                "often it fails or recovers."
            )
            return down, None
    failures, at_the_start = downtime.failures()
    if at_the_start > _WORTH_TELLING * failures:
        warnings.append(
            f"The frequency counts being down from the start, which is {at_the_start / failures:.0%} "
            "of it, as one failure."
        )
    return down, failures / downtime.duration
