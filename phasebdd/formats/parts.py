"""Components from a parts list: a CSV file or a workbook with a row for each."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

from phasebdd.errors import Fault, Location, ModelError, suggestion
from phasebdd.formats.document_reading import fields_of
from phasebdd.formats.table_cells import Row
from phasebdd.formats.table_numbers import Quantities
from phasebdd.formats.tables import Table, read_table
from phasebdd.model.findings import FAULTY, Findings
from phasebdd.model.mission import KeyPath
from phasebdd.model.quantities import called, dimension_of, read_unit
from phasebdd.model.wording import listed, quoted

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
_NO_VALUE = ("", "-", "–", "—", "n/a")


@dataclass
class _Rows:
    """The origin of a parts list's components."""

    file: str
    numbers: dict[str | int, int] = field(default_factory=dict)

    def locate(self, path: KeyPath) -> Location:
        return Location(self.file, self.numbers.get(path[1]) if len(path) > 1 else None)


def read_parts(file: str, data: bytes, sheet: str | None) -> tuple[dict[str, Any], Findings]:
    """The fields `components` and `warnings`, and the faults in the rows."""
    table = read_table(
        data, file, lambda name: bool(_keys_of(name)) or _folded(name) in _NAME_HEADINGS, sheet
    )
    name_column, keys = _name_column(table), _law_columns(table)
    quantities = Quantities(table, [column for column, key in keys.items() if key != ("description",)])
    rows = _Rows(file)
    findings = Findings(rows)
    components = {}
    for row in table.rows:
        try:
            name = table.text(row, name_column)
            if not name and not any(row.cells[column] for column in keys):
                continue
            if not name or rows.numbers.setdefault(name, row.number) != row.number:
                cause = f"{quoted(name)} is repeated; it is first in row {rows.numbers[name]}" if name else ""
                raise ModelError(cause or "this row has no name", table.locate(row))
            components[name] = FAULTY
            components[name] = _component(table, quantities, row, name, keys)
        except ModelError as error:
            findings.extend(error.faults)
    warnings = [*table.warnings, *_unread(table, {name_column, *keys})]
    return fields_of({"components": components}, findings) | {"warnings": warnings}, findings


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


def _component(
    table: Table, quantities: Quantities, row: Row, name: str, keys: dict[int, tuple[str, ...]]
) -> dict[str, Any]:
    component: dict[str, Any] = {}
    has_law = False
    for column, path in keys.items():
        if row.cells[column].lower() in _NO_VALUE:
            continue
        place = component
        for key in path[:-1]:
            place = place.setdefault(key, {})
        if path[-1] in place:
            raise ModelError(
                f"two columns give the {path[-1]} of {quoted(name)}; keep one", table.locate(row)
            )
        place[path[-1]] = (
            table.text(row, column) if path == ("description",) else quantities.text(row, column)
        )
        has_law |= path[-1] in _LAWS
    if not has_law:
        cause = f"{quoted(name)} has no rate, MTBF or probability; give a rate of 0 if it never fails"
        raise ModelError(cause, table.locate(row))
    return component


def _unread(table: Table, read: set[int]) -> list[str]:
    headings = []
    for index, column in enumerate(table.columns):
        if index not in read and column.heading:
            headings.append(quoted(column.heading))
        elif index not in read and any(row.cells[index] for row in table.rows):
            headings.append(f"column {index + 1}, which has no heading")
    return [f"{table.locate()}: these columns are not used: {listed(headings)}"] if headings else []
