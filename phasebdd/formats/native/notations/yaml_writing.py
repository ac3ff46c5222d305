"""A document as YAML that reads as people write it, and that any YAML reader takes the same way."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from phasebdd.formats.native.notations.inline import in_quotes, one_line
from phasebdd.model.text.unwinding import Steps, unwind

_WIDTH = 110
_LONGEST_SIMPLE_KEY = 1000
_PLAIN = re.compile(
    r"[^\W\d][\w ().,/%'-]*(?<! )|\([\w ().,/'-]*(?<! )|[0-9][0-9.e+-]* [\w ().,/'-]*(?<! )|[0-9.]+%"
)
_RESERVED = frozenset({"y", "n", "yes", "no", "on", "off", "true", "false", "null"})


def yaml_text(document: dict[str, Any]) -> str:
    """Each section is a paragraph, and an item that fits on one line takes one.

    PyYAML's own writer leaves `1e3` and `08` bare, which other readers take for numbers, and is far slower.
    """
    lines: list[str] = []
    for key, section in document.items():
        if lines and isinstance(section, dict | list):
            lines.append("")
        unwind(_write(f"{key}:", section, "  ", lines, may_flow=False))
    return "\n".join(lines) + "\n"


def _write(head: str, item: Any, indent: str, lines: list[str], *, may_flow: bool = True) -> Steps[None]:
    """Add the lines of an item that follows `head`, which is a key or a dash."""
    if not isinstance(item, dict | list):
        lines.append(f"{head} {_scalar(item)}")
        return
    flow = one_line(item, _flow_key, _flow_scalar, max(2, _WIDTH - len(head) - 1) if may_flow else 2)
    if flow:
        lines.append(f"{head} {flow}")
        return
    first = len(lines)
    if not head.endswith("-"):
        lines.append(head)
    for entry_head, entry in _entries(item, indent):
        yield _write(entry_head, entry, indent + "  ", lines)
    if head.endswith("-"):
        lines[first] = f"{head} {lines[first].lstrip()}"


def _entries(item: dict[str, Any] | list[Any], indent: str) -> Iterator[tuple[str, Any]]:
    if isinstance(item, list):
        yield from ((f"{indent}-", entry) for entry in item)
        return
    for name, entry in item.items():
        key = _scalar(name)
        yield (
            f"{indent}? {key}\n{indent}:" if len(key.encode()) > _LONGEST_SIMPLE_KEY else f"{indent}{key}:",
            entry,
        )


def _flow_key(name: str) -> str:
    return f"{_flow_scalar(name)}: "


def _flow_scalar(value: object) -> str:
    is_cut_at_commas = isinstance(value, str) and any(mark in value for mark in ",()")
    return in_quotes(str(value)) if is_cut_at_commas else _scalar(value)


def _scalar(value: object) -> str:
    if isinstance(value, float):
        # YAML 1.1 takes an exponent for a number only after a decimal point.
        return re.sub("^(-?[0-9]+)e", r"\1.0e", repr(value))
    if not isinstance(value, str):
        return json.dumps(value)
    return value if _PLAIN.fullmatch(value) and value.lower() not in _RESERVED else in_quotes(value)
