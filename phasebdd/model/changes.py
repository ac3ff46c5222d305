"""Parameter paths, such as `pump.weibull.scale`, and missions with the numbers at those paths replaced."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass, replace
from numbers import Real
from typing import Any

from phasebdd.errors import ModelError, suggestion
from phasebdd.model.mission import InPhase, KeyPath, Mission, expect_mission
from phasebdd.model.numbers.values import Value

_IN_PHASE_KEYS = ("rate", "mtbf", "duty", "probability", "reliability")
_COMPONENT_KEYS = (*_IN_PHASE_KEYS, "repair_rate")
_PHASE_KEYS = ("duration", "stress", "steps")
_WEIBULL_KEYS = ("shape", "scale")
_OTHER_SPELLING = {"rate": "mtbf", "mtbf": "rate", "probability": "reliability", "reliability": "probability"}


def parameter_paths(mission: Mission) -> dict[str, KeyPath]:
    """The keys of every number that the mission states, by parameter path."""
    found: dict[str, list[KeyPath]] = {}
    for path, keys in _stated(mission):
        found.setdefault(path, []).append(keys)
    return {
        path if len(meanings) == 1 else _in_full(path, keys): keys
        for path, meanings in found.items()
        for keys in meanings
    }


def find_parameter(mission: Mission, path: str) -> KeyPath:
    """The keys of the number at a parameter path, which the mission states or could state.

    A path that could mean two things is written with its section first: `objectives.north.value`.
    """
    if not isinstance(path, str):
        raise ModelError(f"a parameter path is text, such as 'pump.rate', not {path!r}")
    section, _, rest = path.partition(".")
    meanings = list(_meanings(mission, path)) or [k for k in _meanings(mission, rest) if k[0] == section]
    if len(meanings) > 1:
        choices = " or ".join(f"'{_in_full(path, keys)}'" for keys in meanings)
        raise ModelError(f"the parameter path '{path}' is ambiguous: write {choices}", mission.locate())
    if not meanings:
        hint = (
            suggestion(path, parameter_paths(mission)) or "; paths look like 'pump.rate' or 'cruise.duration'"
        )
        raise ModelError(f"the model has no parameter '{path}'{hint}", mission.locate())
    return meanings[0]


def value_at(mission: Mission, keys: KeyPath) -> Value | None:
    """What the mission states under these keys, if anything."""
    item: Any = mission
    for key in keys:
        item = None if item is None else _child(item, key)
    value: Value | None = item
    return value


def with_changes(mission: Mission, changes: Mapping[str, Value]) -> Mission:
    """A new, checked mission with other values at these parameter paths.

    Setting `rate` removes `mtbf`, setting `probability` removes `reliability`, and the other way round.
    """
    expect_mission(mission)
    expect_changes(changes)
    return replace(mission, **_changed_sections(mission, changes))


def expect_changes(changes: object) -> None:
    if not isinstance(changes, Mapping):
        example = "{'pump.rate': 1e-4}"
        raise ModelError(f"changes are a mapping such as {example}, not {type(changes).__name__}")


def with_unchecked_changes(mission: Mission, changes: Mapping[str, Value]) -> Mission:
    """As `with_changes`, for callers that check the numbers themselves, which may be arrays."""
    changed = copy.copy(mission)
    vars(changed).update(_changed_sections(mission, changes))
    return changed


class _Edits(dict[Any, Any]):
    """By key, a new value or the edits further down."""


def _changed_sections(mission: Mission, changes: Mapping[str, Value]) -> dict[str, Any]:
    edits = _Edits()
    for path, value in changes.items():
        keys = find_parameter(mission, path)
        place = edits
        for key in keys[:-1]:
            place = place.setdefault(key, _Edits())
        if keys[-1] in place:
            raise ModelError(f"'{path}' sets a number that another path sets too", mission.locate())
        place[keys[-1]] = _as_steps(path, value) if _is_steps(keys) else value
        if keys[0] == "components" and keys[-1] in _OTHER_SPELLING:
            place[_OTHER_SPELLING[str(keys[-1])]] = None
    return {section: _edited(getattr(mission, section), edit) for section, edit in edits.items()}


def changes_structure(mission: Mission, path: str) -> bool:
    """Whether the number at this path decides which checks the mission has."""
    return _is_steps(find_parameter(mission, path))


def _is_steps(keys: KeyPath) -> bool:
    return keys[0] in ("phases", "aborts") and keys[-1] == "steps"


def _as_steps(path: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value).is_integer():
        raise ModelError(f"'{path}' must be a whole number, not {value!r}")
    return int(float(value))


def _child(item: Any, key: str | int) -> Any:
    if isinstance(item, Mapping):
        return item.get(key)
    return item[key] if isinstance(key, int) else getattr(item, key)


def _edited(item: Any, edits: Any) -> Any:
    """The item with a tree of edits applied. The tree is as deep as a parameter path is long."""
    if not isinstance(edits, _Edits):
        return edits
    item = InPhase() if item is None else item
    changed = {key: _edited(_child(item, key), edit) for key, edit in edits.items()}
    if is_dataclass(item) and not isinstance(item, type):
        return replace(item, **changed)
    if isinstance(item, Sequence):
        return tuple(changed.get(index, entry) for index, entry in enumerate(item))
    return {**item, **changed}


def _in_full(path: str, keys: KeyPath) -> str:
    return f"{keys[0]}.{path}"


def _splits(path: str, separator: str) -> Iterator[tuple[str, str]]:
    """Every way to part the path at a separator, since names may hold dots themselves."""
    at = path.find(separator)
    while at >= 0:
        yield path[:at], path[at + len(separator) :]
        at = path.find(separator, at + 1)


def _meanings(mission: Mission, path: str) -> Iterator[KeyPath]:
    if path in mission.parameters:
        yield ("parameters", path)
    name, _, key = path.rpartition(".")
    yield from _component_meanings(mission, name, key)
    if key in _PHASE_KEYS:
        yield from ((*keys, key) for keys, phase in mission.every_phase() if phase.name == name)
    if key == "beta" and name in mission.common_causes:
        yield ("common_causes", name, key)
    if key == "value" and name in mission.objectives:
        yield ("objectives", name, key)
    yield from (keys for stated, keys in _effectiveness_numbers(mission) if stated == path)


def _component_meanings(mission: Mission, name: str, key: str) -> Iterator[KeyPath]:
    if key in _COMPONENT_KEYS and name in mission.components:
        yield ("components", name, key)
    if key in _WEIBULL_KEYS and name.endswith(".weibull"):
        owner = name.removesuffix(".weibull")
        if owner in mission.components and mission.components[owner].weibull is not None:
            yield ("components", owner, "weibull", key)
    if key in _IN_PHASE_KEYS:
        for owner, during in _splits(name, ".phases."):
            if owner in mission.components and any(during == p.name for _, p in mission.every_phase()):
                yield ("components", owner, "phases", during, key)


def _effectiveness_numbers(mission: Mission) -> Iterator[tuple[str, KeyPath]]:
    for index, structure in enumerate(mission.effectiveness.structures if mission.effectiveness else ()):
        keys = ("effectiveness", "structures", index)
        yield f"{structure.name}.value", (*keys, "value")
        for name in structure.degraded_by:
            yield f"{structure.name}.degraded_by.{name}", (*keys, "degraded_by", name)


def _stated(mission: Mission) -> Iterator[tuple[str, KeyPath]]:
    yield from ((name, ("parameters", name)) for name in mission.parameters)
    for name, component in mission.components.items():
        tails = [(key,) for key in _COMPONENT_KEYS if getattr(component, key) is not None]
        pairs = [("weibull", key) for key in _WEIBULL_KEYS if component.weibull is not None]
        triples = [
            ("phases", phase, key)
            for phase, during in component.phases.items()
            for key in _IN_PHASE_KEYS
            if getattr(during, key) is not None
        ]
        yield from (
            (".".join((name, *tail)), ("components", name, *tail)) for tail in (*tails, *pairs, *triples)
        )
    for keys, phase in mission.every_phase():
        yield from ((f"{phase.name}.{key}", (*keys, key)) for key in ("duration", "stress"))
    yield from ((f"{name}.beta", ("common_causes", name, "beta")) for name in mission.common_causes)
    yield from ((f"{name}.value", ("objectives", name, "value")) for name in mission.objectives)
    yield from _effectiveness_numbers(mission)
