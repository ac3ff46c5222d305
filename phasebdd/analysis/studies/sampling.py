"""A mission's uncertain values, and what they come to when each distribution is drawn."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from graphlib import TopologicalSorter

import numpy as np

from phasebdd import limits
from phasebdd.disjoint_sets import DisjointSets
from phasebdd.errors import ModelError
from phasebdd.model.changes import parameter_paths, value_at, with_unchecked_changes
from phasebdd.model.mission import KeyPath, Mission
from phasebdd.model.numbers.calculations import parts_of
from phasebdd.model.numbers.distributions import quantile
from phasebdd.model.numbers.ranges import amount_at
from phasebdd.model.numbers.resolving import Calculator
from phasebdd.model.numbers.values import Array, Calculation, Distribution, Number, Parameter, Value
from phasebdd.records import record

_MISSION_TIME: KeyPath = ("phases", 0, "duration")


@record()
class Draws:
    """What a block of samples came to."""

    drawn: Array
    """A row for each distribution, and a column for each sample."""
    changes: dict[str, Number]
    """The uncertain numbers of the model, by parameter path, within their ranges."""
    clipped: Counter[str]
    """How often each of those had to be moved to the nearest end of its range."""


class UncertainValues:
    """The values of a mission that hold a distribution, or are worked out from one."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._paths = {keys: path for path, keys in parameter_paths(mission).items()}
        stated = {keys: value_at(mission, keys) for keys in self._paths}
        values = {keys: value for keys, value in stated.items() if not isinstance(value, float | int | None)}
        self._twins = _twins(mission, values)
        self._values = _uncertain(values, self._twins)
        self.names = [name for keys, value in self._values.items() for name in self._names(keys, value)]
        """A name for each distribution, in the order in which they are drawn."""

    def draw(self, chances: Array) -> Draws:
        """`chances` has a row for each of `names`: the quantile at which each sample draws it."""
        drawn = np.empty_like(chances)
        rows = iter(range(len(chances)))

        def draw_next(distribution: Distribution, arguments: Mapping[str, Number]) -> Array:
            row = next(rows)
            drawn[row] = quantile(distribution.kind, arguments, chances[row])
            return np.array(drawn[row])

        numbers: dict[KeyPath, Number] = {}
        clipped: Counter[str] = Counter()
        calculator = Calculator(self._mission, draw_next)
        for keys, value in self._values.items():
            limits.checkpoint()
            numbers[keys] = self._within_range(keys, self._number(calculator, keys, value), clipped)
            if keys == _MISSION_TIME:
                # Each later use of the mission time must see this draw, and not make one of its own.
                so_far = {self._paths[known]: number for known, number in numbers.items()}
                calculator = Calculator(with_unchecked_changes(self._mission, so_far), draw_next)
        numbers.update((keys, numbers[twin]) for keys, twin in self._twins.items() if twin in numbers)
        return Draws(drawn, {self._paths[keys]: number for keys, number in numbers.items()}, clipped)

    def _number(self, calculator: Calculator, keys: KeyPath, value: Value) -> Number:
        try:
            with np.errstate(all="ignore"):
                number = calculator.number(Parameter(str(keys[1])) if keys[0] == "parameters" else value)
            if np.any(np.isnan(number)):
                raise ValueError("it is not a number")
        except (ValueError, ArithmeticError) as error:
            cause = f"'{self._paths[keys]}' cannot be worked out for some draws: {error}"
            advice = "choose distributions that stay within what it can take"
            raise ModelError(f"{cause}; {advice}", self._mission.locate(*keys)) from None
        return number

    def _within_range(self, keys: KeyPath, number: Number, clipped: Counter[str]) -> Number:
        allowed = amount_at(keys)
        outside = int(np.count_nonzero((number < allowed.lowest) | (number > allowed.highest)))
        if not outside:
            return number
        clipped[self._paths[keys]] += outside
        return np.clip(number, allowed.lowest, allowed.highest)

    def _names(self, keys: KeyPath, value: Value) -> list[str]:
        count = sum(isinstance(part, Distribution) for part in parts_of(value))
        path = self._paths[keys]
        return [path] if count == 1 else [f"{path}#{place + 1}" for place in range(count)]


def _uncertain(values: Mapping[KeyPath, Value], twins: Mapping[KeyPath, KeyPath]) -> dict[KeyPath, Value]:
    """The values that depend on a distribution, each after those that it reads."""
    reads = {keys: list(_reads(value)) for keys, value in values.items() if keys not in twins}
    found: dict[KeyPath, Value] = {}
    for keys in TopologicalSorter(reads).static_order():
        if keys in reads and (
            any(read in found for read in reads[keys])
            or any(isinstance(part, Distribution) for part in parts_of(values[keys]))
        ):
            found[keys] = values[keys]
    return found


def _twins(mission: Mission, values: Mapping[KeyPath, Value]) -> dict[KeyPath, KeyPath]:
    """Copies, and the members of a common cause, have one law, so each takes the first one's draw."""
    alike = DisjointSets[str]()
    for names in (*mission.copies.values(), *(group.members for group in mission.common_causes.values())):
        alike.join(names[0] if names else "", names)
    firsts = {name: alike.find(name) for name in mission.components if alike.find(name) != name}
    twins = {}
    for keys, value in values.items():
        if keys[0] == "components" and keys[1] in firsts:
            twin = ("components", firsts[str(keys[1])], *keys[2:])
            if values.get(twin) == value:
                twins[keys] = twin
    return twins


def _reads(value: Value) -> Iterator[KeyPath]:
    for part in parts_of(value):
        if isinstance(part, Parameter):
            yield ("parameters", part.name)
        elif isinstance(part, Calculation) and part.function == "mission_time":
            yield _MISSION_TIME
