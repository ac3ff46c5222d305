"""The expression language: text to expressions and back."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container
from itertools import islice

from phasebdd.errors import ModelError
from phasebdd.limits import checkpoint
from phasebdd.model.expressions import FALSE, TRUE, Expression, Name, Operation, Operator
from phasebdd.model.text.wording import quoted, tidy

MAX_BRACKET_DEPTH = 100_000

_CLOSING_QUOTES = {'"': '"', "'": "'", "“": "”", "‘": "’"}
_WORD = r"""[^\s(),&|!^~"'“”‘’]++"""
_SMALL_TOKENS = rf"""{_WORD}|[(),!^~]|&&?|\|\|?|"(?:[^"]|"")*+"|'(?:[^']|'')*+'|“[^“”]*+”|‘[^‘’]*+’|\S"""
_SMALL_TOKEN = re.compile(_SMALL_TOKENS)
# Large missions repeat the same votes of plain names in phase after phase, so such a vote is one token.
_TOKEN = re.compile(r"[0-9]{1,9} of \([\w, .-]++\)|" + _SMALL_TOKENS)
_PLAIN_WORD = re.compile(r"\w[\w.-]*")

_STAR = re.compile(r"(?<=\.)\*(?![^.])")

_BINARY = {"and": "and", "&": "and", "&&": "and", "xor": "xor", "^": "xor", "or": "or", "|": "or", "||": "or"}
_NEGATIONS = frozenset({"not", "!", "~"})
_CONSTANTS = {"true": TRUE, "false": FALSE}
_KEYWORDS = frozenset({"and", "or", "xor", "not", "of", "true", "false"})
_EXCERPT_REACH = 36
_TOKENS_BETWEEN_CHECKPOINTS = 0xFFFF


class ExpressionError(ModelError):
    """Text that is no expression. `offset` is the index of the character at fault."""

    offset = 0


class _BadTokenError(Exception):
    """Holds the cause and the number of the token at fault."""


class _Level:
    """What has been read inside one pair of brackets, with a list for each binary operator."""

    __slots__ = ("ands", "minimum", "negations", "opened_at", "ors", "votes", "xors")

    def __init__(self, opened_at: int, minimum: int | None = None) -> None:
        self.opened_at = opened_at
        self.minimum = minimum
        self.negations = 0
        self.ands: list[Expression] = []
        self.xors: list[Expression] = []
        self.ors: list[Expression] = []
        self.votes: list[Expression] = []

    def add(self, operand: Expression) -> None:
        while self.negations:
            operand = Operation("not", (operand,))
            self.negations -= 1
        self.ands.append(operand)

    def meet(self, operator: str) -> None:
        """Close whatever binds tighter than the operator."""
        if operator != "and":
            self.xors.append(_drain("and", self.ands))
        if operator == "or":
            self.ors.append(_drain("xor", self.xors))

    def finish_operand(self) -> Expression:
        self.meet("or")
        return _drain("or", self.ors)

    def close(self) -> Expression:
        last = self.finish_operand()
        return last if self.minimum is None else Operation("vote", (*self.votes, last), self.minimum)


def _drain(operator: Operator, operands: list[Expression]) -> Expression:
    joined = operands[0] if len(operands) == 1 else Operation(operator, tuple(operands))
    operands.clear()
    return joined


class Parser:
    """Parses the expressions of one model, and shares what they have in common.

    A word such as `OR` or `True` is read as a name where an operand is due, if it is among `defined`.
    """

    def __init__(self, defined: Container[str] = ()) -> None:
        self._defined = defined
        self._operands: dict[str, Expression] = {}

    def parse(self, text: str) -> Name | Operation:
        text = tidy(text)
        try:
            parsed = self._read(_TOKEN.findall(text))
        except _BadTokenError:
            parsed = self._read_closely(text)
        return Name(parsed) if isinstance(parsed, str) else parsed

    def _read_closely(self, text: str) -> Expression:
        """Read token by token, so that a fault can be pointed at."""
        try:
            return self._read(_SMALL_TOKEN.findall(text))
        except _BadTokenError as bad:
            cause, number = bad.args
        token = next(islice(_SMALL_TOKEN.finditer(text), number, None), None)
        offset = token.start() if token else len(text.rstrip())
        error = ExpressionError(cause + _pointer(text, offset))
        error.offset = offset
        raise error

    def _read(self, tokens: list[str]) -> Expression:
        levels = [_Level(0)]
        level = levels[0]
        known = self._operands.get
        operand_is_due = True
        for number, token in enumerate(tokens):
            if not operand_is_due:
                operand_is_due = token == "and" or _after_operand(token, number, levels)
                level = levels[-1]
            elif (operand := known(token)) is not None:
                level.add(operand)
                operand_is_due = False
            else:
                operand_is_due = self._before_operand(tokens, number, levels)
                level = levels[-1]
            if number & _TOKENS_BETWEEN_CHECKPOINTS == _TOKENS_BETWEEN_CHECKPOINTS:
                checkpoint()
        if len(levels) > 1:
            raise _BadTokenError("this bracket is never closed", level.opened_at)
        if operand_is_due:
            cause = f"a name must follow {quoted(tokens[-1])}" if tokens else "the expression is empty"
            raise _BadTokenError(cause, len(tokens))
        return level.close()

    def _before_operand(self, tokens: list[str], number: int, levels: list[_Level]) -> bool:
        """Take a token where an operand is due, and say whether one still is."""
        token = tokens[number]
        word = token.lower()
        if number <= levels[-1].opened_at and levels[-1].minimum is not None:
            return True  # the "of" and the bracket of a vote that is already open
        if token == "(":
            return _open(levels, _Level(number))
        if token[0].isdigit() and [ahead.lower() for ahead in tokens[number + 1 : number + 2]] == ["of"]:
            return _open(levels, _vote_level(tokens, number))
        is_name = word != token and token in self._defined
        if word in _NEGATIONS and not is_name:
            levels[-1].negations += 1
            return True
        operand = token if is_name else self._operand(token, number)
        if token[-1] == ")" or not (token[0].isdigit() or word == "of"):
            self._operands[token] = operand
        levels[-1].add(operand)
        return False

    def _operand(self, token: str, number: int) -> Expression:
        word = token.lower()
        if word in _CONSTANTS:
            if token in self._defined:
                raise _BadTokenError(
                    f"'{token}' is both a constant and a name; put the name in quotes", number
                )
            return _CONSTANTS[word]
        if token[0] in _CLOSING_QUOTES:
            return _unquote(token, number)
        if word in _BINARY or token in ",)":
            raise _BadTokenError(f"a name must come before {quoted(token)}", number)
        if token[-1] == ")":
            minimum, _, listed = token[:-1].partition(" of (")
            operands = tuple(name.strip() for name in listed.split(","))
            if all(_is_word(name) and name.lower() not in _KEYWORDS for name in operands):
                return Operation("vote", operands, int(minimum))
            return self._read(_SMALL_TOKEN.findall(token))
        if not _is_word(_without_stars(token)):
            cause = "is no name or operator; a name with more than letters, digits and _ - . needs quotes"
            raise _BadTokenError(f"{quoted(token)} {cause}", number)
        return token


def _after_operand(token: str, number: int, levels: list[_Level]) -> bool:
    """Take a token that follows an operand, and say whether another operand is due."""
    level = levels[-1]
    operator = _BINARY.get(token.lower())
    if operator is not None:
        level.meet(operator)
    elif token == ")":
        if len(levels) == 1:
            raise _BadTokenError("this bracket closes nothing", number)
        levels.pop()
        levels[-1].add(level.close())
        return False
    elif token != ",":
        cause = f"'and', 'or' or 'xor' must come before {quoted(token)}"
        hint = "; a vote is written '2 of (a, b, c)'" if token.lower() in ("of", "(", "out") else ""
        raise _BadTokenError(cause + (hint or "; a name with spaces needs quotes"), number)
    elif level.minimum is None:
        raise _BadTokenError("a comma belongs only in a vote, such as '2 of (a, b, c)'", number)
    else:
        level.votes.append(level.finish_operand())
    return True


def _open(levels: list[_Level], level: _Level) -> bool:
    if len(levels) > MAX_BRACKET_DEPTH:
        raise _BadTokenError(f"brackets nest deeper than the limit of {MAX_BRACKET_DEPTH:,}", level.opened_at)
    levels.append(level)
    return True


def _vote_level(tokens: list[str], number: int) -> _Level:
    if not re.fullmatch("[0-9]{1,9}", tokens[number]):
        raise _BadTokenError(f"a vote counts in whole numbers, not {quoted(tokens[number])}", number)
    if tokens[number + 2 : number + 3] != ["("]:
        raise _BadTokenError("a vote lists its operands in brackets, as in '2 of (a, b, c)'", number + 2)
    return _Level(number + 2, int(tokens[number]))


def _unquote(token: str, number: int) -> str:
    if len(token) == 1:
        raise _BadTokenError("this quote is never closed", number)
    name = token[1:-1].replace(token[0] * 2, token[0]) if token[0] == token[-1] else token[1:-1]
    if not name.strip():
        raise _BadTokenError("a name cannot be empty", number)
    return name.strip()


def _is_word(text: str) -> bool:
    if text.isascii():
        return _PLAIN_WORD.fullmatch(text) is not None
    # Many scripts write vowels as combining marks, which a regular expression does not count as letters.
    letters = (c for c in text if not unicodedata.category(c).startswith("M") and c not in "\u200c\u200d")
    return _PLAIN_WORD.fullmatch("".join(letters)) is not None


def _without_stars(name: str) -> str:
    """A wildcard, such as `thruster.*`, is written as the names that it matches are."""
    return _STAR.sub("1", name) if "*" in name else name


def is_bare_name(name: str) -> bool:
    """Whether the name can stand in an expression without quotes."""
    return _is_word(name) and (name[0].isalpha() or name[0] == "_") and name.lower() not in _KEYWORDS


def _pointer(text: str, offset: int) -> str:
    """Two more lines for a message: the text around the offset, and a caret under it."""
    if not text.strip():
        return ""
    start, end = max(0, offset - _EXCERPT_REACH), offset + _EXCERPT_REACH
    before = ("..." if start else "") + text[start:offset]
    excerpt = before + text[offset:end] + ("..." if end < len(text) else "")
    shown = "".join(character if character.isprintable() else " " for character in excerpt)
    width = sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in before)
    return f" (character {offset + 1})\n    {shown.rstrip()}\n    {' ' * width}^"


