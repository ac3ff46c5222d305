"""Esary and Ziehms's equivalent system as the papers draw it, for methods and readers that need it whole."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from phasebdd.engine.diagram import Table
from phasebdd.model.laws import Numbers
from phasebdd.model.mission import Mission
from phasebdd.model.resolving import resolve
from phasebdd.transform.ageing import Ageing, chances
from phasebdd.transform.lives import ComponentLife, Retention
from phasebdd.transform.outcomes import unroll_outcomes
from phasebdd.transform.readings import read_mission
from phasebdd.transform.structures import Structures
from phasebdd.transform.timeline import Timeline


@dataclass(frozen=True)
class PseudoComponent:
    """That `component` survives one stretch, given that it survived the stretch `previous`.

    For the kind "common", `component` names a common cause; for "retention", a `degraded_by` factor.
    """

    component: str
    kind: Literal["whole", "own", "common", "retention"]
    phases: tuple[str, ...]
    """The phases that the stretch covers, in whole or in part."""
    moment: int
    """The check that ends it, as an index into the timeline's moments."""
    previous: int | None


class EquivalentSystem:
    """Variable `i` of `graph` is true if `pseudo_components[i]` works. `outcomes` names the roots."""

    def __init__(self, mission: Mission, numbers: Numbers) -> None:
        self.numbers = numbers
        self.timeline = Timeline(mission, numbers)
        self._unrolled, self.outcomes = unroll_outcomes(read_mission(Structures(mission), self.timeline))
        self.graph = self._unrolled.graph
        self.bands = self._unrolled.bands

    @cached_property
    def pseudo_components(self) -> list[PseudoComponent]:
        found = []
        for chain in self._unrolled.chains:
            life = chain.life
            assert isinstance(life, ComponentLife | Retention)
            for stretch in chain.cuts.stretches:
                phases = dict.fromkeys(self.timeline.moments[moment].phase.name for moment in stretch.moments)
                previous = None if stretch.previous is None else chain.variables[stretch.previous]
                kind: Literal["whole", "own", "common", "retention"]
                kind = life.share if isinstance(life, ComponentLife) else "retention"
                found.append(PseudoComponent(life.name, kind, tuple(phases), stretch.moments[-1], previous))
        return found

    def hazards(self) -> Table:
        """For each pseudo-component, in one column, -ln of the chance that it works."""
        return self._unrolled.hazards(Ageing(self.timeline, self.numbers))

    def probabilities(self, numbers: Numbers | None = None) -> tuple[Table, Table]:
        """For each pseudo-component, the chance that it works and the chance that it does not."""
        return chances(self._unrolled.hazards(Ageing(self.timeline, numbers or self.numbers)))


def equivalent_system(mission: Mission) -> EquivalentSystem:
    """The mission as one single-phase system, with every step, and with no reduction but Bell's."""
    return EquivalentSystem(mission, resolve(mission))
