"""Components from a parts list: a CSV file or a workbook with a row for each."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from phasebdd.errors import Fault, Location, ModelError, suggestion
from phasebdd.formats.native.reading import read_fields
from phasebdd.formats.tables.numbers import Quantities
from phasebdd.formats.tables.reading import Table, read_table
from phasebdd.formats.tables.rows import Row
from phasebdd.model.declarations import Amount, KeyPath, keys_of, required_keys
from phasebdd.model.items.components import LAWS
from phasebdd.model.numbers.quantities import called, read_unit
from phasebdd.model.numbers.ranges import RANGES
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
        "weibull.shape": ("shape",),
        "weibull.scale": ("scale", "characteristic life"),
        "test.interval": ("proof test interval",),
        "description": ("description",),
    }.items()
    for heading in headings
} | {
    f"{name} {key}": (name, key)
    for name, law in LAWS.items()
    for key, declared in keys_of(law).items()
    if isinstance(declared.form, Amount)
}
_NAMED_BY_INCLUDE = {
    ("count",): r"qty|quantity|count|copies|number( off?| used)?|no( off?)?|pcs|pieces|anzahl|menge",
    ("age",): "age",
    ("mttr",): "mttr|mean time to repair|repair time",
    ("weibull", "location"): "location",
    ("source",): "",
}
"""Columns that may mean something else, with the headings that draw a hint."""
_IN_PHASE = re.compile(r"phases\.(.+)\.(rate|mtbf|duty|probability|reliability)", re.IGNORECASE)
_LAWS = frozenset(
    {
        "rate",
        "mtbf",
        "probability",
        "reliability",
        *(key for law in LAWS.values() for key in required_keys(law)),
    }
)
_LIFE_KEYS = ("rate", "mtbf", "scale", "median", "mean", "sd", "location", "age")
_UNIT_HEADING = re.compile(r"(?:(.+) )?units?")
_MEANT_AS_A_UNIT = re.compile(r"^1? ?/|/.*h$|\b(?:per|fits?|hours?|hrs?|years?|cycles?)\b", re.IGNORECASE)
_LONGEST_UNIT = 100
_TEXTS = (("description",), ("source",))
_NO_VALUE = ("", "-", "–", "—")


@dataclass
class _Rows:
    """The origin of a parts list's components."""

    file: str
    numbers: dict[str | int, int] = field(default_factory=dict)

    def locate(self, path: KeyPath) -> Location:
        return Location(self.file, self.numbers.get(path[1]) if len(path) > 1 else None)


def read_parts(
    file: str, data: bytes, sheet: str | None, named: Mapping[str, str]
) -> tuple[dict[str, Any], Findings]:
    """The fields `components` and `warnings`, and the faults in the rows. `named` gives headings by key."""
    headings = {_folded(heading) for heading in named.values()}
    table = read_table(data, file, lambda name: _is_known(name) or _folded(name) in headings, sheet)
    parts = _PartsList(table, named)
    findings = Findings(parts.origin)
    for row in parts.table.rows:
        try:
            parts.add(row)
        except ModelError as error:
            findings.extend(error.faults)
    return read_fields({"components": parts.components}, findings) | {"warnings": parts.warnings()}, findings


class _PartsList:
    def __init__(self, table: Table, named: Mapping[str, str]) -> None:
        self.table = table
        self.origin = _Rows(table.file)
        self.components: dict[str, Any] = {}
        self._names = _name_column(table)
        self._keys = _law_columns(table, named)
        self._units = _unit_columns(table, self._keys)
        self._quantities = Quantities(table, [at for at, keys in self._keys.items() if keys not in _TEXTS])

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
        for column, keys in self._keys.items():
            if keys == ("count",) and column not in given:
                raise ModelError(f"{quoted(name)} has no quantity; give it one", self.table.locate(row))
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
        if keys in _TEXTS:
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
        return [*table.warnings, *[warning + "".join(self._hints())] * bool(unread)]

    def _hints(self) -> Iterator[str]:
        for keys, pattern in _NAMED_BY_INCLUDE.items():
            for at, column in enumerate(self.table.columns):
                if (
                    pattern
                    and keys not in self._keys.values()
                    and re.fullmatch(pattern, _folded(column.name))
                ):
                    use = f"write '{keys[-1]}: {column.heading}' beside 'file' under 'include'"
                    if keys != ("count",):
                        yield f"; to read {quoted(column.heading)}, {use}"
                    elif any(row.cells[at] not in ("1", *_NO_VALUE) for row in self.table.rows):
                        yield (
                            f". Each row counts as ONE part, whatever {quoted(column.heading)} says, so the "
                            f"risk is understated if the quantities are meant; to use them, {use}"
                        )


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


def _named_column(table: Table, key: str, heading: str) -> int:
    found = [
        at for at, c in enumerate(table.columns) if _folded(heading) in (_folded(c.heading), _folded(c.name))
    ]
    if len(found) != 1:
        hint = suggestion(heading, [column.heading for column in table.columns]) * (not found)
        cause = f"'{key}' names the column {quoted(heading)}, and the table has {len(found) or 'none'}{hint}"
        raise ModelError(cause, table.locate())
    return found[0]


def _law_columns(table: Table, named: Mapping[str, str]) -> dict[int, tuple[str, ...]]:
    keys = {index: found for index, column in enumerate(table.columns) if (found := _keys_of(column.name))}
    keys |= {_named_column(table, k[-1], named[k[-1]]): k for k in _NAMED_BY_INCLUDE if k[-1] in named}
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
    column, wanted = table.columns[index], RANGES[key].dimension if key in RANGES and key != "count" else None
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
        elif found[-1] in (*_LIFE_KEYS, "repair_rate", "mttr", "interval") and at + 1 in plain:
            units[at] = at + 1
        elif found[-1] in _LIFE_KEYS and plain:
            units[at] = plain[0]
    return units


def _is_unit(cell: str) -> bool:
    """Also one that is not known, which must be refused and not passed over."""
    return bool(read_unit(cell) or _MEANT_AS_A_UNIT.search(cell[:_LONGEST_UNIT]))
