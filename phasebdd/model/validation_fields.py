"""Checks each field's type, parses its text and copies its collections, one item at a time."""

from __future__ import annotations

import dataclasses
import numbers
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache
from typing import Any, TypeAlias, TypeVar

import numpy as np

from phasebdd.errors import ModelError
from phasebdd.limits import checkpoint
from phasebdd.model import mission as items
from phasebdd.model.expressions import FALSE, TRUE, Name, Operation
from phasebdd.model.findings import FAULTY, Findings
from phasebdd.model.frozen import FrozenDict
from phasebdd.model.mission import KeyPath
from phasebdd.model.quantities import hours_per, read_unit
from phasebdd.model.ranges import RANGES
from phasebdd.model.syntax import ExpressionError, Parser
from phasebdd.model.validation_values import Values
from phasebdd.model.wording import described, quoted, tidy

T = TypeVar("T")
Settler: TypeAlias = Callable[["_Fields", Any, KeyPath], Any]

MAX_STEPS = 100_000
NUMBER_FIELDS = tuple(key for key in RANGES if key not in ("steps", "degraded_by", "parameters"))

_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_NOTHING: FrozenDict[Any, Any] = FrozenDict()
_ITEMS_BETWEEN_CHECKPOINTS = 1024


def settle_fields(
    fields: Mapping[str, Any], findings: Findings, vocabulary: Vocabulary | None = None
) -> dict[str, Any]:
    """The final form of some or all of a mission's fields, with `FAULTY` for whatever is wrong."""
    settler = _Fields(findings, time_unit_of(fields), vocabulary or Vocabulary.of(fields))
    return {key: settle(settler, fields[key], (key,)) for key, settle in _MISSION.items() if key in fields}


@cache
def defaults_of(kind: type) -> dict[str, Any]:
    """Each field's default. A required field has `FAULTY`: whoever leaves it out has noted that."""
    missing = dataclasses.MISSING
    return {
        field.name: (FAULTY if field.default_factory is missing else _NOTHING)
        if field.default is missing
        else field.default
        for field in dataclasses.fields(kind)
    }


def unchecked(kind: type[T], fields: Mapping[str, Any]) -> T:
    """An item with these fields and the defaults for the rest, made without its constructor."""
    item = object.__new__(kind)
    state = vars(item)
    state.update(defaults_of(kind))  # type: ignore[arg-type]
    state.update(fields)
    return item


def as_name(raw: object) -> str | None:
    """The name that text or a whole number spells; None for anything else."""
    if isinstance(raw, str):
        return tidy(str(raw)).strip()
    if isinstance(raw, numbers.Integral) and not isinstance(raw, bool) and abs(int(raw)) < 10**100:
        return str(int(raw))
    return None


def as_flag(raw: object, path: KeyPath, findings: Findings) -> Any:
    """True or False, from a truth value or its word."""
    word = str(raw).strip().lower() if isinstance(raw, str | bool | np.bool_) else ""
    if word in _FLAGS or raw is FAULTY:
        return _FLAGS.get(word, FAULTY)
    return findings.add(path, f"true or false is needed, not {described(raw)}")


@dataclasses.dataclass(frozen=True)
class Vocabulary:
    """The names that a model defines, which decide how its text is read."""

    operands: Collection[str]
    parameters: Collection[str]

    @classmethod
    def of(cls, *pieces: Mapping[str, Any]) -> Vocabulary:
        """From the fields of each of the model's files, before they are checked."""

        def names(*sections: str) -> dict[str, None]:
            tables = (fields.get(section) for fields in pieces for section in sections)
            return {
                as_name(key) or "": None for table in tables if isinstance(table, Mapping) for key in table
            }

        return cls(names("components", "blocks", "gates", "house_events", "objectives"), names("parameters"))


def time_unit_of(fields: Mapping[str, Any]) -> str:
    """The unit of time that the fields give; hours if they give none, or a wrong one."""
    unit = as_name(fields.get("time_unit", "h")) or ""
    found = read_unit(unit)
    return unit if found and found[0] == "time" and not unit.endswith(".") else "h"


