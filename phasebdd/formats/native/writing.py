"""From a mission to the mappings, lists, text and numbers of a native file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from phasebdd.errors import ModelError
from phasebdd.formats.native.keys import FIELD_OF_KEY, KEYS, LONG_FORMS, MAX_FORMULA_DEPTH, REQUIRED
from phasebdd.model.expressions import Name, Operation
from phasebdd.model.mission import Effectiveness, Link, Mission, Network
from phasebdd.model.numbers.quantities import Quantity
from phasebdd.model.numbers.values import Calculation, Distribution, Parameter
from phasebdd.model.text.syntax import format_expression
from phasebdd.model.text.unwinding import Steps, unwind
from phasebdd.model.validation.drafts import defaults_of

_LARGEST_WHOLE = 1e15


def document_of(mission: Mission, *, with_units: bool) -> dict[str, Any]:
    """Keys at their defaults are left out. `with_units` keeps the unit that a number was given in."""
    document: dict[str, Any] = unwind(_plain(mission, with_units))
    for (section, name), description in mission.descriptions.items():
        written = document[section][name]
        is_network = section == "blocks" and isinstance(written, dict)
        document[section][name] = (written if is_network else {LONG_FORMS[section]: written}) | {
            "description": description
        }
    return document


def _plain(item: Any, with_units: bool, depth: int = 0) -> Steps[Any]:
    """`depth` counts the formulas around the item."""
    if isinstance(item, Calculation | Distribution) and depth == MAX_FORMULA_DEPTH:
        cause = f"formulas nest deeper than the native format's limit of {MAX_FORMULA_DEPTH}"
        raise ModelError(f"{cause}; make parts of them named parameters")
    if isinstance(item, Calculation):
        return {item.function: (yield _plain(item.arguments, with_units, depth + 1))}
    if isinstance(item, Distribution):
        return {item.kind: (yield _plain(dict(item.arguments), with_units, depth + 1))}
    if isinstance(item, Network):
        return {"network": (yield _plain(_network(item), with_units))}
    if isinstance(item, tuple | list):
        entries = []
        for entry in item:
            entries.append((yield _plain(entry, with_units, depth)))
        return entries
    if type(item) in KEYS or isinstance(item, Mapping):
        table = {}
        for key, entry in (item if isinstance(item, Mapping) else _stated(item)).items():
            table[key] = yield _plain(entry, with_units, depth)
        return table
    return _scalar(item, with_units)


def _scalar(item: Any, with_units: bool) -> Any:
    if isinstance(item, Name | Operation):
        return format_expression(item)
    if isinstance(item, Parameter):
        return item.name
    if isinstance(item, Quantity) and with_units:
        return item.text
    if isinstance(item, float):
        return int(item) if item.is_integer() and abs(item) < _LARGEST_WHOLE else float(item)
    return item


def _stated(item: Any) -> dict[str, Any]:
    """The item's fields under their keys, but for those at their defaults."""
    kind: type = type(item)
    always = ("standby", "structures") if kind is Effectiveness else REQUIRED.get(kind, ())
    defaults = defaults_of(kind)
    fields = ((key, FIELD_OF_KEY.get(key, key)) for key in KEYS[kind])
    return {
        key: getattr(item, field)
        for key, field in fields
        if key in always or not _is_default(getattr(item, field), defaults[field])
    }


def _is_default(value: object, default: object) -> bool:
    return value is default or (type(value) is type(default) and value == default)


def _network(network: Network) -> dict[str, Any]:
    directed = all(link.directed for link in network.links)
    stated = _stated(network) | {"links": [_link(link, directed) for link in network.links]}
    ends = {key: stated.pop(key) for key in ("source", "sink")}
    return ends | ({"directed": True} if directed else {}) | stated


def _link(link: Link, directed: bool) -> Any:
    if link.description or link.directed != directed:
        return link
    return [link.start, link.end, *([] if link.needs is None else [link.needs])]
