"""The items of a model. Fields are named as the keys of a file, and numbers are in its `time_unit`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, Protocol, TypeAlias

from phasebdd.errors import Location, ModelError
from phasebdd.model.expressions import Expression
from phasebdd.model.numbers.values import Value

KeyPath: TypeAlias = tuple[str | int, ...]
"""The way to an item through the keys of a native file, such as `("phases", 2, "needs")`."""


class Origin(Protocol):
    """Knows where a mission's items were read from."""

    def locate(self, path: KeyPath) -> Location | None:
        """The place of the item, or of the nearest item around it."""


@dataclass(frozen=True)
class Weibull:
    """A life whose cumulative hazard is (age / scale) ** shape."""

    shape: Value
    scale: Value
    description: str = ""


@dataclass(frozen=True, kw_only=True)
class InPhase:
    """What differs for a component in one phase. A probability is a shock at the phase's start."""

    rate: Value | None = None
    mtbf: Value | None = None
    duty: Value | None = None
    probability: Value | None = None
    reliability: Value | None = None
    description: str = ""


@dataclass(frozen=True, kw_only=True)
class Component:
    """A part that works until it fails, and then stays failed."""

    rate: Value | None = None
    mtbf: Value | None = None
    weibull: Weibull | None = None
    probability: Value | None = None
    reliability: Value | None = None
    duty: Value | None = None
    repair_rate: Value | None = None
    phases: Mapping[str, InPhase] = field(default_factory=dict)
    description: str = ""


@dataclass(frozen=True)
class Link:
    """A link of a network. It carries while `needs` holds, and always if that is None."""

    start: str
    end: str
    needs: Expression | None = None
    directed: bool = False
    description: str = ""


@dataclass(frozen=True)
class Network:
    """A block that works while some path leads from `source` to `sink`.

    `nodes` gives what a node needs in order to pass anything on; any other node never fails.
    """

    source: str
    sink: str
    links: Sequence[Link]
    nodes: Mapping[str, Expression] = field(default_factory=dict)


@dataclass(frozen=True)
class Phase:
    """A stretch of the mission with one structure: `needs` in success logic, or `fails` in failure logic."""

    name: str
    duration: Value = 0.0
    needs: Expression | None = None
    fails: Expression | None = None
    stress: Value = 1.0
    steps: int = 1
    after: str | None = None
    renews: Sequence[str] = ()
    repair: bool = False
    abort: str | None = None
    house_events: Mapping[str, bool] = field(default_factory=dict)
    description: str = ""


@dataclass(frozen=True)
class Objective:
    """Met when `phase` and all before it on its path succeed."""

    phase: str
    value: Value = 1.0
    description: str = ""


@dataclass(frozen=True)
class Structure:
    """One of the alternative ways of ending a mission, with the score that it earns."""

    name: str
    value: Value
    needs: Expression
    degraded_by: Mapping[str, Value] = field(default_factory=dict)
    critical: Sequence[str] = ()
    description: str = ""


@dataclass(frozen=True)
class Effectiveness:
    """Keim's alternative structures, best first."""

    structures: Sequence[Structure]
    standby: Literal["hot", "cold"] = "hot"
    description: str = ""


@dataclass(frozen=True)
class CommonCause:
    """A share `beta` of the members' cumulative hazard is one shock that fails them all."""

    members: Sequence[str]
    beta: Value
    description: str = ""


@dataclass(frozen=True, kw_only=True)
class Mission:
    """A whole model. Constructing one checks it, and raises `ModelError` with every fault found.

    Text given for an expression is parsed, and collections are copied, so that a mission never changes.
    A house event that is true has occurred: it reads "has failed".
    """

    components: Mapping[str, Component] = field(default_factory=dict)
    phases: Sequence[Phase] = ()
    name: str = ""
    description: str = ""
    time_unit: str = "h"
    parameters: Mapping[str, Value] = field(default_factory=dict)
    blocks: Mapping[str, Expression | Network] = field(default_factory=dict)
    gates: Mapping[str, Expression] = field(default_factory=dict)
    house_events: Mapping[str, bool] = field(default_factory=dict)
    objectives: Mapping[str, Objective] = field(default_factory=dict)
    criteria: Mapping[str, Expression] = field(default_factory=dict)
    aborts: Mapping[str, Sequence[Phase]] = field(default_factory=dict)
    effectiveness: Effectiveness | None = None
    common_causes: Mapping[str, CommonCause] = field(default_factory=dict)
    descriptions: Mapping[tuple[str, str], str] = field(default_factory=dict)
    """For items with no field of their own to hold one, by section and name: `("blocks", "thrust")`."""
    warnings: Sequence[str] = field(default=(), compare=False)
    """What the reader had to say; every result repeats it."""
    origin: Origin | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        from phasebdd.model.validation.settling import settle

        settle(self)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Mission:
        """The mission that a native file with these keys describes."""
        from phasebdd.formats.native.document import mission_from_dict

        return mission_from_dict(document)

    def to_dict(self) -> dict[str, Any]:
        """The keys of a native file that describes this mission."""
        from phasebdd.formats.native.document import mission_to_dict

        return mission_to_dict(self)

    def locate(self, *path: str | int) -> Location | None:
        """Where the item under these keys was read from, if it came from a file."""
        return None if self.origin is None else self.origin.locate(path)

    def every_phase(self) -> Iterator[tuple[KeyPath, Phase]]:
        """The mission's phases and then the aborts', each with its keys."""
        for index, phase in enumerate(self.phases):
            yield ("phases", index), phase
        for abort, phases in self.aborts.items():
            for index, phase in enumerate(phases):
                yield ("aborts", abort, index), phase

    @cached_property
    def predecessors(self) -> Mapping[str, str | None]:
        """For each of the mission's phases, the one whose end starts it."""
        previous = [None, *(phase.name for phase in self.phases)]
        return {
            phase.name: before if phase.after is None else phase.after
            for before, phase in zip(previous, self.phases, strict=False)
        }

    @property
    def has_branches(self) -> bool:
        return len(set(self.predecessors.values())) < len(self.phases)


def expect_mission(mission: object) -> None:
    """Refuse anything else, such as the path of a model's file."""
    if not isinstance(mission, Mission):
        raise ModelError(f"a Mission is needed, not {type(mission).__name__}; phasebdd.load reads a file")
