"""Where the items of a native file stand. The text is scanned for that only when someone asks."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import islice
from typing import NamedTuple, TypeAlias

from phasebdd.errors import Fault, Location, ModelError
from phasebdd.formats.native.keys import MAX_NESTING
from phasebdd.model.declarations import ByName, KeyPath, fields_of
from phasebdd.model.items.specification import Specification
from phasebdd.model.text.wording import quoted, tidy

TOO_DEEP = f"lists and mappings nest deeper than the limit of {MAX_NESTING}"

_OPENING = re.compile(r"""[|>][^\n]*\n|"{3}|'{3}|["']|""")
_VISIBLE = re.compile(r"\S")


class Place(NamedTuple):
    """Offsets into the text: of an item's key, and of its value if that is a scalar."""

    path: KeyPath
    key: int
    start: int = 0
    end: int = 0


Scan: TypeAlias = Callable[[str], Iterable[Place]]


class Source:
    """A native file, as the origin of a mission."""

    def __init__(self, file: str, text: str, scan: Scan) -> None:
        self.file = file
        self.text = text
        self._scan = scan

    def locate(self, path: KeyPath) -> Location:
        """The line of the item. A key past a scalar is a word in it, or a count of its visible characters."""
        if not path:
            return Location(self.file)
        found = Place((), 0)
        for key in path:
            deeper = self._places.get((*found.path, key)) or self._in_long_form(found.path, key)
            if deeper is None:
                found = self._in_long_form(found.path) or found
                return Location(self.file, self.line_at(self._inside(found, key)))
            found = deeper
        return Location(self.file, self.line_at(found.key))

    def _in_long_form(self, path: KeyPath, *keys: str | int) -> Place | None:
        section = fields_of(Specification).get(str(path[0])) if len(path) == 2 else None
        holder = section.form.holder if section and isinstance(section.form, ByName) else None
        return None if holder is None else self._places.get((*path, holder, *keys))

    def _inside(self, place: Place, key: str | int) -> int:
        if self.text.find("\n", place.start, place.end) < 0:
            return max(place.key, place.start)
        if isinstance(key, str):
            word = re.compile(rf"(?<![\w.-]){re.escape(key)}(?![\w.-])").search(
                self.text, place.start, place.end
            )
        else:
            opening = _OPENING.match(self.text, place.start)
            visible = _VISIBLE.finditer(self.text, opening.end() if opening else place.start, place.end)
            word = next(islice(visible, key, None), None)
        return word.start() if word else place.key

    def line_at(self, offset: int) -> int:
        return bisect_right(self._line_starts, offset)

    def error_at(self, offset: int, cause: str) -> ModelError:
        line = self.line_at(min(offset, len(self.text.rstrip())))
        column = min(offset, len(self.text.rstrip())) - self._line_starts[line - 1] + 1
        return ModelError(cause, Location(self.file, line, column))

    def offset_of(self, line: int, column: int) -> int:
        return self._line_starts[min(line, len(self._line_starts)) - 1] + column - 1

    def repeated_keys(self) -> list[Fault]:
        faults = []
        first: dict[KeyPath, int] = {}
        repeated: KeyPath | None = None
        for path, offset, _, _ in self._scan(self.text):
            if repeated is not None and len(path) > len(repeated) and path[: len(repeated)] == repeated:
                continue
            repeated = path if first.setdefault(path, offset) != offset else None
            if repeated is not None:
                line = self.line_at(first[path])
                cause = f"the key {quoted(str(path[-1]))} is repeated; it is first on line {line}"
                faults.append(Fault(cause, Location(self.file, self.line_at(offset))))
        return faults

    @cached_property
    def _places(self) -> dict[KeyPath, Place]:
        places: dict[KeyPath, Place] = {}
        for place in self._scan(self.text):
            path = tuple(tidy(key).strip() if isinstance(key, str) else key for key in place.path)
            places[path] = Place(path, *place[1:])
            # TOML names a table's parents without giving them a place of their own.
            while (path := path[:-1]) and path not in places:
                places[path] = Place(path, place.key)
        return places

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]


def comma_hint(text: str, offset: int) -> str:
    """What to say if the text breaks off at a number that has a comma in it."""
    for number in re.finditer(r"[0-9]+(?:,[0-9]+)+", text[max(0, offset - 30) : offset + 30]):
        if number.start() <= min(offset, 30) <= number.end():
            return (
                f"'{number[0]}' is ambiguous, as a comma may mark decimals or thousands; write it without one"
            )
    return ""
