"""What the reductions of one plan share: the compiler, and a record of what they built and assumed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Protocol

import numpy as np

from phasebdd.engine.circuit import Circuit, flags_in
from phasebdd.engine.compiler import compile_circuit
from phasebdd.engine.graph import Graph
from phasebdd.engine.modules import VariableGroups
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.transform.ageing import Ageing, chances
from phasebdd.transform.sources import Lifetime
from phasebdd.transform.timeline import Partition, Timeline
from phasebdd.transform.unrolling import Unrolled

# In time order a diagram remembers which lives are left, so it is worth a try only when they are few.
_MOST_LIVES_FOR_TIME_ORDER = 24
_LEAST_INTERVALS_FOR_TIME_ORDER = 8


class Compiled(Protocol):
    """What a result tells of each thing that was built for it."""

    route: str
    kernel: str
    variables: int
    nodes: int


class BuildContext:
    def __init__(self, timeline: Timeline, numbers: Numbers, kernel: str | None) -> None:
        self._timeline = timeline
        self._numbers = numbers
        self._kernel = kernel
        self._alike: list[tuple[Sequence[Lifetime], Partition]] = []
        self._flags: list[tuple[Unrolled, Mapping[int, bool]]] = []
        self.circuits: list[Compiled] = []
        self.width = 1
        """The most numbers that any step of the plan holds for one column."""

    def compile(
        self,
        graph: Graph,
        roots: Sequence[int],
        variable_groups: VariableGroups,
        *orders: Sequence[int],
        whole: bool = False,
        flags: Mapping[int, bool] | None = None,
    ) -> Circuit:
        circuit = compile_circuit(
            graph,
            roots,
            variable_groups=variable_groups,
            other_orders=orders,
            whole=whole,
            kernel=self._kernel,
            flags=flags,
        )
        self.circuits.append(circuit)
        self.make_room(len(graph.variables))
        return circuit

    def compile_unrolled(self, unrolled: Unrolled, roots: Sequence[int], *, whole: bool = False) -> Circuit:
        lengths = [len(chain.variables) for chain in unrolled.sources]
        lasting = sum(length > 1 for length in lengths)
        in_time = (
            0 < lasting <= _MOST_LIVES_FOR_TIME_ORDER and max(lengths) >= _LEAST_INTERVALS_FOR_TIME_ORDER
        )
        orders = filter(None, (unrolled.by_separators, unrolled.latest_first() if in_time else ()))
        one_check = len(self._timeline.check_times) == 1
        flags = (
            flags_in(*chances(unrolled.hazards(self._ageing)))
            if one_check and not whole and not self._ageing.is_numerical
            else None
        )
        if flags:
            self._flags.append((unrolled, flags))
        groups = unrolled.variable_groups
        return self.compile(unrolled.graph, roots, groups, *orders, whole=whole, flags=flags)

    def make_room(self, width: int) -> None:
        self.width = max(self.width, width)

    @np.errstate(over="ignore")
    def sort_alike(self, lifetimes: Sequence[Lifetime], partition: Partition) -> list[list[int]]:
        """The places of the lives, in classes that have the same hazards under the plan's numbers."""
        classes: dict[bytes, list[int]] = {}
        for place, lifetime in enumerate(lifetimes):
            classes.setdefault(lifetime.hazards(self._ageing, partition).tobytes(), []).append(place)
        return list(classes.values())

    def rely_on(self, alike: Sequence[Lifetime], partition: Partition) -> None:
        """Note that the plan is right only while these lives have the same hazards."""
        self._alike.append((alike, partition))

    @property
    def relies_on_numbers(self) -> bool:
        return bool(self._alike or self._flags)

    @np.errstate(over="ignore")
    def still_holds(self, ageing: Ageing) -> np.ndarray:
        """For each column, whether the plan's alike lives are still alike, and its flags still certain."""
        alike = np.ones(ageing.columns, dtype=bool)
        for (first, *others), partition in self._alike:
            hazards = first.hazards(ageing, partition)
            for other in others:
                alike &= (other.hazards(ageing, partition) == hazards).all(axis=0)
        for unrolled, flags in self._flags:
            works, fails = (table[list(flags)] for table in chances(unrolled.hazards(ageing)))
            alike &= ~np.where(np.array([*flags.values()])[:, None], fails, works).any(axis=0)
        return alike

    @cached_property
    def _ageing(self) -> Ageing:
        return Ageing(self._timeline, self._numbers, range(self._timeline.slides))
