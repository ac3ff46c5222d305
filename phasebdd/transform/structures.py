"""The mission's expressions as one Boolean graph over its components, before time comes in."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from phasebdd.engine.graph import FALSE, TRUE, Graph
from phasebdd.limits import checkpoint
from phasebdd.model.expressions import Expression, Operation, fold, names_in
from phasebdd.model.items.compounds import expressions_of
from phasebdd.model.mission import Mission, Network, Phase


class Structures:
    """Variable `i` of `graph` is true while `components[i]` works. So is the literal of any other name.

    Two more variables follow for each of the `levers`, which are names: one that fails the name when it is
    false, and one that makes it work when it is true. A name in `forced` always works, or never does.
    """

    def __init__(
        self, mission: Mission, *, forcible: Sequence[str] = (), forced: Mapping[str, bool] | None = None
    ) -> None:
        self.mission = mission
        self.graph = Graph()
        self.components = list(mission.components)
        self.forcible = forcible
        variables = [self.graph.variable() for _ in self.components]
        self._overrides = {name: (self.graph.variable(), self.graph.variable()) for name in forcible}
        self._overrides.update((name, (int(works), int(works))) for name, works in (forced or {}).items())
        self._variables = dict(zip(self.components, variables, strict=True))
        self._by_setting: dict[tuple[bool, ...], _Names] = {}
        self._holds: dict[str, int] = {}

    def holds(self, phase: Phase) -> int:
        """True while the phase's structure holds."""
        if phase.name not in self._holds:
            if phase.fails is not None:
                self._holds[phase.name] = self._names(phase).literal(phase.fails, failure_logic=True)
            else:
                self._holds[phase.name] = TRUE if phase.needs is None else self.works(phase.needs, phase)
        return self._holds[phase.name]

    def works(self, expression: Expression, phase: Phase | None = None) -> int:
        """An expression in success logic, with the house events as they are in `phase`."""
        return self._names(phase).literal(expression, failure_logic=False)

    def _names(self, phase: Phase | None) -> _Names:
        occurred = {**self.mission.house_events, **(phase.house_events if phase else {})}
        setting = tuple(occurred.values())
        if setting not in self._by_setting:
            constants = {name: FALSE if state else TRUE for name, state in occurred.items()}
            self._by_setting[setting] = _Names(
                self.mission, self.graph, {**self._variables, **constants}, self._overrides
            )
        return self._by_setting[setting]


class _Names:
    """The literal of each name, built when first asked for."""

    def __init__(
        self, mission: Mission, graph: Graph, known: dict[str, int], overrides: Mapping[str, tuple[int, int]]
    ) -> None:
        self.mission = mission
        self.graph = graph
        self.known = known
        self._overrides = overrides
        for name in overrides:
            if name in known:
                self._settle(name, known[name])

    def _settle(self, name: str, literal: int) -> None:
        if name in self._overrides:
            allowed, assured = self._overrides[name]
            literal = self.graph.all_of((allowed, self.graph.any_of((assured, literal))))
        self.known[name] = literal

    def literal(self, expression: Expression, *, failure_logic: bool) -> int:
        self._define(expression)
        return self._translate(expression, failure_logic)

    def _define(self, expression: Expression) -> None:
        known, blocks, gates = self.known, self.mission.blocks, self.mission.gates
        pending = [(name, False) for name in names_in(expression) if name not in known][::-1]
        while pending:
            name, ready = pending.pop()
            if name in known:
                continue
            definition = blocks[name] if name in blocks else gates[name]
            if not ready:
                pending.append((name, True))
                inputs = [n for part in expressions_of(definition) for n in names_in(part) if n not in known]
                pending.extend((n, False) for n in reversed(inputs))
            elif isinstance(definition, Network):
                from phasebdd.transform.networks.frontier import connect

                self._settle(name, connect(self.graph, definition, lambda part: self._translate(part, False)))
            else:
                checkpoint()
                self._settle(name, self._translate(definition, name not in blocks))

    def _translate(self, expression: Expression, failure_logic: bool) -> int:
        return translate(self.graph, expression, self.known, failure_logic=failure_logic)


def translate(graph: Graph, expression: Expression, known: Mapping[str, int], *, failure_logic: bool) -> int:
    """The expression's literal. Failure logic reads both the names and the answer the other way round."""
    combine = _dual_gate if failure_logic else _gate
    return fold(
        expression, known.__getitem__, lambda operation, literals: combine(graph, operation, literals)
    )


def _gate(graph: Graph, operation: Operation, literals: Sequence[int]) -> int:
    match operation.operator:
        case "and" | "true":
            return graph.all_of(literals)
        case "or" | "false":
            return graph.any_of(literals)
        case "vote":
            return graph.at_least(operation.minimum, literals)
        case "xor":
            return graph.parity(literals)
        case "not":
            return literals[0] ^ 1


def _dual_gate(graph: Graph, operation: Operation, literals: Sequence[int]) -> int:
    if operation.operator == "vote":
        return graph.at_least(len(literals) - operation.minimum + 1, literals)
    return _gate(graph, operation, [literal ^ 1 for literal in literals]) ^ 1