class _Fields:
    def __init__(self, findings: Findings, time_unit: str, vocabulary: Vocabulary) -> None:
        self.findings = findings
        self.defined = vocabulary.operands
        self.parser = Parser(self.defined)
        self.values = Values(findings, time_unit, vocabulary.parameters)

    def time_unit(self, raw: object, path: KeyPath) -> str:
        unit = self.name(raw, path)
        try:
            if unit is not FAULTY:
                hours_per(unit)
        except ModelError as error:
            self.findings.add(path, str(error))
        return time_unit_of({"time_unit": raw})

    def refuse(self, raw: object, path: KeyPath, wanted: str) -> Any:
        if raw is FAULTY:
            return FAULTY
        return self.findings.add(path, f"{wanted} is needed, not {described(raw)}")

    def text(self, raw: object, path: KeyPath) -> str:
        if not isinstance(raw, str):
            text: str = as_name(raw) or self.refuse(raw, path, "text")
            return text
        if not raw.isascii() and any("\ud800" <= character <= "\udfff" for character in raw):
            self.findings.add(path, f"{quoted(raw)} holds half of a surrogate pair, which is no character")
        return tidy(str(raw))

    def name(self, raw: object, path: KeyPath) -> str:
        name: str = self.refuse(raw, path, "a name") if as_name(raw) is None else self.text(raw, path).strip()
        return name or self.findings.add(path, "a name cannot be empty")

    def number(self, raw: object, path: KeyPath) -> Any:
        return self.values.settle(raw, path)

    def flag(self, raw: object, path: KeyPath) -> Any:
        return as_flag(raw, path, self.findings)

    def steps(self, raw: object, path: KeyPath) -> Any:
        steps = self.values.plain(raw, path, "steps")
        if steps is FAULTY:
            return FAULTY
        if steps > MAX_STEPS:
            return self.findings.add(
                path, f"{steps:,.0f} is past the limit of {MAX_STEPS:,} steps in a phase"
            )
        if not (steps >= 1 and steps.is_integer()):
            return self.findings.add(path, f"must be a whole number, 1 or more, not {steps:g}")
        return int(steps)

    def standby(self, raw: object, path: KeyPath) -> Any:
        word = (as_name(raw) or "").lower()
        return word if word in ("hot", "cold") else self.refuse(raw, path, "'hot' or 'cold'")

    def expression(self, raw: object, path: KeyPath) -> Any:
        if isinstance(raw, Operation):
            return raw
        if isinstance(raw, bool):
            return TRUE if raw else FALSE
        name = as_name(raw)
        if name is None:
            return self.refuse(raw, path, "an expression such as 'a and (b or c)'")
        if isinstance(raw, Name):
            return Name(name)
        # A file's own syntax eats one pair of quotes, so a lone name may come without them.
        try:
            parsed = self.parser.parse(raw if isinstance(raw, str) else name)
        except ExpressionError as error:
            if name in self.defined and name != "true" and name != "false":
                return Name(name)
            return self.findings.add(path, str(error), (_visible_before(str(raw), error.offset),))
        return parsed

    def block(self, raw: object, path: KeyPath) -> Any:
        if isinstance(raw, items.Network):
            return self.item(items.Network, raw, (*path, "network"))
        return self.expression(raw, path)

    def names(self, raw: object, path: KeyPath) -> tuple[str, ...]:
        return self.sequence(_Fields.name, [raw] if as_name(raw) else raw, path)

    def descriptions(self, raw: Any, path: KeyPath) -> FrozenDict[tuple[str, str], str]:
        if not isinstance(raw, Mapping) or not all(isinstance(key, tuple) and len(key) == 2 for key in raw):
            self.refuse(raw, path, "a mapping from (section, name) to text")
            return _NOTHING
        places = {(str(key[0]), as_name(key[1]) or ""): text for key, text in raw.items()}
        return FrozenDict(
            {key: self.text(text, (*key, "description")) for key, text in places.items() if text != ""}
        )

    def item(self, kind: type, raw: object, path: KeyPath) -> Any:
        defaults, settlers = defaults_of(kind), _FIELDS
        if not isinstance(raw, kind):
            self.refuse(raw, path, f"a {kind.__name__}")
            raw = unchecked(kind, dict.fromkeys(defaults, FAULTY))
        settled = {
            key: settlers[key](self, value, (*path, _FILE_KEYS.get(key, key)))
            for key, value in vars(raw).items()
            if value is not defaults[key]
        }
        if isinstance(settled.get("name"), str):
            self.findings.titles[path] = settled["name"]
        if "reliability" in settled and "probability" not in settled:
            settled.update(self.values.precise_chance(vars(raw)["reliability"], settled["reliability"]))
        return unchecked(kind, settled)

    def table(self, settle: Settler, raw: object, path: KeyPath) -> FrozenDict[str, Any]:
        if not isinstance(raw, dict | Mapping):
            self._note_gap(raw, path, "a mapping by name")
            return _NOTHING
        table: dict[str, Any] = {}
        for key, value in raw.items():
            name = self._key(key, path)
            if name in table:
                self.findings.add(path, f"{quoted(name)} is given twice", (name,))
            elif name is not FAULTY:
                table[name] = settle(self, value, (*path, name))
            if not len(table) % _ITEMS_BETWEEN_CHECKPOINTS:
                checkpoint()
        return FrozenDict(table) if table else _NOTHING

    def _key(self, key: object, path: KeyPath) -> str:
        if type(key) is str and key.isascii() and key.strip():
            return key.strip()
        if as_name(key) is None:
            self.findings.gaps.add(str(path[0]))
            self.findings.add(path, f"{described(key)} is not text, so it cannot be a name; put it in quotes")
            return self.name(FAULTY, path)
        return self.name(key, (*path, str(key)))

    def sequence(self, settle: Settler, raw: object, path: KeyPath) -> tuple[Any, ...]:
        if isinstance(raw, str | bytes | Mapping) or not isinstance(raw, Iterable):
            self._note_gap(raw, path, "a list")
            return ()
        ordered = sorted(raw, key=str) if isinstance(raw, set | frozenset) else raw
        return tuple(settle(self, value, (*path, index)) for index, value in enumerate(ordered))

    def _note_gap(self, raw: object, path: KeyPath, wanted: str) -> None:
        self.refuse(raw, path, wanted)
        if len(path) == 1 or path[-1] == "links" or (len(path) == 2 and path[0] == "aborts"):
            self.findings.gaps.add("links" if path[-1] == "links" else str(path[0]))


