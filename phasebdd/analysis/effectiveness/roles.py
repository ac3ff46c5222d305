"""Cold standby's critical, major and minor components, as independent failures with their hazards."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from phasebdd.engine.graph import VARIABLE
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Array, Number
from phasebdd.records import record
from phasebdd.transform.structures import Structures

_LARGEST_HAZARD = 1e150  # Certain failure, yet small enough that sums of hazards stay finite.


@record()
class Failure:
    """One component's own failure, or a common cause that fails all its members.

    `hazard` is its rate times the whole duration, for each variant. It can happen only while one of the
    structures `during` is in use: a bit for each, the best structure's lowest.
    """

    components: tuple[str, ...]
    hazard: Array
    during: int


class Roles:
    """The failures of a cold-standby model, sorted by what they do.

    A `vital` one fails the phase, and a `critical` one scores 0. A `major` one rules out the structures
    during which it can happen. `minor` failures only degrade the score.
    """

    def __init__(self, mission: Mission, numbers: Numbers) -> None:
        assert mission.effectiveness is not None
        self._mission, self._numbers = mission, numbers
        self.names = [structure.name for structure in mission.effectiveness.structures]
        self.vital: list[Failure] = []
        self.critical: list[Failure] = []
        self.major: list[Failure] = []
        self._minor: list[tuple[Failure, list[Failure]]] = []
        self._sort_failures(self._roles_of_components())

    def hazard(self, failures: Iterable[Failure], structure: int | None = None) -> Array:
        """The sum of these failures' hazards, or of those that can happen while a structure is in use."""
        chosen = (f.hazard for f in failures if structure is None or f.during >> structure & 1)
        return sum(chosen, np.zeros(self._numbers.size))

    def retained(self, failure: Failure, structure: int) -> Number:
        """The share of a structure's value that is left after this failure."""
        factors = self._numbers.factors[self.names[structure]]
        share: Number = 1.0
        for name in failure.components:
            share = share * factors.get(name, 1.0)
        return share

    def worth(self, structure: int) -> Array:
        """A structure's value, less what the minor failures are expected to take from it."""
        worth = np.ones(self._numbers.size) * self._numbers.structure_values[self.names[structure]]
        for common, members in self._minor:
            share: Number = 1.0
            for own in members:
                share = share * self._after(own, structure, otherwise=1.0)
            worth = worth * self._after(common, structure, otherwise=share)
        return worth

    def _after(self, failure: Failure, structure: int, otherwise: Number) -> Array:
        failed = -np.expm1(-failure.hazard)
        return failed * self.retained(failure, structure) + np.exp(-failure.hazard) * otherwise

    def _roles_of_components(self) -> dict[str, tuple[list[Failure] | None, int]]:
        """For each component that matters, its list of failures (None if minor) and when it ages."""
        mission = self._mission
        assert mission.effectiveness is not None
        (phase,) = mission.phases
        logic = Structures(mission)
        always = (1 << len(self.names)) - 1
        roles: dict[str, tuple[list[Failure] | None, int]] = {}
        for index, structure in enumerate(mission.effectiveness.structures):
            needs = _in_series(logic, logic.works(structure.needs, phase))
            for failures, names in ((self.major, needs), (self.critical, structure.critical)):
                for name in names:
                    roles[name] = failures, roles.get(name, (None, 0))[1] | 1 << index
        for name in _in_series(logic, logic.holds(phase)):
            roles[name] = self.vital, always
        for structure in mission.effectiveness.structures:
            for name in structure.degraded_by:
                roles.setdefault(name, (None, always))
        return roles

    def _sort_failures(self, roles: Mapping[str, tuple[list[Failure] | None, int]]) -> None:
        causes = self._mission.common_causes
        tied = {member for cause in causes.values() for member in cause.members}
        groups: list[tuple[str, list[str], Number]] = [("", [n], 0.0) for n in roles if n not in tied]
        for name, cause in causes.items():
            if members := [member for member in cause.members if member in roles]:
                groups.append((name, members, self._numbers.betas[name]))
        for name, members, beta in groups:
            during = roles[members[0]][1]
            hazard = self._whole_hazard(members[0])
            own = [(roles[m][0], Failure((m,), hazard * (1.0 - beta), during)) for m in members]
            self._place(Failure(tuple(members), hazard * beta, during) if name else None, own)

    def _place(self, common: Failure | None, own: Sequence[tuple[list[Failure] | None, Failure]]) -> None:
        """A common cause takes the gravest role of its members."""
        for failures, failure in own:
            if failures is not None:
                failures.append(failure)
        graver = (self.vital, self.critical, self.major)
        gravest = next((role for role in graver if any(role is failures for failures, _ in own)), None)
        if common is not None and gravest is not None:
            gravest.append(common)
            common = None
        minor = [failure for failures, failure in own if failures is None]
        if minor:
            self._minor.append((common or Failure((), np.zeros(self._numbers.size), 0), minor))

    def _whole_hazard(self, component: str) -> Array:
        numbers, phase = self._numbers, self._mission.phases[0].name
        law = numbers.laws[component].during(phase)
        hazard = np.ones(numbers.size)
        with np.errstate(over="ignore"):
            for factor in (law.rate, law.duty, numbers.stresses[phase], numbers.durations[phase]):
                hazard = np.minimum(hazard * factor, _LARGEST_HAZARD)
        return hazard


def _in_series(logic: Structures, literal: int) -> list[str]:
    """The components of which a literal is the `and`, as every structure is with cold standby."""
    graph = logic.graph
    variables = (node for node in graph.cone([literal]) if graph.kinds[node] == VARIABLE)
    return [logic.components[graph.arguments[node]] for node in variables]
