"""Parameter paths, such as `pump.weibull.scale`, and models with the numbers at those paths replaced."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any, TypeVar

from phasebdd.errors import ModelError, suggestion
from phasebdd.model.declarations import (
    Amount,
    ByName,
    Item,
    KeyPath,
    ListOf,
    Logic,
    Whole,
    fields_of,
    rivals_of,
)
from phasebdd.model.items.compounds import Compound
from phasebdd.model.items.specification import Specification
from phasebdd.model.numbers.values import Value
from phasebdd.model.shorthand import Shorthand, splits
from phasebdd.model.traversal import MODEL, Edits, form_at, leaves, stated_at, with_parts

S = TypeVar("S", bound=Specification)


def parameter_paths(mission: Specification) -> dict[str, KeyPath]:
    """The keys of every number that the mission states, by parameter path."""
    stated = dict.fromkeys(keys for _, _, keys in leaves(mission, MODEL, (), (Amount,)))
    stated.update(((*keys, key), None) for keys, _ in mission.every_phase() for key in ("duration", "stress"))
    stated.update((("objectives", name, "value"), None) for name in mission.objectives)
    sections = {section: rank for rank, section in enumerate(fields_of(Specification))}
    found: dict[str, list[KeyPath]] = {}
    for keys in sorted(stated, key=lambda keys: sections[str(keys[0])]):
        found.setdefault(path_of(mission, keys), []).append(keys)
    return {
        path if len(meanings) == 1 else f"{keys[0]}.{path}": keys
        for path, meanings in found.items()
        for keys in meanings
    }


def path_of(mission: Specification, keys: KeyPath) -> str:
    """The parameter path of the number under these keys. An item in a list goes by its name."""
    for depth, key in enumerate(keys):
        if isinstance(key, int) and keys[0] != "end_states":
            return ".".join(map(str, (stated_at(mission, keys[: depth + 1]).name, *keys[depth + 1 :])))
    return ".".join(map(str, keys[1:]))


def find_parameter(mission: Specification, path: str) -> KeyPath:
    """The keys of the number at a parameter path; of the first, if the path stands for several copies."""
    return find_parameters(mission, path)[0]


def find_parameters(mission: Specification, path: str) -> list[KeyPath]:
    """The keys of the numbers at a parameter path, which the mission states or could state.

    A path that could mean two things is written with its section first: `objectives.north.value`.
    """
    if not isinstance(path, str):
        raise ModelError(f"a parameter path is text, such as 'pump.rate', not {path!r}")
    section, _, rest = path.partition(".")
    finder = _Finder(mission)
    meanings = list(finder.meanings(path)) or [k for k in finder.meanings(rest) if k[0][0] == section]
    if len(meanings) > 1:
        choices = " or ".join(f"'{keys[0][0]}.{path}'" for keys in meanings)
        raise ModelError(f"the parameter path '{path}' is ambiguous: write {choices}", mission.locate())
    if not meanings:
        known = {path_of(mission, mission.written_keys(keys)) for keys in parameter_paths(mission).values()}
        hint = suggestion(path, known) or "; paths look like 'pump.rate' or 'cruise.duration'"
        raise ModelError(f"the model has no parameter '{path}'{hint}", mission.locate())
    return meanings[0]


def value_at(mission: Specification, keys: KeyPath) -> Value | None:
    """What the mission states under these keys, if anything."""
    value: Value | None = stated_at(mission, keys)
    return value


def expect_changes(changes: object) -> None:
    if not isinstance(changes, Mapping):
        example = "{'pump.rate': 1e-4}"
        raise ModelError(f"changes are a mapping such as {example}, not {type(changes).__name__}")


def changes_structure(mission: Specification, path: str) -> bool:
    """Whether the number at this path shapes the logic, as a phase's steps do."""
    return isinstance(form_at(find_parameter(mission, path)), Whole)


