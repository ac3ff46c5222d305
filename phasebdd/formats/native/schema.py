"""A JSON Schema of the native format, made from the tables that the reader itself uses."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import Any, TypeAlias

from phasebdd.formats.native.keys import FORMAT, INCLUDE_KEYS, KEYS, LONG_FORMS, REQUIRED
from phasebdd.model import mission as items
from phasebdd.model.numbers.calculations import FUNCTIONS
from phasebdd.model.numbers.distributions import KINDS
from phasebdd.model.numbers.ranges import RANGES
from phasebdd.model.validation.drafts import NUMBER_FIELDS
from phasebdd.model.validation.fields import MAX_STEPS

Schema: TypeAlias = dict[str, Any]

_MEANINGS = {
    "$schema": "Where an editor finds this schema.",
    "format": "The version of the format that the file is written in.",
    "name": "What results call it.",
    "description": "Free text.",
    "time_unit": "The unit of bare times and rates: ms, s, min, h (unless given), day, week, month or year.",
    "include": "Files whose definitions join this one's: native, Open-PSA, Galileo or parts lists.",
    "file": "A path, from the folder of the file that names it.",
    "sheet": "The sheet of a workbook.",
    "parameters": "Named numbers, distributions and formulas.",
    "components": "The parts that can fail, by name.",
    "house_events": "Switches in the logic. True reads 'has failed'.",
    "blocks": "Named success logic: inside, a name reads 'works'.",
    "gates": "Named failure logic: inside, a name reads 'has failed'.",
    "common_causes": "Groups of like components that one shock can fail together.",
    "phases": "The stretches of the mission. In a component: what differs in each, by the phase's name.",
    "aborts": "Chains of phases that are flown after a failure, by name.",
    "objectives": "Goals, each met when a phase and all before it succeed.",
    "criteria": "Expressions over objectives.",
    "effectiveness": "Alternative structures, with the score of ending the mission on each.",
    "rate": "Failures per unit of time, such as 2e-4 or '50 FIT'.",
    "mtbf": "The mean life of an exponential component, such as 5000 or '3 years'.",
    "weibull": "A life whose cumulative hazard is (age / scale) ^ shape.",
    "shape": "Above 1 the component wears out; below 1 it fails early.",
    "scale": "The age by which 63% have failed.",
    "probability": "The chance of being failed at the start; for a phase, of a shock at its start.",
    "reliability": "One minus 'probability'.",
    "duty": "Age gained per unit of time; 1 unless given.",
    "repair_rate": "Repairs per unit of time, during the readiness phase.",
    "after": "The phase whose end starts this one; the previous one unless given.",
    "duration": "Such as 6 or '20 min'; 0 unless given.",
    "stress": "Multiplies every component's ageing; 1 unless given.",
    "steps": "The structure is checked at the end of each of this many equal parts.",
    "repair": "Makes the first phase a readiness phase.",
    "renews": "Components that are replaced at the phase's start.",
    "needs": "What must work, such as 'pump and 2 of (a, b, c)'.",
    "fails": "What makes it fail, with each name reading 'has failed'.",
    "abort": "The abort that is flown when this phase fails.",
    "network": "Works while some path of working links leads from the source to the sink.",
    "source": "The node where paths start.",
    "sink": "The node that must be reached.",
    "links": "Each is [from, to, needs] or a mapping.",
    "nodes": "What a node needs in order to pass anything on.",
    "from": "One end of the link.",
    "to": "The other end of the link.",
    "directed": "Whether a link carries only from its first node to its second.",
    "phase": "The phase that meets the objective.",
    "value": "Its number, or what it is worth.",
    "standby": "Hot: everything ages. Cold: a structure's components age only while it is in use.",
    "structures": "The alternatives, best first.",
    "critical": "With cold standby: components whose failure, while this structure is in use, scores 0.",
    "degraded_by": "The share of the score that is kept when each of these components has failed.",
    "members": "Components with the same law.",
    "beta": "The share of the members' cumulative hazard that is common.",
}
_EXCLUSIVE = (
    *(("rate", "mtbf"), ("rate", "weibull"), ("mtbf", "weibull")),
    *(("probability", "reliability"), ("needs", "fails")),
)
# An editor's YAML reader turns names such as 00 and true into numbers and truth values.
_TEXT: Schema = {"type": ["string", "number", "boolean"]}
_FLAG: Schema = {"type": ["boolean", "string"], "pattern": "^([Tt]rue|[Ff]alse|[Yy]es|[Nn]o|[Oo]n|[Oo]ff)$"}


def model_schema() -> Schema:
    """Keys, types and the ranges of plain numbers. Names and expressions are left to `check`."""
    top = ("$schema", "format", "include", *KEYS[items.Mission])
    kinds = [kind for kind in KEYS if kind is not items.Mission]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "phasebdd model",
        **_mapping(top, _sections()),
        "definitions": {
            "value": _value("parameters"),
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


def _mapping(keys: Iterable[str], shapes: dict[str, Schema], required: Iterable[str] = ()) -> Schema:
    properties = {key: {"description": _MEANINGS[key], **shapes.get(key, _TEXT)} for key in keys}
    clashes = [{"required": list(pair)} for pair in _EXCLUSIVE if set(pair) <= properties.keys()]
    return {
        "type": "object",
        "properties": properties,
        "additionalProperties": False,
        **({"required": list(required)} if required else {}),
        **({"not": _either(*clashes)} if clashes else {}),
    }


def _value(key: str) -> Schema:
    lowest, highest = RANGES[key].lowest, RANGES[key].highest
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


def _item(kind: type) -> Schema:
    short_link = {"type": "array", "items": _TEXT, "minItems": 2, "maxItems": 3}
    shapes: dict[str, Schema] = {
        **{key: _value(key) for key in NUMBER_FIELDS},
        **dict.fromkeys(("renews", "critical", "members"), _either(_list(_TEXT), _TEXT)),
        "repair": _FLAG,
        "directed": _FLAG,
        "steps": {"type": "integer", "minimum": 1, "maximum": MAX_STEPS},
        "standby": {"enum": ["hot", "cold"]},
        "weibull": _ref(items.Weibull),
        "phases": _table(_ref(items.InPhase)),
        "house_events": _table(_FLAG),
        "degraded_by": _table(_value("degraded_by")),
        "nodes": _table(_TEXT),
        "links": _list(_either(short_link, _ref(items.Link))),
        "structures": _list(_ref(items.Structure)),
    }
    keys = (*KEYS[kind], "directed") if kind is items.Network else KEYS[kind]
    return _mapping(keys, shapes, REQUIRED.get(kind, ()))


def _sections() -> dict[str, Schema]:
    phases = _list(_ref(items.Phase))
    short_forms = {"parameters": _value("parameters"), "house_events": _FLAG, "aborts": phases}
    described = {}
    for section, key in LONG_FORMS.items():
        short = short_forms.get(section, _TEXT)
        forms = [short, _mapping((key, "description"), {key: short}, (key,))]
        if section == "blocks":
            forms.append(_mapping(("network", "description"), {"network": _ref(items.Network)}, ("network",)))
        described[section] = _table(_either(*forms))
    included = _either({"type": "string"}, _mapping(INCLUDE_KEYS, {}, ("file",)))
    parts_list = {"type": "string", "pattern": r"\.([cCtT][sS][vV]|[xX][lL][sS][xXmM])$"}
    return described | {
        "format": {"const": FORMAT},
        "include": _either(included, _list(included)),
        "components": _either(_table(_ref(items.Component)), parts_list),
        "common_causes": _table(_ref(items.CommonCause)),
        "phases": phases,
        "objectives": _table(_ref(items.Objective)),
        "effectiveness": _ref(items.Effectiveness),
    }
