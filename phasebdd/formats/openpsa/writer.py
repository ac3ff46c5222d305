"""Writes a linear mission as its Esary-Ziehms equivalent fault tree, which has one phase."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from phasebdd.engine.graph import (
    AND,
    PIVOT,
    TRUE,
    VARIABLE,
    VOTE,
    XOR,
    is_negated,
    negated_if,
    negation,
    node_of,
)
from phasebdd.engine.queries import with_all_true
from phasebdd.errors import Fault, ModelError
from phasebdd.formats.openpsa.event_tree_writing import EventTreeLayer
from phasebdd.formats.openpsa.gate_titles import Title, dated, gate_titles, step_of
from phasebdd.formats.openpsa.markup import Identifiers, definition, label, number, tagged
from phasebdd.formats.openpsa.uncertain_events import UncertainEvents
from phasebdd.limits import checkpoint
from phasebdd.model.mission import Mission
from phasebdd.model.text.wording import listed
from phasebdd.model.unfolding import Condition
from phasebdd.transform.equivalent import PseudoComponent, equivalent_system

_BEYOND_ONE_TOP_GATE = ("objectives", "criteria", "aborts", "effectiveness", "alignments")
_MOST_FAULTS = 20


def equivalent_fault_tree(mission: Mission) -> bytes:
    """An Open-PSA file whose top gate has the mission's unreliability, whatever mission time a tool assumes.

    Raises `ModelError` if the mission has anything that such a tree cannot hold.
    """
    uncertain = UncertainEvents(mission)
    faults = [*_refusals(mission), *uncertain.refusals()]
    if faults:
        raise ModelError(faults[:_MOST_FAULTS])
    layer = EventTreeLayer(mission)
    tree = _Tree(mission, uncertain, layer.conditions)
    scenarios = "".join(layer.markup(tree.conditions()))
    gates = "".join(tree.gates())
    events = "".join(tree.events())
    title = label(mission.name, mission.description)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<opsa-mef>\n'
        + (f"  {title}\n" if title else "")
        + scenarios
        + f'  <define-fault-tree name="{Identifiers().new(mission.name or "mission")}">\n{gates}'
        + f"  </define-fault-tree>\n  <model-data>\n{events}{''.join(uncertain.definitions)}"
        + "  </model-data>\n</opsa-mef>\n"
    ).encode()


def _refusals(mission: Mission) -> Iterator[Fault]:
    advice = "a fault tree has one top gate; write .yaml, .json or .toml"
    for key in _BEYOND_ONE_TOP_GATE:
        if getattr(mission, key):
            yield Fault(f"Open-PSA cannot hold the mission's {key}: {advice}", mission.locate(key))
    if mission.has_branches:
        index = next(index for index, phase in enumerate(mission.phases) if phase.after is not None)
        yield Fault(
            f"Open-PSA cannot hold a mission with branches: {advice}", mission.locate("phases", index)
        )


class _Tree:
    """Each literal that the failure reads becomes a gate that is true with it, so negations sink to events.

    The gates keep to what SCRAM takes: two arguments for `xor`, and no argument twice.
    """

    def __init__(self, mission: Mission, uncertain: UncertainEvents, conditions: Sequence[Condition]) -> None:
        self._mission = mission
        self._uncertain = uncertain
        self._system = system = equivalent_system(mission, conditions)
        self._graph = system.graph
        self._titles = gate_titles(mission, system)
        self._identifiers = Identifiers()
        self._event_titles = [self._event_title(part) for part in system.pseudo_components]
        self._events = [self._identifiers.new(title.name) for title in self._event_titles]
        self._gates: dict[int, str] = {}
        self._pending: list[tuple[str, int, str]] = []

    def conditions(self) -> list[str]:
        """The formula of each condition that an event tree asks about. Of two opposites, one negates the
        other.
        """
        found, true = [], with_all_true(self._graph)
        for literal in self._system.outcomes.also_read:
            is_success = literal > TRUE and true[literal]
            formula = (
                self._formula(literal) if literal <= TRUE else self._argument(negated_if(literal, is_success))
            )
            found.append(tagged("not", formula) if is_success else formula)
        return found

    def gates(self) -> Iterator[str]:
        if not self._mission.initiating_events:
            self._new_gate(negation(self._system.outcomes.mission))
        for name, literal, title in self._pending:
            checkpoint()
            yield definition("gate", name, title, self._formula(literal))

    def events(self) -> Iterator[str]:
        _, chances = self._system.probabilities()
        read = {self._graph.arguments[node] for node in self._cone() if self._graph.kinds[node] == VARIABLE}
        for variable in sorted(read):
            checkpoint()
            part, title = self._system.pseudo_components[variable], self._event_titles[variable]
            if part.kind == "whole" and part.component in self._uncertain.components:
                body = self._uncertain.expression(part.component)
            else:
                body = number(chances[variable, 0])
            yield definition("basic-event", self._events[variable], label(*title[1:]), body)

    def _cone(self) -> list[int]:
        return self._graph.cone([self._system.outcomes.mission, *self._system.outcomes.also_read])

    def _event_title(self, part: PseudoComponent) -> Title:
        check_time = self._system.timeline.check_times[part.check_time]
        when = (
            f"in {listed(part.phases) if len(part.phases) < 4 else f'{part.phases[0]} to {part.phases[-1]}'}"
        )
        name = dated(part.component, check_time, self._mission)
        if part.kind == "common":
            note = self._mission.common_causes[part.component].description
            return Title(name, f"the common cause {part.component} strikes {when}{step_of(check_time)}", note)
        words = f"{part.component} fails {'by itself ' * (part.kind == 'own')}{when}{step_of(check_time)}"
        return Title(name, words, self._mission.components[part.component].description)

    def _new_gate(self, literal: int) -> str:
        title = self._titles.get(literal)
        wish = f"g{len(self._pending)}" if title is None else title.name
        if title is not None and self._identifiers.has(wish):
            wish += "-failed"
        name = self._identifiers.new(wish)
        self._pending.append((name, literal, "" if title is None else label(*title[1:])))
        return name

    def _argument(self, literal: int) -> str:
        node = node_of(literal)
        if self._graph.kinds[node] == VARIABLE:
            event = f'<basic-event name="{self._events[self._graph.arguments[node]]}"/>'
            return event if is_negated(literal) else tagged("not", event)
        if literal not in self._gates:
            self._gates[literal] = self._new_gate(literal)
        return f'<gate name="{self._gates[literal]}"/>'

    def _formula(self, literal: int) -> str:
        literal = self._plain(literal)
        if literal <= TRUE:
            return f'<constant value="{"true" if literal else "false"}"/>'
        node, negated = node_of(literal), is_negated(literal)
        kind, operands = self._graph.kinds[node], self._graph.operands[node]
        if kind == AND:
            return tagged("or" if negated else "and", *(self._argument(item ^ negated) for item in operands))
        if kind == XOR:
            # Both operands are read as failures, which leaves their parity as it is.
            return tagged(
                "xor", self._argument(negation(operands[0])), self._argument(negation(operands[1]) ^ negated)
            )
        if kind != VOTE:
            return self._argument(literal)
        minimum = self._graph.arguments[node]
        return self._vote(
            len(operands) - minimum + 1 if negated else minimum, [item ^ negated for item in operands]
        )

    def _vote(self, minimum: int, literals: list[int]) -> str:
        arguments: dict[str, None] = {}
        for literal in literals:
            argument = self._argument(literal)
            arguments[f'<gate name="{self._new_gate(literal)}"/>' if argument in arguments else argument] = (
                None
            )
        return f'<atleast min="{minimum}">{"".join(arguments)}</atleast>'

    def _plain(self, literal: int) -> int:
        """An equal literal that is no pivot, and no `xor` of more than two."""
        graph, negated = self._graph, is_negated(literal)
        while True:
            kind, operands = graph.kinds[node_of(literal)], graph.operands[node_of(literal)]
            if kind == PIVOT:
                test, high, low = (operand ^ negated for operand in operands)
                sure, possible = (high, low) if negated else (low, high)
                literal = graph.any_of((sure, graph.all_of((test, possible))))
            elif kind == XOR and len(operands) > 2:
                half = len(operands) // 2
                literal = (
                    graph.parity((graph.parity(operands[:half]), graph.parity(operands[half:]))) ^ negated
                )
            else:
                return literal
            negated = is_negated(literal)
