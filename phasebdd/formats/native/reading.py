"""From the mappings and lists of a native file to the model's items.

Only the shape is checked here. Names, numbers and expressions pass as they are, for `model.validation`.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from phasebdd.errors import ModelError, nearest
from phasebdd.formats.native.keys import FORMAT, MAX_FORMULA_DEPTH
from phasebdd.model.declarations import (
    Amount,
    ByName,
    Form,
    Item,
    KeyPath,
    ListOf,
    Logic,
    References,
    keys_of,
    required_keys,
)
from phasebdd.model.items.blocks import Link, Network
from phasebdd.model.items.specification import Specification
from phasebdd.model.numbers.distributions import KINDS
from phasebdd.model.numbers.values import Calculation, Distribution
from phasebdd.model.text.unwinding import Steps, unwind
from phasebdd.model.text.wording import described, listed, quoted
from phasebdd.model.validation.drafts import as_flag, as_name, unchecked
from phasebdd.model.validation.findings import FAULTY, Findings

_TOP_KEYS = {**keys_of(Specification), "include": None, "format": None, "$schema": None}
_NETWORK_KEYS = {**keys_of(Network), "directed": None}
_MOST_KEY_HINTS = 200
_WHY_REQUIRED = {
    "dormancy": "; it is 0 for a cold spare, 1 for a hot one, or the share of its rate that a warm one has"
}


def read_fields(document: Mapping[Any, Any], findings: Findings) -> dict[str, Any]:
    """The fields of the mission that a document describes, and under "include" what it includes."""
    _check_format(document.get("format", FORMAT), findings)
    reader = _Reader(findings)
    given = reader.keys(document, _TOP_KEYS, ())
    fields = {
        key: reader.read(raw, declared.form, (key,)) if (declared := _TOP_KEYS[key]) else raw
        for key, raw in given.items()
        if key not in ("format", "$schema")
    }
    return fields | {"descriptions": reader.remarks["description"], "sources": reader.remarks["source"]}


def _check_format(raw: object, findings: Findings) -> None:
    """A newer file is refused alone: its other faults may be no faults at all."""
    version = as_name(raw) or ""
    if version.isascii() and version.isdigit() and version.lstrip("0") not in ("", str(FORMAT)):
        cause = (
            f"the file is in format {version[:20]}, and this phasebdd reads format {FORMAT}; upgrade phasebdd"
        )
        raise ModelError(cause, findings.origin.locate(("format",)) if findings.origin else None)
    if version != str(FORMAT) and raw is not None:
        findings.add(("format",), f"must be {FORMAT}, not {described(raw)}")


def read_keys(
    raw: Mapping[Any, Any], known: Collection[str], path: KeyPath, findings: Findings
) -> dict[str, Any]:
    """The entries of a mapping that takes only the `known` keys."""
    return _Reader(findings).keys(raw, dict.fromkeys(known), path)


def _is_collection(key: str, known: Mapping[str, Any]) -> bool:
    return key == "include" or isinstance(getattr(known[key], "form", None), ByName | ListOf | References)


class _Reader:
    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.remarks: dict[str, dict[tuple[str, str], Any]] = {"description": {}, "source": {}}
        self._meant: dict[tuple[str, int], str | None] = {}

    def read(self, raw: Any, form: Form, path: KeyPath) -> Any:
        if isinstance(form, Item):
            return self._item(raw, form.kind, path)
        if isinstance(form, ListOf) and isinstance(raw, list | tuple):
            for index, entry in enumerate(raw):
                if isinstance(entry, Mapping) and (title := as_name(entry.get("name"))):
                    self.findings.titles[(*path, index)] = title
            return [self.read(entry, form.entry, (*path, index)) for index, entry in enumerate(raw)]
        if not isinstance(raw, dict | Mapping):
            return raw
        if isinstance(form, ByName):
            read = self.read if form.holder is None else partial(self._held, holder=form.holder)
            return {
                name: read(entry, form.entry, (*path, as_name(name) or str(name)))
                for name, entry in raw.items()
            }
        return unwind(self._formula(raw, path, 1)) if isinstance(form, Amount) else raw

    def keys(self, raw: Mapping[Any, Any], known: Mapping[str, Any], path: KeyPath) -> dict[str, Any]:
        """`known` gives each key's declaration, if it has one."""
        given = {}
        for key, value in raw.items():
            if key not in known:
                given.update(self._unknown(key, raw, known, path))
            elif value is not None:
                given[key] = value
            elif _is_collection(key, known):
                given[key] = ()
            elif key not in ("description", "$schema"):
                given[key] = self.findings.add((*path, key), "has no value; give one, or leave the key out")
        return given

    def _unknown(
        self, key: object, raw: Mapping[Any, Any], known: Mapping[str, Any], path: KeyPath
    ) -> dict[str, Any]:
        """Read a guess that has one meaning. Else note the fault, and give what prevents its echoes."""
        from phasebdd.model.text.guesses import key_advice, meant_key

        word, value = as_name(key) or str(key), raw[key]
        if (meant := meant_key(word, known, path)) and value is not None:
            if meant in raw or (*path, meant) in self.findings.misspelt:
                self.findings.add(path, f"{quoted(word)} means '{meant}', which is given too", (word,))
                return {}
            self.findings.misspelt[(*path, meant)] = word
            return {meant: value}
        hint = key_advice(word, known, path)
        meant = None if hint else self._nearest(word, known)
        if ":" in word:
            hint = "a space must follow the ':' of a key"
        elif meant:
            hint = f"did you mean '{meant}'?"
        elif value is None and path and not hint:
            hint = "inside { }, text with commas needs quotes"
        hint = hint or f"the keys here are {listed([name for name in known if name != '$schema'])}"
        self.findings.add(path, f"unknown key {quoted(word)}; {hint}", (word,))
        if not path and isinstance(value, Mapping):
            self.findings.excused.update(filter(None, map(as_name, value)))
        if meant is None or meant in raw:
            return {}
        self.findings.misspelt[(*path, meant)] = word
        return {
            meant: value if _is_collection(meant, known) and isinstance(value, Mapping | list) else FAULTY
        }

    def _nearest(self, word: str, known: Collection[str]) -> str | None:
        asked = (word, id(known))
        if asked not in self._meant and len(self._meant) < _MOST_KEY_HINTS:
            self._meant[asked] = nearest(word[:40].partition(":")[0], known)
        return self._meant.get(asked)

    def _item(self, raw: Any, kind: Any, path: KeyPath) -> Any:
        known = keys_of(kind)
        if hasattr(kind, "spelt_out") and raw is not FAULTY and not isinstance(raw, kind):
            try:
                raw = kind.spelt_out(raw)
            except ValueError as error:
                return self.findings.add(path, str(error))
        if not isinstance(raw, dict | Mapping):
            if raw is FAULTY or isinstance(raw, kind) or hasattr(raw, "dist"):
                return raw
            keys = listed([f"'{key}'" for key in list(known)[:3] if key != "description"], "or")
            return self.findings.add(
                path, f"a mapping with keys such as {keys} is needed, not {described(raw)}"
            )
        given = self._network(raw, path) if kind is Network else self.keys(raw, known, path)
        fields = {
            known[key].field: value
            if isinstance(value, float)
            else self.read(value, known[key].form, (*path, key))
            for key, value in given.items()
        }
        for key in required_keys(kind):
            if key not in given and raw.keys() <= known.keys():
                self.findings.add(path, f"'{key}' is missing" + _WHY_REQUIRED.get(key, ""))
        return unchecked(kind, fields)

    def _network(self, raw: Mapping[Any, Any], path: KeyPath) -> dict[str, Any]:
        """Its `directed` is that of every link which does not say."""
        given = self.keys(raw, _NETWORK_KEYS, path)
        directed = as_flag(given.pop("directed", False), (*path, "directed"), self.findings)
        if isinstance(given.get("links"), list | tuple):
            given["links"] = list(given["links"])
            for index, link in enumerate(given["links"]):
                with suppress(ValueError):
                    given["links"][index] = {"directed": directed, **Link.spelt_out(link)}
        return given

    def _held(self, raw: Any, form: Form, path: KeyPath, holder: str) -> Any:
        """An entry that stands alone, or in a mapping beside its description."""
        remarks = ("description", "source") if isinstance(form, Amount) else ("description",)
        is_formula = isinstance(form, Amount) and isinstance(raw, Mapping) and len(raw) < 2
        if not isinstance(raw, dict | Mapping) or (is_formula and not raw.keys() & {holder, *remarks}):
            return self.read(raw, form, path)
        compounds = form.compounds if isinstance(form, Logic) else ()
        for remark in remarks:
            if raw.get(remark) is not None:
                self.remarks[remark][str(path[0]), str(path[1])] = raw[remark]
        for kind in compounds:
            if raw.keys() & kind.MARKS:
                return self._item({key: part for key, part in raw.items() if key not in remarks}, kind, path)
        forms = {holder: form} | {kind.KEY: Item(kind) for kind in compounds if kind.KEY}
        marks = [mark for kind in compounds for mark in kind.MARKS]
        given = self.keys(raw, dict.fromkeys((*forms, *marks, *remarks)), path)
        present = [key for key in forms if key in given]
        if len(present) > 1:
            return self.findings.add(path, f"give '{present[0]}' or '{present[1]}', not both")
        if not present:
            is_explained = not raw.keys() <= set(remarks)
            return FAULTY if is_explained else self.findings.add(path, f"'{holder}' is missing")
        return self.read(
            given[present[0]], forms[present[0]], path if holder in given else (*path, present[0])
        )

    def _formula(self, raw: Any, path: KeyPath, depth: int) -> Steps[Any]:
        if not isinstance(raw, Mapping):
            return raw
        if depth > MAX_FORMULA_DEPTH:
            return self.findings.add(path, f"formulas nest deeper than the limit of {MAX_FORMULA_DEPTH}")
        if len(raw) != 1:
            example = "{mul: [a, 2]} or {lognormal: {median: 1e-4, error_factor: 3}}"
            return self.findings.add(path, f"a mapping in place of a number has one key, as in {example}")
        ((name, given),) = raw.items()
        arguments: list[Any] = []
        if isinstance(given, Mapping) and (name in KINDS or len(given) != 1):
            for key, argument in given.items():
                arguments.append((str(key), (yield self._formula(argument, path, depth + 1))))
            formula: Any = Distribution(str(name), tuple(arguments))
        elif name in KINDS:
            formula = self.findings.add(
                path, f"a {name} distribution takes a mapping of {listed(KINDS[name][0])}"
            )
        else:
            for argument in given if isinstance(given, list | tuple) else [] if given is None else [given]:
                arguments.append((yield self._formula(argument, path, depth + 1)))
            formula = Calculation(str(name), tuple(arguments))
        return formula
