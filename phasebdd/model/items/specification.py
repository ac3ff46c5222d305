"""The fields of a whole model, and what follows from them alone. `Mission` adds the checking."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field
from functools import cached_property
from typing import Any, Protocol

from phasebdd.errors import Location
from phasebdd.model.declarations import (
    FINITE,
    FLAG,
    NAME,
    NOTHING,
    TEXT,
    ByName,
    Item,
    KeyPath,
    ListOf,
    Logic,
    declared,
    key,
)
from phasebdd.model.expressions import Expression
from phasebdd.model.items.blocks import Network, Standby
from phasebdd.model.items.components import CommonCause, Component
from phasebdd.model.items.dynamic_gate import DynamicGate
from phasebdd.model.items.event_trees import AlignmentPhase, Branch, InitiatingEvent
from phasebdd.model.items.phases import Effectiveness, Objective, Phase
from phasebdd.model.numbers.values import Value

_BLOCK = Logic(compounds=(Network, Standby))
_GATE = Logic(is_failure_logic=True, compounds=(DynamicGate,))
_PHASES = ListOf(Item(Phase))


class Origin(Protocol):
    """Knows where a mission's items were read from."""

    def locate(self, path: KeyPath) -> Location | None:
        """The place of the item, or of the nearest item around it."""


@declared(kw_only=True)
class Specification:
    """A model's sections, checked or not."""

    name: str = key(TEXT, "What results call the mission.", default="")
    description: str = key(TEXT, "What the model is of.", default="")
    document: str = key(TEXT, "The number of the document that the report is.", default="")
    issue: str = key(TEXT, "The issue, or revision, of that document.", default="")
    assumptions: Sequence[str] = key(ListOf(TEXT), "The analyst's assumptions, for the report.", default=())
    time_unit: str = key(
        NAME, "Of bare times and rates: ms, s, min, h (unless given), day, week, month or year.", default="h"
    )
    parameters: Mapping[str, Value] = key(
        ByName(FINITE, holder="value"), "Named numbers, distributions and formulas.", default=NOTHING
    )
    components: Mapping[str, Component] = key(
        ByName(Item(Component)), "The parts that can fail, by name.", default=NOTHING
    )
    house_events: Mapping[str, bool] = key(
        ByName(FLAG, holder="value"), "Switches in the logic. True reads 'has failed'.", default=NOTHING
    )
    blocks: Mapping[str, Expression | Network | Standby] = key(
        ByName(_BLOCK, holder="needs"), "Named success logic: a name reads 'works'.", default=NOTHING
    )
    gates: Mapping[str, Expression | DynamicGate] = key(
        ByName(_GATE, holder="fails"), "Named failure logic: a name reads 'has failed'.", default=NOTHING
    )
    phases: Sequence[Phase] = key(_PHASES, "The parts of the mission, in order.", default=())
    aborts: Mapping[str, Sequence[Phase]] = key(
        ByName(_PHASES, holder="phases"), "Chains of phases that are flown after a failure.", default=NOTHING
    )
    common_causes: Mapping[str, CommonCause] = key(
        ByName(Item(CommonCause)), "Like components that one shock can fail together.", default=NOTHING
    )
    objectives: Mapping[str, Objective] = key(
        ByName(Item(Objective)), "Goals, each met when a phase and all before it succeed.", default=NOTHING
    )
    criteria: Mapping[str, Expression] = key(
        ByName(Logic("objectives"), holder="needs"), "Expressions over objectives.", default=NOTHING
    )
    effectiveness: Effectiveness | None = key(
        Item(Effectiveness), "Alternative structures, with the score of ending on each.", default=None
    )
    initiating_events: Mapping[str, InitiatingEvent] = key(
        ByName(Item(InitiatingEvent)), "What starts each event tree, and how often.", default=NOTHING
    )
    event_trees: Mapping[str, Branch] = key(
        ByName(Item(Branch)), "What can follow an initiating event, question by question.", default=NOTHING
    )
    end_states: Mapping[str, Sequence[str]] = key(
        ByName(ListOf(NAME), holder="sequences"), "Sequences with the same outcome.", default=NOTHING
    )
    alignments: Mapping[str, Mapping[str, AlignmentPhase]] = key(
        ByName(ByName(Item(AlignmentPhase))),
        "Configurations that share the time, each solved alone.",
        default=NOTHING,
    )
    descriptions: Mapping[tuple[str, str], str] = field(default_factory=dict)
    """For items with no field of their own to hold one, by section and name: `("blocks", "thrust")`."""
    sources: Mapping[tuple[str, str], str] = field(default_factory=dict)
    """Where each parameter comes from, likewise: `("parameters", "base_rate")`."""
    copies: Mapping[str, Sequence[str]] = field(default_factory=dict, compare=False)
    """The components that each `count` has made. They stand in `components` in place of the one name."""
    shorthand: Mapping[KeyPath, Any] = field(default_factory=dict, compare=False, repr=False)
    """What was written with wildcards or ranges, under its keys, so that it can be written so again."""
    warnings: Sequence[str] = field(default=(), compare=False)
    """What the reader had to say; every result repeats it."""
    origin: Origin | None = field(default=None, compare=False, repr=False)

    def locate(self, *path: str | int) -> Location | None:
        """Where the item under these keys was read from, if it came from a file."""
        return None if self.origin is None else self.origin.locate(self.written_keys(path))

    def written_keys(self, path: KeyPath) -> KeyPath:
        """The keys, with a copy's name replaced by the name that has the `count`."""
        if len(path) > 1 and path[0] == "components" and path[1] in self.originals:
            return (path[0], self.originals[str(path[1])], *path[2:])
        return path

    @cached_property
    def originals(self) -> Mapping[str, str]:
        """For each copy, the name that has the `count`."""
        return {copy: name for name, copies in self.copies.items() for copy in copies}

    def every_phase(self) -> Iterator[tuple[KeyPath, Phase]]:
        """The mission's phases and then the aborts', each with its keys."""
        for index, phase in enumerate(self.phases):
            yield ("phases", index), phase
        for abort, phases in self.aborts.items():
            for index, phase in enumerate(phases):
                yield ("aborts", abort, index), phase

    def maintained(self, phase: Phase) -> tuple[str, ...]:
        """The components that the phase `maintains`."""
        if phase.maintains == "all":
            return tuple(name for name, component in self.components.items() if component.is_repairable)
        return tuple(phase.maintains)

    @property
    def standby_groups(self) -> dict[str, Standby]:
        return {name: block for name, block in self.blocks.items() if isinstance(block, Standby)}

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

    @property
    def has_scenarios(self) -> bool:
        """Whether its results are sequences or alignments, and not one reliability."""
        return bool(self.initiating_events or self.alignments)
