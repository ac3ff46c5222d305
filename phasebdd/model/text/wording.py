"""Users' text: its one normal form, and how it appears in messages."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence

_ODD_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u205f]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")
_LONGEST_SHOWN = 80


def tidy(text: str) -> str:
    """The text with its accents composed, ordinary spaces for non-breaking ones, and no zero-width spaces."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text)))


def printable(text: str, longest: int = _LONGEST_SHOWN) -> str:
    """The text cut to a readable length, with control characters spelt out."""
    if len(text) > longest:
        text = text[: longest - 3] + "..."
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(text: str) -> str:
    return f"'{printable(text)}'"


def described(thing: object) -> str:
    """What a message calls a value of the wrong kind."""
    if isinstance(thing, str):
        return quoted(thing)
    if thing is None:
        return "nothing"
    if isinstance(thing, bool):
        return str(thing).lower()
    if isinstance(thing, float) or (isinstance(thing, int) and thing.bit_length() < 64):
        return str(thing)
    if isinstance(thing, Mapping):
        return "a mapping"
    return "a list" if isinstance(thing, list | tuple) else f"a value of type {type(thing).__name__}"


def listed(words: Sequence[str], conjunction: str = "and") -> str:
    """The words as a sentence lists them: "a, b and c"."""
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def some_of(words: Sequence[str], most: int = 10) -> str:
    """As `listed`, but of many words the first few and how many more there are."""
    return listed(words if len(words) <= most + 1 else [*words[:most], f"{len(words) - most:,} more"])
