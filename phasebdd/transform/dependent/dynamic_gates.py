"""The gates of dynamic fault trees (Dugan, Bavuso and Boyd, 1992), with the meaning that Storm gives them.

Every gate's output is a plain function of its inputs and of a few memories. So a gate that needs no memory
and changes no rate, such as an unshared hot spare, stays in the diagram.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import TYPE_CHECKING

from phasebdd.engine.graph import FALSE, TRUE, negation
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Number
from phasebdd.model.topology import Topology, top_events
from phasebdd.transform.dependent.dynamics import (
    Immediate,
    Precedence,
    Quantity,
    RateFactor,
    Tie,
    complement,
    stated,
)
from phasebdd.transform.sources import Indicator

if TYPE_CHECKING:
    from phasebdd.transform.dependent.logic import DependentLogic


class DynamicGates:
    """Literals read "works" here, as everywhere in the graph."""

    def __init__(self, logic: DependentLogic, topology: Topology) -> None:
        self._logic, self._dynamics, self._graph = logic, logic.dynamics, logic.graph
        self._topology = topology
        self.monotone: set[int] = set()
        """The outputs, which stay failed although their memories hide that."""
        self.tied = topology.beneath(topology.dynamic)
        self._memories: dict[str, list[int]] = {}

    def output(self, name: str, inputs: Sequence[int]) -> int:
        gate, graph = self._topology.dynamic[name], self._graph
        if gate.kind == "spare":
            works = graph.any_of(self._candidates(name, inputs))
        elif gate.kind == "seq" or len(inputs) == 1:
            works = graph.any_of(inputs)
        else:
            out_of_order = self._memory(name, "out of order", start=False)
            works = graph.any_of((out_of_order, *(inputs if gate.kind == "pand" else inputs[:1])))
        self.monotone.add(works)
        return works

    @cached_property
    def static_dependencies(self) -> Mapping[str, list[tuple[str, int]]]:
        """For each event whose order nothing can tell, its triggers, each with the literal that it has no
        effect.
        """
        topology, logic = self._topology, self._logic
        ordered = [
            name
            for name, gate in topology.dynamic.items()
            if gate.kind != "fdep" and not self._is_plain_and(name)
        ]
        seen = topology.beneath([*ordered, *logic.mission.standby_groups])
        found: dict[str, list[tuple[str, int]]] = {}
        for name, gate in topology.of_kind("fdep").items():
            if not any(
                e in seen or e in logic.recovering or logic.mission.components[e].coverage is not None
                for e in gate.inputs[1:]
            ):
                acts = stated("gates", name, "probability")
                spared = (
                    FALSE if gate.probability is None else logic.add(Indicator(f"{name}.probability", acts))
                )
                for event in gate.inputs[1:]:
                    found.setdefault(event, []).append((name, spared))
        return found

    def declare(self) -> None:
        topology = self._topology
        names = topology.beneath(topology.dynamic)
        lowest_first = TopologicalSorter({name: topology.inputs(name) for name in names}).static_order()
        heights: dict[str, int] = {}
        for name in lowest_first:
            heights[name] = 1 + max((heights[read] for read in topology.inputs(name)), default=0)
        static = {gate for gates in self.static_dependencies.values() for gate, _ in gates}
        for name in topology.of_kind("seq", "mutex"):
            self._declare_restriction(name)
        for place, (name, gate) in enumerate(topology.dynamic.items()):
            priority = Precedence.GATES, heights[name], place
            if gate.kind == "spare":
                self._declare_claims(name, priority)
            elif gate.kind in ("pand", "por") and len(gate.inputs) > 1:
                self._declare_priority(name, priority)
            elif gate.kind == "fdep" and name not in static:
                self._declare_dependency(name, place)
        self._declare_dormancy(sorted(topology.of_kind("spare"), key=heights.__getitem__, reverse=True))
        self._declare_renewals()

    def _memory(self, gate: str, *key: object, start: bool) -> int:
        memory = self._dynamics.memory((gate, *key), start)
        if memory not in self._memories.setdefault(gate, []):
            self._memories[gate].append(memory)
        return memory

    def _inputs(self, name: str) -> list[int]:
        return [self._logic.works_of(read) for read in self._topology.inputs(name)]

    def _is_plain_and(self, name: str) -> bool:
        topology = self._topology
        if topology.dynamic[name].kind != "spare" or any(
            len(topology.claimants[c]) > 1 for c in topology.inputs(name)
        ):
            return False
        return not any(self._sleeps(event) for event in topology.beneath([name]))

    def _sleeps(self, name: str) -> bool:
        """Whether it is an event that ages otherwise while it is dormant."""
        return name in self._logic.mission.components and not self._dynamics.always(_dormancy(name), 1.0)

    def _claim(self, gate: str, spare: str) -> int:
        return self._memory(gate, "claims", spare, start=self._topology.inputs(gate)[0] == spare)

    def _candidates(self, name: str, inputs: Sequence[int]) -> list[int]:
        """For each input, that it works and that no other gate has claimed it."""
        claimants = self._topology.claimants
        return [
            self._graph.all_of(
                (works, *(negation(self._claim(rival, spare)) for rival in claimants[spare] if rival != name))
            )
            for spare, works in zip(self._topology.inputs(name), inputs, strict=True)
        ]

    def _uses(self, name: str) -> dict[str, int]:
        uses, none_before = {}, TRUE
        for spare, candidate in zip(
            self._topology.inputs(name), self._candidates(name, self._inputs(name)), strict=True
        ):
            uses[spare] = self._graph.all_of((candidate, none_before))
            none_before = self._graph.all_of((none_before, negation(candidate)))
        return uses

    def _declare_claims(self, name: str, priority: tuple[int, ...]) -> None:
        for spare, used in self._uses(name).items():
            if len(self._topology.claimants[spare]) > 1:
                claim = self._claim(name, spare)
                self._dynamics.react(claim, Immediate((used, negation(claim)), (claim,), priority))

    def _declare_priority(self, name: str, priority: tuple[int, ...]) -> None:
        gate, inputs, react = self._topology.dynamic[name], self._inputs(name), self._dynamics.react
        out_of_order = self._memory(name, "out of order", start=False)
        pairs = (
            list(pairwise(inputs)) if gate.kind == "pand" else [(inputs[0], self._graph.all_of(inputs[1:]))]
        )
        for place, (earlier, later) in enumerate(pairs):
            if gate.exclusive:
                # What counts is whether the earlier one still worked a moment ago.
                worked = self._memory(name, "worked", place, start=True)
                react(worked, Immediate((worked, negation(earlier)), (negation(worked),), (*priority, 1)))
                earlier = worked
            react(
                out_of_order,
                Immediate(
                    (negation(out_of_order), earlier, negation(later)), (out_of_order,), (*priority, 0)
                ),
            )

    def _declare_dependency(self, name: str, place: int) -> None:
        gate, logic = self._topology.dynamic[name], self._logic
        acts: tuple[int, ...] = (negation(logic.works_of(gate.inputs[0])),)
        if gate.probability is not None:
            tossed, strikes = (
                self._memory(name, "tossed", start=False),
                self._memory(name, "strikes", start=False),
            )
            odds = stated("gates", name, "probability")
            toss = Immediate(
                (*acts, negation(tossed)),
                (tossed, strikes),
                (Precedence.DEPENDENCIES, place),
                (odds, complement(odds)),
                (tossed,),
            )
            self._dynamics.react(strikes, toss, tossed)
            acts = (strikes,)
        for order, event in enumerate(gate.inputs[1:]):
            own = logic.own[event]
            when = (*acts, own, *logic.permits.get(own, ()))
            self._dynamics.react(
                own, Immediate(when, (negation(own),), (Precedence.DEPENDENCIES, place, order))
            )

    def _declare_restriction(self, name: str) -> None:
        """An event beneath it may fail only if that does not break the order, or fail a second input."""
        logic, graph, before = self._logic, self._graph, self._inputs(name)
        for event in self._topology.beneath([name]):
            if (own := logic.own.get(event)) is None:
                continue
            after = graph.copy_into(graph, before, _with_false(graph.variables, own))
            fails = [graph.all_of((was, negation(now))) for was, now in zip(before, after, strict=True)]
            if self._topology.dynamic[name].kind == "seq":
                breaks = [graph.all_of(pair) for pair in zip(after, fails[1:], strict=False)]
            else:
                breaks = [
                    graph.all_of((f, negation(graph.all_of(after[:i] + after[i + 1 :]))))
                    for i, f in enumerate(fails)
                ]
            if (permit := negation(graph.any_of(breaks))) != TRUE:
                logic.permits.setdefault(own, []).append(permit)
                self._dynamics.ties.append(Tie((own,), (permit,)))

    def _declare_dormancy(self, highest_first: Sequence[str]) -> None:
        topology, logic, graph = self._topology, self._logic, self._graph
        homes: dict[str, list[str]] = {}
        for root, module in topology.modules.items():
            for name in module:
                homes.setdefault(name, []).append(root)
        from_the_start = topology.module(*top_events(logic.mission))
        calls: dict[str, list[int]] = {}

        def awake(name: str) -> int:
            if name in from_the_start or name not in homes:
                return TRUE
            return graph.any_of(self._woken(root, calls[root]) for root in homes[name])

        for name in highest_first:
            if any(self._sleeps(event) for event in topology.beneath([name])):
                is_awake = awake(name)
                for spare, used in self._uses(name).items():
                    calls.setdefault(spare, []).append(graph.all_of((used, is_awake)))
        for event in filter(self._sleeps, homes):
            self._dynamics.scale(
                logic.own[event], RateFactor(negation(awake(event)), _dormancy(event), "dormant")
            )

    def _woken(self, root: str, calls: Sequence[int]) -> int:
        """A module stays awake once it has failed, for its other events may still matter."""
        called = self._graph.any_of(calls)
        if root in self._logic.own:
            return called
        woken = self._memory(self._topology.claimants[root][0], "woke", root, start=False)
        if woken not in self._dynamics.rules:
            self._dynamics.react(woken, Immediate((called, negation(woken)), (woken,), (Precedence.WAKING,)))
        return woken

    def _declare_renewals(self) -> None:
        """A gate's events are renewed all together or not at all, and it then starts afresh."""
        for gate, memories in self._memories.items():
            phases = {
                p for event in self._topology.beneath([gate]) for p in self._logic.renewals.get(event, ())
            }
            for memory in memories:
                afresh = negation(memory) if memory in self._dynamics.start_false else memory
                self._dynamics.rules_of(memory).renewals += [(phase, (afresh,)) for phase in sorted(phases)]


def _with_false(variables: Sequence[int], false: int) -> Callable[[int], int]:
    return lambda number: FALSE if variables[number] == false else variables[number]


def _dormancy(event: str) -> Quantity:
    def dormancy(numbers: Numbers, _: str) -> Number:
        stated = numbers.laws[event].dormancy
        return 1.0 if stated is None else stated

    return dormancy
