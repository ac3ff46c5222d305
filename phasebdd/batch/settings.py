"""Parameter values as people type them, with units, applied to a mission."""

from __future__ import annotations

from collections.abc import Mapping

from phasebdd.errors import ModelError
from phasebdd.model.changes import find_parameter, with_changes
from phasebdd.model.mission import Mission
from phasebdd.model.quantities import parse_quantity


def read_setting(mission: Mission, path: str, text: str) -> float:
    """The number that `text` means for the parameter at `path`, in the mission's unit of time."""
    key = str(find_parameter(mission, path)[-1])
    try:
        return parse_quantity(text, key, mission.time_unit)
    except (ModelError, ValueError) as error:
        raise ModelError(f"{path}: {error}") from None


def with_settings(mission: Mission, settings: Mapping[str, str]) -> Mission:
    return with_changes(mission, {path: read_setting(mission, path, text) for path, text in settings.items()})
