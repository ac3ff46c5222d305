"""How components depend on each other, declared as guarded transitions over Boolean state variables.

Standby, stress, repair, coverage and dynamic gates all speak this one language, so one explorer serves them.
A guard is some literals of `graph`, which must all hold. An effect is variables' literals, which it makes
true.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple, TypeAlias

import numpy as np

from phasebdd.engine.graph import Graph, negation
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Number
from phasebdd.records import record

Quantity: TypeAlias = Callable[[Numbers, str], Number]
"""A number of the mission, in the phase of that name."""
Assumption: TypeAlias = Callable[[Numbers], bool | np.ndarray]
Phases: TypeAlias = Collection[str] | None
"""The phases in which something acts; None for all of them."""

START = ""
"""Stands for a phase before the first, in which only the starting probabilities act."""


class Precedence(IntEnum):
    """The order in which things that take no time happen."""

    COVERAGE = 0
    GATES = 1
    WAKING = 2
    DEPENDENCIES = 3
    SWITCHING = 4
    RELEASING = 5


class RateFactor(NamedTuple):
    """Multiplies a rate while `when` holds. Alike components' factors have the same `label`."""

    when: int
    factor: Quantity
    label: str
    phases: Phases = None


@record(eq=False)
class Timed:
    """Happens at `rate`, times its factors, while `when` holds."""

    when: tuple[int, ...]
    effect: tuple[int, ...]
    rate: Quantity
    factors: tuple[RateFactor, ...] = ()
    phases: Phases = None
    wears: bool = False
    """Whether it is a failure by wear-out. `rate` is then the pace at which the life ages."""


@record(eq=False)
class Immediate:
    """Happens as soon as `when` holds, which its effect must end; the one of lowest `priority` first.

    With `odds`, the probabilities of `effect` and of `otherwise`, one of those two is drawn.
    """

    when: tuple[int, ...]
    effect: tuple[int, ...]
    priority: tuple[int, ...]
    odds: tuple[Quantity, Quantity] | None = None
    otherwise: tuple[int, ...] = ()
    phases: Phases = None


class Shock(NamedTuple):
    """May happen as one of `phases` starts, with the `odds` that it does and that it does not."""

    effect: tuple[int, ...]
    odds: tuple[Quantity, Quantity]
    phases: Collection[str]


@dataclass
class Rules:
    """What happens to some variables."""

    timed: list[Timed] = field(default_factory=list)
    immediate: list[Immediate] = field(default_factory=list)
    shocks: list[Shock] = field(default_factory=list)
    renewals: list[tuple[str, tuple[int, ...]]] = field(default_factory=list)
    """A phase, and what its start makes true."""
    tests: list[tuple[str, tuple[int, ...]]] = field(default_factory=list)
    """A component, and what its proof test makes true."""

    @property
    def guarded(self) -> list[Timed | Immediate]:
        return [*self.timed, *self.immediate]

    def extend(self, other: Rules) -> None:
        for name, entries in vars(other).items():
            getattr(self, name).extend(entries)


class Tie(NamedTuple):
    """The future of the `owners`, which are variables, depends on each other and on the `guards`."""

    owners: Collection[int]
    guards: Collection[int]


class Dynamics:
    """A mission's declarations. Variables start out true unless they are among `start_false`."""

    def __init__(self, graph: Graph, numbers: Numbers) -> None:
        self.graph = graph
        self.numbers = numbers
        self.start_false: set[int] = set()
        self.rules: dict[int, Rules] = {}
        """By the variable that they belong to."""
        self.factors: dict[int, list[RateFactor]] = {}
        self.ties: list[Tie] = []
        self.watched: dict[str, list[int]] = {}
        """By phase, the literals that are checked continuously."""
        self.watched_by: dict[int, list[int]] = {}
        """The same literals, by a variable that each reads."""
        self.assumptions: list[Assumption] = []
        """What the declarations take for granted. Numbers that break one of these get a plan of their own."""
        self._memories: dict[Hashable, int] = {}

    def memory(self, key: Hashable, start: bool = True) -> int:
        """A state variable that is no component's. The same key gives the same one."""
        if key not in self._memories:
            self._memories[key] = self.graph.variable()
            self.start_false.update([] if start else [self._memories[key]])
        return self._memories[key]

    def rules_of(self, variable: int) -> Rules:
        return self.rules.setdefault(variable, Rules())

    def react(self, owner: int, rule: Immediate, *others: int) -> None:
        """Add a rule that changes `owner`, and perhaps some `others`."""
        self.rules_of(owner).immediate.append(rule)
        self.ties.append(Tie((owner, *others), rule.when))

    def scale(self, variable: int, factor: RateFactor) -> None:
        """Multiply a component's ageing while something holds."""
        is_idle = factor.when in (self.graph.any_of(()), negation(variable))
        if not is_idle and not self.always(factor.factor, 1.0, factor.phases):
            self.factors.setdefault(variable, []).append(factor)
            self.ties.append(Tie((variable,), (factor.when,)))

    def always(self, quantity: Quantity, value: float, phases: Phases = None) -> bool:
        """Whether a quantity has this value in these phases. If it has, the plan relies on that."""
        names: Iterable[str] = self.numbers.durations if phases is None else phases

        def holds(numbers: Numbers) -> bool | np.ndarray:
            found: bool | np.ndarray = True
            for name in names:
                found = found & (quantity(numbers, name) == value)
                if found is False:
                    break
            return found

        return self.assume(holds)

    def assume(self, holds: Assumption) -> bool:
        """Whether something holds for the numbers at hand. If it does, the plan relies on that."""
        found = holds(self.numbers)
        if found is True or (found is not False and np.all(found)):
            self.assumptions.append(holds)
            return True
        return False


def stated(*keys: str) -> Quantity:
    """The number under these keys of a block or gate; 0 if the model states none."""
    return lambda numbers, _: numbers.stated.get(keys, 0.0)


def complement(probability: Quantity) -> Quantity:
    return lambda numbers, phase: 1.0 - probability(numbers, phase)
