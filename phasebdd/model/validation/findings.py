"""Collects a model's faults, so that all are reported at once and none is the echo of another."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from phasebdd.errors import Fault
from phasebdd.model.declarations import KeyPath
from phasebdd.model.items.specification import Origin
from phasebdd.model.numbers.quantities import Dimension
from phasebdd.model.numbers.values import Value
from phasebdd.model.text.wording import printable, quoted

FAULTY: Any = object()
"""Stands in for something whose fault has been noted. Later checks pass over it."""

_NOUNS = {
    "components": "component",
    "blocks": "block",
    "gates": "gate",
    "house_events": "house event",
    "parameters": "parameter",
    "objectives": "objective",
    "criteria": "criterion",
    "aborts": "abort",
    "initiating_events": "initiating event",
    "event_trees": "event tree",
    "end_states": "end state",
    "alignments": "alignment",
    "common_causes": "common cause",
}


def noun(section: str) -> str:
    """What one item of a section is called."""
    return _NOUNS[section]


class Findings:
    """The faults of one model, each under the keys of the item that has it."""

    def __init__(self, origin: Origin | None = None) -> None:
        self.origin = origin
        self.titles: dict[KeyPath, str] = {}
        """The names of the items that stand in lists."""
        self.gaps: set[str] = set()
        """Sections that could not be read in full: a name that seems to be missing may be there."""
        self.excused: set[str] = set()
        """Names that are defined in a place which was refused."""
        self.withheld: dict[str, Fault] = {}
        """Names that are defined but cannot be used, each with the fault of using it."""
        self.misspelt: dict[KeyPath, str] = {}
        """How the file spells each key that was read as the right one nearest to it."""
        self.computed: list[tuple[KeyPath, Value, Dimension | None]] = []
        """Each value that is no plain number, with the dimension that its place needs."""
        self._noted: list[Fault | tuple[KeyPath, str, KeyPath]] = []

    def __bool__(self) -> bool:
        return bool(self._noted)

    def add(self, path: KeyPath, cause: str, within: KeyPath = ()) -> Any:
        """Note a fault and return `FAULTY`. `within` leads on to the key, word or offset to point at."""
        self._noted.append((path, cause, within))
        return FAULTY

    def remark(self, path: KeyPath, cause: str) -> str:
        """The text of a warning about the item."""
        return f"{self._subject(path)}: {cause}"

    def extend(self, faults: Iterable[Fault]) -> None:
        self._noted.extend(faults)

    def absorb_gaps(self, other: Findings) -> None:
        """Learn what could not be read in another file of the same model."""
        self.gaps |= other.gaps.difference(("phases", "aborts", "objectives"))
        self.excused |= other.excused
        self.withheld |= other.withheld

    def faults(self) -> list[Fault]:
        """Every fault once, file by file and from the top down."""
        faults = dict.fromkeys(n if isinstance(n, Fault) else self._fault(*n) for n in self._noted)
        files = dict.fromkeys(fault.location.file for fault in faults if fault.location)
        ranks = {file: rank for rank, file in enumerate(files)}
        return sorted(
            faults, key=lambda f: (ranks[f.location.file], f.location.line or 0) if f.location else (-1, 0)
        )

    def _fault(self, path: KeyPath, cause: str, within: KeyPath) -> Fault:
        keys = (*path, *within)
        spelt = tuple(self.misspelt.get(keys[:depth], key) for depth, key in enumerate(keys, 1))
        location = None if self.origin is None else self.origin.locate(spelt)
        return Fault(f"{self._subject(path)}: {cause}" if path else cause, location)

    def _subject(self, path: KeyPath) -> str:
        """The item in words, such as "phase 'climb', duration"."""
        length = 3 if path[0] in ("aborts", "effectiveness") else 2
        head = path[:length]
        if (
            len(head) == length
            and isinstance(head[-1], int)
            and path[0] in ("phases", "aborts", "effectiveness")
        ):
            title = quoted(self.titles[head]) if head in self.titles else str(head[-1] + 1)
            item = f"{'structure' if path[0] == 'effectiveness' else 'phase'} {title}"
        elif len(path) >= 2 and path[0] in _NOUNS:
            item, length = f"{_NOUNS[str(path[0])]} {quoted(str(path[1]))}", 2
        else:
            item, length = "", 0
        keys = "".join(f" item {key + 1}" if isinstance(key, int) else f".{key}" for key in path[length:])
        return ", ".join(part for part in (item, printable(keys[1:])) if part)
