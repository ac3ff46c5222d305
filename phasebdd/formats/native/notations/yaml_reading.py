"""YAML to mappings, lists and text. No scalar is ever taken for a number, a truth value or a date."""

from __future__ import annotations

import re
from typing import Any

import yaml

from phasebdd.errors import Fault, ModelError
from phasebdd.formats.native.keys import MAX_NESTING
from phasebdd.formats.native.notations.places import TOO_DEEP, Place, Source
from phasebdd.limits import checkpoint
from phasebdd.model.declarations import KeyPath
from phasebdd.model.text.syntax import format_name
from phasebdd.model.text.wording import quoted

MAX_ALIASED_VALUES = 2_000_000

_CHARACTERS_PER_VALUE = 20
_NO_KEY: Any = object()
_MERGE: Any = object()
_UNPRINTABLE = re.compile("[\x0b\x0c\x7f-\x84\x86-\x9f\ufffe\uffff]")
# To YAML, `!a` is a tag and would drop the negation. It is hidden behind a character that Unicode reserves.
_NEGATION = re.compile(r"(!!(?:str|int|float|bool|null|seq|map)\s)|!")
_HIDDEN_NEGATION = "\ufdd0"
_EVENTS_BETWEEN_CHECKPOINTS = 4096


def read_yaml(file: str, text: str) -> tuple[object, Source, list[Fault]]:
    """The document, where its items stand, and its repeated keys."""
    source = Source(file, text, _scan)
    if odd := _UNPRINTABLE.search(text):
        raise source.error_at(odd.start(), f"the control character U+{ord(odd[0]):04X} cannot stand in YAML")
    builder = _Builder(text)
    try:
        document = builder.build()
    except _RefusalError as refusal:
        raise source.error_at(*refusal.args) from None
    except yaml.MarkedYAMLError as error:
        raise _explained(error, source) from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise source.error_at(0, f"this is not valid YAML: {error}") from None
    return document, source, source.repeated_keys() if builder.has_repeats else []


def _scan(text: str) -> list[Place]:
    builder = _Builder(text, places=[])
    builder.build()
    return builder.places or []


def _explained(error: yaml.MarkedYAMLError, source: Source) -> ModelError:
    text, problem, context = source.text, error.problem or "", error.context or ""
    at = error.problem_mark.index if error.problem_mark else 0
    opened = error.context_mark.index if error.context_mark else at
    line = text[text.rfind("\n", 0, at) + 1 : at + 1]
    if "\t" in line and ("tab" in problem or text[at : at + 1] == "\t" or line.lstrip(" ").startswith("\t")):
        return source.error_at(at, "YAML allows no tab here; indent with spaces")
    if "nesting" in problem:
        return source.error_at(at, TOO_DEEP)
    if "flow node" in context and not text[at:].strip():
        return source.error_at(at, "the file ends while a bracket is not closed")
    if "flow" in context and text[opened : opened + 1] in ("{", "["):
        closing = "}" if text[opened] == "{" else "]"
        due = f"a ',' or '{closing}' is due on line {source.line_at(min(at, len(text.rstrip())))}"
        return source.error_at(opened, f"this bracket '{text[opened]}' is not closed: {due}")
    if "quoted scalar" in context and "escape" not in problem:
        return source.error_at(opened, "this quote is never closed")
    if "simple key" in context:
        return source.error_at(opened, "a ':' and a space must follow the key")
    hint = ""
    if "mapping values" in problem:
        hint = "; check the indentation, and put quotes around text that holds ': '"
    elif "block" in context:
        begins_quoted = re.search(r""":\s+(["']).*\1\s*\S$""", line)
        hint = (
            "; put quotes of the other kind around the whole value"
            if begins_quoted
            else "; check the indentation"
        )
    return source.error_at(at, f"this is not valid YAML: {problem}{hint}")


class _RefusalError(Exception):
    """Holds an offset and a cause."""


class _Open:
    """A list or mapping that is being read."""

    __slots__ = (
        "anchor",
        "brackets",
        "content",
        "flow",
        "key",
        "key_at",
        "last",
        "merged",
        "path",
        "pieces",
        "size_before",
    )

    def __init__(self, content: Any, path: KeyPath, event: Any, size_before: int) -> None:
        self.content = content
        self.path = path
        self.flow = bool(event and event.flow_style)
        self.anchor = event and event.anchor
        self.size_before = size_before
        self.key: Any = _NO_KEY
        self.key_at = 0
        self.merged: list[Any] = []
        self.last: Any = _NO_KEY
        """Inside { } or [ ]: the key or index of the latest entry, if that is text without quotes."""
        self.pieces: list[str] = []
        self.brackets = 0

    def join_pieces(self) -> None:
        self.content[self.last] += "".join(self.pieces)
        self.pieces.clear()


