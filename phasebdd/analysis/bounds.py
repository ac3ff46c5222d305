"""Guaranteed bounds on a mission's unreliability, within the time allowed."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

from phasebdd.analysis.compiled import compile_mission
from phasebdd.analysis.results.result import Bounds, Result
from phasebdd.analysis.results.warnings import model_warnings
from phasebdd.engine.bounds.bounding import Bounder
from phasebdd.engine.bounds.windows import Windows, regroup
from phasebdd.engine.effort import attempt, effort_left
from phasebdd.engine.graph import negation
from phasebdd.errors import LimitError, ModelError
from phasebdd.limits import checkpoint, current_budget, limited
from phasebdd.model.dependence import dependence
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolving import resolve
from phasebdd.transform.equivalent import EquivalentSystem

DEFAULT_SECONDS = 30.0
_USABLE_SHARE = 0.95
_FIRST_EFFORT = 200_000.0
_EFFORT_GROWTH = 3
_LEAST_EFFORT_SHARED = 750_000
# What each way of bounding gets, as a share of the exact diagram's effort in the same round.
_SHARE_IN_ONE_PHASE, _SHARE_OVER_PHASES = 2.0, 0.3
_MOST_ROUNDS = 20
_ROUNDING = 1e-9
"""Relative. Each probability is a sum of products, which errs by less over millions of variables."""
_UNDERFLOW = 1e-290


def bound_unreliability(mission: Mission) -> Result:
    """Bounds that enclose the unreliability. Reaching a limit ends the work, and raises nothing."""
    if dependence(mission) and any(component.life for component in mission.components.values()):
        raise ModelError(
            "dependent components that wear out are solved numerically, so no bound is guaranteed",
            mission.locate(),
        )
    budget = current_budget()
    start, left = time.monotonic(), budget.seconds_left()
    seconds = DEFAULT_SECONDS if math.isinf(left) else _USABLE_SHARE * left
    warnings = list(mission.warnings)
    with suppress(LimitError):
        warnings = model_warnings(mission)

    def show_time_spent(_done: int, _total: int) -> None:
        if budget.progress is not None:
            budget.progress(min(int(100 * (time.monotonic() - start) / seconds), 100), 100)

    search = _Search(mission)
    left = max(start + seconds - time.monotonic(), 1e-9)
    with suppress(LimitError), limited(timeout=left, progress=show_time_spent):
        search.run()
    bounds = _rounded_outward(search.lower, search.upper)
    if not search.has_met:
        warnings.append(
            "The diagram was not finished, so the unreliability is only known to lie between these bounds; "
            "a longer --timeout or a higher --max-memory narrows them."
        )
    return Result(
        method="bounds",
        exact=False,
        warnings=tuple(warnings),
        reliability=1 - bounds.upper,
        unreliability=bounds.upper,
        bounds=bounds,
    )


class _Search:
    """The ways to the answer. What each has found is kept when a limit cuts it short."""

    def __init__(self, mission: Mission) -> None:
        self.lower, self.upper = 0.0, 1.0
        self._mission = mission
        self._may_fit = True
        """False once the exact diagram has met a limit that more effort cannot lift."""

    @property
    def has_met(self) -> bool:
        return self.upper <= self.lower * (1 + _ROUNDING)

    def run(self) -> None:
        """Take turns with growing effort. The clock has no say, so more time only adds to the work."""
        ways: list[Callable[[], Windows | Bounder]] = [lambda: self._bounder]
        effort, share = _FIRST_EFFORT, _SHARE_IN_ONE_PHASE
        if len(self._mission.phases) > 1:
            ways, share = [lambda: self._by_subsystem, lambda: self._by_phase, *ways], _SHARE_OVER_PHASES
        for _ in range(_MOST_ROUNDS):
            if self._may_fit:
                # A large model costs more than was allowed before its first node is made.
                effort = max(effort, self._try(self._solve, effort))
            for way in ways:
                self._try(partial(self._narrow, way), share * max(effort, _LEAST_EFFORT_SHARED))
            effort *= _EFFORT_GROWTH

    def _try(self, stage: Callable[[], None], effort: float) -> float:
        """The effort that the stage took."""
        if self.has_met:
            return 0
        checkpoint()
        with attempt(effort) as account:
            stage()
        return account.spent

    @cached_property
    def _system(self) -> EquivalentSystem:
        return EquivalentSystem(self._mission, resolve(self._mission))

    @property
    def _holds(self) -> list[int]:
        return [self._system.outcomes.holds[phase.name] for phase in self._mission.phases]

    @cached_property
    def _by_phase(self) -> Windows:
        system = self._system
        return Windows(system.graph, self._holds, *system.probabilities(), system.variable_groups)

    @cached_property
    def _by_subsystem(self) -> Windows:
        system = self._system
        groups = regroup(system.graph, self._holds, system.variable_groups)
        return Windows(system.graph, groups, *system.probabilities(), system.variable_groups)

    @cached_property
    def _bounder(self) -> Bounder:
        system = self._system
        return Bounder(
            system.graph, negation(system.outcomes.mission), *system.probabilities(), system.variable_groups
        )

    def _solve(self) -> None:
        try:
            self.lower = self.upper = float(compile_mission(self._mission).evaluate().unreliability)
        finally:
            self._may_fit = effort_left() <= 0

    def _narrow(self, prepare: Callable[[], Windows | Bounder]) -> None:
        way = prepare()
        try:
            way.narrow()
        finally:
            lower, upper = way.bounds
            self.lower, self.upper = max(self.lower, lower), min(self.upper, upper)


def _rounded_outward(lower: float, upper: float) -> Bounds:
    return Bounds(
        lower * (1 - _ROUNDING) if lower > _UNDERFLOW else 0.0,
        min(max(upper * (1 + _ROUNDING), _UNDERFLOW if upper else 0.0), 1.0),
    )
