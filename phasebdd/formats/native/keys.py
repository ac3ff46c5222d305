"""The keys of the native format, for the reader, the writer and the schema alike."""

from __future__ import annotations

from phasebdd.model import mission as items

FORMAT = 1
"""The newest version of the format that this release reads. A file that states none is in version 1."""

MAX_FORMULA_DEPTH = 90
MAX_NESTING = 200
"""Of lists and mappings in a file: room for the deepest formula, which takes two for each of its levels."""

_LAW = ("probability", "reliability", "duty")

KEYS: dict[type, tuple[str, ...]] = {
    items.Mission: (
        *("name", "description", "time_unit", "parameters", "components", "house_events", "blocks", "gates"),
        *("common_causes", "phases", "aborts", "objectives", "criteria", "effectiveness"),
    ),
    items.Component: ("rate", "mtbf", "weibull", *_LAW, "repair_rate", "phases", "description"),
    items.Weibull: ("shape", "scale", "description"),
    items.InPhase: ("rate", "mtbf", *_LAW, "description"),
    items.Phase: (
        *("name", "after", "duration", "stress", "steps", "repair", "renews", "house_events"),
        *("needs", "fails", "abort", "description"),
    ),
    items.Network: ("source", "sink", "links", "nodes"),
    items.Link: ("from", "to", "needs", "directed", "description"),
    items.Objective: ("phase", "value", "description"),
    items.Effectiveness: ("standby", "structures", "description"),
    items.Structure: ("name", "value", "needs", "critical", "degraded_by", "description"),
    items.CommonCause: ("members", "beta", "description"),
}
"""The keys that stand for each item's fields, in the order in which they are written."""

REQUIRED: dict[type, tuple[str, ...]] = {
    items.Weibull: ("shape", "scale"),
    items.Phase: ("name",),
    items.Network: ("source", "sink", "links"),
    items.Link: ("from", "to"),
    items.Objective: ("phase",),
    items.Effectiveness: ("structures",),
    items.Structure: ("name", "value", "needs"),
    items.CommonCause: ("members", "beta"),
}

FIELD_OF_KEY = {"from": "start", "to": "end"}

LONG_FORMS = {
    "blocks": "needs",
    "gates": "fails",
    "criteria": "needs",
    "parameters": "value",
    "house_events": "value",
    "aborts": "phases",
}
"""Sections whose items take a description by becoming a mapping, and the key that then holds the item."""

DEFINITIONS = ("parameters", "components", "house_events", "blocks", "gates", "common_causes")
"""The sections that `include` brings."""

INCLUDE_KEYS = ("file", "sheet")

SYNONYMS = {
    **dict.fromkeys(("lambda", "failure_rate", "hazard", "hazard_rate", "λ"), "rate"),
    **dict.fromkeys(("prob", "p", "q", "pfd"), "probability"),
    **dict.fromkeys(("requires", "need", "structure", "success", "expression"), "needs"),
    **dict.fromkeys(("time", "length", "hours"), "duration"),
    **dict.fromkeys(("comment", "label", "note", "notes"), "description"),
    **dict.fromkeys(("mu", "mttr"), "repair_rate"),
    "mttf": "mtbf",
    "title": "name",
    "eta": "scale",
    "beta": "shape",
    "parts": "components",
}
"""What people write for a key that is spelt nothing like it. These are hints, not other spellings."""
