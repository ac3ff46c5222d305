"""TOML to mappings, lists, whole numbers and text. Other numbers stay as they were written."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress

from phasebdd.errors import Fault, ModelError
from phasebdd.formats.native.keys import MAX_NESTING
from phasebdd.formats.native.notations.places import TOO_DEEP, Place, Source, comma_hint
from phasebdd.model.declarations import KeyPath

_STRING = "|".join(
    (
        r'"{3}(?:[^"\\]++|\\.|"(?!""))*+"{3,5}',
        r"'{3}(?:[^']++|'(?!''))*+'{3,5}",
        r'"(?:[^"\\\n]++|\\.)*+"',
        r"'[^'\n]*+'",
    )
)
_TOKEN = re.compile(rf"""{_STRING}|#[^\n]*+|[\[\]{{}},=.\n]|[^\s\[\]{{}},=.#"']++""", re.DOTALL)
_POSITION = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)")
_MANY_DOTS = re.compile(rf"^(?:[^.\n]*+\.){{{MAX_NESTING}}}", re.MULTILINE)
_REPEATS = ("Cannot overwrite", "Cannot declare", "Duplicate", "Cannot redefine", "Cannot mutate")


def read_toml(file: str, text: str) -> tuple[object, Source, list[Fault]]:
    """The document and where its items stand. A repeated key ends the reading, so none is left to list."""
    source = Source(file, text, _scan)
    try:
        # A dotted key costs tomllib time and memory by the square of its length.
        if _MANY_DOTS.search(text):
            _refuse_depth(source)
        return tomllib.loads(text, parse_float=str), source, []
    except RecursionError:
        _refuse_depth(source)
        raise source.error_at(0, TOO_DEEP) from None
    except tomllib.TOMLDecodeError as error:
        raise _explained(str(error), source) from None
    except ValueError:
        digits = re.search("[0-9_]{1000}", text)
        raise source.error_at(digits.start() if digits else 0, "this number has too many digits") from None


def _refuse_depth(source: Source) -> None:
    for place in _scan(source.text):
        if len(place.path) > MAX_NESTING:
            raise source.error_at(place.key, TOO_DEEP)


def _explained(message: str, source: Source) -> ModelError:
    position = _POSITION.search(message)
    at = (
        source.offset_of(int(position[1]), int(position[2])) if position and position[1] else len(source.text)
    )
    problem = _POSITION.sub("", message)
    if problem.startswith(_REPEATS):
        repeated = source.repeated_keys()
        return ModelError(repeated) if repeated else source.error_at(at, "a key is repeated here")
    hint = ""
    if problem.startswith(("Invalid value", "Expected newline", "Unclosed inline")):
        hint = "; text, and a number with a unit, need quotes"
    elif not source.text[at : at + 1].isascii():
        hint = "; a key with other letters than a to z needs quotes"
    cause = comma_hint(source.text, at) or comma_hint(source.text, at - 1)
    return source.error_at(at, cause or f"this is not valid TOML: {problem[0].lower()}{problem[1:]}{hint}")


def _scan(text: str) -> Iterator[Place]:
    """Copes with any text, since it also explains why some is not TOML."""
    tokens = (token for token in _TOKEN.finditer(text) if token[0][0] != "#")
    table: KeyPath = ()
    lengths: dict[KeyPath, int] = {}
    for token in tokens:
        if token[0] == "[":
            is_list = text.startswith("[[", token.start())
            table = _table_path(_key(next(tokens, token), tokens), is_list, lengths)
            yield Place(table, token.start())
        elif token[0] not in ("\n", "]"):
            yield from _value((*table, *_key(token, tokens)), token.start(), tokens)


def _table_path(keys: KeyPath, is_list: bool, lengths: dict[KeyPath, int]) -> KeyPath:
    """A header means the latest entry of each list of tables that it passes through."""
    path: KeyPath = ()
    for number, key in enumerate(keys, 1):
        path = (*path, key)
        if is_list and number == len(keys):
            lengths[path] = lengths.get(path, 0) + 1
        if path in lengths:
            path = (*path, lengths[path] - 1)
    return path


def _key(token: re.Match[str], tokens: Iterator[re.Match[str]]) -> KeyPath:
    """The parts of a dotted key, which starts at the token. Takes the '=' or ']' after it too."""
    parts: list[str] = []
    word = token[0]
    while word not in ("=", "]", "\n") and len(parts) <= MAX_NESTING:
        if word not in (".", "["):
            parts.append(_unquoted(word))
        word = next((following[0] for following in tokens), "\n")
    return tuple(parts)


def _unquoted(word: str) -> str:
    if word[0] == '"' and "\\" in word:
        with suppress(tomllib.TOMLDecodeError):
            return str(tomllib.loads(f"key = {word}")["key"])
    return word[1:-1] if word[0] in "\"'" else word


def _value(path: KeyPath, key_at: int, tokens: Iterator[re.Match[str]]) -> Iterator[Place]:
    """The places in the value that follows a key, up to the end of its last line."""
    around: list[tuple[KeyPath, int | None]] = []
    """The path of each open list or table, and a list's length so far."""
    is_due = True
    for token in tokens:
        word = token[0]
        if word == "\n" and not around:
            return
        if word in ("]", "}"):
            del around[-1:]
            is_due = False
        elif word == "," and around:
            is_due = True
        elif is_due and word != "\n":
            if around:
                path, key_at, token = _next_entry(around, token, tokens)
            yield Place(path, key_at, *token.span())
            is_due = token[0] in ("[", "{")
            if is_due:
                around.append((path, 0 if token[0] == "[" else None))


def _next_entry(
    around: list[tuple[KeyPath, int | None]], token: re.Match[str], tokens: Iterator[re.Match[str]]
) -> tuple[KeyPath, int, re.Match[str]]:
    """The path and offset of the entry that starts at the token, and the first token of its value."""
    outer, length = around[-1]
    if length is None:
        return (*outer, *_key(token, tokens)), token.start(), next(tokens, token)
    around[-1] = outer, length + 1
    return (*outer, length), token.start(), token
