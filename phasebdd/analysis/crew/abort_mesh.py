"""Where to check a phase, so that the crew's risk converges smoothly as the checks grow in number."""

from __future__ import annotations

import math

import numpy as np

from phasebdd.model.branches import components_read
from phasebdd.model.lifetimes.law import LifeLaw
from phasebdd.model.mission import Mission, Phase
from phasebdd.model.numbers.resolved import Law, Numbers
from phasebdd.records import record

_SMOOTH_ORDER = 4
"""The mesh leaves no fractional power of the step in the error, up to this order."""
_HIGHEST_POWER = 40
_LARGEST_HAZARD = 1e30


@record()
class Mesh:
    """Evenly spaced points, crowded toward the phase's start.

    They are first spaced geometrically, with the last step `exp(growth)` times the first, for components
    that fail long before the phase ends. Raising them to `power` then smooths the cusp that a wear-out hazard
    has at age 0.
    """

    growth: float
    power: int
    fewest_steps: float
    """With fewer, most failures may fall within one step, and the figures can stand still by chance."""

    def fractions(self, steps: int) -> list[float]:
        """The check at 0 finds what failed as the phase began: by a shock, or by a stricter structure."""
        points = np.arange(steps) / steps
        if self.growth:
            points = np.expm1(self.growth * points) / math.expm1(self.growth)
        return [*(points**self.power).tolist(), 1.0]


def mesh_for(mission: Mission, numbers: Numbers, phase: Phase) -> Mesh:
    """The mesh that suits the components which a phase and its abort read."""
    assert phase.abort is not None
    readers = (phase, *mission.aborts[phase.abort])
    names = dict.fromkeys(name for reader in readers for name in components_read(mission, reader))
    laws = [numbers.laws[name] for name in names]
    hazards = [_most_hazard(mission, numbers, law, phase) for law in laws]
    hazard = min(sum(hazards), _LARGEST_HAZARD)
    shapes = [_cusp(law) for law in laws if law.wear_out is not None]
    # A cusp t ** shape puts a term of order power x (shape + min(shape, 1)) into the error.
    order = min((shape + min(shape, 1) for shape in shapes if shape % 1), default=_SMOOTH_ORDER)
    power = math.ceil(min(_SMOOTH_ORDER / order, _HIGHEST_POWER))
    growth = math.log1p(hazard) if hazard > 1 else 0.0
    # A steep life that is likely to end does so within a short part of the phase.
    steep = [
        _steepness(law.wear_out) for law, own in zip(laws, hazards, strict=True) if law.wear_out and own > 1
    ]
    fewest = max(power, 2 * power * growth * max([1.0, *steep]))
    return Mesh(growth, power, fewest if power * order >= 1 else math.inf)


def _most_hazard(mission: Mission, numbers: Numbers, law: Law, phase: Phase) -> float:
    """At least the hazard that a component meets during the phase."""

    def age(name: str) -> float:
        return float(law.during(name).duty * numbers.stresses[name] * numbers.durations[name])

    hazard = float(law.during(phase.name).rate) * age(phase.name)
    if law.wear_out is not None:
        hazard += float(law.wear_out.hazard(law.age, sum(age(other.name) for other in mission.phases)))
    return hazard


def _cusp(law: Law) -> float:
    """The power of the age with which the hazard sets in."""
    assert law.wear_out is not None
    return min(float(law.wear_out.onset_power), _SMOOTH_ORDER)


def _steepness(life: LifeLaw) -> float:
    """The power of the age with which the cumulative hazard grows, where most failures are."""
    age = life.age_at(1.0)
    return float(age * life.hazard_rate(age))
