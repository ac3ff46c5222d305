"""The numbers that the model states, a row for each, in the units in which they were written."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from phasebdd.formats.native.writing import document_of, written_value
from phasebdd.model.changes import parameter_paths, value_at
from phasebdd.model.declarations import Amount, ByName, Form, Item, Whole, keys_of
from phasebdd.model.mission import CommonCause, Component, DynamicGate, InitiatingEvent, Mission, Standby
from phasebdd.model.numbers.resolving import Calculator
from phasebdd.model.numbers.values import Calculation, Distribution, Parameter
from phasebdd.model.topology import unread_names
from phasebdd.report.naming import alike_components, as_one
from phasebdd.report.sections.content import Section, Table, chance
from phasebdd.report.terminal.text import number

_MOST_COMPONENTS = 250
_MOST_OTHERS = 100
_LONGEST_VALUE = 400
_WORDS = {"mtbf": "MTBF", "mttr": "MTTR", "weibull": "Weibull"}


def inputs_section(mission: Mission) -> Section:
    section = Section("inputs", "Inputs")
    document, unit = document_of(mission, with_units=True), mission.time_unit
    section.add(f"Where no unit is given, times are in {unit} and rates are per {unit}.")
    _add_parameters(section, mission, document)
    _add_components(section, mission, document.get("components", {}))
    standby = {n: b["standby"] for n, b in document.get("blocks", {}).items() if n in mission.standby_groups}
    chances = {
        n: g for n, g in document.get("gates", {}).items() if getattr(mission.gates[n], "probability", None)
    }
    for noun, kind, items in (
        ("standby block", Standby, standby),
        ("common cause", CommonCause, document.get("common_causes", {})),
        ("dependency gate", DynamicGate, chances),
        ("initiating event", InitiatingEvent, document.get("initiating_events", {})),
    ):
        _add_items(section, noun, kind, section.first(list(items.items()), _MOST_OTHERS, noun), unit)
    _add_other_values(section, mission, document)
    events = section.first(list(mission.house_events.items()), _MOST_OTHERS, "house event")
    states = [(name, "has occurred" if state else "has not occurred") for name, state in events]
    _add_table(
        section, "House events", [("House event", "name"), ("Unless it is set otherwise", "text")], states
    )
    labels = [(name, text) for (kind, name), text in mission.descriptions.items() if kind != "parameters"]
    columns = [("Name", "name"), ("Description", "text")]
    _add_table(
        section, "What the other names stand for", columns, section.first(labels, _MOST_OTHERS, "description")
    )
    return section


def _add_table(
    section: Section, heading: str, columns: Sequence[tuple[str, str]], rows: Sequence[Sequence[str]]
) -> None:
    if rows:
        section.add_heading(heading)
        section.add(Table(columns, rows).without_empty_columns())


def _add_parameters(section: Section, mission: Mission, document: Mapping[str, Any]) -> None:
    calculator, rows = Calculator(mission), []
    for name, value in section.first(list(mission.parameters.items()), _MOST_OTHERS, "parameter"):
        stated, place = document["parameters"][name], ("parameters", name)
        has_remarks = place in mission.sources or place in mission.descriptions
        is_worked_out = isinstance(value, Parameter | Calculation | Distribution)
        rows.append(
            (
                name,
                _spelt(stated["value"] if has_remarks else stated),
                chance(calculator.number(Parameter(name))) * is_worked_out,
                mission.sources.get(place, ""),
                mission.descriptions.get(place, ""),
            )
        )
    columns = [
        ("Parameter", "name"),
        ("Stated as", "text"),
        ("Value used", "number"),
        ("Source", "text"),
        ("Description", "text"),
    ]
    _add_table(section, "Named parameters", columns, rows)


def _add_components(section: Section, mission: Mission, stated: Mapping[str, Any]) -> None:
    """Alike components share their rows."""
    unread = set(unread_names(mission))
    written = {
        name: stated.get(name, stated.get(mission.originals.get(name, ""), {})) for name in mission.components
    }
    groups = alike_components(
        mission, written, lambda name: (name in unread, mission.components[name].description)
    )
    items = [
        (as_one(names) + " (read by nothing)" * (names[0] in unread), written[names[0]])
        for names in section.first(groups, _MOST_COMPONENTS, "kind")
    ]
    _add_items(section, "component", Component, items, mission.time_unit)


def _add_items(section: Section, noun: str, kind: type, items: Sequence[tuple[str, Any]], unit: str) -> None:
    rows = []
    for name, stated in items:
        source, about = stated.get("source", ""), stated.get("description", "")
        if members := stated.get("members"):
            about = "; ".join(filter(None, (about, f"of {', '.join(members)}")))
        nothing = [((), "not given" if stated.get("unquantified") else "none")]
        for place, (keys, value) in enumerate(list(_numbers(stated, Item(kind), (), unit)) or nothing):
            own = (
                source
                if isinstance(source, str)
                else source.get(".".join(keys), source.get(keys[0], ""))
                if keys
                else ""
            )
            value += f" /{stated['per']}" if keys == ("frequency",) and "per" in stated else ""
            rows.append((name, _quantity(keys), value, own, about * (place == 0)))
    columns = [
        (noun.capitalize(), "name"),
        ("Quantity", "text"),
        ("Value", "text"),
        ("Source", "text"),
        ("Description", "text"),
    ]
    _add_table(section, f"{noun.capitalize()}s", columns, rows)


def _quantity(keys: Sequence[str]) -> str:
    """Such as `Weibull shape`, `duty in launch` or `stressed by fan`."""
    if keys and keys[0] == "phases":
        return f"{_quantity(keys[2:])} in {keys[1]}"
    return " ".join([*(_WORDS.get(key, key.replace("_", " ")) for key in keys[:1]), *keys[1:]])


def _numbers(
    stated: Any, form: Form, keys: tuple[str, ...], unit: str
) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each number in an item, with its keys."""
    if isinstance(form, Amount | Whole):
        units = {"time": f" {unit}", "rate": f" /{unit}"} if isinstance(stated, int | float) else {}
        if keys != ("count",):
            yield keys, _spelt(stated) + units.get(getattr(form, "dimension", ""), "")
    elif isinstance(form, ByName):
        for name, entry in stated.items():
            yield from _numbers(entry, form.entry, (*keys, name), unit)
    elif isinstance(form, Item):
        for name, key in keys_of(form.kind).items():
            if name in stated:
                yield from _numbers(stated[name], key.form, (*keys, name), unit)


