"""The numbers of a stored result, by the same paths as `Result.figures`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

Document: TypeAlias = Mapping[str, Any]
"""What `Result.to_dict` gives for one set of parameters."""


def figures_of(document: Document) -> dict[str, float]:
    """Every number in the document, in its order, by a path such as `phases.cruise.failure`."""
    found: dict[str, float] = {}
    for key, part in document.items():
        if key == "phases":
            part = {phase["name"]: phase for phase in part}
        elif key == "joint":
            part = {"+".join(joint["objectives"]): joint["reliability"] for joint in part}
        elif key == "achieved":
            part = dict(enumerate(part))
        _collect(key, part, found)
    return found


def _collect(path: str, part: Any, found: dict[str, float]) -> None:
    if type(part) in (float, int):
        found[path] = part
    elif isinstance(part, dict):
        for key, item in part.items():
            _collect(f"{path}.{key}", item, found)
