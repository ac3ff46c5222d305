"""Checks each field against its declared form, parses its text and copies its collections."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from phasebdd.errors import ModelError, suggestion
from phasebdd.limits import checkpoint
from phasebdd.model.declarations import (
    NOTHING,
    TEXT,
    Amount,
    ByName,
    Choice,
    Form,
    Item,
    KeyPath,
    ListOf,
    Logic,
    Plain,
    Reference,
    References,
    Whole,
    fields_of,
    rivals_of,
)
from phasebdd.model.expressions import FALSE, TRUE, Name, Operation, fold, names_in
from phasebdd.model.frozen import FrozenDict
from phasebdd.model.items.components import as_law
from phasebdd.model.items.specification import Specification
from phasebdd.model.numbers.quantities import hours_per
from phasebdd.model.text.syntax import ExpressionError, Parser
from phasebdd.model.text.wording import described, listed, quoted, tidy
from phasebdd.model.traversal import rebuilt
from phasebdd.model.validation.drafts import Vocabulary, as_flag, as_name, time_unit_of, unchecked
from phasebdd.model.validation.findings import FAULTY, Findings
from phasebdd.model.validation.values import Values, keeping_nines

_ITEMS_BETWEEN_CHECKPOINTS = 1024
_NAME = Reference()


def settle_fields(
    fields: Mapping[str, Any], findings: Findings, vocabulary: Vocabulary | None = None
) -> dict[str, Any]:
    """The final form of some or all of a mission's fields, with `FAULTY` for whatever is wrong."""
    settler = _Fields(findings, time_unit_of(fields), vocabulary or Vocabulary.of(fields))
    settled = {
        name: settler.settle(fields[name], key.form, (name,))
        for name, key in fields_of(Specification).items()
        if name in fields and fields[name] is not key.default
    }
    if "time_unit" in fields:
        settled["time_unit"] = settler.time_unit(settled.get("time_unit", "h"))
    for name, said in (("descriptions", "description"), ("sources", "source")):
        if name in fields:
            settled[name] = settler.remarks(fields[name], name, said)
    if "warnings" in fields:
        settled["warnings"] = settler.sequence(fields["warnings"], ListOf(TEXT), ("warnings",))
    return settled | {name: fields[name] for name in ("copies", "shorthand") if name in fields}


