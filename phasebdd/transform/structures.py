"""The mission's expressions as one Boolean graph over its components, before time comes in."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from itertools import starmap

from phasebdd.engine.graph import FALSE, TRUE, Graph, negation
from phasebdd.limits import checkpoint
from phasebdd.model.expressions import Expression, Operation, fold, names_in
from phasebdd.model.items.compounds import expressions_of
from phasebdd.model.mission import DynamicGate, Mission, Network, Phase, Standby
from phasebdd.model.traversal import with_parts
from phasebdd.model.unfolding import Condition

_WIDE = 32


class Structures:
    """Variable `i` of `graph` is true while `components[i]` works. So is the literal of any other name.

    This is the static logic: a standby block is a vote, and a dynamic gate fails with its inputs.
    Two more variables follow for each of the `forcible` names: one that fails the name when it is false, and
    one that makes it work when it is true. A name in `forced` always works, or never does.

    The rest says how it is to be laid out. `also_read` are conditions that are wanted at the mission's end.
    With `is_static`, dependence is left out. Unless `is_continuous`, a maintained phase has only its last
    check.
    """

    def __init__(
        self,
        mission: Mission,
        *,
        forcible: Sequence[str] = (),
        forced: Mapping[str, bool] | None = None,
        also_read: Sequence[Condition] = (),
        is_static: bool = False,
        is_continuous: bool = True,
    ) -> None:
        self.mission = mission
        self.graph = Graph()
        self.components = list(mission.components)
        self.forcible, self.forced = forcible, forced or {}
        self.also_read, self.is_continuous = also_read, is_continuous
        self.is_static = is_static
        variables = [self.graph.variable() for _ in self.components]
        self._overrides = {name: (self.graph.variable(), self.graph.variable()) for name in forcible}
        self._overrides.update((name, (int(works), int(works))) for name, works in self.forced.items())
        self._variables = dict(zip(self.components, variables, strict=True))
        self._varying_groups = [group for group in mission.standby_groups.values() if group.phases]
        self._by_setting: dict[Hashable, dict[str, int]] = {}
        self._holds: dict[str, int] = {}
        self._parts: dict[tuple[int, bool], dict[int, tuple[int, object, object]]] = {}
        """By ids. Each literal is kept with the objects that have them, so that no other gets the same."""

    def holds(self, phase: Phase) -> int:
        """True while the phase's structure holds."""
        if phase.name not in self._holds:
            if phase.fails is not None:
                self._holds[phase.name] = self._literal(
                    phase.fails, self._known(phase), phase, failure_logic=True
                )
            else:
                self._holds[phase.name] = TRUE if phase.needs is None else self.works(phase.needs, phase)
        return self._holds[phase.name]

    def works(self, expression: Expression, phase: Phase | None = None) -> int:
        """An expression in success logic, with house events and standby as they are in `phase`."""
        return self._literal(expression, self._known(phase), phase, failure_logic=False)

    def occurs(self, condition: Condition, phase: Phase) -> int:
        """True while an expression in failure logic is."""
        if condition.house_events:
            phase = with_parts(
                phase, {"house_events": {**phase.house_events, **dict(condition.house_events)}}
            )
        return negation(self._literal(condition.expression, self._known(phase), phase, failure_logic=True))

    def _setting(self, phase: Phase | None) -> Hashable:
        """Equal for phases in which every name has the same logic."""
        if phase is None:
            return frozenset(), tuple(group.active for group in self._varying_groups)
        usual = self.mission.house_events
        changed = frozenset(name for name, state in phase.house_events.items() if state != usual[name])
        return changed, tuple(group.active_in(phase.name) for group in self._varying_groups)

    def _known(self, phase: Phase | None) -> dict[str, int]:
        """The literal of each name, built when first asked for."""
        setting = self._setting(phase)
        if setting not in self._by_setting:
            occurred = {**self.mission.house_events, **(phase.house_events if phase else {})}
            leaves = self._variables | {name: FALSE if state else TRUE for name, state in occurred.items()}
            leaves.update(
                (name, self._overridden(name, leaves[name])) for name in self._overrides if name in leaves
            )
            self._by_setting[setting] = self._with_dependencies(leaves, phase)
        return self._by_setting[setting]

    def _with_dependencies(self, own: dict[str, int], phase: Phase | None) -> dict[str, int]:
        """A dependent event also fails with its trigger. Triggers may depend on each other in a circle."""
        dependencies, leaves, graph = self._dependencies(), own, self.graph
        for _ in {gate for gates in dependencies.values() for gate, _ in gates}:
            known, before = dict(leaves), leaves

            def holds_off(gate: str, spared: int, known: dict[str, int] = known) -> int:
                trigger = expressions_of(self.mission.gates[gate])[0]
                return graph.any_of((spared, self._literal(trigger, known, phase, failure_logic=False)))

            leaves = own | {
                name: graph.all_of((own[name], *starmap(holds_off, gates)))
                for name, gates in dependencies.items()
            }
            if leaves == before:
                break
        return leaves

    def _dependencies(self) -> Mapping[str, Sequence[tuple[str, int]]]:
        """For each dependent event, its `fdep` gates, each with the literal that it has no effect."""
        found: dict[str, list[tuple[str, int]]] = {}
        for name, gate in self.mission.gates.items():
            for event in gate.inputs[1:] if isinstance(gate, DynamicGate) and gate.kind == "fdep" else ():
                found.setdefault(event, []).append((name, FALSE))
        return found

    def _overridden(self, name: str, literal: int) -> int:
        if name not in self._overrides:
            return literal
        allowed, assured = self._overrides[name]
        return self.graph.all_of((allowed, self.graph.any_of((assured, literal))))

    def _literal(
        self, expression: Expression, known: dict[str, int], phase: Phase | None, *, failure_logic: bool
    ) -> int:
        if isinstance(expression, str) or len(expression.operands) < _WIDE:
            return self._translated(expression, known, phase, failure_logic)
        # The phases of a large mission repeat the same parts, which the parser has made only once.
        parts, literals = self._parts.setdefault((id(known), failure_logic), {}), []
        for part in expression.operands:
            if id(part) not in parts:
                parts[id(part)] = self._translated(part, known, phase, failure_logic), part, known
            literals.append(parts[id(part)][0])
        return (_dual_gate if failure_logic else _gate)(self.graph, expression, literals)

    def _translated(
        self, expression: Expression, known: dict[str, int], phase: Phase | None, failure_logic: bool
    ) -> int:
        blocks, gates = self.mission.blocks, self.mission.gates
        pending = [(name, False) for name in names_in(expression) if name not in known][::-1]
        while pending:
            name, ready = pending.pop()
            if name in known:
                continue
            definition = blocks[name] if name in blocks else gates[name]
            if ready:
                checkpoint()
                known[name] = self._overridden(name, self._defined(name, definition, known, phase))
            else:
                pending.append((name, True))
                inputs = [n for part in expressions_of(definition) for n in names_in(part) if n not in known]
                pending.extend((n, False) for n in reversed(inputs))
        return translate(self.graph, expression, known, failure_logic=failure_logic)

    def _defined(
        self,
        name: str,
        definition: Expression | Network | Standby | DynamicGate,
        known: Mapping[str, int],
        phase: Phase | None,
    ) -> int:
        works = partial(translate, self.graph, known=known, failure_logic=False)
        if isinstance(definition, Network):
            from phasebdd.transform.networks.frontier import connect

            return connect(self.graph, definition, works)
        if isinstance(definition, Standby | DynamicGate):
            return self._compound(name, definition, list(map(works, definition.expressions())), phase)
        return translate(self.graph, definition, known, failure_logic=name not in self.mission.blocks)

    def _compound(
        self, name: str, definition: Standby | DynamicGate, inputs: Sequence[int], phase: Phase | None
    ) -> int:
        if isinstance(definition, Standby):
            return self.graph.at_least(
                definition.active if phase is None else definition.active_in(phase.name), inputs
            )
        return inputs[0] if definition.kind == "por" else self.graph.any_of(inputs)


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
            return negation(literals[0])


def _dual_gate(graph: Graph, operation: Operation, literals: Sequence[int]) -> int:
    if operation.operator == "vote":
        return graph.at_least(len(literals) - operation.minimum + 1, literals)
    return negation(_gate(graph, operation, list(map(negation, literals))))
