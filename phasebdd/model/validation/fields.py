"""Checks each field's type, parses its text and copies its collections, one item at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from phasebdd.errors import ModelError
from phasebdd.limits import checkpoint
from phasebdd.model import mission as items
from phasebdd.model.expressions import FALSE, TRUE, Expression, Name, Operation, fold, names_in
from phasebdd.model.frozen import FrozenDict
from phasebdd.model.mission import KeyPath
from phasebdd.model.numbers.quantities import hours_per
from phasebdd.model.text.syntax import ExpressionError, Parser
from phasebdd.model.text.wording import described, quoted, tidy
from phasebdd.model.validation.drafts import (
    NOTHING,
    NUMBER_FIELDS,
    Vocabulary,
    as_flag,
    as_name,
    defaults_of,
    time_unit_of,
    unchecked,
)
from phasebdd.model.validation.findings import FAULTY, Findings
from phasebdd.model.validation.values import Values, keeping_nines

Settler: TypeAlias = Callable[["_Fields", Any, KeyPath], Any]

MAX_STEPS = 100_000

_ITEMS_BETWEEN_CHECKPOINTS = 1024


def settle_fields(
    fields: Mapping[str, Any], findings: Findings, vocabulary: Vocabulary | None = None
) -> dict[str, Any]:
    """The final form of some or all of a mission's fields, with `FAULTY` for whatever is wrong."""
    settler = _Fields(findings, time_unit_of(fields), vocabulary or Vocabulary.of(fields))
    return {key: settle(settler, fields[key], (key,)) for key, settle in _MISSION.items() if key in fields}


class _Fields:
    def __init__(self, findings: Findings, time_unit: str, vocabulary: Vocabulary) -> None:
        self.findings = findings
        self.defined = vocabulary.operands
        self.has_plain_names = all(name.isascii() for name in self.defined)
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
        if type(raw) is str and raw.isascii() and (stripped := raw.strip()):
            return stripped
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
            return raw if self.has_plain_names else fold(raw, tidy, _rebuilt)
        if isinstance(raw, bool):
            return TRUE if raw else FALSE
        name = as_name(raw)
        if name is None:
            return self.refuse(raw, path, "an expression such as 'a and (b or c)'")
        if isinstance(raw, Name):
            return Name(name)
        return self._parsed(name, path)

    def _parsed(self, text: str, path: KeyPath) -> Any:
        # A file's own syntax eats one pair of quotes, so a lone name may come without them.
        may_be_name = text in self.defined and text not in ("true", "false")
        try:
            parsed = self.parser.parse(text)
        except ExpressionError as error:
            if may_be_name:
                return Name(text)
            return self.findings.add(path, str(error), (_visible_before(text, error.offset),))
        if may_be_name and any(name not in self.defined for name in names_in(parsed)):
            return Name(text)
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
            return NOTHING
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
            if value is not defaults[key] or value is FAULTY
        }
        if isinstance(settled.get("name"), str):
            self.findings.titles[path] = settled["name"]
        if ("reliability" in settled) != ("probability" in settled):
            settled.update(keeping_nines(vars(raw), settled))
        return unchecked(kind, settled)

    def table(self, settle: Settler, raw: object, path: KeyPath) -> FrozenDict[str, Any]:
        if not isinstance(raw, dict | Mapping):
            if not (isinstance(raw, list | tuple) and not raw):
                self._note_gap(raw, path, "a mapping by name")
            return NOTHING
        table: dict[str, Any] = {}
        for key, value in raw.items():
            name = self._key(key, path)
            if name in table:
                self.findings.add(path, f"{quoted(name)} is given twice", (name,))
            elif name is not FAULTY:
                table[name] = settle(self, value, (*path, name))
            if not len(table) % _ITEMS_BETWEEN_CHECKPOINTS:
                checkpoint()
        return FrozenDict(table) if table else NOTHING

    def _key(self, key: object, path: KeyPath) -> str:
        if not isinstance(key, str) and as_name(key) is None:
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


def _rebuilt(operation: Operation, operands: Sequence[Expression]) -> Expression:
    return Operation(operation.operator, tuple(operands), operation.minimum)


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
