"""XML to a tree of elements that know their lines. Nothing is fetched, and no entity is expanded."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Iterator
from typing import NoReturn, TypeVar
from xml.parsers import expat

from phasebdd.errors import Location, ModelError, suggestion
from phasebdd.formats.openpsa.vocabulary import ATTRIBUTES, SPELLINGS, TRUTHS
from phasebdd.formats.text import decode
from phasebdd.limits import checkpoint
from phasebdd.model.numbers.quantities import parse_quantity
from phasebdd.model.text.wording import printable, quoted, tidy

T = TypeVar("T")

MAX_DEPTH = 10_000
MAX_TAGS = 5_000_000
_CHUNK = 1 << 18
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.-]+)["']""")
_WESTERN_OR_UNICODE = re.compile(r"utf|ucs|ascii|1252$|8859.?1$|latin.?1$", re.IGNORECASE)
_CUSTOM_ENTITY = re.compile(r"""=\s*["'][^"'<]{0,1000}?&(?!(?:amp|lt|gt|quot|apos);)(\w[\w.-]{0,80});""")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


class Element:
    __slots__ = ("attributes", "children", "file", "line", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], file: str, line: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.file = file
        self.line = line
        self.children: list[Element] = []
        self.text: list[str] | None = None

    def __str__(self) -> str:
        name = self.attributes.get("name")
        return f"<{printable(self.tag)}>" + ("" if name is None else f" {quoted(name)}")

    @property
    def location(self) -> Location:
        return Location(self.file, self.line)

    def refuse(self, cause: str) -> NoReturn:
        raise ModelError(cause, self.location)

    def refuse_tag(self, place: str, known: Iterable[str]) -> NoReturn:
        self.refuse(f"<{printable(self.tag)}> cannot stand {place}{suggestion(self.tag[:80], known)}")

    def get(self, attribute: str) -> str:
        """The text of an attribute that must be there."""
        text = tidy(self.attributes.get(attribute, "")).strip()
        if not text:
            self.refuse(f"{self} needs the attribute '{attribute}'")
        return text

    def choice(self, attribute: str, choices: Iterable[str]) -> str:
        """Which of the choices the attribute names, in any case."""
        text = self.get(attribute)
        chosen = next((choice for choice in choices if choice.lower() == text.lower()), None)
        if chosen is None:
            self.refuse(f"{self} has the {attribute} {quoted(text)}, which is none of: {', '.join(choices)}")
        return chosen

    def truth(self) -> bool:
        self.expect((0,), "nothing inside it")
        return _TRUTHS[self.tag if self.tag in TRUTHS else self.choice("value", _TRUTHS)]

    def number(self) -> float:
        try:
            return float(parse_quantity(self.get("value"), "number"))
        except ModelError as error:
            self.refuse(error.faults[0].cause)

    def count(self, attribute: str) -> int:
        text = self.get(attribute)
        if not re.fullmatch(r"\+?[0-9]{1,9}", text):
            self.refuse(f"the {attribute} of {self} must be a whole number, 0 or more, not {quoted(text)}")
        return int(text)

    def expect(self, counts: Container[int], wanted: str) -> None:
        if len(self.children) not in counts:
            self.refuse(f"{self} takes {wanted}, but has {len(self.children)}")

    def body(self) -> list[Element]:
        """The children but for labels and attributes."""
        return [child for child in self.children if child.tag != "label" and child.tag != "attributes"]

    def description(self) -> str:
        """The label, and then any attributes, which are notes for people and other tools."""
        notes = []
        for child in self.children:
            if child.tag == "label":
                notes.append(" ".join("".join(child.text or ()).split()))
            elif child.tag == "attributes":
                pairs = (note.attributes for note in child.children)
                notes += [f"{pair.get('name', '')}: {pair.get('value', '')}" for pair in pairs]
        return "; ".join(filter(None, notes))

    def walk(self) -> Iterator[Element]:
        """This element and all inside it, in the file's order."""
        pending = [self]
        while pending:
            element = pending.pop()
            yield element
            pending.extend(reversed(element.children))

    def fold(self, combine: Callable[[Element, list[T]], T]) -> T:
        """Reduce the element from its leaves upward."""
        stack: list[tuple[Element, Iterator[Element], list[T]]] = [(self, iter(self.children), [])]
        while True:
            element, remaining, done = stack[-1]
            for child in remaining:
                if child.children:
                    stack.append((child, iter(child.children), []))
                    break
                done.append(combine(child, []))
            else:
                stack.pop()
                result = combine(element, done)
                if not stack:
                    return result
                stack[-1][2].append(result)


def parse(file: str, data: bytes) -> Element:
    """The <opsa-mef> element of a file."""
    text = _decode(data, file)
    content = text.lstrip()
    if not content:
        raise ModelError("the file is empty", Location(file, 1))
    if content.count("<") > MAX_TAGS:
        raise ModelError(f"the file is past the limit of {MAX_TAGS:,} tags", Location(file))
    root = _Parser(file, text.count("\n", 0, len(text) - len(content))).parse(content)
    if root.tag == "xfta":
        root.refuse("this is a script for XFTA; give the model that it loads")
    if root.tag.lower() == "open-psa":
        _complete_xfta(root)
    if root.tag != "opsa-mef":
        root.refuse(f"this is no Open-PSA model: it begins with <{printable(root.tag)}>, not <opsa-mef>")
    return root


