"""Follows `include` through native files, fault trees and parts lists."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from phasebdd.errors import ModelError
from phasebdd.formats.files import Files
from phasebdd.formats.includes.merging import joined
from phasebdd.formats.includes.prefixing import Piece, Scope
from phasebdd.formats.native.file import NATIVE, format_of, read_native
from phasebdd.formats.native.keys import DEFINITIONS, INCLUDE_KEYS
from phasebdd.formats.native.reading import read_keys
from phasebdd.formats.text import check_encoding
from phasebdd.model.declarations import KeyPath, Whole
from phasebdd.model.items.components import MAX_COPIES
from phasebdd.model.shorthand import copy_names
from phasebdd.model.text.unwinding import Steps, unwind
from phasebdd.model.text.wording import described, listed, printable, quoted
from phasebdd.model.validation.drafts import as_name, time_unit_of
from phasebdd.model.validation.findings import FAULTY, Findings
from phasebdd.model.validation.values import Values
from phasebdd.records import record

if TYPE_CHECKING:
    from phasebdd.formats.fault_tree import Definitions

MAX_INCLUDED_FILES = 10_000

_LEFT_BEHIND = (
    "phases",
    "aborts",
    "objectives",
    "criteria",
    "effectiveness",
    "event_trees",
    "initiating_events",
)
_COLUMN_KEYS = ("count", "age", "mttr", "location", "source")


def with_includes(fields: dict[str, Any], findings: Findings, files: Files, file: str) -> dict[str, Any]:
    """The fields with the definitions of every file that they include."""
    own = Piece(file, fields, findings)
    includer = _Includer(files)
    unwind(includer.follow(own))
    return joined(own, includer.pieces, includer.scopes)


@record()
class _Entry:
    path: str
    sheet: str | None
    keys: KeyPath
    encoding: str | None = None
    prefixes: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    """For a parts list, the headings that are named for some keys."""

    @property
    def shown(self) -> str:
        return os.path.normpath(self.path)


class _Includer:
    def __init__(self, files: Files) -> None:
        self.pieces: list[Piece] = []
        self.scopes: list[Scope] = []
        """Inner ones first."""
        self._files = files
        self._count = 0
        self._met: set[tuple[str, str | None]] = set()
        self._open: dict[str, None] = {}

    def follow(self, piece: Piece) -> Steps[None]:
        self._open[os.path.normpath(piece.file)] = None
        trees = []
        for entry in list(_entries(piece)):
            met, first = self._met, len(self.pieces)
            if entry.prefixes:
                self._met = set()  # Under a prefix, a file is another thing.
            data = self._read(entry, piece.findings)
            if data is not None and format_of(entry.path) == "openpsa" and not entry.prefixes:
                trees.append((entry, data))
            elif data is not None and (included := self._add(piece, [(entry, data)])) is not None:
                yield self.follow(included)
            if entry.prefixes:
                self.scopes.append(Scope(entry.prefixes, self.pieces[first:], entry.keys, piece.findings))
            self._met = met
        # A fault tree and its data are often two files, so all of one list are read as one model.
        if trees:
            self._add(piece, trees)
        self._open.popitem()

    def _read(self, entry: _Entry, findings: Findings) -> bytes | None:
        """The file's content; None if it has been read before, or after noting why it cannot be."""
        if entry.shown in self._open:
            trail = list(self._open)
            cycle = " -> ".join([*trail[trail.index(entry.shown) :], entry.shown])
            findings.add(entry.keys, f"the files include one another in the cycle {cycle}")
            return None
        if (entry.shown, entry.sheet) in self._met:
            return None
        self._met.add((entry.shown, entry.sheet))
        self._count += 1
        try:
            if self._count > MAX_INCLUDED_FILES:
                raise ModelError(f"this is past the limit of {MAX_INCLUDED_FILES:,} included files")
            return self._files.read_unicode(entry.path, entry.encoding)
        except ModelError as error:
            findings.gaps.update(DEFINITIONS)
            findings.add(entry.keys, f"{printable(entry.shown, 400)}: {error.faults[0].cause}")
            return None

    def _add(self, includer: Piece, files: Sequence[tuple[_Entry, bytes]]) -> Piece | None:
        try:
            self.pieces.append(_piece(files, includer))
        except ModelError as error:
            includer.findings.gaps.update(DEFINITIONS)
            includer.findings.extend(error.faults)
            return None
        return self.pieces[-1]


