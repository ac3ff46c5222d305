"""A mission compiled once, to be evaluated with any numbers."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from phasebdd.analysis.results.measures import ResultReader, wanted_roots
from phasebdd.analysis.results.result import DiagramSize, Result, map_numbers
from phasebdd.analysis.results.warnings import model_warnings, with_figure_warnings
from phasebdd.engine.bdd.diagram import Indices
from phasebdd.errors import ModelError
from phasebdd.limits import checkpoint, limited
from phasebdd.model.changes import (
    changes_structure,
    expect_changes,
    find_parameter,
    value_at,
    with_unchecked_changes,
)
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.numbers.values import Array, Number
from phasebdd.model.validation.settling import check_keys
from phasebdd.model.what_if import with_changes
from phasebdd.transform.plan import Plan
from phasebdd.transform.structures import Structures
from phasebdd.transform.timeline import Fractions

if TYPE_CHECKING:
    from phasebdd.analysis.event_trees.quantifying import ScenarioPlan

_SLOW_KERNEL = (
    "Neither CUDD nor OxiDD is in use, so the diagram was built in pure Python (dd.autoref), which is slow "
    "and limited in depth; 'pip install oxidd' mends that."
)
_SPARE_PLANS = 4


class CompiledMission:
    """A mission's diagram, ready for other numbers. `phasebdd.compile` makes one."""

    def __init__(
        self,
        mission: Mission,
        *,
        kernel: str | None = None,
        checks: Fractions | None = None,
        reduce: bool | None = None,
    ) -> None:
        self.mission = mission
        self._kernel, self._checks, self._reduce = kernel, checks, reduce
        self._structures = Structures(mission)
        self._spare_plans: deque[Plan | ScenarioPlan] = deque(maxlen=_SPARE_PLANS)
        with limited():
            numbers = resolve(mission)
            self._warnings = model_warnings(mission, self._structures, numbers)
            self._plan = self._plan_for(numbers)
            self._as_stated = self._solve(self._plan, numbers)

    def evaluate(self, changes: Mapping[str, ArrayLike] | None = None) -> Result:
        """The result with other values at some parameter paths, such as `{"pump.rate": rates}`.

        Arrays broadcast against each other, and every number of the result takes their shape. It always
        equals a fresh evaluation: values that the diagram does not suit get a diagram of their own.
        """
        shape, columns = _as_columns({} if changes is None else changes)
        count = int(np.prod(shape))
        with limited():
            if not columns or count == 0:
                parts = [(np.arange(count), self._as_stated)]
            else:
                parts = list(self._solve_columns(columns, count))

        def gather(*pieces: Array) -> Number:
            whole = np.empty(count)
            for (places, _), piece in zip(parts, pieces, strict=True):
                whole[places] = piece
            return whole.reshape(shape)

        def single(piece: Array) -> Number:
            return float(piece[0])

        if len({part.exact for _, part in parts}) > 1:
            # Some variants needed quadrature and others did not.
            parts = [
                (at, replace(p, exact=False, error=np.zeros(1) if p.error is None else p.error))
                for at, p in parts
            ]
        result: Result = map_numbers(gather if shape else single, *(part for _, part in parts))
        return result if shape else with_figure_warnings(result)

    def _solve_columns(self, columns: Mapping[str, Number], count: int) -> Iterator[tuple[Indices, Result]]:
        """Results for some of the variants at a time, with their places."""
        structural = [path for path in columns if changes_structure(self.mission, path)]
        if structural:
            yield from self._solve_by_structure(columns, structural, count)
            return
        self._check_new_keys(columns)
        at_once = self._plan.columns_at_once
        for start in range(0, count, at_once):
            places, plan = np.arange(start, min(count, start + at_once)), self._plan
            while True:
                checkpoint()
                numbers = resolve(self.mission, _pick(columns, places))
                fits = np.resize(plan.fits(numbers), len(places))  # Without arrays, one answer is for all.
                fits[0] |= plan is not self._plan  # A spare plan was chosen for this very variant.
                if fits.all():
                    yield places, self._solve(plan, numbers)
                    break
                if fits.any():
                    yield places[fits], self._solve(plan, resolve(self.mission, _pick(columns, places[fits])))
                places = places[~fits]
                plan = self._spare_plan(resolve(self.mission, _pick(columns, places[:1])))

    def _solve_by_structure(
        self, columns: Mapping[str, Number], structural: list[str], count: int
    ) -> Iterator[tuple[Indices, Result]]:
        table = np.stack([np.broadcast_to(columns[path], count) for path in structural], axis=1)
        settings, which = np.unique(table, axis=0, return_inverse=True)
        others = {path: column for path, column in columns.items() if path not in structural}
        for index, setting in enumerate(settings):
            mission = with_changes(self.mission, dict(zip(structural, setting.tolist(), strict=True)))
            compiled = CompiledMission(mission, kernel=self._kernel, checks=self._checks, reduce=self._reduce)
            places = np.flatnonzero(which.ravel() == index)
            if not others:
                yield places, compiled._as_stated
                continue
            for inner, result in compiled._solve_columns(_pick(others, places), len(places)):
                yield places[inner], result

    def _check_new_keys(self, columns: Mapping[str, Number]) -> None:
        """A key that the model does not state may not suit it, as a rate does not suit a Weibull life."""
        if any(value_at(self.mission, find_parameter(self.mission, path)) is None for path in columns):
            largest = {path: float(np.max(column)) for path, column in columns.items()}
            check_keys(with_unchecked_changes(self.mission, largest))

    def _spare_plan(self, numbers: Numbers) -> Plan | ScenarioPlan:
        for plan in tuple(self._spare_plans):
            if plan.fits(numbers).all():
                return plan
        plan = self._plan_for(numbers)
        self._spare_plans.append(plan)
        return plan

    def _plan_for(self, numbers: Numbers) -> Plan | ScenarioPlan:
        if self.mission.has_scenarios:
            from phasebdd.analysis.event_trees.quantifying import ScenarioPlan

            return ScenarioPlan(self.mission, numbers, self._kernel)
        return Plan(
            self._structures,
            numbers,
            wanted_roots,
            checks=self._checks,
            kernel=self._kernel,
            reduce=self._reduce,
            across_branches=True,
        )

    def _solve(self, plan: Plan | ScenarioPlan, numbers: Numbers) -> Result:
        if isinstance(plan, Plan):
            probabilities, over_slides, error = plan.solve_with_error(numbers)
            result = ResultReader(self.mission, numbers, plan.outcomes, probabilities, over_slides).result()
            scale = result.unreliability
        else:
            result, error = plan.result(numbers)
            scale = sum(
                n for path, n in result.figures().items() if path.endswith((".probability", ".unreliability"))
            )
        circuits = plan.circuits
        kernel = max(circuits, key=lambda circuit: (circuit.nodes, circuit.kernel)).kernel
        return replace(
            result,
            exact=error is None,
            error=None if error is None else error * scale,
            route="diagram" if all(c.route == "diagram" for c in circuits) else "decomposition",
            diagram=DiagramSize(kernel, sum(c.variables for c in circuits), sum(c.nodes for c in circuits)),
            warnings=(*self._warnings, *[_SLOW_KERNEL] * (kernel == "autoref")),
        )


