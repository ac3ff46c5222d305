"""The state of many simulated missions at once, and what its blocks and gates make of it.

The simulation of dependent components reads the model's own items. It shares neither the graph, the chains
nor the quadrature with the exact route, so each checks the other.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from phasebdd.model.expressions import Expression, Operation, fold
from phasebdd.model.mission import DynamicGate, Mission, Network, Phase, Standby
from phasebdd.model.topology import Topology

Flags: TypeAlias = NDArray[np.bool_]


class World(dict[Hashable, NDArray[Any]]):
    """Arrays whose last axis is the missions. `works` has a row for each component."""

    @property
    def size(self) -> int:
        return int(self["works"].shape[-1])

    def part(self, missions: NDArray[Any]) -> World:
        return World({key: table[..., missions] for key, table in self.items()})

    def put(self, missions: NDArray[Any], part: World) -> None:
        for key, table in self.items():
            table[..., missions] = part[key]

    def flags(self, value: bool) -> Flags:
        return np.full(self.size, value)


class Look:
    """What works in a world, in a phase. Each name is worked out once, from the memories as they are then."""

    def __init__(
        self, mission: Mission, topology: Topology, rows: Mapping[str, int], world: World, phase: Phase
    ) -> None:
        self._mission, self._topology, self._rows, self.world, self._phase = (
            mission,
            topology,
            rows,
            world,
            phase,
        )
        occurred = {**mission.house_events, **phase.house_events}
        self.known: dict[str, Flags] = {name: world.flags(not state) for name, state in occurred.items()}

    def works(self, name: str) -> Flags:
        pending = [name]
        while pending:
            last = pending[-1]
            if last in self.known:
                pending.pop()
            elif last in self._rows:
                self.known[last] = self.world["works"][self._rows[last]]
            elif unknown := [read for read in self._topology.inputs(last) if read not in self.known]:
                pending += unknown
            else:
                self.known[last] = self._defined(last)
        return self.known[name]

    def holds(self, expression: Expression) -> Flags:
        return fold(expression, self.works, self._operate)

    def passes(self) -> Flags:
        """The phase's check."""
        phase, covered = self._phase, self.world["covered"]
        if phase.fails is not None:
            return np.asarray(covered & self._does_not_occur(phase.fails))
        return covered.copy() if phase.needs is None else np.asarray(covered & self.holds(phase.needs))

    def available(self, name: str) -> Flags:
        """By unit of a standby group."""
        units = np.array([self.holds(unit) for unit in self._mission.standby_groups[name].units])
        return np.asarray(units.reshape(len(units), self.world.size) & ~self.world["lost", name])

    def open_to(self, gate: str) -> Flags:
        """By input of a spare gate, that it works and that no other gate has claimed it."""
        mine = list(self._topology.dynamic).index(gate)
        inputs = self._topology.inputs(gate)
        return np.array([self.works(c) & np.isin(self.world["holder", c], (-1, mine)) for c in inputs])

    def _does_not_occur(self, expression: Expression) -> Flags:
        return ~fold(expression, lambda name: ~self.works(name), self._operate)

    def _operate(self, operation: Operation, operands: Sequence[Flags]) -> Flags:
        match operation.operator:
            case "not":
                return ~operands[0]
            case "vote":
                return np.asarray(sum(operands, np.zeros(self.world.size, int)) >= operation.minimum)
            case "and" | "true":
                return reduce(np.logical_and, operands, self.world.flags(True))
            case other:
                return reduce(
                    np.logical_xor if other == "xor" else np.logical_or, operands, self.world.flags(False)
                )

    def _defined(self, name: str) -> Flags:
        definition = self._topology.definitions[name]
        if isinstance(definition, Standby):
            return np.asarray(self.available(name).sum(axis=0) >= definition.active_in(self._phase.name))
        if isinstance(definition, Network):
            return self._connects(definition)
        if not isinstance(definition, DynamicGate):
            return (
                self.holds(definition) if name in self._mission.blocks else self._does_not_occur(definition)
            )
        if definition.kind == "spare":
            return np.asarray(self.open_to(name).any(axis=0))
        inputs = np.array([self.works(read) for read in definition.inputs])
        return np.asarray(
            self.world["fail-safe", name] | (inputs[0] if definition.kind == "por" else inputs.any(axis=0))
        )

    def _connects(self, network: Network) -> Flags:
        def holds(needs: Expression | None) -> Flags:
            return self.world.flags(True) if needs is None else self.holds(needs)

        arcs = [(link.start, link.end, holds(link.needs)) for link in network.links]
        arcs += [
            (end, start, carries)
            for (start, end, carries), link in zip(arcs, network.links, strict=True)
            if not link.directed
        ]
        arcs = [(start, end, carries & holds(network.nodes.get(end))) for start, end, carries in arcs]
        reached = {node: self.world.flags(False) for arc in arcs for node in arc[:2]}
        reached[network.source] = holds(network.nodes.get(network.source)).copy()
        spreads = True
        while spreads:
            spreads = False
            for start, end, carries in arcs:
                if (fresh := reached[start] & carries & ~reached[end]).any():
                    reached[end] |= fresh
                    spreads = True
        return reached[network.sink]
