"""A JSON Schema of the native format, made from the declarations that the reader itself uses."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from itertools import combinations
from typing import Any, TypeAlias

from phasebdd.formats.native.keys import FORMAT, INCLUDE_KEYS
from phasebdd.model.declarations import (
    FINITE,
    FLAG,
    SOURCE,
    TEXT,
    Amount,
    ByName,
    Choice,
    Form,
    Item,
    ListOf,
    Logic,
    References,
    Whole,
    keys_of,
    required_keys,
)
from phasebdd.model.items.blocks import Link, Network
from phasebdd.model.numbers.calculations import FUNCTIONS
from phasebdd.model.numbers.distributions import KINDS
from phasebdd.model.traversal import declared_kinds

Schema: TypeAlias = dict[str, Any]

# An editor's YAML reader turns names such as 00 and true into numbers and truth values.
_TEXT: Schema = {"type": ["string", "number", "boolean"]}
_FLAG: Schema = {"type": ["boolean", "string"], "pattern": "^([Tt]rue|[Ff]alse|[Yy]es|[Nn]o|[Oo]n|[Oo]ff)$"}


def model_schema() -> Schema:
    """Keys, types and the ranges of plain numbers. Names and expressions are left to `check`."""
    model, *kinds = declared_kinds()
    top = _item(model)
    sections = top["properties"]
    entry = _mapping({key: {"description": help, **_TEXT} for key, help in INCLUDE_KEYS.items()}, ("file",))
    included = _either({"type": "string"}, entry)
    parts_list = {"type": "string", "pattern": r"\.([cCtT][sS][vV]|[xX][lL][sS][xXmM])$"}
    sections["components"] = {"description": keys_of(model)["components"].help} | _either(
        sections["components"], parts_list
    )
    sections["$schema"] = {"description": "Where an editor finds this schema.", **_TEXT}
    sections["format"] = {
        "description": "The version of the format that the file is written in.",
        "const": FORMAT,
    }
    sections["include"] = {"description": "Files whose definitions join this one's."} | _either(
        included, _list(included)
    )
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "phasebdd model",
        **top,
        "definitions": {
            "value": _value(FINITE),
            "arguments": _either(_list(_ref("value")), _ref("value")),
            "formula": _formula(),
            **{kind.__name__: _item(kind) for kind in kinds},
        },
    }


def _ref(kind: type | str) -> Schema:
    return {"allOf": [{"$ref": f"#/definitions/{kind if isinstance(kind, str) else kind.__name__}"}]}


def _table(entry: Schema) -> Schema:
    return {"type": ["object", "array", "null"], "additionalProperties": entry, "maxItems": 0}


def _list(entry: Schema) -> Schema:
    return {"type": ["array", "null"], "items": entry}


def _either(*forms: Schema) -> Schema:
    return {"anyOf": list(forms)}


def _mapping(properties: Schema, required: Iterable[str] = ()) -> Schema:
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return schema | ({"required": list(required)} if required else {})


def _value(amount: Amount) -> Schema:
    lowest, highest = amount.lowest, amount.highest
    number: Schema = {"type": "number"}
    if lowest >= 0:
        number["exclusiveMinimum" if lowest else "minimum"] = 0
    if highest < sys.float_info.max:
        number["maximum"] = highest
    return _either(number, {"type": "string"}, _ref("formula"))


def _formula() -> Schema:
    value = _ref("value")
    forms = dict.fromkeys(FUNCTIONS, _ref("arguments"))
    for kind, choices in KINDS.items():
        arguments = {name: value for choice in choices for name in choice}
        bins = {"patternProperties": {"^(max|weight)[0-9]+$": value}} if kind == "histogram" else {}
        forms[kind] = {"type": "object", "properties": arguments, **bins, "additionalProperties": False}
    return {
        "type": "object",
        "properties": forms,
        "additionalProperties": False,
        "minProperties": 1,
        "maxProperties": 1,
    }


def _item(kind: Any) -> Schema:
    keys = keys_of(kind)
    properties = {name: {"description": key.help, **_shape(key.form)} for name, key in keys.items()}
    if kind is Network:
        properties["directed"] = {"description": keys_of(Link)["directed"].help, **_FLAG}
    if marks := getattr(kind, "MARKS", ()):
        inputs = properties.pop("inputs")
        properties |= dict.fromkeys(marks, inputs) | {"description": {"description": "Free text.", **_TEXT}}
        del properties["kind"]
        return _mapping(properties) | {"oneOf": [{"required": [mark]} for mark in marks]}
    schema = _mapping(properties, required_keys(kind))
    pairs = [[a, b] for a, b in combinations(keys, 2) if keys[a].group and keys[a].group == keys[b].group]
    if pairs:
        schema["not"] = _either(*({"required": pair} for pair in pairs))
    return _either(schema, dict(kind.SHORT_SCHEMA)) if hasattr(kind, "SHORT_SCHEMA") else schema


def _shape(form: Form) -> Schema:
    if isinstance(form, Amount):
        return _value(form)
    if isinstance(form, Whole):
        return {"type": ["integer", "string"], "minimum": form.lowest, "maximum": form.highest}
    if isinstance(form, Choice):
        return {"enum": list(form.words)}
    if isinstance(form, Item):
        return _ref(form.kind)
    if isinstance(form, References) or (isinstance(form, ListOf) and not isinstance(form.entry, Item)):
        return _either(_list(_TEXT), _TEXT)
    if isinstance(form, ListOf):
        return _list(_shape(form.entry))
    if isinstance(form, ByName):
        return _table(_shape(form.entry) if form.holder is None else _held(form.entry, form.holder))
    return _FLAG if form is FLAG else _either(_TEXT, _table(_TEXT)) if form is SOURCE else _TEXT


def _held(form: Form, holder: str) -> Schema:
    """An entry alone, or in a mapping beside its description."""
    compounds = form.compounds if isinstance(form, Logic) else ()
    remarks = dict.fromkeys(("description", "source")[: 1 + isinstance(form, Amount)], _shape(TEXT))
    shapes = {holder: _shape(form)} | {kind.KEY: _ref(kind) for kind in compounds if kind.KEY}
    described = [_mapping({key: shape, **remarks}, (key,)) for key, shape in shapes.items()]
    return _either(_shape(form), *described, *(_ref(kind) for kind in compounds if not kind.KEY))
