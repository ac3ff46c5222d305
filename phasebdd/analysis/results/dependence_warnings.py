"""What a reader should know of a model's spares, repairs, tests and dynamic gates."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations

from phasebdd.model.branches import names_read
from phasebdd.model.mission import Mission
from phasebdd.model.text.wording import quoted, some_of
from phasebdd.model.topology import Topology, reachable, top_events

FOUND_AT_ONCE = (
    "In a phase that maintains, each failure is taken as found at once, with a repair crew for each."
)
BETWEEN_CHECKS = (
    "Proof tests restore components, and a phase is judged only at its checks: its structure may be down "
    "between them. 'phasebdd lifetime' gives the mean and peak unavailability."
)


def dependence_warnings(mission: Mission) -> Iterator[str]:
    phases, groups = [phase for _, phase in mission.every_phase()], mission.standby_groups
    if any(phase.maintains for phase in phases):
        yield FOUND_AT_ONCE
    if any(component.test is not None for component in mission.components.values()):
        yield BETWEEN_CHECKS
    topology = Topology.of(mission)
    for phase in phases:
        idle = [name for name, group in groups.items() if not group.active_in(phase.name)]
        if idle and (read := [name for name in names_read(topology, phase) if name in idle]):
            yield (
                f"Phase {quoted(phase.name)} reads {_some(read)}, of which no unit is active then, so "
                "that cannot fail it."
            )
    in_units = topology.beneath(groups)
    outside = reachable(top_events(mission), lambda name: () if name in groups else topology.inputs(name))
    if shared := [
        n for n, c in mission.components.items() if n in in_units and n in outside and c.dormancy is None
    ]:
        yield (
            f"{_some(shared)} wait{'s' * (len(shared) == 1)} with a standby unit but "
            f"{'is' if len(shared) == 1 else 'are'} read elsewhere too, which wakes nothing. "
            "That is optimistic for a shared bus: give it 'dormancy: 1'."
        )
    yield from _race_warnings(mission, topology)


def _race_warnings(mission: Mission, topology: Topology) -> list[str]:
    """At most one warning about dependents, and one about spare gates."""
    if not topology.dynamic:
        return []
    warnings = []
    if races := dict(_dependency_races(topology)):
        warnings.append(
            f"the dependents of {_some(races)} fail one by one in the listed order, which "
            f"{_some(dict.fromkeys(races.values()))} can tell; another order may give another result"
        )
    if rivals := dict.fromkeys(_spare_races(mission, topology)):
        warnings.append(
            f"one failure can make {_some(rivals)} claim the same spare at once; "
            "the gate that stands lowest, or else is defined first, gets it"
        )
    return warnings


def _dependency_races(topology: Topology) -> Iterator[tuple[str, str]]:
    """Each trigger with two dependents that reach different sides of a gate, and that gate."""
    dependents: dict[str, dict[str, None]] = {}
    for gate in topology.of_kind("fdep").values():
        dependents.setdefault(gate.inputs[0], {}).update(dict.fromkeys(gate.inputs[1:]))

    def effects(name: str) -> list[str]:
        return [*topology.readers.get(name, ()), *dependents.get(name, ())]

    observers = [(name, gate.inputs) for name, gate in topology.of_kind("pand", "por", "mutex").items()]
    observers += [(gates[0], gates) for gates in topology.claimants.values() if len(gates) > 1]
    for trigger, names in dependents.items():
        if len(names) > 1 and observers:
            reached = [reachable([name], effects) for name in names]
            observer = next((name for name, sides in observers if _can_tell(sides, reached)), None)
            if observer is not None:
                yield trigger, observer


def _can_tell(sides: Sequence[str], reached: Sequence[Mapping[str, None]]) -> bool:
    hit = [found for names in reached if (found := {side for side in sides if side in names})]
    return len(hit) > 1 and len(set().union(*hit)) > 1


def _spare_races(mission: Mission, topology: Topology) -> Iterator[str]:
    """Spare gates that share a spare, while one component lies beneath two inputs that they may be using."""
    for gates in dict.fromkeys(tuple(gates) for gates in topology.claimants.values() if len(gates) > 1):
        holders: dict[str, list[tuple[str, str]]] = {}
        for gate in gates:
            for used in topology.inputs(gate)[:-1]:
                for name in topology.beneath([used]).keys() & mission.components.keys():
                    holders.setdefault(name, []).append((gate, used))
        racing = {
            gate
            for found in holders.values()
            if len({used for _, used in found}) > 1
            for (one, used), (other, also_used) in combinations(found, 2)
            if one != other and used != also_used
            for gate in (one, other)
        }
        yield from (gate for gate in gates if gate in racing)


def _some(names: Collection[str]) -> str:
    return some_of([quoted(name) for name in names], 5)
