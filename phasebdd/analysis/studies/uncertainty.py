"""How sure a result is, when the model's parameters are distributions."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from phasebdd import limits
from phasebdd.analysis.compiled import compile_mission
from phasebdd.analysis.results.figures import full_path
from phasebdd.analysis.results.requirements import complement_of
from phasebdd.analysis.results.result import headline_paths
from phasebdd.analysis.results.warnings import AT_MEANS
from phasebdd.analysis.studies.drivers import Driver, drivers
from phasebdd.analysis.studies.sampling import UncertainValues
from phasebdd.analysis.studies.study import require_room, whole_number
from phasebdd.errors import ModelError
from phasebdd.model.mission import Mission, expect_mission
from phasebdd.model.numbers.values import Array
from phasebdd.records import record

PERCENTILES = (1, 5, 25, 50, 75, 95, 99)

_DESIGNS = 8
"""Independent designs share the samples: the scatter of their means is the sampling error."""
_SOBOL_BITS = 30
_MOST_CLIPS_NAMED = 5
_TOO_NEAR_ONE = 1 - 1e-11


@record(kw_only=True, eq=False)
class Uncertainty:
    """The distribution of the figure `of`. `at_means` is its value with every parameter at its mean."""

    of: str
    sampler: str
    seed: int
    mean: float
    standard_error: float
    standard_deviation: float
    at_means: float
    percentiles: Mapping[int, float]
    drivers: tuple[Driver, ...]
    clipped: Mapping[str, int]
    """How many draws fell outside each value's range, and were moved to its nearest end."""
    values: Array
    draws: Mapping[str, Array]
    """The figure in each sample, and what each distribution drew for it."""
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The object that `uncertainty --json` prints."""
        return {
            "of": self.of,
            "exact": False,
            "warnings": list(self.warnings),
            "sampler": self.sampler,
            "samples": len(self.values),
            "seed": self.seed,
            "mean": self.mean,
            "standard_error": self.standard_error,
            "standard_deviation": self.standard_deviation,
            "at_means": self.at_means,
            "percentiles": {str(level): value for level, value in self.percentiles.items()},
            "drivers": [asdict(driver) for driver in self.drivers],
            "clipped": dict(self.clipped),
        }

    def columns(self) -> list[tuple[str, Array]]:
        """A table with a row for each sample."""
        return [*self.draws.items(), (self.of, self.values)]


def uncertainty(
    mission: Mission, *, of: str = "unreliability", samples: int = 4096, sampler: str = "sobol", seed: int = 0
) -> Uncertainty:
    """Draw every distribution `samples` times, and evaluate the mission exactly for each draw.

    `sampler` is `"sobol"` or `"lhs"` (Latin hypercube). The same seed gives the same digits.
    """
    expect_mission(mission)
    samples, seed = whole_number("samples", samples, 2 * _DESIGNS), whole_number("the seed", seed, 0)
    if sampler not in _SAMPLERS:
        raise ModelError(f"the sampler is sobol or lhs (Latin hypercube), not {sampler!r}")
    uncertain = UncertainValues(mission)
    if not uncertain.names:
        example = "rate: {lognormal: {median: 1e-4, error_factor: 3}}"
        raise ModelError(
            f"no value of the model is a distribution; write one as in '{example}'", mission.locate()
        )
    require_room(2 * samples * (len(uncertain.names) + 8))
    compiled = compile_mission(mission)
    baseline = compiled.evaluate()
    of = headline_paths(baseline)[0] if of == "unreliability" and len(baseline.end_states) == 1 else of
    of = full_path(of, baseline.figures())
    at_means = float(baseline.figure(of))
    drawn, values = np.empty((len(uncertain.names), samples)), np.empty(samples)
    blocks = [slice(samples * i // _DESIGNS, samples * (i + 1) // _DESIGNS) for i in range(_DESIGNS)]
    clipped: Counter[str] = Counter()
    for block, generator in zip(blocks, np.random.default_rng(seed).spawn(_DESIGNS), strict=True):
        draws = uncertain.draw(_SAMPLERS[sampler](len(drawn), block.stop - block.start, generator))
        drawn[:, block], values[block] = draws.drawn, compiled.evaluate(draws.changes).figure(of)
        clipped += draws.clipped
        limits.report_progress(block.stop, samples)
    return Uncertainty(
        of=of,
        sampler=sampler,
        seed=seed,
        mean=float(values.mean()),
        standard_error=_deviation(np.array([values[block].mean() for block in blocks])) / math.sqrt(_DESIGNS),
        standard_deviation=_deviation(values),
        at_means=at_means,
        percentiles=dict(zip(PERCENTILES, np.percentile(values, PERCENTILES).tolist(), strict=True)),
        drivers=drivers(uncertain.names, drawn, values),
        clipped=dict(clipped),
        values=values,
        draws=dict(zip(uncertain.names, drawn, strict=True)),
        warnings=(
            *(text for text in baseline.warnings if text != AT_MEANS),
            *_clipping_warnings(clipped, samples),
            *_precision_warnings(of, values),
        ),
    )


def _sobol(dimensions: int, size: int, generator: np.random.Generator) -> Array:
    from scipy.stats.qmc import Sobol

    if dimensions > Sobol.MAXDIM:
        raise ModelError(f"Sobol samples cover at most {Sobol.MAXDIM:,} distributions; use the sampler lhs")
    points = Sobol(dimensions, bits=_SOBOL_BITS, rng=generator).random_base2((size - 1).bit_length())
    # Some pairs of dimensions move together, so each design deals them out anew, lest one pass for a driver.
    dealt: Array = points[:size].T[generator.permutation(dimensions)]
    # The middle of each cell of the grid, since a chance of 0 has no finite quantile.
    return np.ascontiguousarray(dealt) + 0.5 ** (_SOBOL_BITS + 1)


def _latin_hypercube(dimensions: int, size: int, generator: np.random.Generator) -> Array:
    strata = generator.permuted(np.tile(np.arange(size), (dimensions, 1)), axis=1)
    chances: Array = (strata + generator.random(strata.shape)) / size
    return np.clip(chances, 1e-16, 1 - 1e-16)


_SAMPLERS: Mapping[str, Callable[[int, int, np.random.Generator], Array]] = {
    "sobol": _sobol,
    "lhs": _latin_hypercube,
}


def _deviation(values: Array) -> float:
    """Scaled first, since squares of rare chances underflow."""
    if values.min() == values.max():
        return 0.0
    scale = np.abs(values).max()
    return float(np.std(values / scale, ddof=1) * scale)


def _precision_warnings(of: str, values: Array) -> list[str]:
    twin = complement_of(of)
    if twin is None or np.median(values) < _TOO_NEAR_ONE:
        return []
    return [f"'{of}' is so near 1 that rounding blurs its spread; study '{twin}' instead"]


def _clipping_warnings(clipped: Counter[str], samples: int) -> list[str]:
    if not clipped:
        return []
    named = [
        f"'{path}' in {count:,} of {samples:,} samples"
        for path, count in clipped.most_common(_MOST_CLIPS_NAMED)
    ]
    others = f", and {len(clipped) - len(named):,} more values" if len(clipped) > len(named) else ""
    return [
        "some draws fell outside their value's range and were moved to its nearest end, "
        f"which changes their distribution: {', '.join(named)}{others}"
    ]
