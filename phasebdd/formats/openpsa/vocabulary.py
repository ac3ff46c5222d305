"""The tags that are read, and the attributes that each may have."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final

from phasebdd.model.numbers.calculations import FUNCTIONS, MISSION_TIME

EVENT_KINDS: Final = ("gate", "basic-event", "house-event")
CONNECTIVES: Final = ("and", "or", "not", "xor", "iff", "nand", "nor", "imply", "atleast", "cardinality")
TRUTHS: Final = ("true", "false")
"""XFTA's constants, which are tags of their own."""

_TAGS_OF_LAWS = {"glm": "GLM", "weibull": "Weibull", "periodic_test": "periodic-test"}
OPERATIONS: Final[Mapping[str, str]] = {
    _TAGS_OF_LAWS.get(name, name): name
    for name in FUNCTIONS
    if name not in ("expm1", "log1p", MISSION_TIME.function)
}
"""The function that each tag stands for."""

DEVIATES: Final[Mapping[str, tuple[tuple[str, ...], ...]]] = {
    "uniform-deviate": (("min", "max"),),
    "normal-deviate": (("mean", "sd"),),
    "lognormal-deviate": (("mu", "sigma"), ("mean", "error_factor", "level")),
    "gamma-deviate": (("shape", "scale"),),
    "beta-deviate": (("alpha", "beta"),),
}
"""The names of the arguments, for each number of them."""

_WITHOUT_ATTRIBUTES = "model-data label attributes members distribution factors case histogram bin"
ATTRIBUTES: Final[Mapping[str, frozenset[str]]] = {
    tag: frozenset(attributes.split())
    for tags, attributes in (
        ((*CONNECTIVES, *OPERATIONS, *DEVIATES, *TRUTHS, *_WITHOUT_ATTRIBUTES.split()), ""),
        (("opsa-mef", *EVENT_KINDS), "name"),
        (("define-fault-tree", "define-component", *(f"define-{kind}" for kind in EVENT_KINDS)), "name role"),
        (("define-parameter",), "name role unit"),
        (("define-CCF-group",), "name role model"),
        (("attribute",), "name value type"),
        (("event",), "name type"),
        (("parameter",), "name unit"),
        (("system-mission-time",), "unit"),
        (("constant", "bool", "int", "float"), "value"),
        (("atleast",), "min"),
        (("cardinality",), "min max"),
        (("factor",), "level"),
        (("initial-state", "collect-formula", "collect-expression", "block", "if"), ""),
        (
            (
                "define-event-tree",
                "define-functional-event",
                "define-sequence",
                "define-branch",
                "define-rule",
            ),
            "name",
        ),
        (("define-alignment", "define-mission", "define-consequence", "define-consequence-group"), "name"),
        (("sequence", "branch", "event-tree", "rule", "test-initiating-event"), "name"),
        (("define-initiating-event",), "name event-tree"),
        (("define-phase",), "name time-fraction"),
        (("fork",), "functional-event"),
        (("path",), "state"),
        (("test-functional-event",), "name state"),
        (("set-house-event",), "name direction"),
    )
    for tag in tags
}

SPELLINGS: Final[Mapping[str, str]] = {
    **{tag.lower(): tag for tag in ATTRIBUTES},
    "mission-time": "system-mission-time",  # XFTA's
}
"""The standard's spelling of each tag, by its other spellings in lower case."""
