"""A document as YAML that reads as people write it, and that any YAML reader takes the same way."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from phasebdd.model.unwinding import Steps, unwind

_WIDTH = 110
_LONGEST_SIMPLE_KEY = 1000
_PLAIN = re.compile(
    r"[^\W\d][\w ().,/%'-]*(?<! )|\([\w ().,/'-]*(?<! )|[0-9][0-9.e+-]* [\w ().,/'-]*(?<! )|[0-9.]+%"
)
_RESERVED = frozenset({"y", "n", "yes", "no", "on", "off", "true", "false", "null"})
_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ufdd0\ufffe\uffff]")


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
        lines.append(f"{head} {_scalar(item, in_flow=False)}")
        return
    flow = _flow(item, _WIDTH - len(head) - 1) if may_flow or not item else None
    if flow is not None:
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
        key = _scalar(name, in_flow=False)
        yield (
            f"{indent}? {key}\n{indent}:" if len(key.encode()) > _LONGEST_SIMPLE_KEY else f"{indent}{key}:",
            entry,
        )


def _flow(item: Any, room: int) -> str | None:
    """The item on one line, if it has the room."""
    text = ""
    pending: list[Any] = [item]
    while pending and len(text) <= room:
        part = pending.pop()
        if isinstance(part, tuple):
            text += part[0]
        elif not isinstance(part, dict | list):
            text += _scalar(part, in_flow=True)
        elif len(part) > room:
            return None
        else:
            text += "{" if isinstance(part, dict) else "["
            pending.append(("}" if isinstance(part, dict) else "]",))
            entries = (
                [[key, (": ",), part[key]] for key in part] if isinstance(part, dict) else [[e] for e in part]
            )
            pending += reversed([piece for entry in entries for piece in ((", ",), *entry)][1:])
    return text if len(text) <= room else None


def _scalar(value: object, *, in_flow: bool) -> str:
    if isinstance(value, float):
        # YAML 1.1 takes an exponent for a number only after a decimal point.
        return re.sub("^(-?[0-9]+)e", r"\1.0e", repr(value))
    if not isinstance(value, str):
        return json.dumps(value)
    cut_at_commas = in_flow and any(mark in value for mark in ",()")
    if _PLAIN.fullmatch(value) and value.lower() not in _RESERVED and not cut_at_commas:
        return value
    return _UNPRINTABLE.sub(lambda odd: f"\\u{ord(odd[0]):04x}", json.dumps(value, ensure_ascii=False))
