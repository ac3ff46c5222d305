"""The rule for a component that side-by-side branches share: it has one life, so they must age it alike."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, combinations, product

import numpy as np

from phasebdd.disjoint_sets import DisjointSets
from phasebdd.errors import Fault
from phasebdd.limits import checkpoint
from phasebdd.model.dependence import dependence
from phasebdd.model.expressions import names_in
from phasebdd.model.items.phases import Phase
from phasebdd.model.items.specification import Specification
from phasebdd.model.numbers.resolved import Law, Numbers, PhaseLaw
from phasebdd.model.numbers.values import Number
from phasebdd.model.topology import Topology, tied_names

# Sums of durations such as 0.1 + 0.2 and 0.3 differ by rounding alone, and are the same moment.
_ROUNDING = 1e-12
_NEVER_AGES = Law(0.0, PhaseLaw(0.0, 0.0))


def in_running_order(mission: Specification) -> list[Phase]:
    """The mission's phases, each after the one that starts it, and otherwise in the model's order."""
    by_name = {phase.name: phase for phase in mission.phases}
    placed: dict[str, Phase] = {}
    for phase in mission.phases:
        waiting = []
        name: str | None = phase.name
        while name is not None and name not in placed:
            waiting.append(name)
            name = mission.predecessors[name]
        placed.update((name, by_name[name]) for name in reversed(waiting))
    return list(placed.values())


def start_times(mission: Specification, numbers: Numbers) -> dict[str, Number]:
    """When each of the mission's phases starts, on the mission's clock."""
    starts: dict[str, Number] = {}
    for phase in in_running_order(mission):
        before = mission.predecessors[phase.name]
        starts[phase.name] = 0.0 if before is None else starts[before] + numbers.durations[before]
    return starts


def names_read(topology: Topology, phase: Phase) -> list[str]:
    """What the phase's structure names, itself or through blocks and gates."""
    structures = [structure for structure in (phase.needs, phase.fails) if structure is not None]
    return list(topology.beneath(name for structure in structures for name in names_in(structure)))


def components_read(mission: Specification, phase: Phase) -> list[str]:
    return [name for name in names_read(Topology.of(mission), phase) if name in mission.components]


def phases_reading(mission: Specification, ties: DisjointSets[str]) -> dict[str, list[str]]:
    """For each set of tied names, the phases that read it. Every check reads what may be uncovered."""
    covered = [name for name, item in mission.components.items() if item.coverage is not None]
    topology, readers = Topology.of(mission), dict[str, list[str]]()
    for phase in mission.phases:
        for leader in dict.fromkeys(map(ties.find, (*names_read(topology, phase), *covered))):
            readers.setdefault(leader, []).append(phase.name)
    return readers


def sharing_faults(mission: Specification, numbers: Numbers) -> Iterator[Fault]:
    """A fault for each component, or common cause, that two branches read and would treat differently."""
    if not mission.has_branches:
        return
    sharing, ties = _Sharing(mission, numbers), tied_names(mission)
    yield from sharing.maintenance_faults(mission)
    if not any(map(sharing.may_conflict, (*mission.components, *mission.standby_groups))):
        return
    readers = phases_reading(mission, ties)
    causes = {group.members[0]: name for name, group in mission.common_causes.items() if group.members}
    members = {name for group in mission.common_causes.values() for name in group.members[1:]}
    is_plain = not dependence(mission)
    lives = []
    for name in (*mission.components, *mission.standby_groups):
        label = f"{'component' if name in mission.components else 'standby block'} '{name}'"
        if name in causes:
            label = (
                f"common cause '{causes[name]}' ({', '.join(mission.common_causes[causes[name]].members)})"
            )
        if not (is_plain and name in members):
            lives.append((label, name, readers.get(ties.find(name), [])))
    for label, component, phases in lives:
        checkpoint()
        conflict = (
            sharing.conflict(component, phases)
            if len(phases) > 1 and sharing.may_conflict(component)
            else None
        )
        if conflict is not None:
            one, other, trouble = conflict
            cause = (
                f"{label} is read by phases '{sharing.reader_from(one, phases)}' and "
                f"'{sharing.reader_from(other, phases)}' on side-by-side branches, so it has one life, "
                f"but {trouble}"
            )
            index = next(index for index, phase in enumerate(mission.phases) if phase.name == one)
            yield Fault(cause, mission.locate("phases", index))


