"""Crew safety when an abort starts at the moment of failure: the limit of ever more steps.

Each phase that has an abort is checked in n steps, for growing n. A figure's error is a power series in
1 / n, so a polynomial through the last few results gives its value at 1 / n = 0 (Richardson's extrapolation).
That is a weighted sum of whole results, so whatever adds up in each of them adds up in the limit.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from phasebdd.analysis.compiled import compile_mission
from phasebdd.analysis.crew.abort_mesh import mesh_for
from phasebdd.analysis.results.result import Result, map_numbers
from phasebdd.analysis.results.warnings import ABORT_WAITS
from phasebdd.errors import LimitError, ModelError
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolving import resolve
from phasebdd.transform.pipeline import coherent_phases
from phasebdd.transform.structures import Structures

TOLERANCE = 1e-6
"""The relative error at which the refinement stops."""
MOST_STEPS = 8192
MOST_STEPS_NOT_COHERENT = 96
"""Each step of a structure with `not` or `xor` is a check of its own in the diagram."""
MOST_NODES = 2_000_000

_RESULTS_USED = 7
_ROUNDING = 1e-12
"""What extrapolation makes of rounding errors, as a share of the largest figure that it is given."""


def evaluate_immediate_abort(mission: Mission, *, kernel: str | None = None) -> Result:
    """Every result, with no wait for a check. `crew.error` estimates the absolute error of `crew.lost`."""
    if not mission.aborts:
        raise ModelError("--immediate-abort needs a model with aborts, and this has none", mission.locate())
    numbers, structures = resolve(mission), Structures(mission)
    # A readiness phase is judged only at its end, and a phase of no duration has nothing to wait for.
    phases = [p for p in mission.phases if p.abort is not None and not p.repair and numbers.durations[p.name]]
    meshes = {phase.name: mesh_for(mission, numbers, phase) for phase in phases}
    coherent = coherent_phases(structures, dict.fromkeys(meshes, ())).issuperset(meshes)
    fewest = max((mesh.fewest_steps for mesh in meshes.values()), default=0)
    limit = _Limit(coherent)
    for steps in _step_counts(fewest, MOST_STEPS if coherent else MOST_STEPS_NOT_COHERENT):
        checks = {name: mesh.fractions(steps) for name, mesh in meshes.items()}
        try:
            result = compile_mission(mission, kernel=kernel, checks=checks).evaluate()
        except LimitError:
            if not limit.steps:
                raise
            return limit.result("a limit on time or memory was reached")
        limit.add(steps, result)
        if limit.settled():
            return limit.result("rounding hides what is left of it")
        if not coherent and result.diagram is not None and result.diagram.nodes > MOST_NODES:
            return limit.result("the diagram grew too large")
    return limit.result("that is as many as are tried")


def _step_counts(fewest: float, most: int) -> list[int]:
    """2, 3, 4, 6, 8, 12, ...: slow enough growth to be cheap, and fast enough to keep rounding small."""
    counts = [base << doublings for doublings in range(most.bit_length()) for base in (2, 3)]
    return [count for count in counts if fewest <= count <= most] or [most]


class _Limit:
    """The results so far, and where they are heading."""

    def __init__(self, coherent: bool) -> None:
        self.steps: list[int] = []
        self._coherent = coherent
        self._results: list[Result] = []
        self._estimates: list[Result] = []

    def add(self, steps: int, result: Result) -> None:
        self.steps = [steps, *self.steps][:_RESULTS_USED]
        self._results = [result, *self._results][:_RESULTS_USED]
        weights = [math.prod(n / (n - other) for other in self.steps if other != n) for n in self.steps]
        estimate = map_numbers(lambda *figures: _weighted(weights, figures), *self._results)
        self._estimates = [estimate, *self._estimates][:3]

    def settled(self) -> bool:
        """Whether every figure, and not only the crew's, is as good as is asked or as rounding allows."""
        if len(self._estimates) < 3:
            return False
        figures = self._estimates[0].figures()
        return all(
            drift <= max(TOLERANCE * abs(float(figures[path])) / 2, rounding)
            for path, (drift, rounding) in self._errors().items()
        )

    def result(self, why_stopped: str) -> Result:
        """The best estimate. It says why the refinement stopped if that was short of the tolerance."""
        trusted = len(self._estimates) == 3
        best = self._estimates[0] if trusted else self._results[0]
        assert best.crew is not None
        lost = float(best.crew.lost)
        if trusted:
            error = sum(self._errors()["crew.lost"])
        else:
            # All that is known is that the crew is not lost without a failure.
            error = max(lost, (float(best.unreliability) if self._coherent else 1.0) - lost)
        warnings = [warning for warning in best.warnings if warning != ABORT_WAITS]
        if error > TOLERANCE * lost:
            warnings.append(
                f"The immediate abort did not reach a relative error of {TOLERANCE:g}: crew.lost is "
                f"{lost:.6g} to within {error:.2g} after {self.steps[0]} steps a phase, and {why_stopped}."
            )
        return replace(best, exact=False, warnings=tuple(warnings), crew=replace(best.crew, error=error))

    def _errors(self) -> dict[str, tuple[float, float]]:
        """For each figure, how far it has moved over two refinements, and how much may be rounding."""
        latest, *earlier = (estimate.figures() for estimate in self._estimates)
        results = [result.figures() for result in self._results]
        return {
            path: (
                max(abs(float(figure - figures[path])) for figures in earlier),
                _ROUNDING * max(abs(float(figures[path])) for figures in results),
            )
            for path, figure in latest.items()
        }


def _weighted(weights: Sequence[float], figures: Sequence[float]) -> float:
    """The weights add up to 1. A figure that never moves stays as it is, and a probability stays one."""
    value = figures[0] + math.fsum(
        w * (figure - figures[0]) for w, figure in zip(weights, figures, strict=True)
    )
    if min(figures) >= 0:
        value = max(value, 0.0)
    return 1.0 if max(figures) <= 1 < value < 1 + TOLERANCE else value
