"""Writes a mission as a native file, or as its equivalent fault tree."""

from __future__ import annotations

import json
import os

from phasebdd.errors import Location, ModelError
from phasebdd.formats.native.file import NATIVE, format_of
from phasebdd.formats.native.writing import document_of
from phasebdd.formats.output import write_whole
from phasebdd.model.mission import Mission, expect_mission
from phasebdd.model.text.wording import described


def save(mission: Mission, path: str | os.PathLike[str]) -> None:
    """Write the mission in the format that the path's extension names, whole or not at all.

    `.yaml`, `.json` and `.toml` load again as an equal mission. `.xml` is the equivalent fault tree in
    Open-PSA. What a format cannot hold raises `ModelError`.
    """
    expect_mission(mission)
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"a mission is saved to a path, not to {described(path)}")
    kind = writable_format(os.fspath(path))
    if kind in NATIVE:
        write_whole(path, native_text(mission, kind))
    else:
        from phasebdd.formats.openpsa.writer import equivalent_fault_tree

        write_whole(path, equivalent_fault_tree(mission))


def writable_format(path: str) -> str:
    """The format that the path's extension names. Raises `ModelError` if it cannot be written."""
    kind = format_of(path)
    if kind is None or kind not in (*NATIVE, "openpsa"):
        raise ModelError("a model is written as .yaml, .yml, .json, .toml or .xml (Open-PSA)", Location(path))
    return kind


def native_text(mission: Mission, syntax: str) -> str:
    document = document_of(mission, with_units=True)
    if syntax == "json":
        return json.dumps(document, indent=2, ensure_ascii=False) + "\n"
    if syntax == "toml":
        from phasebdd.formats.native.notations.toml_writing import toml_text

        return toml_text(document)
    from phasebdd.formats.native.notations.yaml_writing import yaml_text

    return yaml_text(document)
