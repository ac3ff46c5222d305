"""A mission's numbers with nothing left to look up: what every method computes with."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from phasebdd.model.declarations import NOTHING, KeyPath
from phasebdd.model.lifetimes.law import LifeLaw, ProportionalHazard
from phasebdd.model.numbers.values import Number
from phasebdd.records import record


@dataclass(frozen=True, slots=True)
class PhaseLaw:
    """How a component ages in one phase. `shock` is a cumulative hazard, met at the phase's start."""

    rate: Number
    duty: Number
    shock: Number = 0.0


@dataclass(frozen=True, slots=True)
class Law:
    """How a component fails. `start` and shocks are cumulative hazards, -ln(1 - p), and may be infinite."""

    start: Number
    usual: PhaseLaw
    phases: Mapping[str, PhaseLaw] = NOTHING
    wear_out: LifeLaw | None = None
    """Its hazard adds to that of the constant rate."""
    age: Number = 0.0
    repair_rate: Number | None = None
    dormancy: Number | None = None
    uncovered: Number = 0.0
    """The probability that a failure is not covered."""
    stressed_by: Mapping[str, Number] = NOTHING
    test: tuple[Number, Number] | None = None
    """The interval between proof tests, and the time of the first."""

    def during(self, phase: str) -> PhaseLaw:
        return self.phases.get(phase, self.usual)

    def scaled(self, share: Number) -> Law:
        """The law of a share of the hazard, such as a common cause leaves to each member."""

        def part(hazard: Number) -> Number:
            return np.where(share > 0, hazard, 0.0) * share if np.ndim(share) else share and share * hazard

        def in_phase(law: PhaseLaw) -> PhaseLaw:
            return PhaseLaw(part(law.rate), law.duty, part(law.shock))

        return replace(
            self,
            start=part(self.start),
            usual=in_phase(self.usual),
            phases={name: in_phase(law) for name, law in self.phases.items()},
            wear_out=self.wear_out and ProportionalHazard(self.wear_out, share),
        )

    def failure_numbers(self, phases: Mapping[str, object]) -> Iterator[tuple[str, Number]]:
        """What says how it fails, each number with the key that states it."""
        yield from (("probability", self.start), ("age", self.age), ("coverage", self.uncovered))
        if self.wear_out is not None:
            yield from ((f"{self.wear_out.KEY}.{key}", n) for key, n in self.wear_out.numbers().items())
        for prefix, law in [("", self.usual), *((f"phases.{name}.", self.during(name)) for name in phases)]:
            yield from ((prefix + "rate", law.rate), (prefix + "duty", law.duty))
            yield from [(prefix + "probability", law.shock)] * bool(prefix)


@record()
class Numbers:
    """Every number of a mission: a float, or a flat array with an entry for each of `size` variants."""

    laws: Mapping[str, Law]
    """By component, before any common cause takes its share."""
    durations: Mapping[str, Number]
    stresses: Mapping[str, Number]
    """By phase, the aborts' included."""
    betas: Mapping[str, Number]
    objective_values: Mapping[str, Number]
    structure_values: Mapping[str, Number]
    factors: Mapping[str, Mapping[str, Number]]
    """`degraded_by`, by structure and component."""
    stated: Mapping[KeyPath, Number] = NOTHING
    """What blocks, gates and event trees state, by its keys."""
    aligned: Mapping[tuple[str, str], Numbers] = NOTHING
    """By alignment and phase, the numbers over that phase's share of the mission time."""
    size: int = 1
    uncertain: bool = False
    """Whether some of them are the means of distributions."""
