"""What lies beneath and above dynamic gates: spare modules, and the parts that the gates tie together."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from phasebdd.disjoint_sets import DisjointSets
from phasebdd.model.expressions import Expression, Operation, names_in
from phasebdd.model.items.compounds import expressions_of
from phasebdd.model.items.dynamic_gate import DynamicGate
from phasebdd.model.items.phases import Phase
from phasebdd.model.items.specification import Specification
from phasebdd.model.unfolding import expressions_asked


class Topology:
    """Which names read which. Any name without a definition is a leaf. Sets of names keep their order."""

    def __init__(self, definitions: Mapping[str, Any]) -> None:
        self.definitions = definitions
        self.dynamic = {name: gate for name, gate in definitions.items() if isinstance(gate, DynamicGate)}
        self._inputs: dict[str, Sequence[str]] = {name: gate.inputs for name, gate in self.dynamic.items()}

    @classmethod
    def of(cls, mission: Specification) -> Topology:
        return cls({**mission.blocks, **mission.gates})

    def of_kind(self, *kinds: str) -> dict[str, DynamicGate]:
        return {name: gate for name, gate in self.dynamic.items() if gate.kind in kinds}

    def inputs(self, name: str) -> Sequence[str]:
        if name not in self._inputs:
            parts = expressions_of(self.definitions[name]) if name in self.definitions else ()
            self._inputs[name] = [read for part in parts for read in names_in(part)]
        return self._inputs[name]

    def beneath(self, names: Iterable[str]) -> dict[str, None]:
        """The names, and all that they read."""
        return reachable(names, self.inputs)

    def module(self, *roots: str) -> dict[str, None]:
        """What wakes together with the roots: all beneath them, down to and including spare gates."""
        return reachable(roots, lambda name: () if name in self._spare_gates else self.inputs(name))

    @cached_property
    def modules(self) -> dict[str, dict[str, None]]:
        """The spare module of each input of a spare gate."""
        return {root: self.module(root) for gate in self._spare_gates.values() for root in gate.inputs}

    @cached_property
    def claimants(self) -> dict[str, list[str]]:
        """For each input of a spare gate, the spare gates that list it."""
        found: dict[str, list[str]] = {}
        for name, gate in self._spare_gates.items():
            for root in gate.inputs:
                found.setdefault(root, []).append(name)
        return found

    def parts(self, constants: Iterable[str] = ()) -> list[list[str]]:
        """The dynamic gates and all beneath them, in sets that share nothing but the constants."""
        names = self.beneath(self.dynamic)
        for name in constants:
            names.pop(name, None)
        sets = DisjointSets[str]()
        for name in names:
            sets.join(name, [read for read in self.inputs(name) if read in names])
        return sets.sets(names)

    def bearing_on(self, names: Iterable[str]) -> dict[str, None]:
        """All that the names read, with the dynamic gates that act on any of it, and all that those read."""
        found = self.beneath(names)
        climbed: dict[str, None] = {}
        fresh = list(found) if self.dynamic else []
        while fresh:
            above = reachable(fresh, lambda name: () if name in climbed else self.readers.get(name, ()))
            climbed.update(above)
            actors = [name for name in above if name in self._acting]
            actors += [gate for name in fresh for gate in self.dependencies.get(name, ())]
            reached = reachable(actors, lambda name: () if name in found else self.inputs(name))
            fresh = [name for name in reached if name not in found]
            found.update(reached)
        return found

    @cached_property
    def readers(self) -> dict[str, list[str]]:
        """For each name beneath a dynamic gate, the gates and blocks there that read it, but for `fdep`."""
        found: dict[str, list[str]] = {}
        dependencies = self.of_kind("fdep")
        for name in self.beneath(self.dynamic):
            for read in () if name in dependencies else self.inputs(name):
                found.setdefault(read, []).append(name)
        return found

    @cached_property
    def dependencies(self) -> dict[str, list[str]]:
        """For each dependent event, the `fdep` gates that fail it."""
        found: dict[str, list[str]] = {}
        for name, gate in self.of_kind("fdep").items():
            for dependent in gate.inputs[1:]:
                found.setdefault(dependent, []).append(name)
        return found

    @cached_property
    def _acting(self) -> dict[str, DynamicGate]:
        """The gates that change how what lies beneath them ages."""
        return self.of_kind("spare", "seq", "mutex")

    @cached_property
    def _spare_gates(self) -> dict[str, DynamicGate]:
        return self.of_kind("spare")


def reachable(starts: Iterable[str], successors: Callable[[str], Iterable[str]]) -> dict[str, None]:
    found = dict.fromkeys(starts)
    pending = list(found)
    while pending:
        for name in successors(pending.pop()):
            if name not in found:
                found[name] = None
                pending.append(name)
    return found


def top_events(mission: Specification) -> list[str]:
    """What the mission's structures name."""
    structures = [part for _, phase in mission.every_phase() for part in (phase.needs, phase.fails)]
    for structure in mission.effectiveness.structures if mission.effectiveness else ():
        structures += (structure.needs, *structure.degraded_by, *structure.critical)
    structures += expressions_asked(mission)
    # The phases of a large mission repeat the same parts, which the parser has made only once.
    parts = {
        id(part): part
        for whole in structures
        if whole is not None
        for part in getattr(whole, "operands", (whole,))
    }
    return [name for part in parts.values() for name in names_in(part)]


def tied_names(mission: Specification) -> DisjointSets[str]:
    """The components, blocks and gates in sets whose members age or fail by each other's states."""
    topology, sets = Topology.of(mission), DisjointSets[str]()
    stressed = {name: item.stressed_by for name, item in mission.components.items() if item.stressed_by}
    for name, reads in (
        {name: (name,) for name in (*mission.standby_groups, *topology.dynamic)} | stressed
    ).items():
        sets.join(name, topology.beneath(reads).keys() - mission.house_events.keys())
    for cause in mission.common_causes.values():
        sets.join(cause.members[0] if cause.members else "", cause.members)
    for phase in mission.phases:
        for conjunct in _conjuncts(mission, phase) if phase.maintains else ():
            # A continuous check reads them together, so they are one process from then on.
            if read := [name for name in topology.beneath(names_in(conjunct)) if name in mission.components]:
                sets.join(read[0], read)
    return sets


def _conjuncts(mission: Specification, phase: Phase) -> Iterator[Expression]:
    """The parts of the phase's structure that are in series."""
    pending = [
        (part, joins) for part, joins in ((phase.needs, "and"), (phase.fails, "or")) if part is not None
    ]
    seen = set()
    while pending:
        part, joins = pending.pop()
        if isinstance(part, str):
            definition = mission.blocks.get(part, mission.gates.get(part))
            if not isinstance(definition, str | Operation):
                yield part
            elif part not in seen:
                seen.add(part)
                pending.append((definition, "and" if part in mission.blocks else "or"))
        elif part.operator == joins:
            pending += [(operand, joins) for operand in part.operands]
        else:
            yield part


def unread_names(mission: Specification) -> list[str]:
    """The components, and the topmost blocks and gates, on which no result depends."""
    topology = Topology.of(mission)
    covered = [name for name, item in mission.components.items() if item.coverage is not None]
    read = topology.bearing_on([*top_events(mission), *covered])
    while causes := [
        c
        for name in read
        if name in mission.components
        for c in mission.components[name].stressed_by
        if c not in read
    ]:
        read = topology.bearing_on([*read, *causes])
    logic = [name for name in topology.definitions if name not in read]
    beneath = {read for name in logic for read in topology.inputs(name)}
    return [
        *(name for name in mission.components if name not in read),
        *(name for name in logic if name not in beneath),
    ]
