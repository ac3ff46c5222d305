"""From the mappings and lists of a native file to the model's items.

Only the shape is checked here. Names, numbers and expressions pass as they are, for `model.validation`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeAlias

from phasebdd.errors import ModelError, suggestion
from phasebdd.formats.native.keys import (
    FIELD_OF_KEY,
    FORMAT,
    KEYS,
    LONG_FORMS,
    MAX_FORMULA_DEPTH,
    REQUIRED,
    SYNONYMS,
)
from phasebdd.model import mission as items
from phasebdd.model.mission import KeyPath
from phasebdd.model.numbers.distributions import KINDS
from phasebdd.model.numbers.values import Calculation, Distribution
from phasebdd.model.text.unwinding import Steps, unwind
from phasebdd.model.text.wording import described, listed, quoted
from phasebdd.model.validation.drafts import NUMBER_FIELDS, as_flag, as_name, unchecked
from phasebdd.model.validation.findings import FAULTY, Findings

Reading: TypeAlias = Callable[["_Reader", Any, KeyPath], Any]

_TOP_KEYS = (*KEYS[items.Mission], "include", "format", "$schema")
_COLLECTIONS = frozenset(
    {*LONG_FORMS, "components", "common_causes", "objectives", "phases", "nodes", "degraded_by"}
    | {"renews", "critical", "members", "links", "structures", "include"}
)
_MOST_KEY_HINTS = 200


def fields_of(document: Mapping[Any, Any], findings: Findings) -> dict[str, Any]:
    """The fields of the mission that a document describes, and under "include" what it includes."""
    _check_format(document.get("format", FORMAT), findings)
    reader = _Reader(findings)
    given = reader.keys(document, _TOP_KEYS, ())
    fields = {
        key: _SECTIONS[key](reader, raw, (key,)) if key in _SECTIONS else raw for key, raw in given.items()
    }
    return {key: raw for key, raw in fields.items() if key not in ("format", "$schema")} | {
        "descriptions": reader.descriptions
    }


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
    return _Reader(findings).keys(raw, known, path)


class _Reader:
    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.descriptions: dict[tuple[str, str], Any] = {}
        self._meant: dict[tuple[str, int], str | None] = {}

    def keys(self, raw: Mapping[Any, Any], known: Collection[str], path: KeyPath) -> dict[str, Any]:
        given = {}
        for key, value in raw.items():
            if key not in known:
                given.update(self._unknown(key, raw, known, path))
            elif value is not None:
                given[key] = value
            elif key in _COLLECTIONS:
                given[key] = ()
            elif key not in ("description", "$schema"):
                given[key] = self.findings.add((*path, key), "has no value; give one, or leave the key out")
        return given

    def _unknown(
        self, key: object, raw: Mapping[Any, Any], known: Collection[str], path: KeyPath
    ) -> dict[str, Any]:
        """Note the fault, and give what keeps the key's absence from causing more."""
        word, value = as_name(key) or str(key), raw[key]
        meant = self._nearest(word, known)
        if ":" in word:
            hint = "a space must follow the ':' of a key"
        elif meant:
            hint = f"did you mean '{meant}'?"
        elif value is None and path:
            hint = "inside { }, text with commas needs quotes"
        else:
            hint = f"the keys here are {listed([name for name in known if name != '$schema'])}"
        self.findings.add(path, f"unknown key {quoted(word)}; {hint}", (word,))
        if not path and isinstance(value, Mapping):
            self.findings.excused.update(filter(None, map(as_name, value)))
        if meant is None or meant in raw:
            return {}
        self.findings.misspelt[(*path, meant)] = word
        return {meant: value if meant in _COLLECTIONS and isinstance(value, Mapping | list) else FAULTY}

    def _nearest(self, word: str, known: Collection[str]) -> str | None:
        asked = (word, id(known))
        if asked not in self._meant and len(self._meant) < _MOST_KEY_HINTS:
            synonym = SYNONYMS.get(word.lower().replace(" ", "_").replace("-", "_"))
            hint = suggestion(word[:40].partition(":")[0], known)
            self._meant[asked] = synonym if synonym in known else hint.split("'")[1] if hint else None
        return self._meant.get(asked)

    def item(self, kind: type, raw: Any, path: KeyPath) -> Any:
        if not isinstance(raw, dict | Mapping):
            if raw is FAULTY or isinstance(raw, kind):
                return raw
            keys = listed([f"'{key}'" for key in KEYS[kind][:3] if key != "description"], "or")
            return self.findings.add(
                path, f"a mapping with keys such as {keys} is needed, not {described(raw)}"
            )
        given = self.keys(raw, KEYS[kind], path)
        for key in REQUIRED.get(kind, ()):
            if key not in given:
                given[key] = self.findings.add(path, f"'{key}' is missing")
        for key, value in given.items():
            if not isinstance(value, str | float):
                given[key] = _PARTS.get(key, _as_it_is)(self, value, (*path, key))
        return unchecked(
            kind, {FIELD_OF_KEY.get(k, k): v for k, v in given.items()} if kind is items.Link else given
        )

    def value(self, raw: Any, path: KeyPath) -> Any:
        return unwind(self._formula(raw, path, 1)) if isinstance(raw, Mapping) else raw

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

    def long_form(self, raw: Any, path: KeyPath) -> Any:
        """The item itself, whether it stands alone or in a mapping beside its description."""
        section = str(path[0])
        key = LONG_FORMS[section]
        if not isinstance(raw, dict | Mapping):
            return raw
        if section == "parameters" and len(raw) < 2 and not raw.keys() & {key, "description"}:
            return raw
        forms = (key, "network") if section == "blocks" else (key,)
        given = self.keys(raw, _LONG_FORM_KEYS[section], path)
        if "description" in given:
            self.descriptions[section, str(path[1])] = given["description"]
        present = [form for form in forms if form in given]
        if len(present) != 1:
            wanted = listed([f"'{form}'" for form in forms], "or")
            return self.findings.add(path, f"give {wanted}, not both" if present else f"{wanted} is missing")
        return self.network(given["network"], (*path, "network")) if "network" in given else given[key]

    def network(self, raw: Any, path: KeyPath) -> Any:
        if not isinstance(raw, Mapping):
            return self.item(items.Network, raw, path)
        given = self.keys(raw, _NETWORK_KEYS, path)
        directed = as_flag(given.pop("directed", False), (*path, "directed"), self.findings)
        if isinstance(given.get("links"), list | tuple):
            links = enumerate(given["links"])
            given["links"] = [self._link(link, directed, (*path, "links", index)) for index, link in links]
        return self.item(items.Network, given, path)

    def _link(self, raw: Any, directed: object, path: KeyPath) -> Any:
        if isinstance(raw, list | tuple) and len(raw) in (2, 3):
            raw = dict(zip(("from", "to", "needs"), raw, strict=False))
        if isinstance(raw, Mapping):
            return self.item(items.Link, {"directed": directed, **raw}, path)
        if isinstance(raw, items.Link):
            return raw
        return self.findings.add(
            path, "a link is [from, to, component], or a mapping with 'from', 'to' and 'needs'"
        )


