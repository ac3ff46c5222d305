"""Alike members of a group, which can be counted instead of told apart."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence
from functools import partial
from itertools import groupby

import numpy as np

from phasebdd.engine.graph import negation
from phasebdd.engine.queries import conjuncts_of, uses_of
from phasebdd.model.numbers.resolved import Law, Numbers
from phasebdd.model.numbers.values import Number
from phasebdd.transform.dependent.logic import DependentLogic
from phasebdd.transform.dependent.standby import Unit
from phasebdd.transform.sources import ComponentLifetime

Member = tuple[int, ...]
"""Its variables. Sorting members by the values of these, false first, must not change what can happen."""


def alike_members(
    logic: DependentLogic, variables: Collection[int], read: Sequence[int]
) -> list[list[Member]]:
    """Classes of interchangeable members. `read` are the group's outputs and all its guards."""
    finder = _Finder(logic, variables, read)
    classes = [*finder.runs_of_units(), *finder.voters()]
    for first, *others in classes:
        pairs = [
            (a, b) for other in others for a, b in zip(finder.names(first), finder.names(other), strict=True)
        ]
        logic.dynamics.assumptions.append(partial(_have_equal_laws, pairs))
    return classes


def _numbers_of(law: Law, phases: Collection[str]) -> list[Number]:
    others = (law.repair_rate, law.dormancy, *(law.test or (None, None)), *law.stressed_by.values())
    return [
        *(n for _, n in law.failure_numbers(dict.fromkeys(phases))),
        *(-1.0 if n is None else n for n in others),
    ]


def _have_equal_laws(pairs: Sequence[tuple[str, str]], numbers: Numbers) -> bool | np.ndarray:
    equal: bool | np.ndarray = True
    for one, other in ((numbers.laws[a], numbers.laws[b]) for a, b in pairs):
        if one is not other:
            phases = {**one.phases, **other.phases}
            for ours, theirs in zip(_numbers_of(one, phases), _numbers_of(other, phases), strict=True):
                equal = equal & (ours == theirs)
    return equal


class _Finder:
    def __init__(self, logic: DependentLogic, variables: Collection[int], read: Sequence[int]) -> None:
        self._logic, self._read = logic, read
        self._lives = {
            v: life for v in variables if isinstance(life := logic.sources.get(v), ComponentLifetime)
        }

    def names(self, member: Member) -> list[str]:
        return [self._lives[variable].component for variable in member if variable in self._lives]

    def _likeness(self, variable: int) -> Hashable:
        """Equal for components that fail and recover alike."""
        logic, life = self._logic, self._lives[variable]
        law = logic.dynamics.numbers.laws[life.component]
        if law.wear_out is not None or life.share == "common" or life.component in logic.gates.tied:
            return variable
        numbers = tuple(np.asarray(number).tobytes() for number in _numbers_of(law, sorted(law.phases)))
        recovery = life.renewals, logic.repaired.get(life.component)
        return (
            numbers,
            tuple(sorted(law.phases)),
            tuple(law.stressed_by),
            life.common_cause,
            recovery,
            variable in logic.companions,
        )

    def voters(self) -> Iterator[list[Member]]:
        """Components outside standby that the same gates read in the same way."""
        logic, graph = self._logic, self._logic.graph
        uses = uses_of(graph, self._read)
        classes: dict[Hashable, list[Member]] = {}
        for variable, life in self._lives.items():
            if life.component not in logic.in_standby:
                key = self._likeness(variable), uses.get(variable, ())
                classes.setdefault(key, []).append((variable, *logic.companions.get(variable, ())))
        return (members for members in classes.values() if len(members) > 1)

    def runs_of_units(self) -> Iterator[list[Member]]:
        """Neighbours in a standby list that are alike strings of components, which nothing else reads.

        Units that are out of use for good can go to the front of a run. One that recovers keeps its place
        in the list, which matters only if calling it can fail, or if it can be partly repaired.
        """
        standby = self._logic.standby
        holders = {name for life in self._lives.values() for name in standby.holders.get(life.component, ())}
        for name in sorted(holders):
            strings = [self._string((name, place)) for place in range(len(standby.groups[name].units))]
            for likeness, run in groupby(
                enumerate(strings), key=lambda pair: pair[1] and tuple(map(self._likeness, pair[1]))
            ):
                members = [self._member((name, place), string or ()) for place, string in run]
                if likeness and len(members) > 1:
                    yield members

    def _string(self, unit: Unit) -> list[int] | None:
        logic, standby = self._logic, self._logic.standby
        parts = standby.components[unit]
        if any(standby.readers[part] != [unit] or part in logic.read_outside_standby for part in parts):
            return None
        if not logic.recovering.isdisjoint(parts) and (len(parts) > 1 or unit[0] in standby.switching):
            return None
        variables = [logic.own[part] for part in parts]
        expression = standby.groups[unit[0]].units[unit[1]]
        literals = {logic.works(expression, phase) for _, phase in logic.mission.every_phase()}
        common = {x for part in parts for x in conjuncts_of(logic.graph, logic.works_of(part))}
        is_series = len(literals) == 1 and set(conjuncts_of(logic.graph, literals.pop())) == common
        return variables if is_series and all(variable in self._lives for variable in variables) else None

    def _member(self, unit: Unit, variables: Sequence[int]) -> Member:
        """Sorted by this, a unit that has failed or is lost comes first, and one in use before one that
        waits.
        """
        kept, *used = self._logic.standby.memories(unit) or (None,)
        companions = [memory for variable in variables for memory in self._logic.companions.get(variable, ())]
        return (*variables, *([] if kept is None else [kept]), *map(negation, used), *companions)
