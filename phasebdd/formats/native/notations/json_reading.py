"""JSON to mappings, lists and text. Numbers stay as they were written, like YAML's."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator

from phasebdd.errors import Fault, ModelError
from phasebdd.formats.native.keys import MAX_NESTING
from phasebdd.formats.native.notations.places import TOO_DEEP, Place, Source, comma_hint

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[{}\[\],:]|[^\s{}\[\],:"]++', re.DOTALL)
_LAST_COMMA = re.compile(r",\s*+[}\]]")


def read_json(file: str, text: str) -> tuple[object, Source, list[Fault]]:
    """The document, where its items stand, and its repeated keys."""
    source = Source(file, text, _scan)
    has_repeats = False

    def mapping(pairs: list[tuple[str, object]]) -> dict[str, object]:
        nonlocal has_repeats
        entries = dict(pairs)
        has_repeats |= len(entries) < len(pairs)
        return entries

    try:
        document = json.loads(
            text, object_pairs_hook=mapping, parse_float=str, parse_int=str, parse_constant=str
        )
    except json.JSONDecodeError as error:
        raise _explained(error, source) from None
    except RecursionError:
        deep = next((place.key for place in _scan(text) if len(place.path) >= MAX_NESTING), 0)
        raise source.error_at(deep, TOO_DEEP) from None
    return document, source, source.repeated_keys() if has_repeats else []


def _explained(error: json.JSONDecodeError, source: Source) -> ModelError:
    text, at = source.text, error.pos
    if at >= len(text.rstrip()) and (opened := _open_brackets(text)):
        return source.error_at(opened[-1], f"this bracket '{text[opened[-1]]}' is never closed")
    # Python points at the bracket up to 3.12, and at the comma from 3.13 on.
    comma = at if text.startswith(",", at) else len(text[:at].rstrip()) - 1
    if _LAST_COMMA.match(text, comma):
        return source.error_at(comma, "JSON allows no comma after the last entry")
    if text.startswith(("//", "/*", "#"), at):
        return source.error_at(at, "JSON has no comments; use 'description', or write the model in YAML")
    problem = error.msg[0].lower() + error.msg[1:].removesuffix(" at").removesuffix(" starting")
    return source.error_at(at, comma_hint(text, at) or f"this is not valid JSON: {problem}")


def _open_brackets(text: str) -> list[int]:
    opened = []
    for token in _TOKEN.finditer(text):
        if token[0] in ("{", "["):
            opened.append(token.start())
        elif token[0] in ("}", "]"):
            del opened[-1:]
    return opened


def _scan(text: str) -> Iterator[Place]:
    path: list[str | int | None] = []
    """The key or index at each level; None where a key is due."""
    key_at = 0
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token in ("}", "]"):
            path.pop()
        elif token == ",":
            path[-1] = path[-1] + 1 if isinstance(path[-1], int) else None
        elif path and path[-1] is None:
            path[-1], key_at = json.loads(token) if "\\" in token else token[1:-1], found.start()
        elif token != ":":
            if 0 < len(path) <= MAX_NESTING:
                keys = tuple(key for key in path if key is not None)
                yield Place(keys, found.start() if isinstance(path[-1], int) else key_at, *found.span())
            if token in ("{", "["):
                path.append(None if token == "{" else 0)
