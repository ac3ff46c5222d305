"""Checks that every name is defined once, means the right kind of thing, and is not defined by itself."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from phasebdd.limits import checkpoint
from phasebdd.model.expressions import Expression, Operation
from phasebdd.model.mission import KeyPath, Mission, Network, Phase
from phasebdd.model.numbers.values import Calculation, Distribution, Parameter
from phasebdd.model.text.spelling import Speller
from phasebdd.model.text.wording import described, listed, printable, quoted
from phasebdd.model.validation.findings import FAULTY, Findings, noun

THINGS = ("components", "blocks", "gates", "house_events")
"""The sections that share one namespace."""

_DESCRIBED_APART = ("blocks", "gates", "house_events", "criteria", "parameters", "aborts")
_OPERATORS = frozenset({"and", "or", "xor", "not", "vote", "true", "false"})
_ENDS_OF_A_LONG_CYCLE = 6
_MOST_UNKNOWN_NAMES = 100
"""Of one expression; the rest are counted."""


def check_names(mission: Mission, findings: Findings) -> None:
    names = _Names(mission, findings)
    names.check_definitions()
    names.check_phases()
    names.check_outcomes()
    uses = {name: list(_parameters_in(value)) for name, value in mission.parameters.items()}
    for first, cycle in cycles(uses):
        findings.add(("parameters", first), f"is defined by itself: {cycle}")
    for section, name in mission.descriptions:
        if section not in _DESCRIBED_APART or name not in getattr(mission, section):
            findings.add(("descriptions",), f"there is no {quoted(name)} in {quoted(section)} to describe")


def cycles(uses: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, str]]:
    """Cycles that share no name, each as its first name and in words: "a -> b -> a"."""
    finished: set[str] = set()
    for root in uses:
        if root in finished:
            continue
        trail, depths, pending, reported = [root], {root: 0}, [iter(uses[root])], -1
        while trail:
            name = next(pending[-1], None)
            if name is None:
                finished.add(trail[-1])
                del depths[trail.pop()], pending[-1]
                reported = min(reported, len(trail) - 1)
            elif name in depths:
                if depths[name] > reported:
                    reported = len(trail) - 1
                    yield name, _in_words([*trail[depths[name] :], name])
            elif name in uses and name not in finished:
                depths[name] = len(trail)
                trail.append(name)
                pending.append(iter(uses[name]))


def _in_words(cycle: list[str]) -> str:
    ends = _ENDS_OF_A_LONG_CYCLE
    if len(cycle) > 3 * ends:
        cycle = [*cycle[:ends], f"({len(cycle) - 2 * ends:,} more)", *cycle[-ends:]]
    return " -> ".join(map(printable, cycle))


def _parameters_in(value: object) -> Iterator[str]:
    pending = [value]
    for item in pending:
        if isinstance(item, Parameter):
            yield item.name
        elif isinstance(item, Calculation):
            pending.extend(item.arguments)
        elif isinstance(item, Distribution):
            pending.extend(argument for _, argument in item.arguments)


def _operation_fault(operation: Operation) -> str | None:
    operator, operands = operation.operator, operation.operands
    if operator == "vote":
        if type(operation.minimum) is bool or not isinstance(operation.minimum, int | np.integer):
            return f"a vote counts in whole numbers, not {described(operation.minimum)}"
        if not 0 <= operation.minimum <= len(operands):
            return f"a vote asks for {operation.minimum} of only {len(operands)}: {printable(str(operation))}"
        names = [operand for operand in operands if isinstance(operand, str)]
        if len(set(names)) < len(names):
            twice = [quoted(name) for name, count in Counter(names).items() if count > 1]
            return f"a vote repeats {listed(twice[:5])}: {printable(str(operation))}"
    elif operator not in _OPERATORS or (operator == "not" and len(operands) != 1):
        return f"{described(operator)} with {len(operands)} operands is no operation"
    return None


class _Kind:
    """The names that may stand in some place."""

    def __init__(self, called: str, known: Collection[str], *sections: str) -> None:
        self.called = called
        self.known = known
        self.sections = sections
        self.speller = Speller(known)
        self.sound: set[int] = set()
        """Operations without fault. They are shared between expressions, and looked at once."""


class _Names:
    def __init__(self, mission: Mission, findings: Findings) -> None:
        self.mission = mission
        self.findings = findings
        self.sections = self._namespace()
        self.things = _Kind("component, block or gate", self.sections, *THINGS)
        self.components = _Kind("component", mission.components, "components")
        own = dict.fromkeys(phase.name for phase in mission.phases if phase.name is not FAULTY)
        self.own_phases = _Kind("phase", own, "phases")
        self.phases = _Kind("phase", self._phase_names(), "phases", "aborts")
        self.aborts = _Kind("abort", mission.aborts, "aborts")
        self.house_events = _Kind("house event", mission.house_events, "house_events")

    def _namespace(self) -> dict[str, str]:
        sections = dict.fromkeys(self.mission.components, "components")
        for section in THINGS[1:]:
            for name in getattr(self.mission, section):
                if sections.setdefault(name, section) != section:
                    first = self.mission.locate(sections[name], name)
                    cause = f"the name is taken by a {noun(sections[name])}{f' ({first})' if first else ''}"
                    self.findings.add((section, name), cause)
        return sections

    def _phase_names(self) -> dict[str, None]:
        names: dict[str, None] = {}
        for path, phase in self.mission.every_phase():
            if phase.name is FAULTY:
                self.findings.gaps.add("phases")
            elif phase.name in names:
                self.findings.add(path, "another phase has this name", ("name",))
            else:
                names[phase.name] = None
        return names

    def require(self, name: str | None, kind: _Kind, path: KeyPath, within: KeyPath = ()) -> None:
        if name is None or name is FAULTY or name in kind.known or name in self.findings.excused:
            return
        if name in self.findings.withheld and not set(THINGS).isdisjoint(kind.sections):
            self.findings.extend([self.findings.withheld[name]])
            return
        if self.findings.gaps.intersection(kind.sections):
            return
        if kind is self.own_phases and name in self.phases.known:
            cause = f"{quoted(name)} is a phase of an abort, and one of the mission's own is needed"
        elif name in self.sections and kind.called != "phase":
            cause = f"{quoted(name)} is a {noun(self.sections[name])}, and only {kind.called}s can stand here"
        else:
            cause = f"there is no {kind.called} {quoted(name)}{kind.speller.hint(name)}"
        self.findings.add(path, cause, within or (name,))

    def require_all(self, names: Collection[str], kind: _Kind, path: KeyPath) -> None:
        for index, name in enumerate(names):
            self.require(name, kind, path, (name,) if isinstance(names, Mapping) else (index,))

    def check(
        self, expression: Expression | None, kind: _Kind, path: KeyPath, *, all_names: bool = False
    ) -> list[str]:
        """Check an expression. Gives the names that it reads: all of them only if asked to."""
        if not isinstance(expression, Operation):
            self.require(expression, kind, path)
            return [expression] if isinstance(expression, str) else []
        checkpoint()
        names: list[str] = []
        operations = [expression]
        met = set() if all_names else kind.sound
        causes = []
        for operation in operations:
            causes.append(_operation_fault(operation))
            for operand in operation.operands:
                if isinstance(operand, str):
                    names.append(operand)
                elif not isinstance(operand, Operation):
                    causes.append(f"an operand is a name or an expression, not {described(operand)}")
                elif id(operand) not in met:
                    met.add(id(operand))
                    operations.append(operand)
        unknown = [name for name in names if name not in kind.known]
        if unknown or any(causes):
            met.difference_update(map(id, operations))
            for cause in filter(None, causes):
                self.findings.add(path, cause)
            self._require_some(list(dict.fromkeys(unknown)), kind, path)
        return names

    def _require_some(self, unknown: Sequence[str], kind: _Kind, path: KeyPath) -> None:
        for name in unknown[:_MOST_UNKNOWN_NAMES]:
            self.require(name, kind, path)
        if len(unknown) > _MOST_UNKNOWN_NAMES and not self.findings.gaps.intersection(kind.sections):
            self.findings.add(path, f"{len(unknown) - _MOST_UNKNOWN_NAMES:,} more names are unknown")

    def check_definitions(self) -> None:
        uses: dict[str, list[str]] = {}
        for section in ("blocks", "gates"):
            for name, definition in getattr(self.mission, section).items():
                if isinstance(definition, Network):
                    read = self._check_network(definition, (section, name, "network"))
                else:
                    read = self.check(definition, self.things, (section, name), all_names=True)
                if self.sections[name] == section:
                    uses[name] = [used for used in read if used not in self.mission.components]
        for first, cycle in cycles(uses):
            self.findings.add((self.sections[first], first), f"is defined by itself, in the cycle {cycle}")

    def _check_network(self, network: Network, path: KeyPath) -> list[str]:
        ends = dict.fromkeys(end for link in network.links for end in (link.start, link.end))
        if FAULTY in ends:
            self.findings.gaps.add("links")
        nodes = _Kind("node", ends, "links")
        for key in ("source", "sink"):
            self._require_node(getattr(network, key), nodes, (*path, key))
        if network.source == network.sink and network.sink is not FAULTY:
            self.findings.add((*path, "sink"), f"{quoted(network.sink)} is the source too")
        read = []
        for index, link in enumerate(network.links):
            read += self.check(link.needs, self.things, (*path, "links", index, "needs"), all_names=True)
        for node, needs in network.nodes.items():
            self._require_node(node, nodes, (*path, "nodes", node))
            read += self.check(needs, self.things, (*path, "nodes", node), all_names=True)
        return read

    def _require_node(self, node: str, nodes: _Kind, path: KeyPath) -> None:
        if node is not FAULTY and node not in nodes.known and "links" not in self.findings.gaps:
            self.findings.add(path, f"no link reaches the node {quoted(node)}{nodes.speller.hint(node)}")

    def check_phases(self) -> None:
        for name, component in self.mission.components.items():
            if component.phases:
                self.require_all(component.phases, self.phases, ("components", name, "phases"))
        for path, phase in self.mission.every_phase():
            self._check_phase(phase, path)

    def _check_phase(self, phase: Phase, path: KeyPath) -> None:
        self.check(phase.needs, self.things, (*path, "needs"))
        self.check(phase.fails, self.things, (*path, "fails"))
        self.require_all(phase.renews, self.components, (*path, "renews"))
        self.require_all(phase.house_events, self.house_events, (*path, "house_events"))
        if path[0] == "phases":
            self.require(phase.after, self.own_phases, (*path, "after"))
            self.require(phase.abort, self.aborts, (*path, "abort"))

    def check_outcomes(self) -> None:
        mission = self.mission
        for name, objective in mission.objectives.items():
            self.require(objective.phase, self.own_phases, ("objectives", name, "phase"))
        objectives = _Kind("objective", mission.objectives, "objectives")
        for name, criterion in mission.criteria.items():
            self.check(criterion, objectives, ("criteria", name))
        for name, group in mission.common_causes.items():
            self.require_all(group.members, self.components, ("common_causes", name, "members"))
        taken = set()
        for index, structure in enumerate(mission.effectiveness.structures if mission.effectiveness else ()):
            path = ("effectiveness", "structures", index)
            if structure.name in taken and structure.name is not FAULTY:
                self.findings.add(path, "another structure has this name", ("name",))
            taken.add(structure.name)
            self.check(structure.needs, self.things, (*path, "needs"))
            self.require_all(structure.degraded_by, self.components, (*path, "degraded_by"))
            self.require_all(structure.critical, self.components, (*path, "critical"))
