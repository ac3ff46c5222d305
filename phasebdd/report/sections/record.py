"""What ties the report to one model and one version of the program."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence

from phasebdd.analysis.results.result import Result
from phasebdd.formats.saving import native_text
from phasebdd.model.mission import Mission
from phasebdd.report.sections.content import Paragraph, Section, Table
from phasebdd.report.terminal.text import count
from phasebdd.version import __version__


def fingerprint(mission: Mission) -> str:
    """The SHA-256 of the model as it was evaluated, whatever files and changes it came from."""
    return hashlib.sha256(native_text(mission, "json").encode()).hexdigest()


def record_section(
    mission: Mission, result: Result | None, model_hash: str, sources: Sequence[tuple[str, str]]
) -> Section:
    section = Section("record", "Record")
    parts = {
        "component": mission.components,
        "block": mission.blocks,
        "gate": mission.gates,
        "phase": mission.phases,
        "abort": mission.aborts,
    }
    rows = [
        ("Model hash (SHA-256)", model_hash),
        *sources,
        ("Model size", ", ".join(count(len(items), noun) for noun, items in parts.items() if items)),
        ("Program", f"phasebdd {__version__}"),
    ]
    if result is not None and (size := result.diagram):
        rows.append(
            ("Diagram", f"{count(size.variables, 'variable')}, {count(size.nodes, 'node')}, {size.kernel}")
        )
    section.add(Table([("Item", "name"), ("Value", "code")], rows))
    section.add(
        Paragraph(
            "The model hash covers the model as it was evaluated, with its includes and every change. "
            "It is the hash of the model converted to a JSON file.",
            "aside",
        )
    )
    return section
