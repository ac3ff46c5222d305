"""The numbers of a stored result, by the same paths as `Result.figures`."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

from phasebdd.errors import ModelError, suggestion
from phasebdd.model.text.wording import quoted, some_of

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
        if key in ("sequences", "alignments"):
            for entry in part:
                _collect(scenario_path(entry), entry, found)
        else:
            _collect(key, part, found)
    return found


def scenario_path(entry: Mapping[str, Any]) -> str:
    """Such as `sequences.LOOP.S12`, with the alignment and its phase after it if there is one."""
    names = filter(None, map(entry.get, ("initiating_event", "name", "alignment", "phase")))
    return ".".join(("sequences" if "name" in entry else "alignments", *names))


def full_path(path: str, paths: Collection[str]) -> str:
    """The path itself; or, for a sequence or an end state named more briefly, that of its frequency.

    Without a frequency it is that of its probability. Raises `ModelError` if there is no such figure.
    """
    if path in paths:
        return path
    scenarios = [known for known in paths if known.startswith(("sequences.", "end_states."))]
    name = path.removeprefix("sequences.")
    for ending in ("", ".frequency", ".probability"):
        found = [known for known in scenarios if f".{known}".endswith(f".{name}{ending}")]
        if len(found) == 1:
            return found[0]
        if found:
            raise ModelError(f"'{path}' may be {some_of([quoted(known) for known in found], 4)}; name one")
    example = ([known for known in scenarios if known.startswith("end_states.")] or scenarios)[-1:]
    hint = suggestion(path, paths) or "".join(
        f"; name a sequence or an end state, such as '{known}', in --of or --require" for known in example
    )
    raise ModelError(f"the result has no '{path}'{hint}")


def _collect(path: str, part: Any, found: dict[str, float]) -> None:
    if type(part) in (float, int):
        found[path] = part
    elif isinstance(part, dict):
        for key, item in part.items():
            _collect(f"{path}.{key}", item, found)
