"""Components from a parts list: a CSV file or a workbook with a row for each."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from phasebdd.errors import Fault, Location, ModelError, suggestion
from phasebdd.formats.native.reading import fields_of
from phasebdd.formats.tables.numbers import Quantities
from phasebdd.formats.tables.reading import Table, read_table
from phasebdd.formats.tables.rows import Row
from phasebdd.model.mission import KeyPath
from phasebdd.model.numbers.quantities import called, dimension_of, read_unit
from phasebdd.model.text.wording import listed, quoted
from phasebdd.model.validation.findings import FAULTY, Findings

_NAME_HEADINGS = (
    "name",
    "component",
    "component name",
    "part name",
    "tag",
    "id",
    "component id",
    "part",
    "item",
)
"""The best first: of several in one table, the first gives the names."""
_HEADINGS: dict[str, tuple[str, ...]] = {
    heading: tuple(key.split("."))
    for key, headings in {
        "rate": ("rate", "failure rate", "lambda", "λ", "fit", "fits", "fpmh"),
        "mtbf": ("mtbf", "mttf"),
        "probability": ("probability", "prob", "failure probability", "probability of failure"),
        "reliability": ("reliability",),
        "duty": ("duty", "duty cycle", "duty factor"),
        "repair_rate": ("repair rate",),
        "weibull.shape": ("weibull shape", "shape"),
        "weibull.scale": ("weibull scale", "scale", "characteristic life"),
        "description": ("description",),
    }.items()
    for heading in headings
}
_IN_PHASE = re.compile(r"phases\.(.+)\.(rate|mtbf|duty|probability|reliability)", re.IGNORECASE)
_LAWS = frozenset({"rate", "mtbf", "probability", "reliability", "shape", "scale"})
_LIFE_KEYS = ("rate", "mtbf", "scale")
_UNIT_HEADING = re.compile(r"(?:(.+) )?units?")
_MEANT_AS_A_UNIT = re.compile(r"^1? ?/|/.*h$|\b(?:per|fits?|hours?|hrs?|years?|cycles?)\b", re.IGNORECASE)
_LONGEST_UNIT = 100
_DESCRIPTION = ("description",)
_NO_VALUE = ("", "-", "–", "—")


@dataclass
class _Rows:
    """The origin of a parts list's components."""

    file: str
    numbers: dict[str | int, int] = field(default_factory=dict)

    def locate(self, path: KeyPath) -> Location:
        return Location(self.file, self.numbers.get(path[1]) if len(path) > 1 else None)


def read_parts(file: str, data: bytes, sheet: str | None) -> tuple[dict[str, Any], Findings]:
    """The fields `components` and `warnings`, and the faults in the rows."""
    parts = _PartsList(read_table(data, file, _is_known, sheet))
    findings = Findings(parts.origin)
    for row in parts.table.rows:
        try:
            parts.add(row)
        except ModelError as error:
            findings.extend(error.faults)
    return fields_of({"components": parts.components}, findings) | {"warnings": parts.warnings()}, findings


class _PartsList:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.origin = _Rows(table.file)
        self.components: dict[str, Any] = {}
        self._names = _name_column(table)
        self._keys = _law_columns(table)
        self._units = _unit_columns(table, self._keys)
        self._quantities = Quantities(table, [at for at, keys in self._keys.items() if keys != _DESCRIPTION])

    def add(self, row: Row) -> None:
        name, place = self.table.text(row, self._names), self.table.locate(row)
        if not name:
            if any(row.cells[column] not in _NO_VALUE for column in self._keys):
                raise ModelError("this row has no name", place)
            return
        first = self.origin.numbers.setdefault(name, row.number)
        if first != row.number:
            raise ModelError(f"{quoted(name)} is repeated; it is first in row {first}", place)
        self.components[name] = FAULTY
        self.components[name] = self._component(row, name)

    def _component(self, row: Row, name: str) -> dict[str, Any]:
        component: dict[str, Any] = {}
        given = {column: keys for column, keys in self._keys.items() if row.cells[column] not in _NO_VALUE}
        if not any(keys[-1] in _LAWS for keys in given.values()):
            cause = f"{quoted(name)} has no rate, MTBF or probability; give a rate of 0 if it never fails"
            raise ModelError(cause, self.table.locate(row))
        for column, keys in given.items():
            item = component
            for key in keys[:-1]:
                item = item.setdefault(key, {})
            if keys[-1] in item:
                cause = f"two columns give the {keys[-1]} of {quoted(name)}; keep one"
                raise ModelError(cause, self.table.locate(row))
            item[keys[-1]] = self._cell(row, column, keys)
        return component

    def _cell(self, row: Row, column: int, keys: tuple[str, ...]) -> str:
        if keys == _DESCRIPTION:
            return self.table.text(row, column)
        unit = self.table.text(row, self._units[column]) if column in self._units else ""
        return self._quantities.text(row, column, "" if unit in _NO_VALUE else unit)

    def warnings(self) -> list[str]:
        table = self.table
        unread = [
            quoted(column.heading) if column.heading else f"number {at + 1}, which has no heading"
            for at, column in enumerate(table.columns)
            if at not in (self._names, *self._units.values(), *self._keys)
            and (column.heading or any(row.cells[at] for row in table.rows))
        ]
        warning = f"{table.locate()}: these columns are not used: {listed(unread)}"
        return [*table.warnings, warning] if unread else list(table.warnings)