def _as_it_is(reader: _Reader, raw: Any, path: KeyPath) -> Any:
    return raw


def _item(kind: type) -> Reading:
    return lambda reader, raw, path: reader.item(kind, raw, path)


def _table(read: Reading) -> Reading:
    def read_table(reader: _Reader, raw: Any, path: KeyPath) -> Any:
        if not isinstance(raw, Mapping):
            return raw
        return {name: read(reader, value, (*path, as_name(name) or str(name))) for name, value in raw.items()}

    return read_table


def _list(read: Reading) -> Reading:
    def read_list(reader: _Reader, raw: Any, path: KeyPath) -> Any:
        if not isinstance(raw, list | tuple):
            return raw
        for index, entry in enumerate(raw):
            if isinstance(entry, Mapping) and (title := as_name(entry.get("name"))):
                reader.findings.titles[(*path, index)] = title
        return [read(reader, entry, (*path, index)) for index, entry in enumerate(raw)]

    return read_list


def _long(read: Reading) -> Reading:
    return _table(lambda reader, raw, path: read(reader, reader.long_form(raw, path), path))


_NETWORK_KEYS = (*KEYS[items.Network], "directed")
_LONG_FORM_KEYS = {section: (key, "description") for section, key in LONG_FORMS.items()} | {
    "blocks": ("needs", "network", "description")
}
_PARTS: dict[str, Reading] = {
    **dict.fromkeys(NUMBER_FIELDS, _Reader.value),
    "weibull": _item(items.Weibull),
    "phases": _table(_item(items.InPhase)),
    "degraded_by": _table(_Reader.value),
    "structures": _list(_item(items.Structure)),
}
_SECTIONS: dict[str, Reading] = {
    **dict.fromkeys(("blocks", "gates", "criteria", "house_events"), _long(_as_it_is)),
    "parameters": _long(_Reader.value),
    "components": _table(_item(items.Component)),
    "common_causes": _table(_item(items.CommonCause)),
    "phases": _list(_item(items.Phase)),
    "aborts": _long(_list(_item(items.Phase))),
    "objectives": _table(_item(items.Objective)),
    "effectiveness": _item(items.Effectiveness),
}
