"""Things that work until they fail, each independent of the others."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.transform.ageing import Ageing
from phasebdd.transform.timeline import Partition


class Lifetime(Protocol):
    """A component, or a part of the mission that acts as one."""

    @property
    def renewals(self) -> frozenset[str]:
        """The phases at whose start it is replaced."""

    def hazards(self, ageing: Ageing, partition: Partition) -> Table:
        """For each stretch, -ln of the chance of surviving it, given that the life reached it."""


@dataclass(frozen=True)
class ComponentLifetime:
    """A component; or, in a common cause, its own share of the hazard or the share that fails the group."""

    component: str
    renewals: frozenset[str] = frozenset()
    share: Literal["whole", "own", "common"] = "whole"
    common_cause: str = ""

    @property
    def name(self) -> str:
        return self.common_cause if self.share == "common" else self.component

    def hazards(self, ageing: Ageing, partition: Partition) -> Table:
        hazards = ageing.hazards(self.component, partition, self.renewals)
        if self.share == "whole":
            return hazards
        beta = ageing.spread(ageing.numbers.betas[self.common_cause])
        share = beta if self.share == "common" else 1.0 - beta
        return np.multiply(hazards, share, out=np.zeros_like(hazards), where=share > 0)


@dataclass(frozen=True)
class Retention:
    """A coin that falls right with a `degraded_by` factor as its chance, so the traversal weighs by it."""

    structure: str
    component: str
    renewals: frozenset[str] = frozenset()

    @property
    def name(self) -> str:
        return f"{self.structure}.degraded_by.{self.component}"

    def hazards(self, ageing: Ageing, partition: Partition) -> Table:
        factor = ageing.spread(ageing.numbers.factors[self.structure][self.component])
        with np.errstate(divide="ignore"):
            return np.full((len(partition.intervals), ageing.columns), np.abs(np.log(factor)))


@dataclass(frozen=True)
class ForcingVariable:
    """A constant that is kept as a variable, so that a sweep can tell what changing it would do."""

    name: str
    state: bool
    renewals: frozenset[str] = frozenset()

    def hazards(self, ageing: Ageing, partition: Partition) -> Table:
        return np.full((len(partition.intervals), ageing.columns), 0.0 if self.state else np.inf)
