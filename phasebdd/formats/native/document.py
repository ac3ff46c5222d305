"""A mission from the keys of a native file, and back."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from phasebdd.errors import ModelError
from phasebdd.formats.collector import collector_paused
from phasebdd.formats.files import Files
from phasebdd.formats.native.reading import read_fields
from phasebdd.formats.native.writing import document_of
from phasebdd.model.mission import Mission, assemble
from phasebdd.model.text.wording import described
from phasebdd.model.validation.findings import Findings


@collector_paused()
def mission_from_dict(document: Mapping[str, Any]) -> Mission:
    """The mission that a document describes. The document is neither kept nor changed.

    The paths under `include` start from the working folder.
    """
    if not isinstance(document, Mapping):
        raise ModelError(f"a model is a mapping with keys such as 'phases', not {described(document)}")
    findings = Findings()
    return mission_of(read_fields(document, findings), findings, Files(), "")


def mission_of(fields: dict[str, Any], findings: Findings, files: Files, file: str) -> Mission:
    """The mission with these fields and whatever they include. `file` is "" for a mapping."""
    if "include" in fields or isinstance(fields.get("components"), str):
        from phasebdd.formats.includes.including import with_includes

        fields = with_includes(fields, findings, files, file)
    return assemble(fields, findings)


def mission_to_dict(mission: Mission) -> dict[str, Any]:
    """The document that describes a mission, with every number a plain one in the mission's `time_unit`."""
    return document_of(mission, with_units=False)
