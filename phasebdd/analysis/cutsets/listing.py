"""The leading cut sets of a family, with their probabilities."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field
from itertools import islice, takewhile
from typing import NamedTuple

from phasebdd.engine.zbdd.families import Families
from phasebdd.engine.zbdd.ranking import most_probable_first
from phasebdd.records import record

_MOST_SETS_HELD_BACK = 50_000
_ROUNDING = 1e-12


class Selection(NamedTuple):
    """Which cut sets to list."""

    limit: int | None
    max_order: int | None
    cutoff: float | None


@record()
class Odds:
    """The chance that each variable fails by itself, and the common causes that fail several at once."""

    alone: Sequence[float]
    cause_of: Mapping[int, int] = field(default_factory=dict)
    causes: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    """The chance that a cause strikes, and that it does not."""

    def together(self, variables: Sequence[int]) -> float:
        """The chance that all of these have failed."""
        factors = [self.alone[v] for v in variables if v not in self.cause_of]
        members: dict[int, float] = {}
        for variable in variables if self.cause_of else ():
            if (cause := self.cause_of.get(variable)) is not None:
                members[cause] = members.get(cause, 1.0) * self.alone[variable]
        factors += (self.causes[cause][0] + self.causes[cause][1] * own for cause, own in members.items())
        return min(1.0, math.prod(sorted(factors), start=1.0))

    def ceilings(self) -> list[float]:
        """Weights whose product over any set is at least its chance: members share their group's equally."""
        members: dict[int, list[int]] = {}
        for variable, cause in self.cause_of.items():
            members.setdefault(cause, []).append(variable)
        weights = list(self.alone)
        for group in members.values():
            weight = self.together(group) ** (1 / len(group))
            for variable in group:
                weights[variable] = max(weight, self.together([variable]))
        return weights


class Leaders:
    """A family's count, and those of its sets that a selection asks for, most probable first."""

    def __init__(self, families: Families, root: int, odds: Odds, selection: Selection) -> None:
        self.count = families.counts()[root]
        self.count_by_order: dict[int, int] | None = None
        self.in_order = True
        """False if common causes made it too costly to be sure that no set left out is more probable."""
        if selection.max_order is not None:
            families, by_order = families.by_order(root, selection.max_order)
            counts = families.counts()
            self.count_by_order = {order: counts[family] for order, family in by_order.items()}
            root = families.union(by_order.values())
        least = (selection.cutoff or 0.0) * (1 - _ROUNDING)
        patience = math.inf if selection.limit is None else selection.limit + _MOST_SETS_HELD_BACK
        ranked = takewhile(lambda item: item[0] >= least, self._ranked(families, root, odds, least, patience))
        listed = list(islice(ranked, None if selection.limit is None else min(selection.limit, 1 << 62)))
        listed.sort(key=lambda item: (-item[0], len(item[1]), item[1]))
        self.probabilities = tuple(chance for chance, _ in listed)
        self.sets = [variables for _, variables in listed]

    def _ranked(
        self, families: Families, root: int, odds: Odds, least: float, patience: float
    ) -> Iterator[tuple[float, list[int]]]:
        """Sets come by their ceilings, and each is held back until no later one can beat it."""
        ceilings = odds.ceilings()
        held: list[tuple[float, int, list[int]]] = []
        for variables in most_probable_first(families, root, ceilings):
            ceiling = math.prod(ceilings[variable] for variable in variables)
            if ceiling < least * (1 - _ROUNDING):
                break
            heapq.heappush(held, (-odds.together(variables), len(variables), variables))
            if len(held) > patience:
                self.in_order = False
            while held and (
                not odds.cause_of or -held[0][0] >= ceiling * (1 - _ROUNDING) or not self.in_order
            ):
                chance, _, leader = heapq.heappop(held)
                yield -chance, leader
        yield from ((-chance, leader) for chance, _, leader in sorted(held))