def compile_mission(
    mission: Mission, *, kernel: str | None = None, checks: Fractions | None = None
) -> CompiledMission:
    """The mission's diagram. The phases in `checks` are checked at those fractions, not at their steps."""
    return CompiledMission(mission, kernel=kernel, checks=checks)


def _as_columns(changes: Mapping[str, ArrayLike]) -> tuple[tuple[int, ...], dict[str, Number]]:
    """The shape that the values broadcast to, and each as one number or a flat array of that size."""
    expect_changes(changes)
    arrays = {}
    for path, value in changes.items():
        try:
            array = np.asarray(value)
        except ValueError:
            array = np.asarray(None)
        if array.dtype.kind not in "iuf" or np.ma.is_masked(value):
            raise ModelError(f"'{path}' must be set to a number or an array of numbers, not {value!r}")
        arrays[path] = array.astype(np.float64, copy=False)
    try:
        shape = np.broadcast_shapes(*{array.shape for array in arrays.values()})
    except ValueError:
        shapes = ", ".join(f"'{path}' {array.shape}" for path, array in arrays.items() if array.shape)
        raise ModelError(f"the shapes of the arrays do not broadcast: {shapes}") from None
    return shape, {
        path: np.broadcast_to(array, shape).ravel() if array.shape else float(array)
        for path, array in arrays.items()
    }


def _pick(columns: Mapping[str, Number], places: Indices) -> dict[str, Number]:
    return {path: c[places] if isinstance(c, np.ndarray) else c for path, c in columns.items()}