def _complete_xfta(root: Element) -> None:
    """XFTA has a root of its own, and lets the exponential law leave out the mission time."""
    root.tag = "opsa-mef"
    for element in root.walk():
        if element.tag == "exponential" and len(element.children) == 1:
            element.children.append(Element("system-mission-time", {}, element.file, element.line))


def _decode(data: bytes, file: str) -> str:
    """Editors leave the declaration as it was, so it counts only where the bytes leave a doubt."""
    declared = _DECLARED_ENCODING.match(data)
    if declared is None or _WESTERN_OR_UNICODE.search(encoding := declared[1].decode()):
        return decode(data, file)
    for candidate in ("utf-8", encoding):
        try:
            return decode(data.decode(candidate).encode(), file)
        except (ValueError, LookupError):
            continue
    raise ModelError(
        f"the file is not in {quoted(encoding)} as it declares; save it as UTF-8", Location(file, 1)
    )


class _Parser:
    def __init__(self, file: str, lines_skipped: int) -> None:
        self._file = file
        self._lines_skipped = lines_skipped
        self._open = [Element("", {}, file, 0)]
        self._has_outer_dtd = False
        self._expat = expat.ParserCreate("utf-8")
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._text
        self._expat.StartDoctypeDeclHandler = self._doctype
        self._expat.EntityDeclHandler = self._expat.SkippedEntityHandler = self._entity
        self._expat.AttlistDeclHandler = self._attribute_default

    def parse(self, text: str) -> Element:
        try:
            for start in range(0, len(text), _CHUNK):
                checkpoint()
                self._expat.Parse(text[start : start + _CHUNK], start + _CHUNK >= len(text))
        except expat.ExpatError as error:
            cause, inner = f"this is not well-formed XML: {expat.ErrorString(error.code)}", self._open[-1]
            if inner.tag:
                cause += f", inside {inner} of line {inner.line}"
            place = Location(self._file, error.lineno + self._lines_skipped, error.offset + 1)
            raise ModelError(cause, place) from None
        finally:
            # The handlers and the parser hold each other.
            del self._expat
        # In an attribute, expat leaves out an entity that an outer DTD might define, and says nothing.
        if self._has_outer_dtd and (found := _CUSTOM_ENTITY.search(text)):
            line = text.count("\n", 0, found.start(1)) + 1 + self._lines_skipped
            raise ModelError(_no_entities(found[1]), Location(self._file, line))
        return self._open[0].children[0]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, self._file, self._expat.CurrentLineNumber + self._lines_skipped)
        allowed = ATTRIBUTES.get(tag)
        if allowed is None or not allowed.issuperset(attributes):
            _examine(element)
        stack = self._open
        stack[-1].children.append(element)
        stack.append(element)
        if len(stack) > MAX_DEPTH + 1:
            element.refuse(f"the elements are nested past the limit of {MAX_DEPTH:,} levels")

    def _end(self, tag: str) -> None:
        self._open.pop()

    def _text(self, text: str) -> None:
        element = self._open[-1]
        if element.tag in ("label", "frequency"):
            element.text = element.text or []
            element.text.append(text)
        elif not text.isspace() and element.tag in ATTRIBUTES:
            self._refuse(f"{element} holds the text {quoted(text.strip())}; only a <label> may hold text")

    def _doctype(self, name: str, system: str | None, public: str | None, has_subset: bool) -> None:
        self._has_outer_dtd = system is not None or has_subset

    def _entity(self, name: str, *details: object) -> None:
        self._refuse(_no_entities(name))

    def _attribute_default(self, tag: str, name: str, kind: str, default: str | None, needed: bool) -> None:
        if default is not None:
            self._refuse(
                f"the DOCTYPE gives a default to the attribute {quoted(name)}; write it where it is used"
            )

    def _refuse(self, cause: str) -> NoReturn:
        raise ModelError(cause, Location(self._file, self._expat.CurrentLineNumber + self._lines_skipped))


def _no_entities(name: str) -> str:
    return f"the entity {quoted(name)} is not expanded; write its text out, or list all the model's files"


def _examine(element: Element) -> None:
    """Give a tag its standard spelling, and refuse an attribute that might mean something."""
    element.tag = SPELLINGS.get(element.tag.lower(), element.tag)
    allowed = ATTRIBUTES.get(element.tag)
    if allowed is None or element.tag == "opsa-mef":
        return
    for name in element.attributes:
        if name not in allowed and not name.startswith(("xmlns", "xml:", "xsi:")):
            element.refuse(
                f"{element} has the unknown attribute {quoted(name)}{suggestion(name[:80], allowed)}"
            )