def _visible_before(text: str, offset: int) -> int:
    """The offset with white space left out, which is the same however a file folds its lines."""
    return len("".join(text[:offset].split()))


def _item(kind: type) -> Settler:
    return lambda fields, raw, path: fields.item(kind, raw, path)


def _table(settle: Settler) -> Settler:
    return lambda fields, raw, path: fields.table(settle, raw, path)


def _list(settle: Settler) -> Settler:
    return lambda fields, raw, path: fields.sequence(settle, raw, path)


_FILE_KEYS = {"start": "from", "end": "to"}
_FIELDS: dict[str, Settler] = {
    **dict.fromkeys(NUMBER_FIELDS, _Fields.number),
    **dict.fromkeys(("name", "after", "abort", "phase", "source", "sink", "start", "end"), _Fields.name),
    **dict.fromkeys(("needs", "fails"), _Fields.expression),
    **dict.fromkeys(("repair", "directed"), _Fields.flag),
    **dict.fromkeys(("renews", "critical", "members"), _Fields.names),
    "description": _Fields.text,
    "steps": _Fields.steps,
    "standby": _Fields.standby,
    "weibull": _item(items.Weibull),
    "phases": _table(_item(items.InPhase)),
    "house_events": _table(_Fields.flag),
    "degraded_by": _table(_Fields.number),
    "nodes": _table(_Fields.expression),
    "links": _list(_item(items.Link)),
    "structures": _list(_item(items.Structure)),
}
# The parameters come first, since their units are held against the places that use them.
_MISSION: dict[str, Settler] = {
    "parameters": _table(_Fields.number),
    "name": _Fields.text,
    "description": _Fields.text,
    "time_unit": _Fields.time_unit,
    "components": _table(_item(items.Component)),
    "house_events": _table(_Fields.flag),
    "blocks": _table(_Fields.block),
    "gates": _table(_Fields.expression),
    "phases": _list(_item(items.Phase)),
    "aborts": _table(_list(_item(items.Phase))),
    "objectives": _table(_item(items.Objective)),
    "criteria": _table(_Fields.expression),
    "effectiveness": lambda fields, raw, path: (
        None if raw is None else fields.item(items.Effectiveness, raw, path)
    ),
    "common_causes": _table(_item(items.CommonCause)),
    "descriptions": _Fields.descriptions,
    "warnings": _list(_Fields.text),
}
