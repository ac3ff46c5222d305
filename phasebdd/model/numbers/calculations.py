"""The functions that a `Calculation` may name. Each takes floats or arrays, and broadcasts.

Truth is 1 and falsehood 0. What has no value, such as a division by zero, is NaN and stays NaN through
everything but the branch that a condition does not take. The laws raise ValueError on bad arguments.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Iterator, Mapping
from functools import reduce
from typing import Final

import numpy as np

from phasebdd.model.numbers import unavailability
from phasebdd.model.numbers.values import Calculation, Distribution, Number, Value
from phasebdd.records import record

MISSION_TIME: Final = Calculation("mission_time")
_ANY_NUMBER = 1 << 62


@record()
class Function:
    """`arity` holds each number of arguments that the function takes, and `arity_text` says them."""

    arity: Container[int]
    arity_text: str
    compute: Callable[..., Number]

    def apply(self, *numbers: Number) -> Number:
        """A float if every argument is one, and otherwise an array."""
        with np.errstate(all="ignore"):
            result = self.compute(*(np.asarray(number, dtype=np.float64) for number in numbers))
        return result if np.ndim(result) else float(result)


def _taking(count: int, compute: Callable[..., Number]) -> Function:
    return Function((count,), f"{count or 'no'} argument{'s' * (count != 1)}", compute)


def _folding(combine: Callable[[Number, Number], Number]) -> Function:
    return _of_many(lambda *numbers: reduce(combine, numbers))


def _of_many(compute: Callable[..., Number]) -> Function:
    return Function(range(1, _ANY_NUMBER), "1 or more arguments", compute)


def _keeping_nan(function: Callable[..., Number]) -> Callable[..., Number]:
    def compute(*numbers: Number) -> Number:
        return np.where(reduce(np.logical_or, map(np.isnan, numbers)), np.nan, function(*numbers))

    return compute


def _divide(dividend: Number, divisor: Number) -> Number:
    return np.where(divisor == 0, np.nan, dividend / divisor)


def _remainder(dividend: Number, divisor: Number) -> Number:
    """Of whole numbers, with the dividend's sign, as in SCRAM."""
    return np.fmod(np.trunc(dividend), np.trunc(divisor))


def _switch(*numbers: Number) -> Number:
    """Pairs of a condition and a value, and then the value for when no condition holds."""
    result = numbers[-1]
    for index in range(len(numbers) - 3, -1, -2):
        condition, value = numbers[index : index + 2]
        result = np.where(np.isnan(condition), np.nan, np.where(condition != 0, value, result))
    return result


def _no_mission_time() -> Number:
    raise ValueError("the mission time is known only in a mission of one phase")


_OF_ONE: Final[Mapping[str, Callable[..., Number]]] = {
    "neg": np.negative,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "expm1": np.expm1,
    "log": np.log,
    "log1p": np.log1p,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "ceil": np.ceil,
    "floor": np.floor,
    "not": _keeping_nan(np.logical_not),
}
_COMPARISONS: Final[Mapping[str, Callable[..., Number]]] = {
    "eq": np.equal,
    "df": np.not_equal,
    "lt": np.less,
    "gt": np.greater,
    "leq": np.less_equal,
    "geq": np.greater_equal,
}

FUNCTIONS: Final[Mapping[str, Function]] = {
    "add": _folding(np.add),
    "sub": _folding(np.subtract),
    "mul": _folding(np.multiply),
    "div": _folding(_divide),
    "min": _folding(np.minimum),
    "max": _folding(np.maximum),
    "mean": _of_many(lambda *numbers: sum(numbers) / len(numbers)),
    "pow": _taking(2, _keeping_nan(np.power)),
    "mod": _taking(2, _remainder),
    "pi": _taking(0, lambda: math.pi),
    **{name: _taking(1, compute) for name, compute in _OF_ONE.items()},
    **{name: _taking(2, _keeping_nan(test)) for name, test in _COMPARISONS.items()},
    "and": _of_many(_keeping_nan(lambda *numbers: reduce(np.logical_and, numbers, True))),
    "or": _of_many(_keeping_nan(lambda *numbers: reduce(np.logical_or, numbers, False))),
    "ite": _taking(3, _switch),
    "switch": Function(range(1, _ANY_NUMBER, 2), "pairs of a condition and a value, then a value", _switch),
    "exponential": _taking(2, unavailability.exponential),
    "glm": _taking(4, unavailability.repairable),
    "weibull": _taking(4, unavailability.weibull),
    "periodic_test": Function((4, 5, 11), "4, 5 or 11 arguments", unavailability.periodic_test),
    MISSION_TIME.function: _taking(0, _no_mission_time),
}


def parts_of(value: Value) -> Iterator[Value]:
    """The value and all that it is made of, short of looking into named parameters."""
    pending = [value]
    while pending:
        part = pending.pop()
        yield part
        if isinstance(part, Calculation):
            pending.extend(part.arguments)
        elif isinstance(part, Distribution):
            pending.extend(argument for _, argument in part.arguments)
