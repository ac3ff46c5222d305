"""`include` with `as`: the definitions of some files under a prefix, once or in numbered copies."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from phasebdd.model.declarations import KeyPath, fields_of
from phasebdd.model.items.components import MAX_COPIES
from phasebdd.model.mission import Mission
from phasebdd.model.shorthand import is_copy_number
from phasebdd.model.traversal import renamed
from phasebdd.model.validation.findings import Findings
from phasebdd.records import record

_PREFIXED = ("components", "blocks", "gates", "common_causes")


@dataclass
class Piece:
    """What one file gives: fields of a mission, in its own `time_unit`, and the faults found in them."""

    file: str
    fields: dict[str, Any]
    findings: Findings
    written: dict[str, str] = field(default_factory=dict)
    """For each name with a prefix, the name in the file."""


@record()
class Scope:
    """An included file and all that it includes. `keys` are those of the `include`, in `findings`."""

    prefixes: Sequence[str]
    pieces: Sequence[Piece]
    keys: KeyPath
    findings: Findings

    def apply(self) -> None:
        """Put the copies in place of the settled definitions. Names that no piece defines stay shared."""
        tables = [piece.fields.get(section, {}) for piece in self.pieces for section in _PREFIXED]
        if (total := sum(map(len, tables)) * len(self.prefixes)) > MAX_COPIES:
            self.findings.add(
                self.keys, f"this makes {total:,} definitions, past the limit of {MAX_COPIES:,} copies"
            )
            self.findings.gaps.update(_PREFIXED)
            return
        is_own = self._defines()
        for piece in self.pieces:
            fields = piece.fields
            names = [name for section in _PREFIXED for name in fields.get(section, {})]
            piece.written = {
                f"{p}.{name}": piece.written.get(name, name) for p in self.prefixes for name in names
            }
            for section in _PREFIXED:
                form = fields_of(Mission)[section].form
                fields[section] = {
                    f"{prefix}.{name}": item
                    for prefix in self.prefixes
                    for name, item in renamed(
                        fields.get(section, {}), form, _renaming(prefix, is_own)
                    ).items()
                }
            fields["descriptions"] = {
                (section, f"{prefix}.{name}" if section in _PREFIXED else name): text
                for (section, name), text in fields.get("descriptions", {}).items()
                for prefix in self.prefixes
            }

    def _defines(self) -> Callable[[str], bool]:
        names = {name for p in self.pieces for section in _PREFIXED[:3] for name in p.fields.get(section, {})}
        counted = {
            n for p in self.pieces for n, c in p.fields.get("components", {}).items() if c.count is not None
        }
        wildcards = {_wildcard(name) for name in names} | {f"{_wildcard(name)}.*" for name in counted}

        def defines(name: str) -> bool:
            original, _, number = name.rpartition(".")
            is_copy = original in counted and number.isdigit()
            return name in names or is_copy or ("*" in name and _wildcard(name) in wildcards)

        return defines


def _renaming(prefix: str, is_own: Callable[[str], bool]) -> Callable[[str], str]:
    return lambda name: f"{prefix}.{name}" if is_own(name) else name


def _wildcard(name: str) -> str:
    return ".".join("*" if is_copy_number(part) else part for part in name.split("."))
