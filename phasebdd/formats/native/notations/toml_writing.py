"""A document as TOML, with a line for each item and every item in its place."""

from __future__ import annotations

import json
import re
from typing import Any

from phasebdd.formats.native.notations.inline import in_quotes, one_line

_BARE_KEY = re.compile("[A-Za-z0-9_-]+")


def toml_text(document: dict[str, Any]) -> str:
    """The usual writers move a section's mappings behind its other items, which would change their order."""
    plain = {key: item for key, item in document.items() if not _is_section(item)}
    paragraphs = [_lines(plain)]
    for key, section in document.items():
        if isinstance(section, dict):
            paragraphs.append(f"[{key}]\n{_lines(section)}")
        elif key not in plain:
            paragraphs += [f"[[{key}]]\n{_lines(entry)}" for entry in section]
    return "\n".join(filter(None, paragraphs))


def _is_section(item: object) -> bool:
    return isinstance(item, dict) or (isinstance(item, list) and all(isinstance(e, dict) for e in item))


def _lines(table: dict[str, Any]) -> str:
    return "".join(f"{_key(name)}{_value(item)}\n" for name, item in table.items())


def _value(item: object) -> str:
    if isinstance(item, list) and any(isinstance(entry, dict) for entry in item):
        return "[\n" + "".join(f"    {one_line(entry, _key, _scalar)},\n" for entry in item) + "]"
    return one_line(item, _key, _scalar)


def _key(name: str) -> str:
    return f"{name if _BARE_KEY.fullmatch(name) else in_quotes(name)} = "


def _scalar(value: object) -> str:
    return in_quotes(value) if isinstance(value, str) else json.dumps(value)
