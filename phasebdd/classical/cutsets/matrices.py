"""Austin's matrix collapsing: each subsystem's success paths, intersected check by check."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import TypeAlias

from phasebdd.analysis.cutsets.series_parts import series_parts
from phasebdd.analysis.results.result import CrewResult, PhaseResult, Result
from phasebdd.classical.answers import warnings_for
from phasebdd.classical.cutsets.disjoint import DisjointProducts, Shares, either
from phasebdd.classical.cutsets.events import Events
from phasebdd.classical.cutsets.expansion import expand
from phasebdd.classical.cutsets.rows import Layout, irredundant
from phasebdd.classical.cutsets.ties import Checks, untied_cases
from phasebdd.engine.graph import FALSE, TRUE
from phasebdd.engine.queries import variables_of
from phasebdd.limits import checkpoint
from phasebdd.model.mission import Mission

# At a check, the labels of the matrices that some subsystem fails.
_EARLIER, _BY_NOW, _IN_ABORT = 1, 2, 4
_EVERY_LABEL = _EARLIER | _BY_NOW | _IN_ABORT
_ALWAYS = [0]

Failing: TypeAlias = dict[int | None, Shares]
"""The shares at each check, and under None those of the whole mission."""


def collapse_matrices(mission: Mission) -> Result:
    """The reliability of the mission and of each phase, and the crew's fate."""
    events = Events(mission, lambda outcomes: outcomes.checks)
    events.prepare_for_rows()
    timeline = events.system.timeline
    failing = _Collapser(events).mission()
    phases = tuple(
        _phase(mission, phase.name, [failing[check_time] for check_time in timeline.checks[phase.name]])
        for phase in mission.phases
    )
    reliability, unreliability = _split(failing[None])
    return Result(
        method="matrix",
        exact=True,
        warnings=warnings_for(mission, "matrix", by_phase=True),
        reliability=reliability,
        unreliability=unreliability,
        phases=phases,
        crew=_crew(reliability, phases) if mission.aborts else None,
    )


class _Collapser:
    """Splits the mission into subsystems, and splits again those that only a few lives tie together."""

    def __init__(self, events: Events) -> None:
        self._events = events
        self._check_times = [
            check_time for own in events.system.timeline.checks.values() for check_time in own
        ]
        self._collapsed: dict[Checks, Failing] = {}

    def mission(self) -> Failing:
        return self._in_series(tuple(self._events.roots), self._case_by_case)

    def _in_series(self, checks: Checks, solve: Callable[[Checks], Failing]) -> Failing:
        failing: Failing = {check_time: {0: 1.0} for check_time in (*self._check_times, None)}
        for subsystem in _subsystems(self._events, checks):
            failing = {
                check_time: either(failing[check_time], own) for check_time, own in solve(subsystem).items()
            }
        return failing

    def _case_by_case(self, checks: Checks) -> Failing:
        cases = untied_cases(self._events, checks)
        if list(cases) == [checks]:
            return self._collapse(checks)
        failing: Failing = {}
        for case, chance in cases.items():
            for check_time, shares in self._in_series(case, self._collapse).items():
                total = failing.setdefault(check_time, {})
                for labels, share in shares.items():
                    total[labels] = total.get(labels, 0.0) + chance * share
        return failing

    def _collapse(self, checks: Checks) -> Failing:
        if checks not in self._collapsed:
            subsystem = _Subsystem(self._events, {m: need for m, need in enumerate(checks) if need != TRUE})
            failing: Failing = {check_time: subsystem.check(check_time) for check_time in self._check_times}
            self._collapsed[checks] = failing | {None: subsystem.on_every_branch()}
        return self._collapsed[checks]


def _subsystems(events: Events, checks: Checks) -> Iterator[Checks]:
    """The checks that can never be passed are a subsystem of their own."""
    if FALSE in checks:
        yield tuple(FALSE if check == FALSE else TRUE for check in checks)
    parts = series_parts(
        events.graph, [TRUE if check == FALSE else check for check in checks], events.variable_groups
    )
    for key in dict.fromkeys(key for own in parts for key in own):
        yield tuple(own.get(key, TRUE) for own in parts)