def _add_other_values(section: Section, mission: Mission, document: Mapping[str, Any]) -> None:
    """Durations and the like stand elsewhere as numbers, which hides any that the model works out."""
    rows = []
    for path, keys in parameter_paths(mission).items():
        is_elsewhere = keys[0] in (
            "components",
            "parameters",
            "common_causes",
            "blocks",
            "gates",
            "initiating_events",
        )
        value = None if is_elsewhere else value_at(mission, keys)
        if isinstance(value, Parameter | Calculation | Distribution) or (
            keys[0] == "event_trees" and value is not None
        ):
            rows.append((path, _spelt(written_value(value))))
    columns = [("Value", "name"), ("Stated as", "text")]
    _add_table(section, "Other values", columns, section.first(rows, _MOST_OTHERS, "value"))


def _spelt(value: Any) -> str:
    """Such as `lognormal (mean 150 FIT, error factor 3)`."""
    if isinstance(value, dict):
        ((name, inner),) = value.items()
        named = inner.items() if isinstance(inner, dict) else (("", part) for part in inner)
        text = ", ".join(f"{key.replace('_', ' ')} {_spelt(part)}".strip() for key, part in named)
        text = f"{name.replace('_', ' ')} ({text})" if text else name.replace("_", " ")
        return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]} … (cut short)"
    if isinstance(value, list):
        return ", ".join(map(_spelt, value))
    return value if isinstance(value, str) else number(value, 15)