def _entries(piece: Piece) -> Iterator[_Entry]:
    given = piece.fields.pop("include", ())
    listing: list[tuple[KeyPath, Any]] = [(("include",), given)]
    if isinstance(given, list | tuple):
        listing = [(("include", index), raw) for index, raw in enumerate(given)]
    parts = piece.fields.get("components")
    if isinstance(parts, str) and format_of(parts) == "table":
        listing.append((("components",), piece.fields.pop("components")))
    for keys, raw in listing:
        entry = _entry(raw, keys, piece)
        if entry is FAULTY:
            piece.findings.gaps.update(DEFINITIONS)
        else:
            yield entry


def _entry(raw: object, keys: KeyPath, piece: Piece) -> Any:
    findings = piece.findings
    given = read_keys(raw, INCLUDE_KEYS, keys, findings) if isinstance(raw, Mapping) else {"file": raw}
    name, sheet = given.get("file"), given.get("sheet")
    if any(value is FAULTY for value in given.values()):
        return FAULTY
    if not isinstance(name, str | PurePath):
        return findings.add(keys, f"the name of a file is needed, not {described(name)}")
    name = str(name).strip().replace("\\", "/")
    if "://" in name:
        return findings.add(keys, f"{quoted(name)} is an address, and only files on disk are read")
    if format_of(name) is None:
        return findings.add(
            keys, f"{quoted(name)} must end in .yaml, .json, .toml, .xml, .dft, .csv or .xlsx"
        )
    if sheet is not None and (format_of(name) != "table" or not as_name(sheet)):
        return findings.add(keys, "'sheet' is the name of a sheet, and only a workbook has sheets")
    try:
        encoding = check_encoding(given["encoding"]) if "encoding" in given else None
    except ModelError as error:
        return findings.add((*keys, "encoding"), str(error))
    columns = _columns(given, format_of(name) == "table", keys, findings)
    prefixes = FAULTY if columns is FAULTY else _prefixes(given, "count" in columns, keys, findings)
    path = str(PurePath(piece.file).parent / name)
    return FAULTY if prefixes is FAULTY else _Entry(path, as_name(sheet), keys, encoding, prefixes, columns)


def _columns(given: Mapping[str, Any], is_table: bool, keys: KeyPath, findings: Findings) -> Any:
    columns = {key: as_name(given[key]) or str(given[key]) for key in _COLUMN_KEYS if key in given}
    if not is_table or ("as" in given and columns.get("count", "").isdigit()):
        columns.pop("count", None)
    if columns and not is_table:
        return findings.add(
            keys, f"'{next(iter(columns))}' names a column, and only a parts list has columns"
        )
    return columns


def _prefixes(given: Mapping[str, Any], counts_rows: bool, keys: KeyPath, findings: Findings) -> Any:
    prefix, has_copies = as_name(given.get("as")), "count" in given and not counts_rows
    if not prefix and (has_copies or "as" in given):
        return findings.add(
            keys, "copies of a file need a name under 'as', as in {file: ..., as: string, count: 4}"
        )
    if not prefix or not has_copies:
        return (prefix,) if prefix else ()
    form = Whole(1, MAX_COPIES, "copies in a model")
    count = Values(findings, "h", ()).whole(given["count"], form, (*keys, "count"))
    return FAULTY if count is FAULTY else copy_names(prefix, count)


def _piece(files: Sequence[tuple[_Entry, bytes]], includer: Piece) -> Piece:
    entry, data = files[0]
    file = entry.shown
    kind = format_of(file)
    if kind in NATIVE:
        fields, findings = read_native(file, data)
        if left := [f"'{key}'" for key in _LEFT_BEHIND if fields.get(key)]:
            fields["warnings"] = [f"{file}: only definitions are included, and not the file's {listed(left)}"]
        return Piece(file, fields, findings)
    if kind == "table":
        from phasebdd.formats.tables.parts import read_parts

        fields, findings = read_parts(file, data, entry.sheet, entry.columns)
        return Piece(file, fields | {"time_unit": time_unit_of(includer.fields)}, findings)
    if kind == "galileo":
        from phasebdd.formats.galileo.reader import galileo_definitions

        return _tree_piece(galileo_definitions(file, data))
    from phasebdd.formats.openpsa.reader import openpsa_definitions

    return _tree_piece(openpsa_definitions([(entry.shown, data) for entry, data in files]))


def _tree_piece(tree: Definitions) -> Piece:
    sections = ("components", "gates", "house_events", "parameters", "descriptions", "warnings")
    findings = Findings(tree)
    findings.withheld.update(tree.unusable)
    return Piece(tree.file, {section: getattr(tree, section) for section in sections}, findings)
