"""Reads one YAML, JSON or TOML file as far as the fields of a mission."""

from __future__ import annotations

from pathlib import PurePath
from typing import Any

from phasebdd.errors import Location, ModelError
from phasebdd.formats.native.reading import read_fields
from phasebdd.formats.text import decode
from phasebdd.model.text.wording import described
from phasebdd.model.validation.findings import Findings

FORMATS = {
    ".yaml": "yaml",
    ".yml": "yaml",
    ".json": "json",
    ".toml": "toml",
    ".xml": "openpsa",
    ".opsa": "openpsa",
    ".dft": "galileo",
    ".gal": "galileo",
    ".galileo": "galileo",
    ".csv": "table",
    ".tsv": "table",
    ".xlsx": "table",
    ".xlsm": "table",
}
NATIVE = ("yaml", "json", "toml")


def format_of(path: str) -> str | None:
    """The format that a file's extension stands for, in capitals or not."""
    return FORMATS.get(PurePath(path).suffix.lower())


def read_native(file: str, data: bytes) -> tuple[dict[str, Any], Findings]:
    """The fields that the file gives, and the faults in its shape."""
    text = decode(data, file)
    if format_of(file) == "json":
        from phasebdd.formats.native.notations.json_reading import read_json as read
    elif format_of(file) == "toml":
        from phasebdd.formats.native.notations.toml_reading import read_toml as read
    else:
        from phasebdd.formats.native.notations.yaml_reading import read_yaml as read
    if not text or text.isspace():
        raise _empty(file)
    document, source, repeated = read(file, text)
    if document is None or document == {}:
        raise _empty(file)
    if not isinstance(document, dict):
        cause = f"a model is a mapping with keys such as 'components' and 'phases', not {described(document)}"
        raise ModelError(cause, Location(file, 1))
    findings = Findings(source)
    findings.extend(repeated)
    return read_fields(document, findings), findings


def _empty(file: str) -> ModelError:
    return ModelError("the file is empty; 'phasebdd example' lists models to start from", Location(file, 1))
