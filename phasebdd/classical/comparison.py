"""Every method on one mission, side by side."""

from __future__ import annotations

import gc
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import partial
from numbers import Real
from typing import Any

from phasebdd.analysis.bounds import bound_unreliability
from phasebdd.analysis.compiled import compile_mission
from phasebdd.analysis.results.result import Result
from phasebdd.analysis.results.warnings import model_warnings
from phasebdd.classical.keim import keim
from phasebdd.classical.methods import METHODS, NEED_PHASE_DIAGRAMS
from phasebdd.classical.simulation.estimates import binomial_interval, sampling, simulate
from phasebdd.engine.kernels.choice import choose_kernel
from phasebdd.errors import LimitError, ModelError
from phasebdd.limits import current_budget, limited, report_progress, resident_memory
from phasebdd.model.mission import Mission, expect_mission, expect_one_reliability
from phasebdd.model.numbers.resolving import resolve
from phasebdd.records import record

DEFAULT_SECONDS = 5.0
DEFAULT_SAMPLES = 100_000
DIAGRAM_TURNS = 6
"""The diagram gives the value that the others are judged by, so by default it has this many times as long."""

_MOST_BYTES = 1_000_000_000
_HEADROOM = 0.8
"""A method stops well inside the caller's limits, so that there is something left for the next."""


@record()
class Attempt:
    """One method's `result`, or why it was `skipped`.

    `error` is that of the unreliability, relative to the exact value; None if that is unknown, or is 0.
    """

    method: str
    result: Result | None = None
    seconds: float | None = None
    error: float | None = None
    skipped: str | None = None

    def to_dict(self) -> dict[str, Any]:
        result = self.result
        if result is None:
            return {"method": self.method, "exact": False, "skipped": self.skipped}
        document = {
            "method": self.method,
            "exact": result.exact,
            "bound": "upper" if result.bounds else result.bound,
            "unreliability": float(result.unreliability),
            "error": self.error,
            "bounds": result.bounds and asdict(result.bounds),
            "interval": result.interval and asdict(result.interval),
            "crew_lost": result.crew and float(result.crew.lost),
            "effectiveness": result.effectiveness and float(result.effectiveness.value),
            "seconds": self.seconds,
        }
        return {key: item for key, item in document.items() if item is not None}


