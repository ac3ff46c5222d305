"""Arithmetic where a number may stand: `base_rate * 0.1 + 5 FIT`.

From tightest to loosest: `^`, a unit, a sign, `*` and `/`, `+` and `-`.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import field
from fractions import Fraction
from functools import reduce
from operator import add, mul, sub, truediv

from phasebdd.errors import ModelError, suggestion
from phasebdd.model.numbers.calculations import FUNCTIONS
from phasebdd.model.numbers.quantities import Quantity, exact_share, parse_quantity, read_unit
from phasebdd.model.numbers.values import Calculation, Parameter, Value
from phasebdd.model.text.spelling import Speller
from phasebdd.model.text.wording import quoted, tidy
from phasebdd.records import record

MAX_LENGTH = 2000
MAX_DEPTH = 40

_SIGNS = str.maketrans("−–×·÷", "--**/")
_HAS_OPERATOR = re.compile(r"[*/^(]|.[+-]|^[+-]\s*[^\W\d]")
_NUMBER = re.compile(r"(?:[0-9]+(?:_[0-9]+)*(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_NAME = re.compile(r"""[^\s()*/^+,%'"0-9.-][^\s()*/^+,%'"]*|'[^']+'|"[^"]+\"""")
_UNIT_END = re.compile(r"(?<=[\w%])(?![\w%])")
_DATE = re.compile(r"[0-9]{4}([-/])[0-9]{1,2}\1[0-9]{1,2}|[0-9]{1,2}([-/])[0-9]{1,2}\2(?:19|20)[0-9]{2}")
_LONGEST_UNIT = 40
_LARGEST_EXACT_POWER = 100
_MOST_EXACT_BITS = 20_000
_EXACT = {"add": add, "sub": sub, "mul": mul, "div": truediv}
_SPELLINGS = {"ln": "log"}


@record()
class Arithmetic(Calculation):
    """A calculation that remembers its text, so that it is written back as it was typed."""

    text: str = field(default="", compare=False)


def read_arithmetic(text: str, time_unit: str, parameters: Collection[str]) -> Arithmetic | None:
    """None for text with no operator, or with a meaning of its own, such as `pump-rate` or `3 /year`.

    Raises `ModelError` for arithmetic that is wrong. `validation.dimensions` checks its units.
    """
    text = " ".join(tidy(text).split())
    plain = text.translate(_SIGNS)
    if text in parameters or not (_HAS_OPERATOR.search(plain) or plain.partition(" ")[0] in parameters):
        return None
    try:
        parse_quantity(text)
    except ModelError:
        # One number that is too large, or has a wrong unit or comma, has a better message as a quantity.
        if re.fullmatch(rf"[+-]?{_NUMBER.pattern}(?:,[0-9][^*(]*|(?![eE])[^*/^(+-]*)", plain):
            return None
    else:
        return None
    if _DATE.fullmatch(plain):
        raise ModelError(f"{quoted(text)} looks like a date; if it is arithmetic, put spaces in it")
    if len(text) > MAX_LENGTH:
        raise ModelError(f"arithmetic is longer than the limit of {MAX_LENGTH:,} characters")
    value = _ArithmeticParser(plain, time_unit, parameters).whole()
    if isinstance(value, Calculation):
        return Arithmetic(value.function, value.arguments, text)
    return Arithmetic("add", (value,), text)


def constant_of(value: Value) -> Fraction | None:
    """The value of arithmetic that reads no parameter, exactly where it is rational; else None."""
    if isinstance(value, Quantity) and value.dimension == "number":
        return exact_share(value.text)
    if isinstance(value, float):
        return Fraction(repr(float(value)))
    if not isinstance(value, Calculation):
        return None
    found = [constant_of(argument) for argument in value.arguments]
    numbers = [number for number in found if number is not None]
    if len(numbers) < len(found):
        return None
    is_small = all(n.numerator.bit_length() + n.denominator.bit_length() < _MOST_EXACT_BITS for n in numbers)
    try:
        if is_small and value.function in _EXACT:
            exact: Fraction = reduce(_EXACT[value.function], numbers)
            return exact
        if is_small and value.function == "pow" and abs(numbers[1]) in range(_LARGEST_EXACT_POWER):
            return numbers[0] ** int(numbers[1])
        return Fraction(float(FUNCTIONS[value.function].apply(*map(float, numbers))))
    except (ArithmeticError, ValueError):
        return None


class _ArithmeticParser:
    """Recursive descent on the text itself, since where a name or a unit ends depends on the parameters."""

    def __init__(self, text: str, time_unit: str, parameters: Collection[str]) -> None:
        self._text, self._time_unit, self._parameters = text, time_unit, parameters
        self._at = 0
        self._depth = 0

    def whole(self) -> Value:
        value = self._sum()
        if self._rest():
            raise self._unexpected("an operator")
        return value

    def _sum(self) -> Value:
        added, taken = [self._product()], list[Value]()
        while sign := self._take("+", "-"):
            (added if sign == "+" else taken).append(self._product())
        return _difference(_joined("add", added), taken)

    def _product(self) -> Value:
        factors, divisors = [self._signed()], list[Value]()
        while operator := self._take("*", "/", "x "):
            (divisors if operator == "/" else factors).append(self._signed())
        return _joined("div", [_joined("mul", factors), *divisors])

    def _signed(self, *, takes_unit: bool = True) -> Value:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self._error(f"it nests deeper than the limit of {MAX_DEPTH}")
        if sign := self._take("-", "+"):
            value = self._signed(takes_unit=takes_unit)
            if sign == "-":
                value = -value if type(value) is float else Calculation("neg", (value,))
        else:
            value = self._operand()
            if self._take("^", "**"):
                value = Calculation("pow", (value, self._signed(takes_unit=False)))
            if takes_unit and (unit := self._unit()):
                is_number = type(value) is float
                quantity = parse_quantity(f"{value if is_number else 1} {unit}", None, self._time_unit)
                value = quantity if is_number else Calculation("mul", (value, quantity))
        self._depth -= 1
        return value

    def _operand(self) -> Value:
        if self._take("("):
            return self._closed(self._sum())
        if number := _NUMBER.match(self._rest()):
            self._at += number.end()
            return parse_quantity(number[0])
        word = _NAME.match(self._rest())
        if word is None:
            raise self._unexpected("a number or a parameter")
        # A hyphen may be part of a name or a minus sign. The longest name that is defined wins.
        ends = [word.end(), *(at for at in reversed(range(word.end())) if word[0][at] == "-")]
        for end in ends:
            if (name := word[0][:end].strip("'\"")) in self._parameters:
                self._at += end
                return Parameter(name)
        self._at += word.end()
        if self._take("("):
            return self._call(_SPELLINGS.get(word[0].lower(), word[0].lower()))
        if word[0] == "pi":
            return Calculation("pi")
        hint = Speller(self._parameters).hint(word[0])
        if read_unit(word[0]):
            hint = f"; a unit follows a number, as in '1 {word[0]}'"
        cause = f"{quoted(word[0])} is neither a number nor a parameter{hint}"
        raise ModelError(cause) if word[0] == self._text else self._error(cause)

    def _call(self, function: str) -> Value:
        if function not in FUNCTIONS:
            raise self._error(f"{quoted(function)} is no function{suggestion(function, FUNCTIONS)}")
        arguments = [] if self._rest().startswith(")") else [self._sum()]
        while self._take(","):
            arguments.append(self._sum())
        if len(arguments) not in FUNCTIONS[function].arity:
            raise self._error(f"'{function}' takes {FUNCTIONS[function].arity_text}, not {len(arguments)}")
        return self._closed(Calculation(function, tuple(arguments)))

    def _closed(self, value: Value) -> Value:
        if not self._take(")"):
            raise self._unexpected("a closing bracket")
        return value

    def _unit(self) -> str:
        """The longest unit that stands here. `/ 100 h` is a division, and so is `/ d` if d is a parameter."""
        rest = self._rest()
        if re.match(r"[*/] ?[0-9]", rest):
            return ""
        divisor = _NAME.match(rest[1:].lstrip()) if rest.startswith("/") else None
        if divisor and divisor[0] in self._parameters:
            return ""
        ends = [found.end() for found in _UNIT_END.finditer(rest, 0, _LONGEST_UNIT)]
        for end in reversed(ends):
            if read_unit(unit := rest[:end]):
                if re.search(r"[a-z]-1$", unit, re.IGNORECASE):
                    raise self._error(f"{quoted(unit)} is ambiguous; write '^-1' or ' - 1'")
                self._at += end
                return unit
        return ""

    def _rest(self) -> str:
        self._at += self._text.startswith(" ", self._at)
        return self._text[self._at :]

    def _take(self, *symbols: str) -> str:
        rest = self._rest()
        symbol = next((symbol for symbol in symbols if rest.startswith(symbol)), "")
        self._at += len(symbol)
        return symbol

    def _unexpected(self, wanted: str) -> ModelError:
        rest = self._rest()
        if re.match(",[0-9]", rest):
            return self._error("a comma may mark decimals or thousands; write the number without one")
        if rest[:1].isalpha():
            return self._error(f"{quoted(rest)} is no unit, and {wanted} is needed before it")
        return self._error(f"{wanted} is needed " + (f"before {quoted(rest)}" if rest else "at the end"))

    def _error(self, cause: str) -> ModelError:
        return ModelError(f"in {quoted(self._text)}, {cause}")


def _joined(function: str, operands: list[Value]) -> Value:
    return operands[0] if len(operands) == 1 else Calculation(function, tuple(operands))


def _difference(whole: Value, taken: list[Value]) -> Value:
    """The complements that engineers write are found without subtraction, which would lose a small result."""
    if type(whole) is not float or whole != 1 or len(taken) != 1:
        return _joined("sub", [whole, *taken])
    match taken[0]:
        case float(share) if 0.5 < share <= 1 and getattr(share, "dimension", "number") == "number":
            return float(1 - Fraction(repr(share)))
        case Calculation("exp", (exponent,)):
            return Calculation("neg", (Calculation("expm1", (exponent,)),))
        case Calculation("pow", (Calculation("sub", (1.0, share)), power)):
            exponent = Calculation("mul", (power, Calculation("log1p", (Calculation("neg", (share,)),))))
            return Calculation("neg", (Calculation("expm1", (exponent,)),))
    return Calculation("sub", (whole, taken[0]))
