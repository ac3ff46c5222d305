"""The distributions that a value may have: their arguments, means and quantiles.

Arguments are floats or arrays, and broadcast. A bad one raises ValueError with the cause.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Final, TypeAlias

import numpy as np

from phasebdd.model.numbers.requiring import require, require_not_negative, require_positive
from phasebdd.model.numbers.values import Array, Number
from phasebdd.records import record

Arguments: TypeAlias = Mapping[str, Number]

DEFAULT_LEVEL: Final = 0.95
"""The error factor of a lognormal is the ratio of this quantile to the median, unless `level` is given."""

KINDS: Final[Mapping[str, tuple[tuple[str, ...], ...]]] = {
    "lognormal": (
        ("median", "error_factor"),
        ("mean", "error_factor"),
        ("median", "error_factor", "level"),
        ("mean", "error_factor", "level"),
        ("mu", "sigma"),
    ),
    "gamma": (("shape", "scale"), ("shape", "mean")),
    "beta": (("alpha", "beta"),),
    "uniform": (("min", "max"),),
    "normal": (("mean", "sd"),),
    "histogram": (("min", "max1", "weight1"),),
}
"""The sets of argument names that each kind takes. A histogram goes on with max2, weight2 and so on."""


def histogram_arguments(bins: int) -> tuple[str, ...]:
    """The names of a histogram's arguments: where it starts, then each bin's end and weight."""
    return ("min", *(f"{name}{number}" for number in range(1, bins + 1) for name in ("max", "weight")))


def check_arguments(kind: str, names: Collection[str]) -> None:
    """Raise ValueError unless a distribution of this kind takes exactly these arguments."""
    forms = (histogram_arguments(max(len(names) // 2, 1)),) if kind == "histogram" else KINDS[kind]
    if sorted(names) not in map(sorted, forms):
        wanted = " or ".join(f"({', '.join(form)})" for form in forms)
        raise ValueError(f"a {kind} distribution takes {wanted}, not ({', '.join(names)})")


def carries_unit(argument: str) -> bool:
    """Whether the argument is in the unit of the value itself, as a median is and a shape is not."""
    return argument.rstrip("0123456789") in ("median", "mean", "scale", "min", "max", "sd")


def mean(kind: str, arguments: Arguments) -> Number:
    with np.errstate(all="ignore"):
        result = _law(kind, arguments).mean
    return result if np.ndim(result) else float(result)


def quantile(kind: str, arguments: Arguments, u: Array) -> Array:
    """The values that the distribution stays below with the chances `u`."""
    with np.errstate(all="ignore"):
        return np.asarray(_law(kind, arguments).quantile(u), dtype=np.float64)


@record()
class _Law:
    mean: Number
    quantile: Callable[[Array], Number]


def _law(kind: str, arguments: Arguments) -> _Law:
    check_arguments(kind, arguments.keys())
    return _LAWS[kind](arguments)


def _special(function: str, *numbers: Number) -> Array:
    import scipy.special

    return np.asarray(getattr(scipy.special, function)(*numbers))


def _positive(kind: str, arguments: Arguments, name: str) -> Number:
    require_positive(f"the {name} of a {kind} distribution", arguments[name])
    return arguments[name]


def _lognormal(arguments: Arguments) -> _Law:
    sigma = _lognormal_sigma(arguments)
    mean_over_median: Number = np.exp(np.square(sigma) / 2)
    if "mean" in arguments:
        average = _positive("lognormal", arguments, "mean")
        median = average / mean_over_median
    else:
        median = np.exp(arguments["mu"]) if "mu" in arguments else _positive("lognormal", arguments, "median")
        average = median * mean_over_median
    require_positive("the mean of a lognormal distribution", average)
    return _Law(average, lambda u: median * np.exp(sigma * _special("ndtri", u)))


def _lognormal_sigma(arguments: Arguments) -> Number:
    if "sigma" in arguments:
        require_not_negative("the sigma of a lognormal distribution", arguments["sigma"])
        return arguments["sigma"]
    # Far quicker to import than SciPy, which a mean should not have to wait for.
    from statistics import NormalDist

    factor, level = arguments["error_factor"], arguments.get("level", DEFAULT_LEVEL)
    require(factor >= 1, "the error factor of a lognormal distribution", "1 or more", factor)
    require((level > 0.5) & (level < 1), "the level of an error factor", "above 0.5 and below 1", level)
    deviations: Number = _special("ndtri", level) if np.ndim(level) else NormalDist().inv_cdf(float(level))
    return np.log(factor) / deviations


def _gamma(arguments: Arguments) -> _Law:
    shape = _positive("gamma", arguments, "shape")
    if "mean" in arguments:
        average = _positive("gamma", arguments, "mean")
    else:
        average = shape * _positive("gamma", arguments, "scale")
    return _Law(average, lambda u: average / shape * _special("gammaincinv", shape, u))


def _beta(arguments: Arguments) -> _Law:
    alpha, beta = _positive("beta", arguments, "alpha"), _positive("beta", arguments, "beta")
    return _Law(alpha / (alpha + beta), lambda u: _special("betaincinv", alpha, beta, u))


def _uniform(arguments: Arguments) -> _Law:
    low, high = arguments["min"], arguments["max"]
    require(high >= low, "the max of a uniform distribution", "at least its min", high)
    return _Law((low + high) / 2, lambda u: low + (high - low) * u)


def _normal(arguments: Arguments) -> _Law:
    average, deviation = arguments["mean"], arguments["sd"]
    require_not_negative("the standard deviation of a normal distribution", deviation)
    return _Law(average, lambda u: average + deviation * _special("ndtri", u))


def _histogram(arguments: Arguments) -> _Law:
    """A bin is chosen in proportion to its weight, and the value is uniform within it."""
    numbers = [arguments[name] for name in histogram_arguments(len(arguments) // 2)]
    ends, weights = numbers[1::2], numbers[2::2]
    bins = list(zip([numbers[0], *ends], ends, weights, strict=False))
    for low, high, weight in bins:
        require(high > low, "each bound of a histogram", "above the one before", high)
        require_not_negative("a weight of a histogram", weight)
    total = sum(weights)
    require_positive("the sum of a histogram's weights", total)

    def inverse(u: Array) -> Number:
        value: Number = np.nan
        below: Number = 0.0
        for low, high, weight in bins:
            inside = low + (high - low) * np.minimum((u * total - below) / weight, 1.0)
            value = np.where((u * total >= below) & (weight > 0), inside, value)
            below = below + weight
        return value

    return _Law(sum((low + high) / 2 * weight for low, high, weight in bins) / total, inverse)


_LAWS: Final[Mapping[str, Callable[[Arguments], _Law]]] = {
    "lognormal": _lognormal,
    "gamma": _gamma,
    "beta": _beta,
    "uniform": _uniform,
    "normal": _normal,
    "histogram": _histogram,
}
