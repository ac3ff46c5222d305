"""The results of a model with event trees or alignments, from a plan for each configuration."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from phasebdd.analysis.event_trees.sequences import Sequences
from phasebdd.analysis.results.result import AlignmentResult, EndStateResult, Result, SequenceResult
from phasebdd.engine.graph import negation
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Array, Number
from phasebdd.model.text.wording import quoted, some_of
from phasebdd.model.traversal import with_parts
from phasebdd.model.unfolding import is_in_end_state
from phasebdd.transform.outcomes import Outcomes
from phasebdd.transform.plan import Plan


class ScenarioPlan:
    """What `Plan` is to a mission. A configuration is an alignment and one of its phases, or None."""

    def __init__(self, mission: Mission, numbers: Numbers, kernel: str | None) -> None:
        self._mission = mission
        self._parts: dict[tuple[str, str] | None, tuple[Sequences, Plan]] = {}
        for configuration in numbers.aligned or [None]:
            own = _own(numbers, configuration)
            changed = (
                mission.alignments[configuration[0]][configuration[1]].house_events if configuration else {}
            )
            sequences = Sequences(with_parts(mission, {"house_events": {**mission.house_events, **changed}}))
            wanted = sequences.roots if mission.initiating_events else _failure
            self._parts[configuration] = sequences, Plan(sequences.structures, own, wanted, kernel=kernel)
        self.circuits = [circuit for _, plan in self._parts.values() for circuit in plan.circuits]
        self.columns_at_once = min(plan.columns_at_once for _, plan in self._parts.values())

    def fits(self, numbers: Numbers) -> np.ndarray:
        return np.asarray(
            np.all([plan.fits(_own(numbers, key)) for key, (_, plan) in self._parts.items()], axis=0)
        )

    def result(self, numbers: Numbers) -> tuple[Result, Array | None]:
        """With the relative error of quadrature, if any was needed."""
        entries, alignments, errors, ones = [], [], [], np.ones(numbers.size)
        for configuration, (sequences, plan) in self._parts.items():
            own, (alignment, phase) = _own(numbers, configuration), configuration or (None, None)
            solved, _, error = plan.solve_with_error(own)
            errors += [] if error is None else [error]
            if configuration and not self._mission.initiating_events:
                share = _time_fraction(numbers, *configuration) * ones
                alignments.append(
                    AlignmentResult(*configuration, share, np.minimum(solved[plan.wanted[0]], 1.0))
                )
            totals: dict[tuple[str, str], tuple[Number, Number | None]] = {}
            for path, root in zip(sequences.paths, plan.wanted, strict=False):
                before = totals.get(path[:2], (0.0,))[0]
                totals[path[:2]] = (
                    before + path.fraction(own) * np.minimum(solved[root], 1.0),
                    path.frequency(numbers),
                )
            entries += [
                SequenceResult(
                    initiating_event=event,
                    name=name,
                    alignment=alignment,
                    phase=phase,
                    probability=total,
                    frequency=None if rate is None else rate * total,
                )
                for (event, name), (total, rate) in totals.items()
            ]
        result = Result(method="bdd", exact=True, reliability=np.nan * ones, unreliability=np.nan * ones)
        if alignments:
            result = replace(result, alignments=tuple(alignments))
        else:
            result = replace(
                result, sequences=tuple(entries), end_states=dict(self._end_states(entries, numbers))
            )
        return result, np.max(errors, axis=0) if errors else None

    def _end_states(
        self, entries: Sequence[SequenceResult], numbers: Numbers
    ) -> Iterator[tuple[str, EndStateResult]]:
        """The phases of an alignment count by their shares of the time."""
        for state in self._mission.end_states:
            if _why_no_total(self._mission, state, [(e.initiating_event, e.name) for e in entries]):
                continue
            own = [e for e in entries if is_in_end_state(self._mission, state, e.initiating_event, e.name)]
            total = np.zeros(numbers.size)
            for entry in own:
                share = (
                    _time_fraction(numbers, entry.alignment, entry.phase or "") if entry.alignment else 1.0
                )
                total = total + share * (entry.probability if entry.frequency is None else entry.frequency)
            is_frequency = any(entry.frequency is not None for entry in own)
            yield (
                state,
                EndStateResult(frequency=total) if is_frequency else EndStateResult(probability=total),
            )


def _failure(outcomes: Outcomes) -> list[int]:
    return [negation(outcomes.mission)]


def _own(numbers: Numbers, configuration: tuple[str, str] | None) -> Numbers:
    return numbers if configuration is None else numbers.aligned[configuration]


def _time_fraction(numbers: Numbers, alignment: str, phase: str) -> Number:
    return numbers.stated["alignments", alignment, phase, "time_fraction"]


def _why_no_total(mission: Mission, state: str, sequences: Sequence[tuple[str, str]]) -> str:
    names = {event for event, name in sequences if is_in_end_state(mission, state, event, name)}
    events = [mission.initiating_events[name] for name in names]
    if len(mission.alignments) > 1:
        return "each of several alignments covers the whole time"
    if len(events) > 1 and any(event.frequency is None for event in events):
        return "it has several initiating events, and not all have a frequency"
    return "its initiating events' frequencies are in different units" * (
        len({event.per for event in events}) > 1
    )


def scenario_warnings(mission: Mission, numbers: Numbers) -> Iterator[str]:
    sequences = Sequences(mission)
    forks: dict[str, dict[str, None]] = {}
    for fork, fault in sequences.faulty_forks(numbers):
        forks.setdefault(fault, {})[quoted(fork)] = None
    for fault, names in forks.items():
        yield (
            f"The paths of the fork{'s' * (len(names) > 1)} on {some_of(list(names), 4)} {fault}, so the "
            "sequences do not add up to 1."
        )
    reached = {path.sequence for path in sequences.paths}
    named = (branch.sequence for tree in mission.event_trees.values() for _, branch in tree.walk())
    if unreached := [
        quoted(name) for name in dict.fromkeys(named) if name is not None and name not in reached
    ]:
        yield f"No path reaches {some_of(unreached, 4)}, so the result leaves that out."
    for state in mission.end_states:
        if reason := _why_no_total(mission, state, [path[:2] for path in sequences.paths]):
            yield f"The end state {quoted(state)} has no total: {reason}."
