"""Walks a model by its declarations, so that no other code needs a list of keys."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, TypeVar

from phasebdd.model.declarations import (
    ByName,
    Form,
    Item,
    KeyPath,
    ListOf,
    Logic,
    Reference,
    References,
    fields_of,
    keys_of,
)
from phasebdd.model.expressions import Expression, Name, Operation, fold
from phasebdd.model.frozen import FrozenDict
from phasebdd.model.items.compounds import Compound
from phasebdd.model.items.specification import Specification

T = TypeVar("T")

MODEL = Item(Specification)
THINGS = ("components", "blocks", "gates", "house_events")
"""The sections that share one namespace."""


def parts(value: Any, form: Form) -> Iterator[tuple[Any, Any, Form]]:
    """What an item, mapping or list states: each part's field, name or index, its value and its form."""
    if isinstance(form, Item):
        if isinstance(value, form.kind):
            declared = fields_of(form.kind)
            for field, part in vars(value).items():
                if field in declared and part is not declared[field].default:
                    yield field, part, declared[field].form
    elif isinstance(form, ByName) and isinstance(value, Mapping):
        yield from ((name, part, form.entry) for name, part in value.items())
    elif isinstance(form, ListOf) and isinstance(value, tuple | list):
        yield from ((index, part, form.entry) for index, part in enumerate(value))


def _opened(value: Any, form: Form, path: KeyPath) -> tuple[Form, KeyPath]:
    """A block or gate that is no expression is an item, under its own key."""
    if isinstance(form, Logic) and form.compounds and isinstance(value, Compound):
        return Item(type(value)), (*path, value.KEY) if value.KEY else path
    return form, path


def leaves(
    value: Any, form: Form, path: KeyPath, wanted: Collection[type]
) -> Iterator[tuple[Any, Any, KeyPath]]:
    """Everything stated in `value` whose form is of a `wanted` type, with that form and its keys."""
    form, path = _opened(value, form, path)
    if type(form) in wanted:
        yield value, form, path
    for step, part, part_form in parts(value, form):
        yield from leaves(part, part_form, (*path, step), wanted)


def mapped(
    value: Any,
    form: Form,
    path: KeyPath,
    change: Callable[[Any, Any, KeyPath], Any],
    wanted: Collection[type],
) -> Any:
    """The value with `change(part, form, keys)` in place of each part whose form is of a `wanted` type.

    A mapping or list is changed before its entries. Whatever does not change stays the same object.
    """
    form, path = _opened(value, form, path)
    if type(form) in wanted:
        value = change(value, form, path)
    changed = {}
    for step, part, part_form in parts(value, form):
        if type(part_form) in wanted or type(part_form) in _NESTING:
            new = mapped(part, part_form, (*path, step), change, wanted)
            if new is not part:
                changed[step] = new
    return with_parts(value, changed) if changed else value


_NESTING = (Item, ByName, ListOf, Logic)


def with_parts(value: T, changed: Mapping[Any, Any]) -> T:
    """An unchecked copy of an item, mapping or list, with other parts."""
    copy: Any
    if isinstance(value, Mapping):
        copy = FrozenDict({**value, **changed})
    elif isinstance(value, tuple | list):
        copy = tuple(changed.get(index, entry) for index, entry in enumerate(value))
    else:
        copy = object.__new__(type(value))
        fields = value.__dataclass_fields__  # type: ignore[attr-defined]
        vars(copy).update({name: part for name, part in vars(value).items() if name in fields}, **changed)
    return copy  # type: ignore[no-any-return]


class Edits(dict[Any, Any]):
    """By key, a new value or the edits further down. They apply to `blank` where nothing is stated yet."""

    def __init__(self, blank: Any = None) -> None:
        self._blank = blank

    def put(self, keys: KeyPath, value: Any) -> None:
        place = self
        for key in keys[:-1]:
            place = place.setdefault(key, Edits())
        place[keys[-1]] = value

    def applied(self, value: Any) -> Any:
        """An unchecked copy of the value. The edits are as deep as a path is long."""
        value = self._blank if value is None else value
        if isinstance(value, Compound) and value.KEY in self:
            return self[value.KEY].applied(value)
        return with_parts(
            value,
            {key: e.applied(part_at(value, key)) if isinstance(e, Edits) else e for key, e in self.items()},
        )


def part_at(value: Any, step: str | int) -> Any:
    """What stands one key further down; None if nothing does."""
    if isinstance(value, Mapping):
        return value.get(step)
    if isinstance(step, int):
        return value[step] if isinstance(value, tuple | list) and step < len(value) else None
    return value if isinstance(value, Compound) and step == value.KEY else getattr(value, step, None)


def stated_at(value: Any, keys: KeyPath) -> Any:
    for step in keys:
        value = part_at(value, step)
    return value


def form_at(keys: KeyPath) -> Any:
    """The form of what stands under these keys of a model, such as the `Amount` of a number."""
    form: Any = MODEL
    for step in keys:
        if isinstance(form, Logic):
            kind = next(k for k in form.compounds if step == k.KEY or (not k.KEY and step in keys_of(k)))
            form = Item(kind) if kind.KEY else keys_of(kind)[str(step)].form
        else:
            form = fields_of(form.kind)[str(step)].form if isinstance(form, Item) else form.entry
    return form


@cache
def declared_kinds() -> tuple[Any, ...]:
    """Every class that a model can hold, the model's own first."""
    kinds: list[Any] = [Specification]
    for kind in kinds:
        for key in keys_of(kind).values():
            form = key.form
            while isinstance(form, ByName | ListOf):
                form = form.entry
            inner = (form.kind,) if isinstance(form, Item) else getattr(form, "compounds", ())
            kinds += [found for found in inner if found not in kinds]
    return tuple(kinds)


def rebuilt(operation: Operation, operands: Sequence[Expression]) -> Expression:
    return Operation(operation.operator, tuple(operands), operation.minimum)


def renamed(value: Any, form: Form, rename: Callable[[str], str]) -> Any:
    """The settled value with `rename` applied wherever it refers to a thing, wildcards included."""

    def change(part: Any, part_form: Any, path: KeyPath) -> Any:
        if part_form.namespace not in ("things", *THINGS):
            return part
        if isinstance(part, Operation):
            return fold(part, rename, rebuilt)
        if isinstance(part, Mapping):
            return FrozenDict({rename(name): entry for name, entry in part.items()}) if part else part
        if isinstance(part, tuple):
            return tuple(rename(name) if isinstance(name, str) else name for name in part)
        if not isinstance(part, str) or isinstance(part_form, References):
            return part
        return Name(rename(str(part))) if isinstance(part_form, Logic) else rename(part)

    return mapped(value, form, (), change, (Logic, Reference, References, ByName))
