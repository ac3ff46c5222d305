"""The library's two ways in: `evaluate`, by any method, and `compile`."""

from __future__ import annotations

from dataclasses import replace

from phasebdd.analysis.compiled import CompiledMission, compile_mission
from phasebdd.analysis.results.result import Result
from phasebdd.errors import ModelError, suggestion
from phasebdd.limits import limited
from phasebdd.model.mission import Mission, expect_mission, expect_one_reliability

_OWN_METHODS = ("bdd", "bounds", "simulation", "keim")


def evaluate(
    mission: Mission,
    *,
    method: str = "bdd",
    immediate_abort: bool = False,
    samples: int | None = None,
    seed: int | None = None,
    kernel: str | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    subsystems: bool = False,
) -> Result:
    """Every result that the mission defines.

    `method` is "bdd", which is exact, or "bounds", "simulation", "keim" or one of the classical methods.
    `immediate_abort` starts an abort at the moment of failure, not at the next check. `samples` and `seed`
    are for "simulation". `timeout` is in seconds and `max_memory` in bytes; reaching either raises
    `LimitError`, except that "bounds" then returns what it has. `subsystems` adds the probability that
    each block and gate works at the mission's end.

    >>> mission = Mission.from_dict({"components": {"a": {"probability": 0.25}},
    ...                              "phases": [{"name": "only", "needs": "a"}]})
    >>> round(evaluate(mission).reliability, 12)
    0.75
    """
    expect_mission(mission)
    check_options(method=method, immediate_abort=immediate_abort, samples=samples, seed=seed, kernel=kernel)
    if method != "bdd":
        expect_one_reliability(mission, f"the method '{method}'")
    with limited(timeout=timeout, max_memory=max_memory):
        if subsystems:
            from phasebdd.analysis.subsystems import subsystem_probabilities

            result = evaluate(
                mission,
                method=method,
                immediate_abort=immediate_abort,
                samples=samples,
                seed=seed,
                kernel=kernel,
            )
            return replace(result, subsystems=subsystem_probabilities(mission, kernel))
        if immediate_abort:
            from phasebdd.analysis.crew.immediate_abort import evaluate_immediate_abort

            return evaluate_immediate_abort(mission, kernel=kernel)
        if method == "bdd":
            return compile_mission(mission, kernel=kernel).evaluate()
        if method == "simulation":
            from phasebdd.classical.simulation.estimates import simulate

            return simulate(mission, samples=samples, seed=seed)
        return _by_other_method(mission, method)


def compile(
    mission: Mission,
    *,
    kernel: str | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
) -> CompiledMission:
    """Build the mission's diagram once, to evaluate it with many sets of numbers."""
    expect_mission(mission)
    with limited(timeout=timeout, max_memory=max_memory):
        return compile_mission(mission, kernel=kernel)


def check_options(
    *, method: str, immediate_abort: bool, samples: int | None, seed: int | None, kernel: str | None
) -> None:
    """Refuse an unknown method, and any option that it would ignore."""
    if method not in _OWN_METHODS:
        from phasebdd.classical.methods import METHODS

        if method not in METHODS:
            known = [*_OWN_METHODS, *METHODS]
            hint = suggestion(method, known)
            raise ModelError(f"there is no method '{method}' (there are {', '.join(known)}){hint}")
    options = (
        ("immediate-abort", immediate_abort or None, "bdd"),
        ("kernel", kernel, "bdd"),
        ("samples", samples, "simulation"),
        ("seed", seed, "simulation"),
    )
    for option, value, suits in options:
        if value is not None and method != suits:
            raise ModelError(f"--{option} goes with the method '{suits}', not with '{method}'")


def _by_other_method(mission: Mission, method: str) -> Result:
    if method == "bounds":
        from phasebdd.analysis.bounds import bound_unreliability

        return bound_unreliability(mission)
    if method == "keim":
        from phasebdd.classical.keim import keim

        return keim(mission)
    from phasebdd.classical.methods import METHODS

    return METHODS[method](mission)