class _Builder:
    """Builds the document from the parser's events, with a stack of its own."""

    def __init__(self, text: str, places: list[Place] | None = None) -> None:
        self.hides = "!" in text
        self.text = _NEGATION.sub(lambda found: found[1] or _HIDDEN_NEGATION, text) if self.hides else text
        self.places = places
        self.has_repeats = False
        self.stack = [_Open([], (), None, 0)]
        self.anchors: dict[str, tuple[object, int]] = {}
        self.size = self.aliased = 0

    def build(self) -> object:
        parser: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)(self.text)
        handlers = {
            yaml.ScalarEvent: self._scalar,
            yaml.MappingStartEvent: self._open,
            yaml.SequenceStartEvent: self._open,
            yaml.MappingEndEvent: self._close,
            yaml.SequenceEndEvent: self._close,
            yaml.AliasEvent: self._alias,
        }
        for count, event in enumerate(iter(parser.get_event, None)):
            if handle := handlers.get(type(event)):
                handle(event)
            if not count % _EVENTS_BETWEEN_CHECKPOINTS:
                checkpoint()
        return next(iter(self.stack[0].content), None)

    def _scalar(self, event: Any) -> None:
        text = event.value.replace(_HIDDEN_NEGATION, "!") if self.hides else event.value
        value = text if text or event.style else None
        size = 1 + len(text) // _CHARACTERS_PER_VALUE
        self.size += size
        if event.anchor:
            self.anchors[event.anchor] = value, size
        top = self.stack[-1]
        if top.key is _NO_KEY and type(top.content) is dict:
            top.key = _MERGE if text == "<<" and not event.style else text
            top.key_at = event.start_mark.index
        elif not (top.last is not _NO_KEY and self._continues(top, value, event)):
            self._put(top, value, event)

    def _continues(self, top: _Open, value: str | None, event: Any) -> bool:
        """Undo the cut that YAML makes at a comma in `{needs: 2 of (a, b, c)}` or `{duration: 1,500}`."""
        in_list = type(top.content) is list
        piece, start = (value, event.start_mark.index) if in_list else (top.key, top.key_at)
        if not isinstance(piece, str) or not (in_list or value is None):
            return False
        if not top.pieces:
            top.brackets = _open_brackets(top.content[top.last])
        if top.brackets > 0:
            is_quoted = self.text[start] in "'\""
            top.pieces.append(", " + (format_name(piece) if is_quoted else piece))
            top.brackets += 0 if is_quoted else _open_brackets(piece)
        elif not in_list and re.fullmatch("[0-9],[0-9]", self.text[start - 2 : start + 1]):
            top.pieces.append("," + piece)
        else:
            return False
        if self.places:
            self.places[-1] = self.places[-1]._replace(end=event.end_mark.index)
        top.key = _NO_KEY
        return True

    def _put(self, top: _Open, value: object, event: Any) -> KeyPath:
        """Add a value to the innermost list or mapping, and give its path."""
        content, key = top.content, top.key
        if top.pieces:
            top.join_pieces()
        if type(content) is list:
            if content and len(self.stack) == 1:
                return self._second_document(value, event)
            key, top.key_at = len(content), event.start_mark.index
            content.append(value)
        elif key is _NO_KEY:
            raise _RefusalError(event.start_mark.index, "a key must be text; put quotes around it")
        elif key is _MERGE:
            top.merged.append((value, top.key_at))
            key = "<<"
        else:
            self.has_repeats |= key in content
            content[key] = value
        is_scalar = type(event) is yaml.ScalarEvent
        top.last = key if top.flow and is_scalar and value and not event.style and key != "<<" else _NO_KEY
        top.key = _NO_KEY
        if self.places is None or len(self.stack) == 1:
            return ()
        span = (event.start_mark.index, event.end_mark.index) if is_scalar and value else ()
        self.places.append(Place((*top.path, key), top.key_at, *span))
        return self.places[-1].path

    def _second_document(self, value: object, event: Any) -> KeyPath:
        if value is not None:
            raise _RefusalError(
                event.start_mark.index, "a second document starts here, and a file holds one model"
            )
        return ()

    def _open(self, event: Any) -> None:
        if len(self.stack) > MAX_NESTING:
            raise _RefusalError(event.start_mark.index, TOO_DEEP)
        content: object = {} if type(event) is yaml.MappingStartEvent else []
        self.stack.append(_Open(content, self._put(self.stack[-1], content, event), event, self.size))
        self.size += 1

    def _close(self, event: Any) -> None:
        closed = self.stack.pop()
        if closed.pieces:
            closed.join_pieces()
        for value, at in closed.merged:
            for mapping in value if isinstance(value, list) else [value]:
                if not isinstance(mapping, dict):
                    raise _RefusalError(at, "'<<' merges a mapping, or a list of mappings")
                closed.content.update(
                    {key: item for key, item in mapping.items() if key not in closed.content}
                )
        if closed.anchor:
            self.anchors[closed.anchor] = closed.content, self.size - closed.size_before

    def _alias(self, event: Any) -> None:
        at = event.start_mark.index
        if event.anchor not in self.anchors:
            raise _RefusalError(
                at, f"the alias {quoted('*' + event.anchor)} has no finished anchor before it"
            )
        value, size = self.anchors[event.anchor]
        self.size += size
        self.aliased += size
        if self.aliased > MAX_ALIASED_VALUES:
            raise _RefusalError(at, f"aliases repeat more than the limit of {MAX_ALIASED_VALUES:,} values")
        top = self.stack[-1]
        if top.key is _NO_KEY and type(top.content) is dict and isinstance(value, str):
            top.key, top.key_at = value, at
        else:
            self._put(top, value, event)


def _open_brackets(text: str) -> int:
    return text.count("(") - text.count(")")