class _Subsystem:
    """Holds the unconditional success matrix at each check."""

    def __init__(self, events: Events, needs: dict[int, int]) -> None:
        self._events, self._needs = events, needs
        self._graph = graph = events.graph
        self._timeline = timeline = events.system.timeline
        variables = variables_of(graph, needs.values())
        self._leaves = {graph.variables[v] >> 1: (events.lifetime[v], events.depth[v]) for v in variables}
        lifetimes = events.by_life(variables)
        self._layout = Layout(
            {lifetime: 1 + max(events.depth[v] for v in read) for lifetime, read in lifetimes.items()}
        )
        self._on_mission = self._fates(m for own in timeline.checks.values() for m in own)
        self._products = DisjointProducts(self._layout, self._on_mission)
        self._success: dict[int | None, list[int]] = {None: _ALWAYS}

    def check(self, check_time: int) -> Shares:
        """By their labels, the chance that just these fail: the earlier checks, all so far, and the abort."""
        before = self._success[self._timeline.check_times[check_time].before]
        now = self._success[check_time] = self._through(before, check_time)
        escape = self._timeline.escapes.get(check_time)
        if escape is None:
            return _failing(self._products.measure(before, now))
        products = DisjointProducts(self._layout, self._on_mission | self._fates(escape))
        return _failing(products.measure(before, now, reduce(self._through, escape, before)))

    def on_every_branch(self) -> Shares:
        ends = [self._success[self._timeline.checks[name][-1]] for name in self._events.system.outcomes.ends]
        return _failing(self._products.measure(_ALWAYS, reduce(self._collapse, ends)))

    def _through(self, matrix: list[int], check_time: int) -> list[int]:
        if check_time not in self._needs:
            return matrix
        return self._collapse(
            matrix, expand(self._graph, self._needs[check_time], self._leaves, self._layout)
        )

    def _collapse(self, first: list[int], second: list[int]) -> list[int]:
        """Every row of one intersected with every row of the other, less the redundant paths."""
        rows: set[int] = set()
        for row in first:
            checkpoint()
            joined = [row | other for other in second]
            rows.update([row] if row in joined else filter(self._layout.is_possible, joined))
            self._layout.check_size(len(rows))
        return irredundant(rows)

    def _fates(self, check_times: Iterable[int]) -> dict[int, Sequence[float]]:
        """For the lives that these checks read. An abort's intervals take the places of the later ones."""
        read = variables_of(
            self._graph, (self._needs[check_time] for check_time in check_times if check_time in self._needs)
        )
        fates: dict[int, Sequence[float]] = {}
        for lifetime, variables in self._events.by_life(read).items():
            *ends, lasts = self._events.fates(max(variables))
            fates[lifetime] = [*ends, *[0.0] * (self._layout.fields[lifetime][1] - len(ends) - 1), lasts]
        return fates


def _failing(holding: Shares) -> Shares:
    return {labels ^ _EVERY_LABEL: share for labels, share in holding.items()}


def _total(shares: Iterable[float]) -> float:
    return min(sum(shares, 0.0), 1.0)


def _split(failing: Shares) -> tuple[float, float]:
    """The chances that every check so far is passed, and that some is not."""
    passed = _total(share for labels, share in failing.items() if not labels & _BY_NOW)
    failed = _total(share for labels, share in failing.items() if labels & _BY_NOW)
    return passed / (passed + failed), failed


def _phase(mission: Mission, name: str, checks: Sequence[Shares]) -> PhaseResult:
    """A check with no abort has no abort matrix, so each failure there counts as failing the abort."""
    aborted = _total(failing.get(_BY_NOW, 0.0) for failing in checks)
    lost = _total(failing.get(_BY_NOW | _IN_ABORT, 0.0) for failing in checks)
    fates = (aborted, lost) if mission.aborts else ()
    return PhaseResult(name, *_split(checks[-1]), _total((aborted, lost)), *fates)


def _crew(reliability: float, phases: Sequence[PhaseResult]) -> CrewResult:
    aborted = _total(float(phase.aborted or 0.0) for phase in phases)
    lost = _total(float(phase.lost or 0.0) for phase in phases)
    return CrewResult(_total((reliability, aborted)), aborted, lost)
