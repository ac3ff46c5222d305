"""Joins the definitions of several files into those of one mission."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from phasebdd.errors import Location
from phasebdd.formats.includes.prefixing import Piece, Scope
from phasebdd.formats.includes.rescaling import Rescaler
from phasebdd.formats.includes.sameness import same_definition
from phasebdd.formats.native.keys import DEFINITIONS
from phasebdd.model.mission import KeyPath, Origin
from phasebdd.model.numbers.quantities import hours_per
from phasebdd.model.text.wording import quoted
from phasebdd.model.validation.drafts import Vocabulary
from phasebdd.model.validation.fields import settle_fields


@dataclass
class _Origins:
    """Knows which file each definition came from. Everything else is the mission's own."""

    own: Origin | None
    included: dict[KeyPath, Piece] = field(default_factory=dict)

    def locate(self, path: KeyPath) -> Location | None:
        origin = self.own
        if (piece := self.included.get(path[:2])) is not None:
            origin, path = (
                piece.findings.origin,
                (path[0], piece.written.get(str(path[1]), path[1]), *path[2:]),
            )
        return None if origin is None else origin.locate(path)


def joined(own: Piece, included: Sequence[Piece], scopes: Sequence[Scope]) -> dict[str, Any]:
    """The mission's fields with every piece's definitions. All faults end up in the mission's findings."""
    pieces = [own, *included]
    vocabulary = Vocabulary.of(*(piece.fields for piece in pieces))
    for piece in included:
        own.findings.absorb_gaps(piece.findings)
    for piece in pieces:
        piece.findings.absorb_gaps(own.findings)
        keys = (
            piece.fields
            if piece is own
            else (*DEFINITIONS, "time_unit", "descriptions", "sources", "warnings")
        )
        given = {"time_unit": "h"} | {key: piece.fields[key] for key in keys if key in piece.fields}
        piece.fields = settle_fields(given, piece.findings, vocabulary)
    _agree_on_time(own, pieces)
    for scope in scopes:
        scope.apply()
    origins = _Origins(own.findings.origin)
    fields = own.fields | {section: _section(section, pieces, origins) for section in DEFINITIONS}
    fields["descriptions"] = {k: text for p in reversed(pieces) for k, text in _descriptions(p, own).items()}
    fields["sources"] = {k: text for p in reversed(pieces) for k, text in p.fields.get("sources", {}).items()}
    fields["warnings"] = list(dict.fromkeys(w for piece in pieces for w in piece.fields.get("warnings", ())))
    for piece in included:
        own.findings.absorb_gaps(piece.findings)
        own.findings.extend(piece.findings.faults())
    own.findings.computed.clear()  # The joined fields are settled once more.
    own.findings.origin = origins
    return fields


def _descriptions(piece: Piece, own: Piece) -> Mapping[tuple[str, str], str]:
    given = piece.fields.get("descriptions", {})
    return {key: text for key, text in given.items() if piece is own or key[0] in DEFINITIONS}


def _agree_on_time(own: Piece, pieces: Sequence[Piece]) -> None:
    unit = own.fields["time_unit"]
    if all(hours_per(piece.fields["time_unit"]) == hours_per(unit) for piece in pieces):
        return
    homes = {name: piece for piece in reversed(pieces) for name in piece.fields.get("parameters", {})}
    for piece in pieces:
        rescaler = Rescaler(piece.fields["time_unit"], unit)
        piece.fields = rescaler.rescaled(piece.fields)
        shared = [(name, ("parameters", name)) for name in piece.fields.get("parameters", {})]
        for name, path in [*rescaler.timed_uses, *shared]:
            home = homes.get(name, piece)
            if hours_per(home.fields["time_unit"]) != hours_per(piece.fields["time_unit"]):
                cause = (
                    f"the parameter {quoted(name)} is in {home.file}, whose unit of time is "
                    f"{home.fields['time_unit']}; give both files the same 'time_unit'"
                )
                piece.findings.add(path, cause)
        if rescaler.changes_numbers:
            kept = ", and its parameters stay in that unit" if shared else ""
            warning = f"{piece.file}: bare numbers are in {piece.fields['time_unit']} there, not {unit}{kept}"
            piece.fields["warnings"] = (*piece.fields.get("warnings", ()), warning)


def _section(section: str, pieces: Sequence[Piece], origins: _Origins) -> dict[str, Any]:
    """Files may repeat a definition, and then share the thing; they may not contradict one another."""
    table: dict[str, Any] = {}
    parameters = {name: value for p in pieces for name, value in p.fields.get("parameters", {}).items()}
    for piece in pieces:
        for name, item in piece.fields.get(section, {}).items():
            if name not in table:
                table[name] = item
                if piece is not pieces[0]:
                    origins.included[section, name] = piece
            elif not same_definition(item, table[name], parameters):
                first = origins.locate((section, name)) or "the mission"
                piece.findings.add(
                    (section, piece.written.get(name, name)),
                    f"clashes with a different definition in {first}",
                )
            elif getattr(item, "description", "") and not table[name].description:
                table[name] = replace(table[name], description=item.description)
    return table
