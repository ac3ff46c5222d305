"""How a field of the model is declared, once: its form, range, dimension and help.

Reading, writing, validation, the schema, parameter paths and equality all follow these declarations.
"""

from __future__ import annotations

import dataclasses
import sys
from collections.abc import Callable, Mapping
from dataclasses import MISSING
from functools import cache
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar, dataclass_transform

import numpy as np

from phasebdd.model.frozen import FrozenDict
from phasebdd.model.numbers.values import Number
from phasebdd.records import record

T = TypeVar("T")

KeyPath: TypeAlias = tuple[str | int, ...]
"""The way to an item through the keys of a native file, such as `("phases", 2, "needs")`."""

Namespace: TypeAlias = Literal[
    "things", "components", "house_events", "phases", "own_phases", "aborts", "objectives"
]
"""What a name may refer to. Things are components, blocks, gates and house events together."""

NOTHING: FrozenDict[Any, Any] = FrozenDict()

_FREE_TEXT = "Free text."
_LARGEST = sys.float_info.max
# Durations and scores are added up, and their sums must stay finite.
_LARGEST_TERM = 1e100


class Amount(NamedTuple):
    """A number from `lowest` to `highest`, or a parameter, calculation or distribution that gives one."""

    dimension: Literal["time", "rate", "number"] | None
    lowest: float
    highest: float
    wording: str

    def complaint(self, number: Number) -> str | None:
        """Why the number, or some entry of the array, does not fit; None if all is well."""
        if isinstance(number, np.ndarray):
            outside = number[~((number >= self.lowest) & (number <= self.highest))]
            return self.complaint(float(outside[0])) if outside.size else None
        if self.lowest <= number <= self.highest:
            return None
        return f"must be {self.wording}, not {number!r}"


class Whole(NamedTuple):
    """A whole number of the things that are `counted`. It shapes the logic, so it is never an array."""

    lowest: int
    highest: int
    counted: str

    def as_amount(self) -> Amount:
        return Amount("number", self.lowest, _LARGEST, f"a whole number, {self.lowest} or more")


class Plain(NamedTuple):
    """Free text, a truth value, or where numbers come from: text for all, or a mapping by key."""

    holds: Literal["text", "flag", "source"]


class Choice(NamedTuple):
    words: tuple[str, ...]


class Reference(NamedTuple):
    """A name in a namespace, or a new name if that is None."""

    namespace: Namespace | None = None


class References(NamedTuple):
    """A list of names, in which a name with a `count` stands for its copies. `keyword` may replace it."""

    namespace: Namespace
    keyword: str | None = None


class Logic(NamedTuple):
    """An expression, or one of the `compounds`, each of which is written under its `KEY`."""

    namespace: Namespace = "things"
    is_failure_logic: bool = False
    compounds: tuple[Any, ...] = ()


class Item(NamedTuple):
    """An instance of a declared class. A class that holds its own kind gives a function that returns it.

    If a file may write it more briefly, the class has two static methods: `spelt_out` gives the mapping of
    its keys, or raises `ValueError`, and `shortened` does the reverse. `SHORT_SCHEMA` then joins the schema.
    """

    target: Any

    @property
    def kind(self) -> Any:
        return self.target if isinstance(self.target, type) else self.target()


class ByName(NamedTuple):
    """A mapping. Its keys are in `namespace`, or are new names.

    An entry with no `description` field takes one by becoming a mapping, with itself under `holder`.
    """

    entry: Any
    namespace: Namespace | None = None
    holder: str | None = None


class ListOf(NamedTuple):
    entry: Any


Form: TypeAlias = Amount | Whole | Plain | Choice | Reference | References | Logic | Item | ByName | ListOf

FINITE = Amount(None, -_LARGEST, _LARGEST, "a finite number")
FACTOR = Amount("number", 0.0, _LARGEST, "a finite number, 0 or more")
POSITIVE = Amount("number", sys.float_info.min, _LARGEST, "a finite number above 0")
SHARE = Amount("number", 0.0, 1.0, "between 0 and 1")
SCORE = Amount("number", -_LARGEST_TERM, _LARGEST_TERM, "between -1e100 and 1e100")
RATE = FACTOR._replace(dimension="rate")
TIME = Amount("time", 0.0, _LARGEST_TERM, "0 or more, and at most 1e100")
POSITIVE_TIME = POSITIVE._replace(dimension="time")
TEXT = Plain("text")
FLAG = Plain("flag")
SOURCE = Plain("source")
NAME = Reference()
SUCCESS_LOGIC = Logic()
FAILURE_LOGIC = Logic(is_failure_logic=True)


class Key(NamedTuple):
    """One field of an item. Of the keys in one `group`, an item states at most one."""

    field: str
    spelling: str
    form: Form
    help: str
    default: Any
    group: str | None

    @property
    def is_required(self) -> bool:
        return self.default is MISSING


def key(
    form: Form,
    help: str,
    *,
    default: Any = MISSING,
    kw_only: Any = MISSING,
    spelling: str | None = None,
    group: str | None = None,
) -> Any:
    """Declare a field of a `declared` class. `spelling` is its key in a file, if that is not its name."""
    metadata = {"key": Key("", spelling or "", form, help, default, group)}
    if default is NOTHING:
        return dataclasses.field(default_factory=dict, kw_only=kw_only, metadata=metadata)
    return dataclasses.field(default=default, kw_only=kw_only, metadata=metadata)


def description_key(*, default: str, kw_only: Any = MISSING) -> Any:
    return key(TEXT, _FREE_TEXT, default=default, kw_only=kw_only)


def source_key(*, default: str, kw_only: Any) -> Any:
    help = "Where its numbers come from: one text for all of them, or a mapping such as {rate: text}."
    return key(SOURCE, help, default=default, kw_only=kw_only)


@dataclass_transform(
    frozen_default=True, field_specifiers=(key, description_key, source_key, dataclasses.field)
)
def declared(*, kw_only: bool = False) -> Callable[[type[T]], type[T]]:
    """Makes a frozen data class, whose fields are declared with `key`."""

    def declare(kind: Any) -> Any:
        record(kw_only=kw_only)(kind)
        # With every default on the class, an item that is read from a file holds only what it states.
        for field in dataclasses.fields(kind):
            if field.default_factory is dict:
                setattr(kind, field.name, NOTHING)
        return kind

    return declare


@cache
def keys_of(kind: Any) -> Mapping[str, Key]:
    """The class's keys by their spelling, in the order in which they are written."""
    found = [(field.name, field.metadata["key"]) for field in dataclasses.fields(kind) if field.metadata]
    found.sort(key=lambda pair: pair[1].help == _FREE_TEXT)
    keys = [entry._replace(field=name, spelling=entry.spelling or name) for name, entry in found]
    return {entry.spelling: entry for entry in keys}


@cache
def fields_of(kind: Any) -> Mapping[str, Key]:
    """The same, by the names of their fields."""
    return {entry.field: entry for entry in keys_of(kind).values()}


@cache
def rivals_of(kind: Any) -> Mapping[str, tuple[str, ...]]:
    """For each key in a group, the others that cannot stand beside it."""
    keys = keys_of(kind)
    return {
        name: tuple(other for other in keys if other != name and keys[other].group == entry.group)
        for name, entry in keys.items()
        if entry.group is not None
    }


@cache
def required_keys(kind: Any) -> tuple[str, ...]:
    return tuple(name for name, entry in keys_of(kind).items() if entry.is_required)