@record()
class Comparison:
    """What `compare` returns: the exact methods first, then the bounds, then the estimates."""

    methods: tuple[Attempt, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The object that `compare --json` prints."""
        return {"methods": [attempt.to_dict() for attempt in self.methods], "warnings": list(self.warnings)}


def compare(
    mission: Mission,
    *,
    method_timeout: float | None = None,
    samples: int | None = None,
    seed: int | None = None,
    of: str | None = None,
) -> Comparison:
    """Run every method, each for at most `method_timeout` seconds: 5 unless given, and 30 for the diagram.

    A method that does not apply or does not finish is skipped, with the reason. If no exact method
    finishes, "bounds" runs too. Inside `limited`, the methods share the time that is left.
    `samples` and `seed` are for the simulation. For event trees, `of` names a sequence or an end state, whose
    figure stands in place of the unreliability.
    """
    expect_mission(mission)
    _check_options(method_timeout, samples, seed)
    resolve(mission)
    notes = []
    if mission.initiating_events:
        figure, methods = _methods_for_sequences(mission, of or "unreliability")
        notes.append(
            f"The figure compared is {figure}; 'mcub' and 'rare-event' leave out its success branches."
        )
    elif of is not None:
        raise ModelError(
            "--of names a sequence or an end state, and this model has no event trees", mission.locate()
        )
    else:
        expect_one_reliability(mission, "a comparison of methods")
        methods = _methods(mission, samples or DEFAULT_SAMPLES, seed)
    turns = dict.fromkeys(methods, 1) | {"bdd": DIAGRAM_TURNS}
    attempts: list[Attempt] = []
    exact = None
    with limited() as budget:
        _load_libraries()
        warnings = [*model_warnings(mission), *notes]
        for done, (name, method) in enumerate(methods.items()):
            report_progress(done, len(methods))
            fair_share = _HEADROOM * budget.seconds_left() * turns[name] / sum(turns.values())
            seconds = min(method_timeout or DEFAULT_SECONDS * turns[name], fair_share)
            most_bytes = _MOST_BYTES * turns.pop(name)
            if name in NEED_PHASE_DIAGRAMS and _is_one_structure(mission) and attempts[0].skipped:
                attempts.append(Attempt(name, skipped="it needs the diagram that 'bdd' did not finish"))
            elif name != "bounds" or exact is None:
                attempts.append(_attempt(name, partial(method, mission), seconds, most_bytes))
            if exact is None and (result := attempts[-1].result) and result.exact:
                exact = float(result.unreliability)
    if exact is None:
        warnings.append("No exact method finished, so no errors are given.")
    return Comparison(tuple(_judged(attempt, exact) for attempt in attempts), tuple(warnings))


def _check_options(method_timeout: float | None, samples: int | None, seed: int | None) -> None:
    """A wrong call must not pass for a method that does not apply."""
    if method_timeout is not None and not (isinstance(method_timeout, Real) and method_timeout > 0):
        raise ModelError(f"--method-timeout must be a number above 0, not {method_timeout!r}")
    sampling(samples, seed)


def _load_libraries() -> None:
    """On a small model that takes far longer than any method, and would be charged to one."""
    choose_kernel()
    binomial_interval(0, 1)


def _methods(mission: Mission, samples: int, seed: int | None) -> Mapping[str, Callable[[Mission], Result]]:
    methods: dict[str, Callable[[Mission], Result]] = {
        "bdd": lambda mission: compile_mission(mission).evaluate(),
        **METHODS,
        "bounds": bound_unreliability,
        "simulation": partial(simulate, samples=samples, seed=seed),
    }
    return methods | {"keim": keim} if mission.effectiveness is not None else methods


def _methods_for_sequences(
    mission: Mission, of: str
) -> tuple[str, Mapping[str, Callable[[Mission], Result]]]:
    from phasebdd.analysis.event_trees.fault_trees import fault_trees

    def summed(name: str, _: Mission) -> Result:
        is_exact = name == "bdd"
        method = METHODS.get(name, lambda tree: compile_mission(tree).evaluate())
        results = [
            (weight, method(tree)) for _, weight, tree in fault_trees(mission, of, with_successes=is_exact)[1]
        ]
        total = sum(weight * float(result.unreliability) for weight, result in results)
        exact = is_exact and all(result.exact for _, result in results)
        return Result(
            method=name,
            exact=exact,
            bound=None if is_exact else "upper",
            reliability=math.nan,
            unreliability=total,
        )

    figure = fault_trees(mission, of, with_successes=True)[0]
    return figure, {name: partial(summed, name) for name in ("bdd", "mcub", "rare-event")}


def _is_one_structure(mission: Mission) -> bool:
    checks = sum(phase.steps for _, phase in mission.every_phase())
    return checks == 1 and mission.effectiveness is None


def _attempt(name: str, run: Callable[[], Result], seconds: float, most_bytes: int) -> Attempt:
    room = min(most_bytes, int(_HEADROOM * current_budget().bytes_left()))
    if seconds <= 0 or room <= 0:
        return Attempt(name, skipped=f"no {'time' if seconds <= 0 else 'memory'} was left for it")
    started = time.perf_counter()
    try:
        with limited(timeout=seconds, max_memory=resident_memory() + room, progress=_unseen) as budget:
            return Attempt(name, run(), time.perf_counter() - started)
    except ModelError as error:
        reason = error.faults[0].cause
    except LimitError as error:
        reason = {
            str(budget.out_of_time()): f"it did not finish in {seconds:.3g} s",
            str(budget.out_of_memory()): f"it needs more than {room / 1e6:.0f} MB",
        }.get(str(error), str(error).partition(";")[0])
    gc.collect()
    return Attempt(name, skipped=reason)


def _unseen(_done: int, _total: int) -> None:
    """The progress that is shown is through the methods, not within one."""


def _judged(attempt: Attempt, exact: float | None) -> Attempt:
    if attempt.result is None or exact is None:
        return attempt
    excess = float(attempt.result.unreliability) - exact
    return replace(attempt, error=excess / exact if exact else None if excess else 0.0)
