"""What the YAML and TOML writers share: a list or mapping on one line, and text in double quotes."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Callable
from typing import Any

_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ufdd0\ufffe\uffff]")


def in_quotes(text: str) -> str:
    return _UNPRINTABLE.sub(lambda odd: f"\\u{ord(odd[0]):04x}", json.dumps(text, ensure_ascii=False))


def one_line(
    item: object, key: Callable[[str], str], scalar: Callable[[Any], str], room: int = sys.maxsize
) -> str:
    """The item in brackets, or "" if that takes more than `room` characters. `key` adds the separator."""
    written: list[str] = []
    pending: list[tuple[str, object]] = [("", item)]
    while pending and room >= 0:
        text, part = pending.pop()
        if isinstance(part, dict):
            entries = [(key(name), entry) for name, entry in part.items()]
        else:
            entries = [("", entry) for entry in part] if isinstance(part, list) else []
        if isinstance(part, dict | list):
            opening, closing = "{}" if isinstance(part, dict) else "[]"
            text += opening
            pending.append((closing, None))
            pending += reversed([(", " * bool(n) + head, entry) for n, (head, entry) in enumerate(entries)])
        elif part is not None:
            text += scalar(part)
        written.append(text)
        room -= len(text)
    return "".join(written) if room >= 0 else ""
