"""What the results of the classical methods have in common."""

from __future__ import annotations

from typing import Literal

from phasebdd.analysis.results.result import Result
from phasebdd.analysis.results.warnings import ABORT_WAITS, model_warnings
from phasebdd.model.mission import Mission
from phasebdd.model.text.wording import listed


def warnings_for(mission: Mission, method: str, *, by_phase: bool) -> tuple[str, ...]:
    """The model's warnings, and what the method leaves out. `by_phase` covers the crew too."""
    lacking = {
        "single phases": len(mission.phases) > 1 and not by_phase,
        "the crew": mission.aborts and not by_phase,
        "objectives": mission.objectives,
        "effectiveness": mission.effectiveness,
    }
    warnings = [warning for warning in model_warnings(mission) if by_phase or warning != ABORT_WAITS]
    if parts := [part for part, is_lacking in lacking.items() if is_lacking]:
        warnings.append(f"The method '{method}' gives no figures for {listed(parts, 'or')}; 'bdd' does.")
    return tuple(warnings)


def mission_only(
    mission: Mission,
    method: str,
    reliability: float,
    unreliability: float,
    bound: Literal["lower", "upper"] | None = None,
) -> Result:
    """The result of a method that gives just the mission's total, which is exact unless it is a bound."""
    return Result(
        method=method,
        exact=bound is None,
        bound=bound,
        warnings=warnings_for(mission, method, by_phase=False),
        reliability=min(float(reliability), 1.0),
        unreliability=min(float(unreliability), 1.0),
    )
