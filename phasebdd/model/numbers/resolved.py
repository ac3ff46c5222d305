"""A mission's numbers with nothing left to look up: what every method computes with."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from phasebdd.model.numbers.values import Number


@dataclass(frozen=True, slots=True)
class PhaseLaw:
    """How a component ages in one phase. `shock` is a cumulative hazard, met at the phase's start."""

    rate: Number
    duty: Number
    shock: Number = 0.0


@dataclass(frozen=True, slots=True)
class Law:
    """How a component fails. Chances are held as cumulative hazards, -ln(1 - p), which may be infinite."""

    start: Number
    usual: PhaseLaw
    phases: Mapping[str, PhaseLaw]
    weibull: tuple[Number, Number] | None
    """Shape and scale; the rates are 0 then."""
    repair_rate: Number | None

    def during(self, phase: str) -> PhaseLaw:
        return self.phases.get(phase, self.usual)


@dataclass(frozen=True)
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
    size: int = 1
    uncertain: bool = False
    """Whether some of them are the means of distributions."""
