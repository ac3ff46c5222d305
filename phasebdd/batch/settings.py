"""Parameter values as people type them, with units, applied to a mission."""

from __future__ import annotations

import re
from collections.abc import Mapping

from phasebdd.errors import ModelError
from phasebdd.model.changes import find_parameter, value_at
from phasebdd.model.mission import KeyPath, Mission
from phasebdd.model.numbers.quantities import Quantity, called, parse_quantity
from phasebdd.model.numbers.ranges import amount_at
from phasebdd.model.what_if import with_changes


def read_value(mission: Mission, keys: KeyPath, text: str) -> float:
    """The number that `text` means under these keys, in the mission's unit of time."""
    if keys[0] == "initiating_events" and (unit := mission.initiating_events[str(keys[1])].per):
        text = re.sub(rf"\s*(/|per )\s*{re.escape(unit)}\s*$", "", text)
    value = parse_quantity(text, amount_at(keys).dimension, mission.time_unit)
    if keys[0] == "parameters" and isinstance(value, Quantity):
        stated = value_at(mission, keys)
        if isinstance(stated, Quantity) and stated.dimension != value.dimension:
            raise ModelError(
                f"'{text}' is {called(value.dimension)}, but the model has {called(stated.dimension)}"
            )
    return value


def read_setting(mission: Mission, path: str, text: str) -> float:
    """As `read_value`, for a parameter path."""
    keys = find_parameter(mission, path)
    try:
        return read_value(mission, keys, text)
    except ModelError as error:
        raise ModelError(f"'{path}': {error}", mission.locate()) from None


def with_settings(mission: Mission, settings: Mapping[str, str]) -> Mission:
    values = {path: read_setting(mission, path, text) for path, text in settings.items()}
    return with_changes(mission, values) if values else mission