def with_unchecked_changes(mission: S, changes: Mapping[str, Value]) -> S:
    """The model with other values, which may be arrays, for a caller that checks them.

    Setting `rate` removes `mtbf`, and so on for every such pair. One copy's path wins over that of all.
    """
    edits = Edits()
    reach: dict[KeyPath, int] = {}
    found = [(path, find_parameters(mission, path)) for path in changes]
    for path, places in sorted(found, key=lambda pair: -len(pair[1])):
        form, owner = form_at(places[0]), form_at(places[0][:-1])
        value = _as_whole(path, changes[path]) if isinstance(form, Whole) else changes[path]
        rivals = rivals_of(owner.kind).get(str(places[0][-1]), ()) if isinstance(owner, Item) else ()
        for keys in places:
            if reach.get(keys) == len(places):
                raise ModelError(f"'{path}' sets a number that another path sets too", mission.locate())
            if isinstance(owner, Item) and stated_at(mission, keys[:-1]) is None and keys[:-1] not in reach:
                edits.put(keys[:-1], Edits(blank=object.__new__(owner.kind)))
                reach[keys[:-1]] = 0
            for key, new in (*((rival, None) for rival in rivals if rival != keys[-1]), (keys[-1], value)):
                edits.put((*keys[:-1], key), new)
                reach[(*keys[:-1], key)] = len(places)
    return with_parts(mission, {name: edit.applied(getattr(mission, name)) for name, edit in edits.items()})


def _as_whole(path: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value).is_integer():
        raise ModelError(f"'{path}' must be a whole number, not {value!r}")
    return int(float(value))


class _Finder:
    """Follows a path through the declarations. Names may hold dots, so it tries every way to part it."""

    def __init__(self, mission: Specification) -> None:
        self._mission = mission
        self._shorthand = Shorthand(mission)

    def meanings(self, path: str) -> Iterator[list[KeyPath]]:
        mission = self._mission
        for section, key in fields_of(Specification).items():
            if section == "components":
                yield from self._of_components(path, key.form)
            elif isinstance(key.form, ByName) and not isinstance(key.form.entry, ListOf):
                yield from (
                    [keys] for keys in self._within(getattr(mission, section), key.form, path, (section,))
                )
        lists: list[KeyPath] = [("phases",), *(("aborts", name) for name in mission.aborts)]
        for keys in (*lists, ("effectiveness", "structures")):
            items, form = stated_at(mission, keys) or (), form_at(keys).entry
            for index, item in enumerate(items):
                if path.startswith(f"{item.name}."):
                    yield from (
                        [k] for k in self._within(item, form, path[len(item.name) + 1 :], (*keys, index))
                    )

    def _of_components(self, path: str, form: Any) -> Iterator[list[KeyPath]]:
        components = self._mission.components
        for name, rest in splits(path, "."):
            copies = [copy for copy in self._shorthand.names(name, "components") if copy in components]
            found = [self._within(components[c], form.entry, rest, ("components", c)) for c in copies]
            yield from map(list, zip(*found, strict=False))

    def _within(self, value: Any, form: Any, rest: str, keys: KeyPath) -> Iterator[KeyPath]:
        if isinstance(form, Amount | Whole):
            if not rest and keys[-1] != "count":
                yield keys
        elif isinstance(form, Logic) and isinstance(value, Compound):
            inner = (*keys, value.KEY) if value.KEY else keys
            yield from self._within(value, Item(type(value)), rest.removeprefix(f"{value.KEY}."), inner)
        elif isinstance(form, Item) and value is not None:
            field, _, rest = rest.partition(".")
            if field in fields_of(form.kind):
                yield from self._within(
                    getattr(value, field, None), fields_of(form.kind)[field].form, rest, (*keys, field)
                )
        elif isinstance(form, ByName):
            for name, tail in (*splits(rest, "."), (rest, "")):
                entry = value.get(name)
                if entry is None and form.namespace == "phases" and self._is_phase(name):
                    entry = object.__new__(form.entry.kind)
                if entry is not None:
                    yield from self._within(entry, form.entry, tail, (*keys, name))

    def _is_phase(self, name: str) -> bool:
        return any(name == phase.name for _, phase in self._mission.every_phase())