class _Fields:
    def __init__(self, findings: Findings, time_unit: str, vocabulary: Vocabulary) -> None:
        self.findings = findings
        self.defined = vocabulary.operands
        self.has_plain_names = all(name.isascii() for name in self.defined)
        self.parser = Parser(self.defined)
        self.values = Values(findings, time_unit, vocabulary.parameters)
        self._settlers: dict[type, Callable[[Any, Any, KeyPath], Any]] = {
            Amount: self.values.settle,
            Whole: self.values.whole,
            Plain: self.plain,
            Choice: self.choice,
            Reference: self.name,
            References: self.names,
            Logic: self.logic,
            Item: self.item,
            ByName: self.table,
            ListOf: self.sequence,
        }

    def settle(self, raw: object, form: Form, path: KeyPath) -> Any:
        return self._settlers[type(form)](raw, form, path)

    def time_unit(self, unit: str) -> str:
        try:
            if unit is not FAULTY:
                hours_per(unit)
        except ModelError as error:
            self.findings.add(("time_unit",), str(error))
        return time_unit_of({"time_unit": unit})

    def remarks(self, raw: Any, field: str, said: str) -> FrozenDict[tuple[str, str], str]:
        if not isinstance(raw, Mapping) or not all(isinstance(key, tuple) and len(key) == 2 for key in raw):
            self.refuse(raw, (field,), "a mapping from (section, name) to text")
            return NOTHING
        places = {(str(key[0]), as_name(key[1]) or ""): text for key, text in raw.items()}
        return FrozenDict({key: self.text(text, (*key, said)) for key, text in places.items() if text != ""})

    def refuse(self, raw: object, path: KeyPath, wanted: str) -> Any:
        if raw is FAULTY:
            return FAULTY
        return self.findings.add(path, f"{wanted} is needed, not {described(raw)}")

    def plain(self, raw: object, form: Plain, path: KeyPath) -> Any:
        if form.holds == "flag":
            return as_flag(raw, path, self.findings)
        if form.holds == "source" and isinstance(raw, Mapping):
            return self.table(raw, ByName(TEXT), path)
        return self.text(raw, path)

    def text(self, raw: object, path: KeyPath) -> str:
        if not isinstance(raw, str):
            is_number = type(raw) is float and path[-1] in ("document", "issue")
            text: str = repr(raw) if is_number else as_name(raw) or self.refuse(raw, path, "text")
            return text
        if not raw.isascii() and any("\ud800" <= character <= "\udfff" for character in raw):
            self.findings.add(path, f"{quoted(raw)} holds half of a surrogate pair, which is no character")
        return tidy(str(raw))

    def name(self, raw: object, form: Reference, path: KeyPath) -> str:
        if type(raw) is str and raw.isascii() and (stripped := raw.strip()):
            return stripped
        name: str = self.refuse(raw, path, "a name") if as_name(raw) is None else self.text(raw, path).strip()
        return name or self.findings.add(path, "a name cannot be empty")

    def names(self, raw: object, form: References, path: KeyPath) -> Any:
        lone = as_name(raw)
        if lone and lone == form.keyword:
            return form.keyword
        return self.sequence([raw] if lone else raw, ListOf(_NAME), path)

    def choice(self, raw: object, form: Choice, path: KeyPath) -> Any:
        word = (as_name(raw) or "").lower()
        if word in form.words:
            return word
        return self.refuse(raw, path, listed([f"'{choice}'" for choice in form.words], "or"))

    def logic(self, raw: Any, form: Logic, path: KeyPath) -> Any:
        if isinstance(raw, Operation):
            return raw if self.has_plain_names else fold(raw, tidy, rebuilt)
        if isinstance(raw, bool):
            return TRUE if raw else FALSE
        if isinstance(raw, form.compounds):
            return self.item(raw, Item(type(raw)), (*path, raw.KEY) if raw.KEY else path)
        name = as_name(raw)
        if name is None:
            return self.refuse(raw, path, "an expression such as 'a and (b or c)'")
        return Name(name) if isinstance(raw, Name) else self._parsed(name, path)

    def _parsed(self, text: str, path: KeyPath) -> Any:
        # A file's own syntax eats one pair of quotes, so a lone name may come without them.
        may_be_name = text in self.defined and text not in ("true", "false")
        try:
            parsed = self.parser.parse(text)
        except ExpressionError as error:
            if may_be_name:
                return Name(text)
            from phasebdd.model.text.guesses import expression_advice

            advice = expression_advice(text)
            cause = f"{quoted(text)} is no expression; {advice}" if advice else str(error)
            return self.findings.add(path, cause, (_visible_before(text, error.offset),))
        if may_be_name and any(name not in self.defined for name in names_in(parsed)):
            return Name(text)
        return parsed

    def item(self, raw: object, form: Item, path: KeyPath) -> Any:
        kind = form.kind
        keys = fields_of(kind)
        if not isinstance(raw, kind):
            raw = self._converted(raw, kind, path)
        settled = {}
        for field, value in vars(raw).items():
            key = keys[field]
            if value is not key.default and not (
                key.default is NOTHING and type(value) is dict and not value
            ):
                settled[field] = self._settlers[type(key.form)](value, key.form, (*path, key.spelling))
        if isinstance(settled.get("name"), str):
            self.findings.titles[path] = settled["name"]
        if len(settled) > 1:
            self._check_together(kind, settled, path)
        if "reliability" in keys and ("reliability" in settled) != ("probability" in settled):
            settled.update(keeping_nines(vars(raw), settled))
        return unchecked(kind, settled)

    def _converted(self, raw: object, kind: type, path: KeyPath) -> Any:
        """A SciPy distribution as the law that it is. Anything else is a fault."""
        try:
            if hasattr(raw, "dist") and isinstance(law := as_law(raw), kind):
                return law
            self.refuse(raw, path, f"a {kind.__name__}")
        except ModelError as error:
            self.findings.add(path, str(error))
        return unchecked(kind, {})

    def _check_together(self, kind: type, settled: Mapping[str, Any], path: KeyPath) -> None:
        for one, rivals in rivals_of(kind).items():
            if one in settled and not _is_faulty(settled[one]):
                for other in rivals:
                    if other in settled and not _is_faulty(settled[other]) and _precedes(kind, one, other):
                        why = "; a component has one life law" * (fields_of(kind)[one].group == "life")
                        self.findings.add(path, f"give '{one}' or '{other}', not both{why}", (other,))
        if isinstance(settled.get("source"), Mapping):
            for name in settled["source"]:
                if name not in settled or name == "source":
                    cause = f"this item states no {quoted(name)}{suggestion(name[:40], settled)}"
                    self.findings.add((*path, "source"), cause, (name,))

    def table(self, raw: object, form: ByName, path: KeyPath) -> FrozenDict[str, Any]:
        if not isinstance(raw, dict | Mapping):
            if not (isinstance(raw, list | tuple) and not raw):
                self._note_gap(raw, path, "a mapping by name")
            return NOTHING
        settle = self._settlers[type(form.entry)]
        table: dict[str, Any] = {}
        previous = None
        for key, value in raw.items():
            name = self._key(key, path)
            if name in table:
                self.findings.add(path, f"{quoted(name)} is given twice", (name,))
            elif previous is not None and value is previous[0] and type(form.entry) is Item:
                table[name] = previous[1]  # Copies are one item, and are settled once.
            elif name is not FAULTY:
                table[name] = settle(value, form.entry, (*path, name))
                previous = (value, table[name]) if hasattr(value, "__dataclass_fields__") else None
            if not len(table) % _ITEMS_BETWEEN_CHECKPOINTS:
                checkpoint()
        return FrozenDict(table) if table else NOTHING

    def _key(self, key: object, path: KeyPath) -> str:
        if not isinstance(key, str) and as_name(key) is None:
            self.findings.gaps.add(str(path[0]))
            self.findings.add(path, f"{described(key)} is not text, so it cannot be a name; put it in quotes")
            return self.name(FAULTY, _NAME, path)
        return self.name(key, _NAME, (*path, str(key)))

    def sequence(self, raw: object, form: ListOf, path: KeyPath) -> tuple[Any, ...]:
        if isinstance(raw, str) and (
            isinstance(form.entry, Logic) or path[0] in ("assumptions", "end_states")
        ):
            raw = [raw]
        if isinstance(raw, str | bytes | Mapping) or not isinstance(raw, Iterable):
            self._note_gap(raw, path, "a list")
            return ()
        ordered = sorted(raw, key=str) if isinstance(raw, set | frozenset) else raw
        return tuple(self.settle(value, form.entry, (*path, index)) for index, value in enumerate(ordered))

    def _note_gap(self, raw: object, path: KeyPath, wanted: str) -> None:
        self.refuse(raw, path, wanted)
        if len(path) == 1 or (len(path) == 2 and path[0] == "aborts"):
            self.findings.gaps.add(str(path[0]))
        elif path[-1] in ("links", "units", "maintains"):
            self.findings.gaps.add(str(path[-1]))


def _is_faulty(value: object) -> bool:
    """Whether it, or all of an item, was refused."""
    state = getattr(value, "__dict__", None)
    return value is FAULTY or bool(state and all(part is FAULTY for part in state.values()))


def _precedes(kind: type, one: str, other: str) -> bool:
    order = list(fields_of(kind))
    return order.index(one) < order.index(other)


def _visible_before(text: str, offset: int) -> int:
    """The offset with white space left out, which is the same however a file folds its lines."""
    return len("".join(text[:offset].split()))
