"""What spares repetition in a model: `count`, wildcards such as `thruster.*`, and ranges such as `A..B`.

A name that the model defines always means itself, whatever dots and stars it holds.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, TypeVar

from phasebdd.model.declarations import ByName, ListOf, Logic, References
from phasebdd.model.expressions import Expression, Name, Operation, fold
from phasebdd.model.frozen import FrozenDict
from phasebdd.model.items.specification import Specification
from phasebdd.model.text.wording import quoted
from phasebdd.model.traversal import THINGS, Edits, form_at, stated_at, with_parts

S = TypeVar("S", bound=Specification)


class ShorthandError(ValueError):
    """Holds the cause, and the word at fault."""


def copy_names(name: str, count: int) -> tuple[str, ...]:
    return tuple(f"{name}.{number}" for number in range(1, count + 1))


def is_copy_number(part: str) -> bool:
    return part.isascii() and part.isdigit() and part[0] != "0" and len(part) < 10


def splits(text: str, separator: str) -> Iterator[tuple[str, str]]:
    """Every way to part the text at a separator, since names may hold dots themselves."""
    at = text.find(separator)
    while at >= 0:
        yield text[:at], text[at + len(separator) :]
        at = text.find(separator, at + 1)


class Shorthand:
    """Spells out the shorthand of one model, whose components have been copied already."""

    def __init__(self, model: Specification, copies: Mapping[str, Sequence[str]] | None = None) -> None:
        self._model = model
        self._copies = model.copies if copies is None else copies
        self._by_wildcard: dict[tuple[int, ...], dict[str, list[str]]] = {}
        self._predecessors: dict[str, str | None] = {}

    def expanded(self, written: Any, form: Any) -> Any:
        """An expression, list or mapping, spelt out. Unknown names stay. Raises `ShorthandError`."""
        if isinstance(form, References):
            return tuple(chain.from_iterable(self.names(name, form.namespace) for name in written))
        if isinstance(form, ListOf):
            return tuple(Name(e) if isinstance(e, str) else e for e in self._operands(written))
        if isinstance(form, ByName):
            keys = self.keys(written, form.namespace)
            return FrozenDict({name: written[key] for key, names in keys.items() for name in names})
        return self._expression(written, form)

    def names(self, name: str, namespace: str | None) -> Sequence[str]:
        """What one name stands for in a list, or as a key."""
        if namespace == "phases":
            return self._range(name) or (name,)
        matches = self._matches(name) or (name,)
        if namespace != "components":
            return matches
        return [copy for match in matches for copy in self._copies.get(match, (match,))]

    def keys(self, written: Collection[str], namespace: str | None) -> dict[str, list[str]]:
        """The names that each key of a mapping stands for. A name that is a key by itself wins."""
        owners: dict[str, str] = {}
        keys: dict[str, list[str]] = {}
        for key in written:
            keys[key] = [name for name in self.names(key, namespace) if name == key or name not in written]
            for name in keys[key]:
                if owners.setdefault(name, key) != key:
                    cause = f"{quoted(owners[name])} and {quoted(key)} overlap: both hold {quoted(name)}"
                    raise ShorthandError(cause, key)
        return keys

    def _matches(self, name: str) -> Sequence[str]:
        if not isinstance(name, str) or "*" not in name or self._is_defined(name):
            return ()
        stars = tuple(index for index, part in enumerate(name.split(".")) if part == "*")
        if stars and stars not in self._by_wildcard:
            self._by_wildcard[stars] = self._wildcards(stars)
        return self._by_wildcard[stars].get(name, ()) if stars else ()

    def _is_defined(self, name: str) -> bool:
        return name in self._copies or any(name in getattr(self._model, section) for section in THINGS)

    def _wildcards(self, stars: tuple[int, ...]) -> dict[str, list[str]]:
        """For each wildcard with stars in these places, the names that it matches, in numerical order."""
        found: dict[str, dict[tuple[int, ...], str]] = {}
        for name in chain(self._copies, *(getattr(self._model, section) for section in THINGS)):
            parts = name.split(".")
            if len(parts) > stars[-1] and all(is_copy_number(parts[star]) for star in stars):
                wildcard = ".".join("*" if index in stars else part for index, part in enumerate(parts))
                found.setdefault(wildcard, {})[tuple(int(parts[star]) for star in stars)] = name
        return {wildcard: [names[key] for key in sorted(names)] for wildcard, names in found.items()}

    def _operands(self, operands: Sequence[Any]) -> list[Any]:
        return [match for operand in operands for match in self._matches(operand) or (operand,)]

    def _expression(self, written: Expression, form: Logic) -> Expression:
        """A wildcard stands in a list. Beside `and` or `or` it may too, where it can mean only one thing."""
        in_series = "or" if form.is_failure_logic else "and"

        def combine(operation: Operation, operands: Sequence[Expression]) -> Expression:
            is_list = operation.operator == "vote" or (len(operands) == 1 and operation.operator != "not")
            if not is_list and operation.operator != in_series:
                self._refuse_wildcards(operands)
            return Operation(operation.operator, tuple(self._operands(operands)), operation.minimum)

        self._refuse_wildcards([written])
        return written if isinstance(written, str) else fold(written, str, combine)

    def _refuse_wildcards(self, operands: Sequence[Any]) -> None:
        for name in operands:
            if count := len(self._matches(name)):
                choices = f"'1 of ({name})' for any of them, or '{count} of ({name})' for all"
                raise ShorthandError(f"{quoted(name)} is a list of {count}; write {choices}", str(name))

    def _range(self, name: str) -> list[str]:
        if ".." not in name:
            return []
        before = self._phases()
        pairs = ((first.strip(), last.strip()) for first, last in splits(name, ".."))
        ends = [] if name in before else [pair for pair in pairs if pair[0] in before and pair[1] in before]
        if not ends:
            return []
        if len(ends) > 1:
            raise ShorthandError(f"{quoted(name)} can be read as more than one range of phases", name)
        first, last = ends[0]
        path = [last]
        while path[-1] != first:
            earlier = before.get(path[-1])
            if earlier is None or len(path) > len(before):
                cause = (
                    f"the range {quoted(name)} is empty: no path leads from {quoted(first)} to {quoted(last)}"
                )
                raise ShorthandError(cause, name)
            path.append(earlier)
        return path[::-1]

    def _phases(self) -> Mapping[str, str | None]:
        """Each phase's predecessor. An abort's chain stands by itself."""
        if not self._predecessors:
            self._predecessors.update(self._model.predecessors)
            for phases in self._model.aborts.values():
                names = [phase.name for phase in phases]
                self._predecessors.update(zip(names, [None, *names], strict=False))
        return self._predecessors


def as_written(model: S) -> S:
    """An unchecked model that means the same, with as much of the shorthand as still holds."""
    if not model.copies and not model.shorthand:
        return model
    alike = {name: copies for name, copies in model.copies.items() if _are_alike(model, copies)}
    components = {}
    for name, component in model.components.items():
        original = model.originals.get(name)
        if original not in alike:
            components[name] = component
        elif original not in components:
            components[original] = with_parts(component, {"count": len(alike[original])})
    blocks = {name: block for name, block in model.blocks.items() if name not in alike}
    folded = with_parts(model, {"components": components, "blocks": blocks, "copies": {}, "shorthand": {}})
    shorthand, edits = Shorthand(model, alike), Edits()
    for path, written in model.shorthand.items():
        spelt_out = stated_at(folded, path)
        if spelt_out is not None:
            refolded = _refolded(shorthand, written, spelt_out, form_at(path))
            if refolded is not None:
                edits.put(path, refolded)
    return edits.applied(folded)  # type: ignore[no-any-return]


def _are_alike(model: Specification, copies: Sequence[str]) -> bool:
    first = model.components[copies[0]]
    return all(model.components[copy] is first or model.components[copy] == first for copy in copies)


def _refolded(shorthand: Shorthand, written: Any, spelt_out: Any, form: Any) -> Any:
    """The written form, with today's entries if it is a mapping; None if the model has changed too much."""
    try:
        if isinstance(form, ByName):
            keys = shorthand.keys(written, form.namespace)
            written = {key: spelt_out.get(names[0]) for key, names in keys.items() if names}
            implied = shorthand.expanded(written, form)
            written |= {name: entry for name, entry in spelt_out.items() if implied.get(name) != entry}
        return written if shorthand.expanded(written, form) == spelt_out else None
    except ShorthandError:
        return None
