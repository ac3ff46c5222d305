"""Where a result crosses a target, as one parameter moves through a range."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from phasebdd.analysis.results.figures import full_path
from phasebdd.analysis.results.requirements import complement_of, parse_requirement
from phasebdd.errors import ModelError
from phasebdd.model.numbers.values import Array
from phasebdd.records import record

_SCAN_POINTS = 65
_REACHED = 1e-7
_NEARBY = 64


@record()
class Target:
    """The value wanted of a figure. One near 1 is sought through its complement, which keeps the digits."""

    figure: str
    value: float
    sought_figure: str
    sought_value: float


@record()
class Crossing:
    """A value of the first parameter at which the result meets the target, or jumps across it."""

    value: float
    rising: bool
    """Whether the result grows with the parameter there."""
    jumps: bool
    at: float | None = None
    """The value of the second parameter, if there is one."""


def read_target(text: str, figures: Collection[str]) -> Target:
    """Read `PATH = NUMBER`. A requirement such as `PATH <= NUMBER` means its boundary."""
    if not re.search(r"\w.*[=<>≤≥]\s*[-+]?\.?\d[-+.\deE]*\s*%?\s*$", text):
        raise ModelError(
            f"a target is a result's path, = and a number, as in 'unreliability = 1e-6', not '{text}'"
        )
    wanted = parse_requirement(re.sub(r"(?<![<>=])==?(?=[^=]*$)", "<=", text))
    wanted = replace(wanted, path=full_path(wanted.path, figures))
    twin = complement_of(wanted.path)
    if twin is not None and twin in figures and 0.5 < wanted.limit <= 1:
        return Target(wanted.path, float(wanted.limit), twin, float(1 - wanted.limit))
    return Target(wanted.path, float(wanted.limit), wanted.path, float(wanted.limit))


def scan_points(values: Array) -> Array:
    """The sweep's own values and many more between them, so that crossings close together are seen."""
    low, high = float(values.min()), float(values.max())
    geometric = np.geomspace(low, high, _SCAN_POINTS) if low > 0 else values
    return np.unique(np.concatenate([values, np.linspace(low, high, _SCAN_POINTS), geometric]))


def crossings(
    figure: Callable[[Array], Array], target: Target, scan: Array, at: float | None
) -> list[Crossing]:
    """Every crossing that shows between the points of `scan`, each to the precision of a float."""
    signs = np.sign(figure(scan) - target.sought_value)
    grows = 1 if target.sought_figure == target.figure else -1
    before, after = np.append(0, signs[:-1]), np.append(signs[1:], 0)
    # Of a stretch that lies on the target, only the ends count.
    hits = (signs == 0) & ((before != 0) | (after != 0) | (not signs.any() and np.isin(scan, scan[[0, -1]])))
    found = [
        Crossing(float(scan[place]), bool(grows * (after[place] - before[place]) > 0), False, at)
        for place in np.flatnonzero(hits)
    ]
    brackets = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    if brackets.size:
        from scipy.optimize.elementwise import find_root

        def miss(values: Array) -> Array:
            return figure(values) - target.sought_value

        roots = find_root(miss, (scan[brackets], scan[brackets + 1]), tolerances={"fatol": 0.0})
        # Near 1, even neighbouring floats may miss the target; only a jump is as large as all around it.
        reach = _NEARBY * np.abs(np.spacing(roots.x))
        below, above = (miss(np.clip(roots.x + side, scan[0], scan[-1])) for side in (-reach, reach))
        step = np.abs(roots.f_bracket[1] - roots.f_bracket[0])
        is_missed = np.abs(roots.f_x) > _REACHED * (abs(target.sought_value) or 1.0)
        jumps = is_missed & (2 * step > np.abs(above - below))
        found += [
            Crossing(float(value), bool(grows * signs[place] < 0), bool(jump), at)
            for place, value, jump in zip(brackets, roots.x, jumps, strict=True)
        ]
    return sorted(found, key=lambda crossing: crossing.value)