def format_name(name: str) -> str:
    """The name as it is written in an expression."""
    if is_bare_name(_without_stars(name)):
        return str(name)
    quote = '"' if "'" in name else "'"
    return quote + name.replace(quote, quote * 2) + quote


def format_expression(expression: Expression) -> str:
    """Text that a `Parser` reads back as the same expression."""
    if isinstance(expression, str):
        return format_name(expression)
    written: list[str] = []
    pending: list[Expression] = [expression]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            written.append(item)
        else:
            pending.extend(reversed(_pieces(item)))
    return "".join(written)


def _pieces(operation: Operation) -> list[Expression]:
    """The operation as finished text, with the operations inside it still to be written."""
    operator = operation.operator
    if not operation.operands:
        holds = operator in ("true", "and") or (operator == "vote" and operation.minimum == 0)
        return ["true" if holds else "false"]
    opening = {"vote": f"{operation.minimum} of (", "not": "not "}.get(operator, "")
    separator = ", " if operator == "vote" else f" {operator} "
    pieces: list[Expression] = []
    for operand in operation.operands:
        pieces.append(separator if pieces else opening)
        if isinstance(operand, str):
            pieces.append(format_name(operand))
        elif operator != "vote" and operand.operator in _BINARY:
            pieces += ("(", operand, ")")
        else:
            pieces.append(operand)
    return [*pieces, ")"] if operator == "vote" else pieces
