"""Means and quantiles against SciPy's own distributions."""

import math

import numpy as np
import pytest
from scipy import stats

from phasebdd.model.numbers.distributions import mean, quantile

CHANCES = np.array([1e-9, 0.05, 0.5, 0.8, 0.95, 1 - 1e-9])
SIGMA = math.log(3) / stats.norm.ppf(0.95)
BINS = {"min": 1.0, "max1": 2.0, "weight1": 3.0, "max2": 4.0, "weight2": 0.0, "max3": 8.0, "weight3": 1.0}
CASES = [
    ("lognormal", {"median": 1e-4, "error_factor": 3.0}, stats.lognorm(SIGMA, scale=1e-4)),
    ("lognormal", {"mean": 2.0, "error_factor": 3.0}, stats.lognorm(SIGMA, scale=2 / math.exp(SIGMA**2 / 2))),
    ("lognormal", {"median": 1.0, "error_factor": math.e, "level": stats.norm.cdf(2)}, stats.lognorm(0.5)),
    ("lognormal", {"mu": -5.0, "sigma": 0.7}, stats.lognorm(0.7, scale=math.exp(-5))),
    ("gamma", {"shape": 0.5, "scale": 1e-5}, stats.gamma(0.5, scale=1e-5)),
    ("gamma", {"shape": 4.0, "mean": 2.0}, stats.gamma(4, scale=0.5)),
    ("beta", {"alpha": 0.5, "beta": 200.0}, stats.beta(0.5, 200)),
    ("uniform", {"min": 1.0, "max": 4.0}, stats.uniform(1, 3)),
    ("normal", {"mean": 10.0, "sd": 0.5}, stats.norm(10, 0.5)),
    ("histogram", BINS, stats.rv_histogram(([3, 0, 1], [1, 2, 4, 8]), density=False)),
]


@pytest.mark.parametrize(("kind", "arguments", "reference"), CASES)
def test_against_scipy(kind, arguments, reference):
    assert mean(kind, arguments) == pytest.approx(reference.mean(), rel=1e-12)
    np.testing.assert_allclose(quantile(kind, arguments, CHANCES), reference.ppf(CHANCES), rtol=1e-9)


@pytest.mark.parametrize(("kind", "arguments", "reference"), CASES)
def test_arguments_may_be_arrays(kind, arguments, reference):
    arrays = {name: np.full(len(CHANCES), number) for name, number in arguments.items()}
    np.testing.assert_allclose(mean(kind, arrays), reference.mean(), rtol=1e-12)
    np.testing.assert_allclose(quantile(kind, arrays, CHANCES), reference.ppf(CHANCES), rtol=1e-9)


@pytest.mark.parametrize(
    ("kind", "arguments", "words"),
    [
        ("lognormal", {"median": 1.0}, r"takes \(median, error_factor\) or"),
        (
            "lognormal",
            {"median": 0.0, "error_factor": 3.0},
            "median of a lognormal distribution must be above",
        ),
        ("lognormal", {"mean": 1.0, "error_factor": 0.5}, "1 or more, not 0.5"),
        ("lognormal", {"mean": 1.0, "error_factor": 2.0, "level": 95.0}, "below 1, not 95"),
        ("lognormal", {"mu": 1.0, "sigma": 100.0}, "mean of a lognormal"),
        ("gamma", {"shape": np.array([1.0, -1.0]), "scale": 1.0}, "not -1"),
        ("beta", {"alpha": 1.0, "beta": math.nan}, "not nan"),
        ("normal", {"mean": 1.0, "sd": -1.0}, "standard deviation"),
        ("histogram", BINS | {"max2": 2.0}, "above the one before"),
        ("histogram", {"min": 0.0, "max1": 1.0, "weight1": 0.0}, "sum of a histogram's weights"),
        ("histogram", {"min": 0.0, "max1": 1.0, "weight2": 1.0}, r"takes \(min, max1, weight1\)"),
    ],
)
def test_bad_arguments_are_named(kind, arguments, words):
    with pytest.raises(ValueError, match=words):
        mean(kind, arguments)
