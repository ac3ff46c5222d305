"""Guaranteed bounds on a mission's unreliability, within the time allowed."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

from phasebdd.analysis.compiled import compile_mission
from phasebdd.analysis.result import Bounds, Result
from phasebdd.analysis.warnings import model_warnings
from phasebdd.engine.bounding import Bounder
from phasebdd.engine.bounding_search import attempt
from phasebdd.engine.bounding_windows import Windows, regroup
from phasebdd.errors import LimitError
from phasebdd.limits import current_budget, limited
from phasebdd.model.mission import Mission
from phasebdd.transform.equivalent import EquivalentSystem, equivalent_system

DEFAULT_SECONDS = 30.0
_USABLE_SHARE = 0.95
_SHORT_SECONDS = 3.0
_ROUNDING = 1e-9
"""Relative. Each probability is a sum of products, which errs by less over millions of variables."""
_UNDERFLOW = 1e-290


def bound_unreliability(mission: Mission) -> Result:
    """Bounds that enclose the unreliability. Reaching a limit ends the work, and raises nothing."""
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
    with limited(progress=show_time_spent):
        for stage, share in search.stages(seconds):
            left = start + share * seconds - time.monotonic()
            if not search.has_met and left > 0:
                with attempt(left):
                    stage()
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

    @property
    def has_met(self) -> bool:
        return self.upper <= self.lower * (1 + _ROUNDING)

    def stages(self, seconds: float) -> list[tuple[Callable[[], None], float]]:
        """What to try, each until a share of the time is gone. One that ends early leaves it to the next."""
        solve, weaken = self._solve, lambda: self._narrow(self._bounder)
        across, along = lambda: self._narrow(self._by_subsystem), lambda: self._narrow(self._by_phase)
        if len(self._mission.phases) == 1:
            short = [(solve, 0.3), (weaken, 1.0)]
            long = [(solve, 0.07), (weaken, 0.22), (solve, 0.78), (weaken, 1.0)]
        else:
            short = [(solve, 0.35), (across, 0.55), (along, 0.75), (weaken, 1.0)]
            first = [(solve, 0.1), (across, 0.17), (along, 0.24), (solve, 0.65)]
            long = [*first, (across, 0.7), (along, 0.78), (weaken, 1.0)]
        return short if seconds < _SHORT_SECONDS else long

    @cached_property
    def _system(self) -> EquivalentSystem:
        return equivalent_system(self._mission)

    @property
    def _holds(self) -> list[int]:
        return [self._system.outcomes.holds[phase.name] for phase in self._mission.phases]

    @cached_property
    def _by_phase(self) -> Windows:
        system = self._system
        return Windows(system.graph, self._holds, *system.probabilities(), system.bands)

    @cached_property
    def _by_subsystem(self) -> Windows:
        system = self._system
        groups = regroup(system.graph, self._holds, system.bands)
        return Windows(system.graph, groups, *system.probabilities(), system.bands)

    @cached_property
    def _bounder(self) -> Bounder:
        system = self._system
        return Bounder(system.graph, system.outcomes.mission ^ 1, *system.probabilities(), system.bands)

    def _solve(self) -> None:
        self.lower = self.upper = float(compile_mission(self._mission).evaluate().unreliability)

    def _narrow(self, way: Windows | Bounder) -> None:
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