def _is_known(name: str) -> bool:
    return bool(_keys_of(name)) or _folded(name) in _NAME_HEADINGS


def _folded(name: str) -> str:
    return " ".join(re.sub("[_.:*-]", " ", name).casefold().split())


def _keys_of(name: str) -> tuple[str, ...]:
    """Where a column's cells go in a component; nowhere if the heading is unknown."""
    during = _IN_PHASE.fullmatch(name)
    return ("phases", during[1], during[2].lower()) if during else _HEADINGS.get(_folded(name), ())


def _name_column(table: Table) -> int:
    headings = [_folded(column.name) for column in table.columns]
    heading = next((heading for heading in _NAME_HEADINGS if heading in headings), None)
    if heading is None:
        found = listed([quoted(column.heading) for column in table.columns[:12] if column.heading])
        raise ModelError(f"no column is headed 'name' or 'component'; the header has {found}", table.locate())
    if headings.count(heading) > 1:
        raise ModelError(f"two columns are headed '{heading}'", table.locate())
    return headings.index(heading)


def _law_columns(table: Table) -> dict[int, tuple[str, ...]]:
    keys = {index: found for index, column in enumerate(table.columns) if (found := _keys_of(column.name))}
    causes = [_unit_fault(table, index, found[-1]) for index, found in keys.items()]
    if not any(found[-1] in _LAWS for found in keys.values()):
        hints = (suggestion(_folded(column.name), _HEADINGS) for column in table.columns[:50])
        hint = next(filter(None, hints), "")
        causes.append(
            f"no column is headed 'rate', 'mtbf', 'probability', 'reliability' or 'weibull shape'{hint}"
        )
    if any(causes):
        raise ModelError(Fault(cause, table.locate()) for cause in causes if cause)
    return keys


def _unit_fault(table: Table, index: int, key: str) -> str | None:
    column, wanted = table.columns[index], dimension_of(key)
    if not column.unit or wanted is None:
        return None
    unit = read_unit(column.unit)
    if unit is None:
        return f"the heading {quoted(column.heading)} has the unknown unit {quoted(column.unit)}"
    if unit[0] != wanted:
        return (
            f"the heading {quoted(column.heading)} has the unit of {called(unit[0])}, not of {called(wanted)}"
        )
    return None


def _unit_columns(table: Table, keys: Mapping[int, tuple[str, ...]]) -> dict[int, int]:
    """For a column of numbers, the one that gives each row's unit.

    That is one named after it, as "MTBF unit" is. Otherwise it is the plain "unit" beside it or, for a life,
    the first such column, unless that holds something else, as "pcs".
    """
    named, plain = {}, []
    for at, column in enumerate(table.columns):
        heading = _UNIT_HEADING.fullmatch(_folded(column.name))
        if heading and heading[1]:
            named.update(dict.fromkeys(_keys_of(heading[1])[-1:], at))
        elif heading and any(_is_unit(row.cells[at]) for row in table.rows):
            plain.append(at)
    units = {}
    for at, found in keys.items():
        if found[-1] in named:
            units[at] = named[found[-1]]
        elif found[-1] in (*_LIFE_KEYS, "repair_rate") and at + 1 in plain:
            units[at] = at + 1
        elif found[-1] in _LIFE_KEYS and plain:
            units[at] = plain[0]
    return units


def _is_unit(cell: str) -> bool:
    """Also one that is not known, which must be refused and not passed over."""
    return bool(read_unit(cell) or _MEANT_AS_A_UNIT.search(cell[:_LONGEST_UNIT]))
