"""The items of event trees and alignments."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from phasebdd.model.declarations import (
    FACTOR,
    FAILURE_LOGIC,
    FLAG,
    NAME,
    NOTHING,
    SHARE,
    TEXT,
    ByName,
    Item,
    KeyPath,
    declared,
    description_key,
    key,
    source_key,
)
from phasebdd.model.expressions import Expression
from phasebdd.model.numbers.values import Value

_WITH_UNIT = re.compile(r"\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*(?:/|per )\s*([^\W\d][\w -]*?)\s*")
_HOUSE_EVENTS = ByName(FLAG, "house_events")
_BRANCH = Item(lambda: Branch)


@declared()
class InitiatingEvent:
    """What starts an event tree. Its frequency is never converted: results are in the unit `per`."""

    tree: str = key(NAME, "The event tree that it starts.")
    frequency: Value | None = key(FACTOR, "How often it occurs, such as '0.01 /year'.", default=None)
    per: str = key(TEXT, "The unit of a bare frequency, such as 'year' or 'flight'.", default="")
    description: str = description_key(default="")
    source: str | Mapping[str, str] = source_key(default="", kw_only=True)

    @staticmethod
    def spelt_out(raw: Any) -> Any:
        """The keys, with `frequency: 0.01 /year` parted into its number and its unit."""
        text = raw.get("frequency") if isinstance(raw, Mapping) and "per" not in raw else None
        match = _WITH_UNIT.fullmatch(text) if isinstance(text, str) else None
        return raw if match is None else {**raw, "frequency": match[1], "per": match[2]}


@declared(kw_only=True)
class Branch:
    """An event tree, or a part of one: what holds along a line, and how the line goes on.

    It forks on `ask` into `success` and `failure`, or into `paths` that state their own conditions; or it
    ends in a `sequence`; or it transfers to another `tree`.
    """

    house_events: Mapping[str, bool] = key(
        _HOUSE_EVENTS, "House events that are set from here on.", default=NOTHING
    )
    when: Expression | None = key(
        FAILURE_LOGIC, "What must be true to come this way; a name reads 'has failed'.", default=None
    )
    probability: Value | None = key(FACTOR, "A split fraction, which multiplies what follows.", default=None)
    ask: str | None = key(
        NAME, "The block, gate or component to fork on; with 'paths', any heading.", default=None
    )
    success: Branch | None = key(_BRANCH, "What follows if it works.", default=None)
    failure: Branch | None = key(_BRANCH, "What follows if it has failed.", default=None)
    paths: Mapping[str, Branch] = key(
        ByName(_BRANCH), "What follows in each state, with its 'when' or 'probability'.", default=NOTHING
    )
    sequence: str | None = key(NAME, "The sequence in which it ends.", default=None)
    tree: str | None = key(NAME, "The event tree in which it goes on.", default=None)
    description: str = description_key(default="")

    SHORT_SCHEMA: ClassVar[Mapping[str, Any]] = {"type": ["string", "integer"]}

    @staticmethod
    def spelt_out(raw: Any) -> Any:
        """A branch that only ends in a sequence may be written as that sequence's name."""
        return {"sequence": raw} if isinstance(raw, str | int) and not isinstance(raw, bool) else raw

    @staticmethod
    def shortened(keys: dict[str, Any]) -> Any:
        return keys["sequence"] if keys.keys() == {"sequence"} else keys

    def forks(self) -> Iterator[tuple[KeyPath, str, Branch]]:
        """The branches into which it forks, each with its keys and its state."""
        for state, branch in (("success", self.success), ("failure", self.failure)):
            if isinstance(branch, Branch):
                yield (state,), state, branch
        for state, branch in self.paths.items():
            if isinstance(branch, Branch):
                yield ("paths", state), state, branch

    def walk(self, keys: KeyPath = ()) -> Iterator[tuple[KeyPath, Branch]]:
        """It and every branch inside it, with their keys. Transfers are not followed."""
        pending = [(keys, self)]
        while pending:
            keys, branch = pending.pop()
            yield keys, branch
            pending += reversed([((*keys, *inner), following) for inner, _, following in branch.forks()])


@declared()
class AlignmentPhase:
    """A configuration, such as one train's maintenance, in which the plant spends a part of its time."""

    time_fraction: Value = key(SHARE, "Its share of the time; an alignment's shares add up to 1.")
    house_events: Mapping[str, bool] = key(_HOUSE_EVENTS, "The house events that differ.", default=NOTHING)
    description: str = description_key(default="")
