"""When components fail in simulated missions.

Each life draws one uniform number, and ends at the moment when its chance of having failed passes it. That
one draw serves every branch and every abort. Nothing here comes from the equivalent system, so that
simulation is a check on it.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from phasebdd.classical.simulation.bits import WORD, Bits, pack
from phasebdd.limits import checkpoint
from phasebdd.model.mission import Mission, Phase
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Array
from phasebdd.records import record

Threats: TypeAlias = list[tuple[int, float]]
"""The lives that a component depends on at some moment, each with its chance of having ended by then."""

_RARE = 1 / 16
"""A life that is less likely than this to end is drawn only for the missions in which it does."""


@record()
class Wear:
    """What each component has been through at some moment."""

    hazard: Array
    """From shocks and constant rates."""
    age: Array
    renewed: Mapping[int, str]
    """The phase that last renewed a component, by its number."""


class Exposure:
    """Follows the components' wear along a mission, and numbers the lives that it is asked about."""

    def __init__(self, mission: Mission, numbers: Numbers, components: Iterable[str]) -> None:
        self._numbers = numbers
        self._positions = {name: position for position, name in enumerate(components)}
        self._laws = [numbers.laws[name] for name in self._positions]
        self._causes = {
            self._positions[member]: (name, float(numbers.betas[name]))
            for name, cause in mission.common_causes.items()
            for member in cause.members
            if member in self._positions
        }
        self._by_phase: dict[str, Array] = {}
        self._lives: dict[Hashable, int] = {}
        self.chances: list[set[float]] = []
        """For each life, its chances of having ended at the moments that were asked about."""

    def start(self) -> Wear:
        return Wear(np.array([law.start for law in self._laws], float), np.zeros(len(self._laws)), {})

    def enter(self, wear: Wear, phase: Phase) -> Wear:
        """The wear just after a phase's renewals and shocks."""
        hazard, age = wear.hazard.copy(), wear.age.copy()
        renewed = {self._positions[name]: phase.name for name in phase.renews if name in self._positions}
        hazard[list(renewed)] = age[list(renewed)] = 0.0
        return Wear(hazard + self._during(phase)[2], age, {**wear.renewed, **renewed})

    def run(self, wear: Wear, phase: Phase, share: float) -> Wear:
        """The wear after a share of a phase that was entered with `wear`."""
        rates, duties, _ = self._during(phase)
        time = float(self._numbers.durations[phase.name]) * share
        with np.errstate(over="ignore", invalid="ignore"):
            aged = np.nan_to_num(duties * self._numbers.stresses[phase.name] * time)
            gained = rates * aged
            worn = replace(wear, hazard=wear.hazard + gained, age=wear.age + aged)
        for position, law in enumerate(self._laws if phase.repair else ()):
            if law.repair_rate and time:
                worn.hazard[position] = _repaired(
                    wear.hazard[position], gained[position], law.repair_rate * time
                )
        return worn

    def threats(self, wear: Wear, components: Iterable[int]) -> dict[int, Threats]:
        checkpoint()
        with np.errstate(over="ignore"):
            return {position: self._threats(wear, position) for position in components}

    def _threats(self, wear: Wear, position: int) -> Threats:
        hazard = wear.hazard[position]
        if (life := self._laws[position].wear_out) is not None:
            first = 0.0 if position in wear.renewed else self._laws[position].age
            hazard = hazard + life.hazard(first, wear.age[position])
        cause, beta = self._causes.get(position, ("", 0.0))
        shares = [((position, wear.renewed.get(position)), 1.0 - beta), (cause, beta)]
        return [
            self._life(key, float(-np.expm1(-hazard * share))) for key, share in shares if share and hazard
        ]

    def _life(self, key: Hashable, chance: float) -> tuple[int, float]:
        life = self._lives.setdefault(key, len(self._lives))
        if life == len(self.chances):
            self.chances.append(set())
        self.chances[life].add(chance)
        return life, chance

    def _during(self, phase: Phase) -> Array:
        """Rows of rates, duties and shocks."""
        if phase.name not in self._by_phase:
            laws = [law.during(phase.name) for law in self._laws]
            rows = [(law.rate, law.duty, law.shock) for law in laws]
            self._by_phase[phase.name] = np.array(rows, float).reshape(-1, 3).T
        return self._by_phase[phase.name]


@np.errstate(over="ignore")
def _repaired(hazard: float, failures: float, repairs: float | Array) -> float:
    """The hazard equal to a monitored component's chance of being down, from its rates times the duration."""
    events = failures + repairs
    down = -np.expm1(-hazard) * np.exp(-events) - np.expm1(-events) / (
        1.0 + repairs / failures if failures else np.inf
    )
    return float(-np.log1p(-down)) if down < 1.0 else np.inf


def bytes_per_mission(lives: Iterable[Collection[float]]) -> float:
    """The memory that `Failures` takes."""
    return sum(
        24 * max(chances) if max(chances) < _RARE else min(len(chances), WORD) / 8 for chances in lives
    )


class Failures:
    """The draws of every life, for as many missions as fill some words."""

    def __init__(self, lives: Iterable[Collection[float]], words: int, random: np.random.Generator) -> None:
        self._words = words
        self._below: list[Callable[[float], Bits]] = []
        for chances in lives:
            checkpoint()
            if max(chances) < _RARE:
                self._below.append(_RareDraws(max(chances), words, random).below)
            else:
                self._below.append(_every_draw(chances, words, random))

    def works(self, threats: Threats) -> Bits:
        """The missions in which none of these lives has ended."""
        ended = [self._below[life](chance) for life, chance in threats]
        if not ended:
            return ~np.zeros(self._words, np.uint64)
        return ~ended[0] if len(ended) == 1 else ~(ended[0] | ended[1])


def _every_draw(
    chances: Collection[float], words: int, random: np.random.Generator
) -> Callable[[float], Bits]:
    """Which missions drew less than a chance. The answers are kept if they are smaller than the draws."""
    draws = random.random(words * WORD)
    if len(chances) < WORD:
        return {chance: pack(draws < chance) for chance in chances}.__getitem__
    return lambda chance: pack(draws < chance)


class _RareDraws:
    """Only the draws below `greatest`, in rising order, and the missions that drew them."""

    def __init__(self, greatest: float, words: int, random: np.random.Generator) -> None:
        missions = random.choice(words * WORD, random.binomial(words * WORD, greatest), replace=False)
        self._size = words
        self._draws = np.sort(random.random(len(missions))) * greatest
        self._words = missions // WORD
        self._bits = np.uint64(1) << (missions % WORD).astype(np.uint64)

    def below(self, chance: float) -> Bits:
        bits = np.zeros(self._size, np.uint64)
        ended = self._draws.searchsorted(chance)
        # No mission comes twice, so adding sets its bit, and NumPy adds in place far faster than it ors.
        np.add.at(bits, self._words[:ended], self._bits[:ended])
        return bits
