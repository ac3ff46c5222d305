"""Guaranteed bounds on a mission's unreliability, within the time allowed."""

from __future__ import annotations

import math
import time

from phasebdd.analysis.compiled import compile_mission
from phasebdd.analysis.result import Bounds, Result
from phasebdd.analysis.warnings import model_warnings
from phasebdd.engine.bounding import Bounder
from phasebdd.engine.bounding_search import attempt
from phasebdd.limits import current_budget, limited
from phasebdd.model.mission import Mission
from phasebdd.transform.equivalent import equivalent_system

DEFAULT_SECONDS = 30.0
_USABLE_SHARE = 0.95
_STAGES = ((True, 0.1), (False, 0.25), (True, 0.7), (False, 1.0))
"""Whether to try for the exact value or to narrow the bounds, and by what share of the time to stop."""
_SHORT_SECONDS = 6.0
_SHORT_STAGES = ((True, 0.35), (False, 1.0))
_ROUNDING = 1e-9
"""Relative. Each probability is a sum of products, which errs by less over millions of variables."""
_UNDERFLOW = 1e-290


def bound_unreliability(mission: Mission) -> Result:
    """Bounds that enclose the unreliability. Reaching a limit ends the work, and raises nothing."""
    budget = current_budget()
    start, left = time.monotonic(), budget.seconds_left()
    seconds = DEFAULT_SECONDS if math.isinf(left) else _USABLE_SHARE * left
    warnings = model_warnings(mission)

    def show_time_spent(_done: int, _total: int) -> None:
        if budget.progress is not None:
            budget.progress(min(int(100 * (time.monotonic() - start) / seconds), 100), 100)

    search = _Search(mission)
    with limited(progress=show_time_spent):
        for exactly, share in _STAGES if seconds > _SHORT_SECONDS else _SHORT_STAGES:
            stop = start + share * seconds
            if search.lower < search.upper and stop > time.monotonic():
                with attempt(stop - time.monotonic()):
                    (search.solve if exactly else search.narrow)()
    bounds = _rounded_outward(search.lower, search.upper)
    if search.lower < search.upper:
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
    """Keeps what has been found when a limit cuts the work short."""

    def __init__(self, mission: Mission) -> None:
        self.lower, self.upper = 0.0, 1.0
        self._mission = mission
        self._bounder: Bounder | None = None

    def solve(self) -> None:
        self.lower = self.upper = float(compile_mission(self._mission).evaluate().unreliability)

    def narrow(self) -> None:
        if self._bounder is None:
            system = equivalent_system(self._mission)
            fails = system.outcomes.mission ^ 1
            self._bounder = Bounder(system.graph, fails, *system.probabilities(), system.bands)
        try:
            self._bounder.narrow()
        finally:
            self.lower, self.upper = self._bounder.bounds


def _rounded_outward(lower: float, upper: float) -> Bounds:
    return Bounds(
        lower * (1 - _ROUNDING) if lower > _UNDERFLOW else 0.0,
        min(max(upper * (1 + _ROUNDING), _UNDERFLOW if upper else 0.0), 1.0),
    )
