"""A table of variants: a row for each, and a column for each parameter path."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property

from phasebdd.batch.entries import Entry, Work
from phasebdd.batch.settings import read_value, with_settings
from phasebdd.batch.tasks import Options, Task
from phasebdd.errors import Fault, ModelError
from phasebdd.formats.files import Files
from phasebdd.formats.loading import load_from
from phasebdd.formats.tables.numbers import Quantities
from phasebdd.formats.tables.reading import Table, read_table
from phasebdd.formats.tables.rows import Row
from phasebdd.limits import checkpoint
from phasebdd.model.changes import changes_structure, find_parameter, find_parameters, parameter_paths
from phasebdd.model.mission import KeyPath, Mission
from phasebdd.model.numbers.quantities import read_unit
from phasebdd.model.numbers.ranges import RANGES, amount_at
from phasebdd.model.what_if import with_failed

LABELS = ("variant", "name", "label", "id", "case")
REMARKS = ("description", "comment", "comments", "note", "notes", "remark", "remarks")

_SUMS = ("total", "totals", "grand total", "subtotal", "sum")
_UNSTATED_KEYS = ("rate", "mtbf", "probability", "reliability", "duty", "repair_rate")


def read_variants(paths: Sequence[str], file: str, options: Options) -> Work:
    """The work of evaluating one model for each row of a table. A row that is wrong spoils only itself."""
    files = Files()
    mission = load_from(
        files, paths, top=options.top, mission_time=options.mission_time, encoding=options.encoding
    )
    mission = with_settings(mission, options.changes)
    failed = {
        name
        for name, item in with_failed(mission, options.failed).components.items()
        if item != mission.components[name]
    }
    headings = _Headings(mission)
    table = read_table(Files().read_unicode(file, options.encoding), file, headings.knows)
    labels, parameters = _columns(
        table, headings, {find_parameter(mission, path) for path in options.changes}
    )
    for path in parameters.values():
        if any(keys[0] == "components" and keys[1] in failed for keys in find_parameters(mission, path)):
            raise ModelError(f"'{path}' cannot vary, as --failed holds that component failed", table.locate())
    if not table.rows:
        raise ModelError("the table has no variant below its header", table.locate())
    if any(read_unit(table.rows[0].cells[column].strip("[]()")) for column in parameters):
        cause = "units in a row of their own would be lost; put each in its heading, as in 'pump.rate (FIT)'"
        raise ModelError(cause, table.locate(table.rows[0]))
    reader = _RowReader(mission, table, parameters)
    entries = []
    for number, row in enumerate(table.rows, 1):
        checkpoint()
        label = " ".join(filter(None, (row.cells[column] for column in labels))) or str(number)
        changes, causes = reader.read(row)
        entries.append(Entry(paths[0], "; ".join(causes) or None, label, changes, str(table.locate(row))))
    structural = [path for path in parameters.values() if changes_structure(mission, path)]
    warnings = [
        f"{entry.place}: the row '{entry.label}' is evaluated as a variant; remove it if it holds sums"
        for entry in entries
        if str(entry.label).casefold().rstrip(":") in _SUMS
    ]
    model = Task(tuple(paths), options, sources=files.contents)
    return Work(entries, options, model, structural, [*table.warnings, *warnings])


class _Headings:
    """Finds the parameter path that a heading means, in whatever case it is written."""

    def __init__(self, mission: Mission) -> None:
        self.mission = mission

    def knows(self, heading: str) -> bool:
        return heading.casefold() in (*LABELS, *REMARKS) or self.path(heading) is not None

    def path(self, heading: str) -> str | None:
        if heading in self._stated:
            return heading
        # Looking for a heading that is no path is slow, for the sake of the hint in the message.
        if heading.rpartition(".")[2] in RANGES:
            with suppress(ModelError):
                find_parameter(self.mission, heading)
                return heading
        meanings = self._by_folded.get(heading.casefold(), ())
        return next(iter(meanings)) if len(meanings) == 1 else None

    @cached_property
    def _stated(self) -> Mapping[str, KeyPath]:
        return parameter_paths(self.mission)

    @cached_property
    def _by_folded(self) -> Mapping[str, set[str]]:
        unstated = [f"{name}.{key}" for name in self.mission.components for key in _UNSTATED_KEYS]
        unstated += [f"{phase.name}.steps" for _, phase in self.mission.every_phase()]
        paths: dict[str, set[str]] = {}
        for path in (*self._stated, *unstated):
            paths.setdefault(path.casefold(), set()).add(path)
        return paths


def _columns(
    table: Table, headings: _Headings, already_set: set[KeyPath]
) -> tuple[list[int], dict[int, str]]:
    """The columns of labels, and the path of each column of parameters. No other column may hold anything."""
    labels, parameters, causes = [], {}, []
    setters = dict.fromkeys(already_set, "--set")
    for index, column in enumerate(table.columns):
        path, word = headings.path(column.name), column.name.casefold()
        if path is None and (word in LABELS or (index == 0 and not word)):
            labels.append(index)
        elif not word and any(row.cells[index] for row in table.rows):
            causes.append(f"column {index + 1} has values but no heading")
        elif path is not None or word not in ("", *REMARKS):
            try:
                keys = find_parameter(headings.mission, path or column.name)
            except ModelError as error:
                hint = " (a column of labels is headed 'variant')" if "." not in word else ""
                causes.append(f"column {index + 1}: {error.faults[0].cause}{hint}")
                continue
            parameters[index] = path or column.name
            if keys in setters:
                causes.append(
                    f"'{parameters[index]}' is set twice, by {setters[keys]} and by column {index + 1}"
                )
            setters[keys] = f"column {index + 1}"
    if not (parameters or causes):
        causes.append("no column is headed by a parameter path, such as 'pump.rate'")
    if causes:
        raise ModelError(Fault(cause, table.locate()) for cause in causes)
    return labels, parameters


class _RowReader:
    def __init__(self, mission: Mission, table: Table, parameters: Mapping[int, str]) -> None:
        self._mission = mission
        self._table = table
        self._columns = [(index, path, find_parameter(mission, path)) for index, path in parameters.items()]
        self._quantities = Quantities(table, list(parameters))

    def read(self, row: Row) -> tuple[dict[str, float], list[str]]:
        """The row's values, and what is wrong with it. An empty cell leaves the model's own value."""
        changes, causes = {}, []
        for index, path, keys in self._columns:
            try:
                if not self._table.text(row, index):
                    continue
            except ModelError as error:
                causes.append(error.faults[0].cause)
                continue
            # A doubt about the decimal mark is a doubt about the whole table, so it is not caught.
            text = self._quantities.text(row, index)
            try:
                changes[path] = float(read_value(self._mission, keys, text))
            except ModelError as error:
                causes.append(f"'{path}': {error}")
            else:
                if complaint := amount_at(keys).complaint(changes[path]):
                    causes.append(f"'{path}' {complaint}")
        return changes, causes