class _Sharing:
    """A branch that reads a component counts for as long as it, or a rival branch, has yet to read it."""

    def __init__(self, mission: Specification, numbers: Numbers) -> None:
        self.before = mission.predecessors
        self.phases = {phase.name: phase for phase in in_running_order(mission)}
        self.numbers = numbers
        self.groups = mission.standby_groups
        self.starts = start_times(mission, numbers)
        self._renewed = {name for phase in mission.phases for name in phase.renews}
        self._stresses_clash = any(
            np.any(self.overlap(one, other) & differ)
            for one, other in combinations(self.phases, 2)
            if np.any(differ := numbers.stresses[one] != numbers.stresses[other])
        )

    def maintenance_faults(self, mission: Specification) -> Iterator[Fault]:
        for index, phase in enumerate(mission.phases):
            for other in self.phases if phase.maintains else ():
                is_apart = other not in self._path_to(phase.name) and phase.name not in self._path_to(other)
                end = self.starts[other] + self.numbers.durations[other]
                if is_apart and np.any(end - self.starts[phase.name] > _ROUNDING * end):
                    cause = (
                        f"phase '{phase.name}' maintains components, so it cannot run beside another "
                        f"branch, as '{other}' does"
                    )
                    yield Fault(cause, mission.locate("phases", index, "maintains"))
                    break

    def may_conflict(self, name: str) -> bool:
        return (
            name in self.groups
            or name in self._renewed
            or self._stresses_clash
            or bool(self.numbers.laws[name].phases)
        )

    def conflict(self, component: str, readers: Sequence[str]) -> tuple[str, str, str] | None:
        """Two phases on different branches, and what sets them at odds."""
        law = self.numbers.laws.get(component, _NEVER_AGES)
        rivals = self._parted(readers)
        onward = self._onward(readers, rivals)
        for name in (*rivals, *onward):
            renews = component in self.phases[name].renews
            if renews or np.any(law.during(name).shock):
                rival = rivals[name] if name in rivals else self._still_running(name, onward[name], rivals)
                if rival is not None:
                    return onward.get(name, name), rival, f"'{name}' {'renews' if renews else 'shocks'} it"
        paces = {name: self._pace(component, name) for name in (*rivals, *onward)}
        if len({np.asarray(pace).tobytes() for pace in paces.values()}) < 2:
            return None
        for one, other in chain(combinations(rivals, 2), product(onward, rivals)):
            differ = np.abs(paces[one] - paces[other]) > _ROUNDING * paces[one]
            if not (np.any(differ) and np.any(differ & self.overlap(one, other))):
                continue
            if one in rivals or onward[one] not in self._path_to(other):
                trouble = (
                    f"'{one}' and '{other}' run at the same time and "
                    f"{'use' if component in self.groups else 'age'} it differently"
                )
                return onward.get(one, one), other, trouble
        return None

    def reader_from(self, phase: str, readers: Sequence[str]) -> str:
        """The first of the readers that comes with or after this phase."""
        return next(reader for reader in readers if phase in self._path_to(reader))

    def _path_to(self, phase: str | None) -> Iterator[str]:
        while phase is not None:
            yield phase
            phase = self.before[phase]

    def _parted(self, readers: Sequence[str]) -> dict[str, str]:
        """The phases between a fork and a reader, each with a phase of a rival branch."""
        live: set[str] = set()
        for reader in readers:
            for name in self._path_to(reader):
                if name in live:
                    break
                live.add(name)
        ordered = [name for name in self.phases if name in live]
        forks = Counter(self.before[name] for name in ordered)
        rivals: dict[str, str] = {}
        for name in ordered:
            before = self.before[name]
            if forks[before] > 1:
                rivals[name] = next(n for n in ordered if n != name and self.before[n] == before)
            elif before is not None and before in rivals:
                rivals[name] = rivals[before]
        return rivals

    def _onward(self, readers: Sequence[str], rivals: Collection[str]) -> dict[str, str]:
        """The phases after the last reader on a branch, each with that reader."""
        latest: dict[str | None, str] = {name: name for name in readers if name in rivals}
        onward = {}
        for name in self.phases if latest else ():
            if self.before[name] in latest:
                latest.setdefault(name, latest[self.before[name]])
                if name not in rivals:
                    onward[name] = latest[name]
        return onward

    def _still_running(self, phase: str, reader: str, rivals: Collection[str]) -> str | None:
        """One of the `rivals` that is on another branch than the reader, and ends after the phase starts."""
        for rival in rivals:
            end = self.starts[rival] + self.numbers.durations[rival]
            if np.any(end - self.starts[phase] > _ROUNDING * end) and reader not in self._path_to(rival):
                return rival
        return None

    def _pace(self, name: str, phase: str) -> Number:
        if name in self.groups:
            return float(self.groups[name].active_in(phase))
        law = self.numbers.laws[name]
        during = law.during(phase)
        pace = np.broadcast_to(during.duty * self.numbers.stresses[phase], self.numbers.size)
        return np.stack([during.rate * pace, pace * (law.wear_out is not None)])

    def overlap(self, one: str, other: str) -> np.ndarray:
        starts, durations = self.starts, self.numbers.durations
        end = np.minimum(starts[one] + durations[one], starts[other] + durations[other])
        return np.asarray(end - np.maximum(starts[one], starts[other]) > _ROUNDING * end)
