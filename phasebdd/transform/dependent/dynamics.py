"""How components depend on each other, declared as guarded transitions over Boolean state variables.

Standby, stress, repair, coverage and dynamic gates all speak this one language, so one explorer serves them.
Conditions are literals of `graph`. An effect is a list of variables' literals, which it makes true.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import TypeAlias

import numpy as np

from phasebdd.engine.graph import FALSE, Graph, negation
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Number

Quantity: TypeAlias = Callable[[Numbers, str], Number]
"""A number of the mission, in the phase of that name."""
Phases: TypeAlias = Collection[str] | None
"""The phases in which something acts; None for all of them."""

START = ""
"""Stands for a phase before the first, in which only the starting probabilities act."""


class Stage(IntEnum):
    """The order in which things that take no time happen."""

    SHOCKS = 0
    COVERAGE = 1
    GATES = 2
    SWITCHING = 3
    CHECK = 4


@dataclass(frozen=True, eq=False)
class Factor:
    """Multiplies a rate while `when` holds."""

    when: int
    factor: Quantity
    phases: Phases = None


@dataclass(frozen=True, eq=False)
class Timed:
    """Happens at `rate`, times its factors, while `when` holds."""

    when: int
    effect: tuple[int, ...]
    rate: Quantity
    factors: tuple[Factor, ...] = ()
    phases: Phases = None
    wears: tuple[str, str] | None = None
    """A component and its share ("whole", "own" or "common"): `rate` is then the pace at which that ages."""


@dataclass(frozen=True, eq=False)
class Immediate:
    """Happens as soon as `when` holds, which its effect must end.

    Of several that could, the one of lowest `priority` goes first. An equal priority is a promise that their
    order does not matter, which lets alike parts be counted. With `odds`, the probabilities of `effect` and
    of `otherwise`, one of those two is drawn.
    """

    when: int
    effect: tuple[int, ...]
    priority: tuple[int, ...]
    odds: tuple[Quantity, Quantity] | None = None
    otherwise: tuple[int, ...] = ()
    phases: Phases = None


class Dynamics:
    """A mission's declarations. The first variables of `graph` are true while their components work."""

    def __init__(self, graph: Graph, own: Mapping[str, int], numbers: Numbers) -> None:
        self.graph = graph
        self.own = own
        """Each component's variable. In a common cause it may stand for the component's own share alone."""
        self.numbers = numbers
        self.memories: dict[int, bool] = {}
        """The variables that are no component's, with their values at the start."""
        self.timed: list[Timed] = []
        self.immediate: list[Immediate] = []
        self.factors: dict[str, list[Factor]] = {}
        self.openings: dict[str, list[int]] = {}
        """By phase, the literals that its start makes true."""
        self.ties: list[int] = []
        """Literals, each of whose variables are to be in one group."""
        self.assumptions: list[Callable[[Numbers], bool | np.ndarray]] = []
        """What the declarations take for granted. Numbers that break one of these get a plan of their own."""

    def memory(self, start: bool) -> int:
        """A new state variable."""
        literal = self.graph.variable()
        self.memories[literal] = start
        return literal

    def failure(self, component: str) -> int:
        """The literal with which an effect fails this component."""
        return negation(self.own[component])

    def scale(self, component: str, when: int, factor: Quantity, phases: Phases = None) -> None:
        """Multiply the component's ageing while `when` holds."""
        if when != FALSE and not self.always(factor, 1.0, phases):
            self.factors.setdefault(component, []).append(Factor(when, factor, phases))

    def always(self, quantity: Quantity, value: float, phases: Phases = None) -> bool:
        """Whether a quantity has this value in these phases. If it has, the plan relies on that."""
        names: Iterable[str] = self.numbers.durations if phases is None else phases

        def holds(numbers: Numbers) -> bool | np.ndarray:
            found: bool | np.ndarray = True
            for name in names:
                found = found & (quantity(numbers, name) == value)
            return found

        if not np.all(holds(self.numbers)):
            return False
        self.assumptions.append(holds)
        return True
