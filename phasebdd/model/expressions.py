"""Boolean expressions over names, and the operators that build them in code."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, TypeAlias, TypeVar

from phasebdd.errors import MisuseError

Operator = Literal["and", "or", "xor", "not", "vote", "true", "false"]
T = TypeVar("T")


class _Combinable:
    __slots__ = ()

    def __and__(self, other: Expression) -> Operation:
        return _join("and", self, other)

    def __or__(self, other: Expression) -> Operation:
        return _join("or", self, other)

    def __xor__(self, other: Expression) -> Operation:
        return _join("xor", self, other)

    def __invert__(self) -> Operation:
        return Operation("not", (_as_operand(self),))

    def __bool__(self) -> bool:
        raise MisuseError("an expression has no truth value: write & | ~ in place of and, or, not")


class Name(_Combinable, str):
    """The name of a component, block, gate or objective, to be combined with `&`, `|`, `^` and `~`.

    >>> a, b, c = names("a b c")
    >>> str(a & (b | c))
    'a and (b or c)'
    """

    __slots__ = ()


class Operation(_Combinable):
    """An operator and its operands. An operand that is a string is a name. A vote needs `minimum` of them."""

    __slots__ = ("minimum", "operands", "operator")

    def __init__(self, operator: Operator, operands: tuple[Expression, ...] = (), minimum: int = 0) -> None:
        self.operator = operator
        self.operands = operands
        self.minimum = minimum

    # Text stands in for the tree in all of these, since nesting may be deeper than Python's stack.
    def __str__(self) -> str:
        from phasebdd.model.text.syntax import format_expression

        return format_expression(self)

    def __repr__(self) -> str:
        return f"<expression {self}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Operation) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))


Expression: TypeAlias = str | Operation
"""Inside a model, a string is always one name. Text given to a constructor is parsed into this."""

TRUE = Operation("true")
FALSE = Operation("false")


def names(text: str) -> tuple[Name, ...]:
    """A `Name` for each word of `text`; commas may stand between them."""
    return tuple(Name(word) for word in text.replace(",", " ").split())


def at_least(minimum: int, *operands: Expression) -> Operation:
    """True when at least `minimum` of the operands are."""
    return Operation("vote", tuple(map(_as_operand, operands)), minimum)


def all_of(*operands: Expression) -> Operation:
    """True when every operand is."""
    return Operation("and", tuple(map(_as_operand, operands))) if operands else TRUE


def any_of(*operands: Expression) -> Operation:
    """True when some operand is."""
    return Operation("or", tuple(map(_as_operand, operands))) if operands else FALSE


def names_in(expression: Expression) -> Iterator[str]:
    """Every name that the expression holds, left to right, with repeats."""
    found: list[str] = []
    pending = [iter((expression,))]
    while pending:
        for item in pending[-1]:
            if not isinstance(item, str):
                pending.append(iter(item.operands))
                break
            found.append(item)
        else:
            pending.pop()
    return map(str, found)


def fold(
    expression: Expression, leaf: Callable[[str], T], combine: Callable[[Operation, Sequence[T]], T]
) -> T:
    """Reduce an expression from its names upward, without recursion."""
    if isinstance(expression, str):
        return leaf(str(expression))
    stack: list[tuple[Operation, Iterator[Expression], list[T]]] = [
        (expression, iter(expression.operands), [])
    ]
    while True:
        operation, remaining, done = stack[-1]
        for operand in remaining:
            if isinstance(operand, str):
                done.append(leaf(operand))
            else:
                stack.append((operand, iter(operand.operands), []))
                break
        else:
            stack.pop()
            value = combine(operation, done)
            if not stack:
                return value
            stack[-1][2].append(value)


def _as_operand(item: object) -> Expression:
    if isinstance(item, Operation):
        return item
    if isinstance(item, str):
        return str(item)
    raise MisuseError(f"an expression is made of names and expressions, not {type(item).__name__}")


def _join(operator: Operator, left: object, right: object) -> Operation:
    operands: list[Expression] = []
    for side in map(_as_operand, (left, right)):
        same = isinstance(side, Operation) and side.operator == operator
        operands.extend(side.operands if isinstance(side, Operation) and same else (side,))
    return Operation(operator, tuple(operands))
