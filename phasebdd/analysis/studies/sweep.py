"""Results over the values of one or two parameters, and the value that meets a target."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from phasebdd.analysis.compiled import CompiledMission, compile_mission
from phasebdd.analysis.results.figures import full_path
from phasebdd.analysis.results.requirements import complement_of
from phasebdd.analysis.results.result import Result, headline_paths
from phasebdd.analysis.studies.axes import Axis, read_axis
from phasebdd.analysis.studies.solving import Crossing, Target, crossings, read_target, scan_points
from phasebdd.analysis.studies.study import require_room
from phasebdd.errors import ModelError
from phasebdd.model.mission import Mission, expect_mission
from phasebdd.model.numbers.values import Array, Number
from phasebdd.records import record

Values: TypeAlias = str | Iterable[float | str]


@record(eq=False)
class Sweep:
    """`results` holds an array for each figure, with one dimension for each of the `axes`."""

    axes: tuple[Axis, ...]
    results: Mapping[str, Array]
    complements: Mapping[str, Array]
    """For each reliability among the results, the unreliability, which keeps the digits that it loses."""
    target: Target | None
    solutions: tuple[Crossing, ...]
    """Where the result meets the `target`; empty if it does so nowhere in the range."""
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The object that `sweep --json` prints."""
        document: dict[str, Any] = {
            "warnings": list(self.warnings),
            "parameters": [
                {"path": axis.name, "scale": "log" if axis.log else "linear", "values": axis.values.tolist()}
                for axis in self.axes
            ],
            "results": {figure: values.tolist() for figure, values in self.results.items()},
        }
        if self.target is not None:
            found = [
                {k: v for k, v in asdict(crossing).items() if v is not None} for crossing in self.solutions
            ]
            document["solve"] = {"of": self.target.figure, "target": self.target.value, "solutions": found}
        return document

    def columns(self) -> list[tuple[str, Array]]:
        """A table with a row for each point; the last parameter changes fastest."""
        grids = np.meshgrid(*(axis.values for axis in self.axes), indexing="ij")
        named = [*zip((axis.name for axis in self.axes), grids, strict=True), *self.results.items()]
        return [(name, values.ravel()) for name, values in named]


def sweep(
    mission: Mission,
    vary: Mapping[str, Values],
    *,
    of: str | Sequence[str] | None = None,
    solve: str | None = None,
) -> Sweep:
    """The results named by `of` (the unreliability unless given) at every combination of the values.

    `vary` maps one or two parameter paths to their values, or to a range such as `"1e-5:1e-3:9:log"`.
    Paths joined by commas vary together. `solve`, such as `"unreliability = 1e-6"`, also finds the values
    of the first parameter that meet that target, for each value of the second.
    """
    expect_mission(mission)
    axes = _read_axes(mission, vary)
    compiled = compile_mission(mission)
    baseline = compiled.evaluate()
    target = None if solve is None else read_target(solve, baseline.figures())
    figures = [of] if isinstance(of, str) else list(of or ())
    figures = list(dict.fromkeys([*([target.figure] if target else []), *figures])) or headline_paths(
        baseline
    )
    figures = [full_path(figure, baseline.figures()) for figure in figures]
    require_room(2 * math.prod(len(axis.values) for axis in axes) * (len(baseline.figures()) + 16))
    solutions = () if target is None else _solve(compiled, axes, target)
    result = _evaluate(compiled, axes, np.meshgrid(*(axis.values for axis in axes), indexing="ij"))
    every = result.figures()
    results = {figure: np.asarray(every[figure]) for figure in figures}
    twins = {figure: complement_of(figure) for figure in figures}
    complements = {
        figure: np.asarray(every[twin]) for figure, twin in twins.items() if twin and twin in every
    }
    return Sweep(axes, results, complements, target, solutions, result.warnings)


def _read_axes(mission: Mission, vary: Mapping[str, Values]) -> tuple[Axis, ...]:
    if not isinstance(vary, Mapping) or not 1 <= len(vary) <= 2:
        raise ModelError("a sweep varies one or two parameters, each given by its path and its values")
    axes = tuple(read_axis(mission, paths, values) for paths, values in vary.items())
    paths = [path for axis in axes for path in axis.paths]
    for path in paths:
        if paths.count(path) > 1:
            raise ModelError(f"'{path}' is varied twice")
    return axes


def _evaluate(compiled: CompiledMission, axes: Sequence[Axis], values: Sequence[Number]) -> Result:
    pairs = zip(axes, values, strict=True)
    return compiled.evaluate({path: numbers for axis, numbers in pairs for path in axis.paths})


def _solve(compiled: CompiledMission, axes: Sequence[Axis], target: Target) -> tuple[Crossing, ...]:
    first, *second = axes
    if first.is_whole:
        raise ModelError(f"'{first.name}' takes whole numbers only, so no value can be solved for; sweep it")
    if first.values.min() == first.values.max():
        raise ModelError(f"solving for '{first.name}' needs a range, such as 1e-5:1e-3")

    def figure(at: float | None, values: Array) -> Array:
        result = _evaluate(compiled, axes, [values] if at is None else [values, at])
        return np.asarray(result.figure(target.sought_figure))

    scan = scan_points(first.values)
    others = dict.fromkeys(second[0].values.tolist() if second else [None])
    return tuple(found for at in others for found in crossings(partial(figure, at), target, scan, at))
