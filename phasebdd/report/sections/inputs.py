"""The numbers that the model states, as it states them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from phasebdd.formats.native.writing import document_of
from phasebdd.model.changes import parameter_paths, value_at
from phasebdd.model.mission import KeyPath, Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.resolving import Calculator
from phasebdd.model.numbers.values import Calculation, Distribution, Parameter
from phasebdd.report.sections.content import Section, Table, chance
from phasebdd.report.terminal.text import number

_MOST_COMPONENTS = 250
_MOST_OTHERS = 100
_LONGEST_VALUE = 400
_LIFE_KEYS = ("rate", "mtbf", "weibull", "probability", "reliability")


def inputs_section(mission: Mission, numbers: Numbers) -> Section:
    section = Section("inputs", "Inputs")
    document, unit = document_of(mission, with_units=True), mission.time_unit
    section.add(f"Where no unit is given, times are in {unit} and rates are per {unit}.")
    if mission.parameters:
        section.add_heading("Named parameters")
        calculator = Calculator(mission)
        rows = [
            (
                name,
                _spelt(document["parameters"][name]),
                chance(calculator.number(Parameter(name))),
                mission.descriptions.get(("parameters", name), ""),
            )
            for name in section.first(list(mission.parameters), _MOST_OTHERS, "parameter")
        ]
        columns = [
            ("Parameter", "name"),
            ("Stated as", "code"),
            ("Value used", "number"),
            ("Description", "text"),
        ]
        section.add(Table(columns, rows).without_empty_columns())
    _add_components(section, mission, document.get("components", {}))
    _add_other_values(section, mission, document)
    if mission.common_causes:
        section.add_heading("Common causes")
        rows = [
            (name, ", ".join(group.members), number(float(numbers.betas[name])), group.description)
            for name, group in section.first(
                list(mission.common_causes.items()), _MOST_OTHERS, "common cause"
            )
        ]
        columns = [("Common cause", "name"), ("Members", "code"), ("Beta", "number"), ("Description", "text")]
        section.add(Table(columns, rows).without_empty_columns())
    if mission.house_events:
        section.add_heading("House events")
        events = section.first(list(mission.house_events.items()), _MOST_OTHERS, "house event")
        states = [(name, "has occurred" if state else "has not occurred") for name, state in events]
        section.add(Table([("House event", "name"), ("Unless a phase says otherwise", "text")], states))
    _add_descriptions(section, mission)
    return section


def _add_components(section: Section, mission: Mission, stated: Mapping[str, Any]) -> None:
    """Components with the same entry share a row."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, component in mission.components.items():
        keys = {key: value for key, value in stated[name].items() if key not in ("phases", "description")}
        life = _spelt({key: keys.pop(key) for key in _LIFE_KEYS if key in keys})
        in_phases = _spelt(stated[name].get("phases", {}))
        alike.setdefault((life, _spelt(keys), in_phases, component.description), []).append(name)
    section.add_heading("Components")
    shown = set(section.first(list(mission.components), _MOST_COMPONENTS, "component"))
    rows = [
        (", ".join(name for name in names if name in shown), *entry)
        for entry, names in alike.items()
        if names[0] in shown
    ]
    columns = [
        ("Fails by", "code"),
        ("In use", "code"),
        ("In particular phases", "code"),
        ("Description", "text"),
    ]
    section.add(Table([("Component", "name"), *columns], rows).without_empty_columns())


def _add_other_values(section: Section, mission: Mission, document: Mapping[str, Any]) -> None:
    """Durations and the like stand elsewhere as numbers, which hides any that the model works out."""
    rows = [
        (path, _spelt(_stated_at(document, keys)))
        for path, keys in parameter_paths(mission).items()
        if keys[0] not in ("components", "parameters")
        and isinstance(value_at(mission, keys), Parameter | Calculation | Distribution)
    ]
    if rows:
        section.add_heading("Other values that are not plain numbers")
        section.add(
            Table([("Value", "name"), ("Stated as", "code")], section.first(rows, _MOST_OTHERS, "value"))
        )


def _stated_at(item: Any, keys: KeyPath) -> Any:
    for key in keys:
        item = item[key]
    return item


def _add_descriptions(section: Section, mission: Mission) -> None:
    rows = [(name, text) for (kind, name), text in mission.descriptions.items() if kind != "parameters"]
    if rows:
        section.add_heading("What the other names stand for")
        section.add(
            Table(
                [("Name", "name"), ("Description", "text")], section.first(rows, _MOST_OTHERS, "description")
            )
        )


def _spelt(value: Any) -> str:
    """A value of the document much as a YAML file has it on one line, without its outer braces."""
    written: list[str] = []
    pending = [value]
    while pending and len(written) < _LONGEST_VALUE:
        item = pending.pop()
        if isinstance(item, dict | list):
            opening, closing = (
                ("", "") if item is value else ("{", "}") if isinstance(item, dict) else ("[", "]")
            )
            pending += [closing, *reversed(_entries(item)), opening]
        else:
            written.append(item if isinstance(item, str) else number(item, 15))
    return "".join(written) + " … (cut short)" * bool(pending)


def _entries(item: dict[str, Any] | list[Any]) -> list[Any]:
    """The entries, each after the comma and the key that lead up to it."""
    keys = [f"{key}: " for key in item] if isinstance(item, dict) else [""] * len(item)
    pairs = zip(keys, item.values() if isinstance(item, dict) else item, strict=True)
    return [part for place, (key, entry) in enumerate(pairs) for part in (", " * bool(place) + key, entry)]
