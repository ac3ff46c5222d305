"""Sources of variables: the parts of a mission that fail independently of each other.

A source has outputs, which the structure functions read. Asked about them at some check times, it adds
independent variables to a graph, and gives each output at each of those times as a function of them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, Protocol, TypeAlias

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.graph import TRUE, Graph
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Number
from phasebdd.records import record
from phasebdd.transform.ageing import Ageing
from phasebdd.transform.timeline import Partition, Timeline

Reads: TypeAlias = Sequence[tuple["Output", tuple[int, ...]]]
"""Some of a source's outputs, each with the check times that read it, in rising order."""


class Output(Protocol):
    """Something that works or has failed at each check time."""

    @property
    def source(self) -> Source: ...

    @property
    def recovers(self) -> bool:
        """Whether it can work again after it has failed."""


class Source(Protocol):
    def unroll(self, timeline: Timeline, graph: Graph, reads: Reads) -> PseudoComponents:
        """Add this source's variables to the graph, one after another."""


@dataclass(frozen=True, slots=True)
class PseudoComponents:
    """The independent variables that stand for one source."""

    source: Source
    variables: range
    literals: Sequence[Mapping[int, int]]
    """For each output that is read, its literal by check time."""
    check_times: Sequence[int]
    """For each variable, the first check time that depends on it."""
    hazards: Callable[[Ageing], Table]
    """For each variable, -ln of the probability that it is true, which keeps both tails' digits."""
    partition: Partition | None = None
    """For a lifetime, the interval that each variable stands for."""


class Lifetime(ABC):
    """A source that is its own one output, and works until it fails: a component or a super-component."""

    renewals: frozenset[str]
    """The phases at whose start it is replaced."""

    @property
    def source(self) -> Source:
        return self

    @property
    def recovers(self) -> bool:
        return bool(self.renewals)

    @abstractmethod
    def hazards(self, ageing: Ageing, partition: Partition) -> Table:
        """For each interval, -ln of the probability of surviving it, given that it was reached."""

    def unroll(self, timeline: Timeline, graph: Graph, reads: Reads) -> PseudoComponents:
        """Esary and Ziehms's transformation: it works while it has survived every interval so far."""
        ((_, check_times),) = reads
        partition = timeline.partition(check_times, self.renewals)
        first = len(graph.variables)
        survived: list[int] = []
        for interval in partition.intervals:
            so_far = TRUE if interval.previous is None else survived[interval.previous]
            survived.append(graph.all_of((so_far, graph.variable())))
        ends = [interval.check_times[-1] for interval in partition.intervals]
        return PseudoComponents(
            self,
            range(first, len(graph.variables)),
            [dict(zip(ends, survived, strict=True))],
            ends,
            partial(self.hazards, partition=partition),
            partition,
        )


@record()
class ComponentLifetime(Lifetime):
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
        share = ageing.spread(self.fraction(ageing.numbers))
        return np.multiply(hazards, share, out=np.zeros_like(hazards), where=share > 0)

    def fraction(self, numbers: Numbers) -> Number:
        """Its share of the component's hazard."""
        if self.share == "whole":
            return 1.0
        return (
            numbers.betas[self.common_cause]
            if self.share == "common"
            else 1.0 - numbers.betas[self.common_cause]
        )


def renewals_of(mission: Mission) -> dict[str, frozenset[str]]:
    """For each component that is renewed, the phases at whose start it is."""
    renewals: dict[str, set[str]] = {}
    for _, phase in mission.every_phase():
        for name in phase.renews:
            renewals.setdefault(name, set()).add(phase.name)
    return {name: frozenset(phases) for name, phases in renewals.items()}


@record()
class Indicator(Lifetime):
    """An indicator variable, which is drawn once for the whole mission."""

    name: str
    false: Callable[[Numbers, str], Number]
    """Gives the probability that it is false, whatever phase it is asked about."""
    renewals: frozenset[str] = frozenset()

    def hazards(self, ageing: Ageing, partition: Partition) -> Table:
        hazards = np.zeros((len(partition.intervals), ageing.columns))
        firsts = [interval.previous is None for interval in partition.intervals]
        with np.errstate(divide="ignore"):
            hazards[firsts] = np.abs(np.log1p(-ageing.spread(self.false(ageing.numbers, ""))))
        return hazards


@record()
class Retention(Lifetime):
    """An indicator variable whose probability is a `degraded_by` factor, so the traversal weighs by it."""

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


@record()
class ForcingVariable(Lifetime):
    """A constant that is kept as a variable, so that a sweep can tell what changing it would do."""

    name: str
    state: bool
    renewals: frozenset[str] = frozenset()

    def hazards(self, ageing: Ageing, partition: Partition) -> Table:
        return np.full((len(partition.intervals), ageing.columns), 0.0 if self.state else np.inf)

    def unroll(self, timeline: Timeline, graph: Graph, reads: Reads) -> PseudoComponents:
        """One variable serves every check time."""
        ((_, check_times),) = reads
        once = Lifetime.unroll(self, timeline, graph, [(self, (0,))])
        return replace(once, literals=[dict.fromkeys(check_times, once.literals[0][0])])
