"""Esary and Ziehms's equivalent system as the papers draw it, for methods and readers that need it whole."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

from phasebdd.engine.bdd.diagram import Table
from phasebdd.model.dependence import require_independence
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.unfolding import Condition
from phasebdd.records import record
from phasebdd.transform.ageing import Ageing, chances
from phasebdd.transform.pipeline import lay_out, unroll_outcomes
from phasebdd.transform.sources import ComponentLifetime, Retention
from phasebdd.transform.structures import Structures


@record()
class PseudoComponent:
    """That `component` survives one interval, given that it survived the interval `previous`.

    For the kind "common", `component` names a common cause; for "retention", a `degraded_by` factor.
    """

    component: str
    kind: Literal["whole", "own", "common", "retention"]
    phases: tuple[str, ...]
    """The phases that the interval covers, in whole or in part."""
    check_time: int
    """The check that ends it, as an index into the timeline's checks."""
    previous: int | None


class EquivalentSystem:
    """Variable `i` of `graph` is true if `pseudo_components[i]` works. `outcomes` names the roots."""

    def __init__(self, mission: Mission, numbers: Numbers, also_read: Sequence[Condition] = ()) -> None:
        self.numbers = numbers
        functions = lay_out(Structures(mission, also_read=also_read), numbers, every_step=True)
        self.timeline = functions.timeline
        self._unrolled, self.outcomes = unroll_outcomes(functions)
        self.graph = self._unrolled.graph
        self.variable_groups = self._unrolled.variable_groups

    @cached_property
    def pseudo_components(self) -> list[PseudoComponent]:
        found = []
        for chain in self._unrolled.sources:
            lifetime = chain.source
            assert isinstance(lifetime, ComponentLifetime | Retention)
            assert chain.partition is not None
            for interval in chain.partition.intervals:
                phases = dict.fromkeys(
                    self.timeline.check_times[check_time].phase.name for check_time in interval.check_times
                )
                previous = None if interval.previous is None else chain.variables[interval.previous]
                kind: Literal["whole", "own", "common", "retention"]
                kind = lifetime.share if isinstance(lifetime, ComponentLifetime) else "retention"
                found.append(
                    PseudoComponent(lifetime.name, kind, tuple(phases), interval.check_times[-1], previous)
                )
        return found

    def hazards(self) -> Table:
        """For each pseudo-component, in one column, -ln of the chance that it works."""
        return self._unrolled.hazards(Ageing(self.timeline, self.numbers))

    def probabilities(self, numbers: Numbers | None = None) -> tuple[Table, Table]:
        """For each pseudo-component, the chance that it works and the chance that it does not."""
        return chances(self._unrolled.hazards(Ageing(self.timeline, numbers or self.numbers)))


def equivalent_system(mission: Mission, also_read: Sequence[Condition] = ()) -> EquivalentSystem:
    """The mission as one single-phase system, with every step, and with no reduction but Bell's."""
    require_independence(mission, "the equivalent system of Esary and Ziehms")
    return EquivalentSystem(mission, resolve(mission), also_read)
