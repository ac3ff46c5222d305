"""What the readers of fault trees share: a file's definitions, and the one-phase mission that they make."""

from __future__ import annotations

from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from phasebdd.errors import Fault, Location, ModelError, suggestion
from phasebdd.model.declarations import NOTHING, Amount, Item
from phasebdd.model.expressions import Name
from phasebdd.model.mission import Component, KeyPath, Mission, Phase
from phasebdd.model.numbers.calculations import parts_of
from phasebdd.model.numbers.quantities import HOURS_PER_YEAR
from phasebdd.model.numbers.values import Calculation, Parameter, Value
from phasebdd.model.text.wording import quoted, some_of
from phasebdd.model.topology import Topology
from phasebdd.model.traversal import leaves

PHASE_NAME = "mission"
DEFAULT_MISSION_TIME = float(HOURS_PER_YEAR)
_MOST_NAMES_SHOWN = 30


@dataclass
class Definitions:
    """The items of a fault tree, in hours, and the `Origin` that knows their lines."""

    file: str
    name: str = ""
    description: str = ""
    components: dict[str, Component] = field(default_factory=dict)
    gates: dict[str, Any] = field(default_factory=dict)
    house_events: dict[str, bool] = field(default_factory=dict)
    parameters: dict[str, Value] = field(default_factory=dict)
    descriptions: dict[tuple[str, str], str] = field(default_factory=dict)
    places: dict[tuple[str, str], tuple[str, int]] = field(default_factory=dict)
    """The file and line of each item, by section and name."""
    warnings: list[str] = field(default_factory=list)
    unusable: dict[str, Fault] = field(default_factory=dict)
    """Events that are an error only if something reads them, each with the reason."""
    assumes_time: bool = False
    """Whether the mission has the default mission time, because none was given."""

    def locate(self, path: KeyPath) -> Location:
        place = self.places.get((str(path[0]), str(path[1]))) if len(path) > 1 else None
        return Location(self.file) if place is None else Location(*place)

    def top_gates(self) -> list[str]:
        topology = Topology(self.gates)
        read = {name for gate in self.gates for name in topology.inputs(gate)}
        acting = topology.of_kind("fdep", "mutex", "seq")
        return [name for name in self.gates if name not in read and name not in acting]

    def only_top_gate(self, events: Container[str] = ()) -> str:
        """The one gate that no other reads. The file knows `events` as basic events, not as gates."""
        gates = [name for name in self.gates if name not in events]
        if not gates:
            raise ModelError("no gate is defined; give the file with the fault tree too", Location(self.file))
        # With no top gate at all there is a cycle, which the mission will report.
        tops = [name for name in self.top_gates() if name not in events] or gates[:1]
        if len(tops) > 1:
            cause = f"there are {len(tops)} top gates: {some_names(tops)}; choose one with --top"
            raise ModelError(cause, self.locate(("gates", tops[1])))
        return tops[0]

    def require_event(self, name: str, location: Location | None = None) -> None:
        """Refuse a choice of top gate that is not defined."""
        if not any(
            name in names for names in (self.gates, self.components, self.house_events, self.unusable)
        ):
            tops = self.top_gates()
            hint = suggestion(name, self.gates) or (f"; the top gates are {some_names(tops)}" if tops else "")
            raise ModelError(f"there is no gate {quoted(name)}{hint}", location or Location(self.file))

    def beneath(self, top: str) -> dict[str, None]:
        """The gate and every name that it reads, directly or not."""
        return Topology(self.gates).beneath([top])

    def keep_only(self, events: Collection[str]) -> None:
        """Drop every other event, and the parameters that none of these needs."""
        self.keep_events(events)
        needed = set()
        pending = [value for item in self.components.values() for value in _values_of(item)]
        while pending:
            for part in parts_of(pending.pop()):
                if isinstance(part, Parameter) and part.name not in needed:
                    needed.add(part.name)
                    pending.append(self.parameters[part.name])
        self.keep_parameters(needed)

    def keep_events(self, events: Collection[str]) -> None:
        self.components = {name: item for name, item in self.components.items() if name in events}
        self.gates = {name: item for name, item in self.gates.items() if name in events}
        self.house_events = {name: item for name, item in self.house_events.items() if name in events}
        labels = self.descriptions.items()
        self.descriptions = {key: text for key, text in labels if key[0] == "parameters" or key[1] in events}

    def keep_parameters(self, names: Collection[str]) -> None:
        self.parameters = {name: value for name, value in self.parameters.items() if name in names}
        labels = self.descriptions.items()
        self.descriptions = {key: text for key, text in labels if key[0] != "parameters" or key[1] in names}

    def withdraw_unusable(self) -> None:
        """Mark each gate above an unusable event as unusable too, and take them all out."""
        readers: dict[str, list[str]] = {}
        topology = Topology(self.gates)
        for gate in self.gates:
            for name in topology.inputs(gate):
                readers.setdefault(name, []).append(gate)
        pending = list(self.unusable)
        while pending:
            name = pending.pop()
            for gate in readers.get(name, ()):
                if gate not in self.unusable:
                    self.unusable[gate] = self.unusable[name]
                    pending.append(gate)
        self.keep_events({*self.components, *self.gates, *self.house_events} - self.unusable.keys())

    def mission(
        self, top: str | None, mission_time: float | None, scenarios: Mapping[str, Any] = NOTHING
    ) -> Mission:
        """The mission of one phase that fails when `top` occurs. `scenarios` are further fields."""
        duration = DEFAULT_MISSION_TIME if mission_time is None else mission_time
        self.assumes_time = mission_time is None
        place = self.places.get(("gates", top or ""))
        if place is not None:
            self.places["phases", "0"] = place
        repairs = any(component.is_repairable for component in self.components.values())
        return Mission(
            name=self.name or top or "",
            description=self.description,
            parameters=self.parameters,
            components=self.components,
            house_events=self.house_events,
            gates=self.gates,
            phases=(
                Phase(
                    PHASE_NAME,
                    duration,
                    fails=None if top is None else Name(top),
                    maintains="all" if repairs else (),
                ),
            ),
            descriptions=self.descriptions,
            warnings=self.warnings,
            origin=self,
            **scenarios,
        )


class TreeTime(NamedTuple):
    """A fault tree's mission time, and whether it is the default because nobody gave one."""

    hours: float
    assumed: bool


def tree_time(mission: Mission) -> TreeTime | None:
    """None for a mission that states its own durations, as every native model does."""
    duration = mission.phases[0].duration
    if not isinstance(mission.origin, Definitions) or not isinstance(duration, float):
        return None
    return TreeTime(duration, mission.origin.assumes_time and duration == DEFAULT_MISSION_TIME)


def some_names(names: Sequence[str]) -> str:
    """The names for a message, or the first of them if they are many."""
    return some_of([quoted(name) for name in names], _MOST_NAMES_SHOWN)


def one_minus(share: Value) -> Value:
    return Calculation("sub", (1.0, share))


def _values_of(component: Component) -> Iterable[Value]:
    return [value for value, _, _ in leaves(component, Item(Component), (), (Amount,))]
