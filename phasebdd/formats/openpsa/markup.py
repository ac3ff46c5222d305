"""Users' names and text in the form that the Open-PSA schema allows."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter

_LONGEST_NAME = 80
_NOT_IN_A_NAME = re.compile(r"[^A-Za-z0-9_-]+|(?<![A-Za-z0-9_])-|-(?![A-Za-z0-9_])")
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


class Identifiers:
    """Makes identifiers that differ from each other even for tools that ignore case."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._uses: Counter[str] = Counter()

    def has(self, name: str) -> bool:
        return name.lower() in self._taken

    def new(self, wish: str) -> str:
        letters = "".join(c for c in unicodedata.normalize("NFKD", wish) if not unicodedata.combining(c))
        stem = _NOT_IN_A_NAME.sub("_", letters[:_LONGEST_NAME])
        name = stem = stem if re.match("[A-Za-z_]", stem) else f"_{stem}"
        while self.has(name):
            self._uses[stem.lower()] += 1
            name = f"{stem}-{self._uses[stem.lower()] + 1}"
        self._taken.add(name.lower())
        return name


def label(*parts: str) -> str:
    """A <label> with the parts that are not empty, or nothing if all are."""
    text = ": ".join(filter(None, (" ".join(part.split()) for part in parts)))
    text = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
    return f"<label>{text.translate(_ESCAPES)}</label>" if text else ""


def attribute_text(text: str) -> str:
    return label(text).removeprefix("<label>").removesuffix("</label>").replace('"', "&quot;")


def tagged(tag: str, *inside: str) -> str:
    return f"<{tag}>{''.join(inside)}</{tag}>"


def number(value: float) -> str:
    return f'<float value="{float(value)!r}"/>'


def definition(kind: str, name: str, title: str, body: str) -> str:
    """`title` is a <label> or nothing."""
    lines = "".join(f"      {line}\n" for line in (title, body) if line)
    return f'    <define-{kind} name="{name}">\n{lines}    </define-{kind}>\n'
