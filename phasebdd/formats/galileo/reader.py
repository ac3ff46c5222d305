"""Reads static fault trees in the Galileo text format."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, NoReturn

from phasebdd.errors import Fault, Location, ModelError, suggestion
from phasebdd.formats.fault_tree import Definitions, some_names
from phasebdd.formats.text import decode
from phasebdd.limits import checkpoint
from phasebdd.model.expressions import Expression, Name, Operation, Operator
from phasebdd.model.mission import Component, Mission
from phasebdd.model.numbers.quantities import parse_quantity
from phasebdd.model.text.wording import quoted, tidy

_TOKEN = re.compile(
    r"""(?P<blank>\s++|//[^\n]*+|\#[^\n]*+|/\*.*?\*/)
    |["“](?P<name>[^"”\n]*+)["”]
    |(?P<mark>[;=])
    |(?P<word>(?:[^\s;="“”/]|/(?![/*]))++)
    |(?P<unclosed>/\*|.)""",
    re.VERBOSE | re.DOTALL,
)
_VOTE = re.compile(r"vot([0-9]{1,9})|([0-9]{1,9})(?:of|/)([0-9]{1,9})")
_FRACTION = re.compile(r"([0-9]{1,18}) ?/ ?([1-9][0-9]{0,17})")
_OPERATORS: dict[str, Operator] = {"and": "and", "&": "and", "or": "or", "|": "or", "xor": "xor"}
_NEGATED: dict[str, Operator] = {"nand": "and", "nor": "or", "not": "or", "!": "or"}
_DYNAMIC = re.compile(r"(?:pand|por|sand|[whc]sp|spare|seq|mutex|[fpr]dep|inhibit|delay)(?:[-_<].*)?")
_NOT_STATIC = re.compile(r"[0-9]*insp.*|ru|ru_.*|fcfs|rep[0-9].*|replace.*|observer")

_LAWS = {"lambda": "rate", "prob": "probability"}
_NEUTRAL = {"cov": 1.0, "res": 0.0, "repl": 1.0, "repair": 0.0, "phases": 1.0}
"""Attributes of other models of failure, each with the one value at which it changes nothing."""
_OTHER_ATTRIBUTES = ("rate", "shape", "mean", "stddev", "interval", "maintain", "aph")
_MOST_FAULTS = 100


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def read_galileo(
    file: str, data: bytes, *, top: str | None = None, mission_time: float | None = None
) -> Mission:
    """The one-phase mission of a fault tree. Rates are per hour, and `mission_time` is in hours.

    With `top`, the mission holds that gate and what it reads, and nothing else.
    """
    reader = _Reader(file, data)
    definitions = reader.definitions
    if top is not None:
        gate = tidy(top).strip()
        definitions.require_event(gate)
        definitions.keep_only(definitions.beneath(gate))
    elif reader.toplevel is not None:
        gate = reader.toplevel.text
        definitions.require_event(gate, Location(file, reader.toplevel.line))
    else:
        gate = definitions.only_top_gate()
    return definitions.mission(gate, mission_time)


def galileo_definitions(file: str, data: bytes) -> Definitions:
    """All that the file defines, for a mission to include. The mission may define events that it lacks."""
    return _Reader(file, data).definitions


class _Reader:
    def __init__(self, file: str, data: bytes) -> None:
        self.definitions = Definitions(file)
        self.toplevel: _Token | None = None
        self._file = file
        self._lines: dict[str, int] = {}
        self._dormant: list[str] = []
        faults: list[Fault] = []
        for statement in self._statements(decode(data, file)):
            try:
                self._read(statement)
            except ModelError as error:
                faults += error.faults
                if len(faults) >= _MOST_FAULTS:
                    break
        if faults:
            raise ModelError(faults)
        if not self._lines:
            raise ModelError("the file is empty: it defines no gate and no event", Location(file, 1))
        if self._dormant:
            names = some_names(self._dormant)
            self.definitions.warnings.append(f"'dorm' acts only under a spare gate, so not on {names}")

    def _refuse(self, token: _Token, cause: str) -> NoReturn:
        raise ModelError(cause, Location(self._file, token.line))

    def _statements(self, text: str) -> Iterator[list[_Token]]:
        line = 1
        statement: list[_Token] = []
        for found in _TOKEN.finditer(text):
            checkpoint()
            kind = found.lastgroup or ""
            if kind == "blank":
                line += found[0].count("\n")
                continue
            token = _Token(kind, found[kind].strip(), line)
            if kind == "unclosed":
                self._refuse(token, f"this {'comment' if token.text == '/*' else 'quotation'} is not closed")
            if not token.text:
                self._refuse(token, "a name cannot be empty")
            if token[:2] != ("mark", ";"):
                statement.append(token)
            elif statement:
                yield statement
                statement = []
        if statement:
            self._refuse(
                statement[-1], f"a ';' is missing after {quoted(statement[-1].text)}; is the file cut off?"
            )

    def _read(self, statement: Sequence[_Token]) -> None:
        head, *rest = statement
        if head.kind == "word" and head.text.lower() in ("toplevel", "param") and not _is_assignment(rest):
            self._directive(head, rest)
        elif head.kind == "mark" or not rest:
            self._refuse(
                head, f'{quoted(head.text)} is neither a gate nor a basic event; write "A" lambda=1e-4;'
            )
        elif head.text in self._lines:
            self._refuse(
                head, f"{quoted(head.text)} is defined twice; it is first on line {self._lines[head.text]}"
            )
        else:
            self._lines[head.text] = head.line
            if _is_assignment(rest) and not _DYNAMIC.fullmatch(rest[0].text.lower()):
                self.definitions.components[head.text] = self._event(head, rest)
                self.definitions.places["components", head.text] = self._file, head.line
            else:
                self.definitions.gates[head.text] = self._gate(head, rest[0], rest[1:])
                self.definitions.places["gates", head.text] = self._file, head.line

    def _directive(self, head: _Token, rest: Sequence[_Token]) -> None:
        if head.text.lower() == "param":
            self._refuse(head, "'param' leaves a number open; write the number where it is used")
        if len(rest) != 1:
            self._refuse(head, "'toplevel' takes one name and then a ';'")
        if self.toplevel is not None:
            self._refuse(head, f"'toplevel' is given twice; it is first on line {self.toplevel.line}")
        self.toplevel = rest[0]

    def _gate(self, head: _Token, kind: _Token, inputs: Sequence[_Token]) -> Expression:
        name, word = quoted(head.text), kind.text.lower()
        if _DYNAMIC.fullmatch(word) or _NOT_STATIC.fullmatch(word):
            self._refuse(
                kind, f"{name} is the dynamic gate {quoted(kind.text)}; only static gates are supported"
            )
        if kind.kind != "word" or not _is_static_gate(word):
            hint = suggestion(word[:80], [*_OPERATORS, *_NEGATED]) or "; use and, or, or a vote such as 2of3"
            self._refuse(kind, f"{name} has the unknown gate type {quoted(kind.text)}{hint}")
        if not inputs:
            self._refuse(kind, f"the gate {name} has no inputs")
        self._refuse_run_on(name, inputs)
        operands = tuple(token.text for token in inputs)
        if vote := _VOTE.fullmatch(word):
            minimum, size = int(vote[1] or vote[2]), int(vote[3] or len(operands))
            if size != len(operands) or not 1 <= minimum <= size:
                self._refuse(
                    kind, f"the vote {quoted(kind.text)} of {name} does not fit its {len(operands)} inputs"
                )
            return Operation("vote", operands, minimum)
        if word in ("not", "!") and len(operands) > 1:
            self._refuse(kind, f"the 'not' gate {name} takes one input, but has {len(operands)}")
        joined = Operation({**_OPERATORS, **_NEGATED}[word], operands) if operands[1:] else Name(operands[0])
        return Operation("not", (joined,)) if word in _NEGATED else joined

    def _refuse_run_on(self, name: str, inputs: Sequence[_Token]) -> None:
        """Without its ';' a gate takes in the next statement, whose type or '=' gives it away."""
        for token in inputs:
            if token.kind == "mark" or (token.kind == "word" and _is_static_gate(token.text.lower())):
                cause = f"{quoted(token.text)} stands among the inputs of {name}; is a ';' missing?"
                self._refuse(inputs[0], cause)

    def _event(self, head: _Token, tokens: Sequence[_Token]) -> Component:
        name = quoted(head.text)
        numbers = self._attributes(name, tokens)
        laws = [key for key in _LAWS if key in numbers]
        if not laws:
            self._refuse(head, f"the basic event {name} needs 'lambda' or 'prob'")
        if len(laws) > 1:
            self._refuse(head, f"{name} has both 'lambda' and 'prob', which tools combine in different ways")
        dormancy = numbers.get("dorm", 1.0)
        if dormancy < 0:
            self._refuse(head, f"the 'dorm' of {name} must be 0 or more, not {dormancy:g}")
        if dormancy not in (0, 1):
            self._dormant.append(head.text)
        return Component(rate=numbers.get("lambda"), probability=numbers.get("prob"))

    def _attributes(self, name: str, tokens: Sequence[_Token]) -> dict[str, float]:
        """A value runs up to the next key, since a unit may have spaces in it."""
        starts = [index - 1 for index, token in enumerate(tokens) if token.kind == "mark" and index]
        numbers: dict[str, float] = {}
        for start, end in pairwise((*starts, len(tokens))):
            token, value = tokens[start], tokens[start + 2 : end]
            key = token.text.lower()
            if key not in (*_LAWS, *_NEUTRAL, "dorm"):
                self._refuse_attribute(name, token)
            if key in numbers:
                self._refuse(token, f"{name} has {quoted(key)} twice; is a ';' missing?")
            if len(value) > 1 and value[-1].kind == "name":
                self._refuse(value[-2], f"a ';' is missing before {quoted(value[-1].text)}")
            try:
                numbers[key] = _number(" ".join(part.text for part in value), _LAWS.get(key, "number"))
            except ModelError as error:
                self._refuse(token, f"the {quoted(key)} of {name}: {error}")
            if numbers[key] != _NEUTRAL.get(key, numbers[key]):
                self._refuse_attribute(name, token)
        return numbers

    def _refuse_attribute(self, name: str, key: _Token) -> NoReturn:
        word = key.text.lower()
        if word not in (*_NEUTRAL, *_OTHER_ATTRIBUTES):
            hint = suggestion(word[:80], [*_LAWS, "dorm"])
            self._refuse(key, f"{name} has the unknown attribute {quoted(key.text)}{hint}")
        allowed = f", but for {word}={_NEUTRAL[word]:g}" if word in _NEUTRAL else ""
        self._refuse(
            key,
            f"the attribute {quoted(word)} of {name} would change the result and is not supported{allowed}",
        )


def _number(text: str, key: str) -> float:
    fraction = _FRACTION.fullmatch(text)
    return int(fraction[1]) / int(fraction[2]) if fraction else parse_quantity(text, key)


def _is_assignment(tokens: Sequence[_Token]) -> bool:
    return len(tokens) > 1 and tokens[1].kind == "mark"


def _is_static_gate(word: str) -> bool:
    return word in _OPERATORS or word in _NEGATED or _VOTE.fullmatch(word) is not None
