"""Splits a Galileo file into statements, and reads the numbers in them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from phasebdd.errors import Location, ModelError
from phasebdd.limits import checkpoint
from phasebdd.model.numbers.quantities import parse_quantity
from phasebdd.model.text.wording import quoted

_TOKEN = re.compile(
    r"""(?P<blank>\s++|//[^\n]*+|\#[^\n]*+|/\*.*?\*/)
    |["“](?P<name>[^"”\n]*+)["”]
    |(?P<mark>[;=])
    |(?P<word>(?i:pand|por)<=|(?:[^\s;="“”/]|/(?![/*]))++)
    |(?P<unclosed>/\*|.)""",
    re.VERBOSE | re.DOTALL,
)
_FRACTION = re.compile(r"([0-9]{1,18}) ?/ ?([1-9][0-9]{0,17})")


class Token(NamedTuple):
    kind: str
    """A quoted `name`, a bare `word`, or the `mark` '='."""
    text: str
    file: str
    line: int

    def refuse(self, cause: str) -> NoReturn:
        raise ModelError(cause, Location(self.file, self.line))


def statements(file: str, text: str) -> Iterator[list[Token]]:
    """The tokens up to each ';', without comments."""
    line = 1
    statement: list[Token] = []
    for found in _TOKEN.finditer(text):
        checkpoint()
        kind = found.lastgroup or ""
        if kind == "blank":
            line += found[0].count("\n")
            continue
        token = Token(kind, found[kind].strip(), file, line)
        if kind == "unclosed":
            token.refuse(f"this {'comment' if token.text == '/*' else 'quotation'} is not closed")
        if not token.text:
            token.refuse("a name cannot be empty")
        if token[:2] != ("mark", ";"):
            statement.append(token)
        elif statement:
            yield statement
            statement = []
    if statement:
        statement[-1].refuse(f"a ';' is missing after {quoted(statement[-1].text)}; is the file cut off?")


def parse_number(text: str, kind: str) -> float:
    """A fraction, or a quantity of this kind, which may have a unit."""
    fraction = _FRACTION.fullmatch(text)
    return int(fraction[1]) / int(fraction[2]) if fraction else parse_quantity(text, kind)
