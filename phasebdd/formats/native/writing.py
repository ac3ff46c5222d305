"""From a mission to the mappings, lists, text and numbers of a native file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from phasebdd.errors import ModelError
from phasebdd.formats.native.keys import MAX_FORMULA_DEPTH
from phasebdd.model.declarations import Amount, ByName, Form, Item, ListOf, Logic, fields_of, keys_of
from phasebdd.model.items.compounds import Compound
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.arithmetic import Arithmetic
from phasebdd.model.numbers.quantities import Quantity
from phasebdd.model.numbers.values import Calculation, Distribution, Parameter, Value
from phasebdd.model.shorthand import as_written
from phasebdd.model.text.syntax import format_expression
from phasebdd.model.traversal import MODEL

_LARGEST_WHOLE = 1e15


def document_of(mission: Mission, *, with_units: bool) -> dict[str, Any]:
    """Keys at their defaults are left out. `with_units` keeps the unit that a number was given in."""
    document: dict[str, Any] = _plain(as_written(mission), MODEL, with_units)
    remarks: dict[tuple[str, str], dict[str, str]] = {}
    for key, table in (("source", mission.sources), ("description", mission.descriptions)):
        for place, text in table.items():
            remarks.setdefault(place, {})[key] = text
    for (section, name), said in remarks.items():
        written, form = document[section][name], fields_of(Mission)[section].form
        assert isinstance(form, ByName)
        is_compound = isinstance(getattr(mission, section)[name], Compound)
        document[section][name] = (written if is_compound else {form.holder: written}) | said
    return document


def _plain(item: Any, form: Form, with_units: bool) -> Any:
    if isinstance(form, Amount):
        return written_value(item, with_units)
    if isinstance(form, Logic):
        if not isinstance(item, Compound):
            return format_expression(item)
        stated = _plain(item, Item(type(item)), with_units)
        return {item.KEY: stated} if item.KEY else stated
    if isinstance(form, ByName):
        return {name: _plain(entry, form.entry, with_units) for name, entry in item.items()}
    if isinstance(form, ListOf):
        return [_plain(entry, form.entry, with_units) for entry in item]
    if isinstance(form, Item):
        stated = {
            name: _plain(value, key.form, with_units)
            for name, key in keys_of(form.kind).items()
            if not _is_default(value := getattr(item, key.field), key.default)
        }
        return form.kind.shortened(stated) if hasattr(form.kind, "shortened") else stated
    return list(item) if isinstance(item, tuple) else dict(item) if isinstance(item, Mapping) else item


def written_value(value: Value, with_units: bool = True, depth: int = 0) -> Any:
    """A value as a file has it. `depth` counts the formulas around it."""
    if isinstance(value, Arithmetic) or (with_units and isinstance(value, Quantity)):
        return value.text
    if isinstance(value, Calculation | Distribution) and depth == MAX_FORMULA_DEPTH:
        cause = f"formulas nest deeper than the native format's limit of {MAX_FORMULA_DEPTH}"
        raise ModelError(f"{cause}; make parts of them named parameters")
    if isinstance(value, Calculation):
        return {value.function: [written_value(part, with_units, depth + 1) for part in value.arguments]}
    if isinstance(value, Distribution):
        return {
            value.kind: {name: written_value(part, with_units, depth + 1) for name, part in value.arguments}
        }
    if isinstance(value, Parameter):
        return value.name
    return int(value) if float(value).is_integer() and abs(float(value)) < _LARGEST_WHOLE else float(value)


def _is_default(value: object, default: object) -> bool:
    return value is default or (type(value) is type(default) and value == default)
