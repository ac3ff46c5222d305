"""A dependent group's chain along a timeline: the states that it can reach, and its steps with numbers in."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations

import numpy as np

from phasebdd.limits import checkpoint
from phasebdd.markov.uniformisation import ChainTooLargeError, Edges, States, Weights
from phasebdd.markov.walks import Instant, Wait
from phasebdd.model.numbers.values import Number
from phasebdd.transform.ageing import Ageing
from phasebdd.transform.dependent.dynamics import START
from phasebdd.transform.dependent.exploration import Explorer, Monomial, Transitions
from phasebdd.transform.timeline import Interval, Partition, Timeline

MOST_TESTS = 200_000
_SAME_MOMENT = 1e-13
_LARGE_COEFFICIENT = 1e12
_EVERY_COLUMN = np.ones(1, bool)


class _Step:
    """One kind of thing that happens to the chain, with the transitions of the states that have met it."""

    def __init__(self, transitions_of: Callable[[int], Transitions]) -> None:
        self._transitions_of = transitions_of
        self._known: dict[int, Transitions] = {}
        self._tables: tuple[tuple[int, int], Edges, list[tuple[Monomial, float]], States, States] | None = (
            None
        )

    @property
    def size(self) -> int:
        return len(self._known)

    def targets(self, states: Iterable[int]) -> set[int]:
        found = set()
        for state in states:
            if state not in self._known:
                self._known[state] = self._transitions_of(state)
            found.update([transition[0] for transition in self._known[state]])
        return found

    def tables(self, states: int, quantity: Callable[[int], Number]) -> tuple[Edges, Weights, States]:
        """Its edges, their weights and their clocks."""
        if self._tables is None or self._tables[0] != (states, len(self._known)):
            terms: dict[tuple[Monomial, float], int] = {}
            rows = [
                (target, source, terms.setdefault((product, coefficient), len(terms)), clock)
                for source, transitions in self._known.items()
                for target, product, coefficient, clock in transitions
            ]
            targets, sources, which, clocks = np.array(sorted(rows), np.intp).reshape(-1, 4).T
            self._tables = (
                (states, len(self._known)),
                Edges(states, sources, targets),
                list(terms),
                which,
                clocks,
            )
        _, edges, listed, which, clocks = self._tables
        values = [_value(product, coefficient, quantity) for product, coefficient in listed]
        if not all(isinstance(value, float) for value in values):
            return edges, np.stack(np.broadcast_arrays(*map(np.atleast_1d, values)))[which], clocks
        return edges, np.array(values)[which, None], clocks


def _value(product: Monomial, coefficient: float, quantity: Callable[[int], Number]) -> Number:
    if coefficient > _LARGE_COEFFICIENT:
        # The powers alone would underflow.
        with np.errstate(divide="ignore"):
            return np.exp(sum((power * np.log(quantity(n)) for n, power in product), math.log(coefficient)))
    value: Number = float(coefficient)
    for number, power in product:
        value = value * quantity(number) ** power
    return value


class ChainSchedule:
    """`tests` are the components by their schedules of proof tests; `renewed` the wearing lives by phase."""

    def __init__(
        self,
        explorer: Explorer,
        timeline: Timeline,
        tests: Sequence[Sequence[str]],
        renewed: Mapping[str, tuple[int, ...]],
    ) -> None:
        self._explorer, self._timeline, self._tests, self._renewed = explorer, timeline, tests, renewed
        self._steps: dict[Hashable, _Step] = {}
        self._closures: dict[tuple[int, frozenset[int]], frozenset[int]] = {}

    def _opening(self, phase: str) -> _Step:
        key = self._explorer.opening_key(phase)
        return self._steps.setdefault(key, _Step(partial(self._explorer.opening, phase)))

    def _waiting(self, phase: str) -> _Step:
        mode = self._explorer.mode(phase)
        return self._steps.setdefault(id(mode), _Step(partial(self._explorer.waiting, mode)))

    def _testing(self, phase: str, due: tuple[int, ...]) -> _Step:
        mode, components = self._explorer.mode(phase), [name for place in due for name in self._tests[place]]
        return self._steps.setdefault(
            (id(mode), due), _Step(partial(self._explorer.testing, mode, components))
        )

    def _coincidences(self) -> list[tuple[int, ...]]:
        """Tests that fall together act at once, which matters where switching can fail; else one by one will
        do.
        """
        places = range(len(self._tests))
        sizes = range(1, len(places) + 1) if self._explorer.draws_on_recovery else (1,)
        return [due for size in sizes for due in combinations(places, size)]

    def reach(self, interval: Interval, states: frozenset[int]) -> frozenset[int]:
        """The states that the chain can be in at the interval's end, whatever the numbers."""
        if interval.previous is None:
            states = frozenset(self._opening(START).targets(states))
        for check_time in map(self._timeline.check_times.__getitem__, interval.check_times):
            phase = check_time.phase.name
            if check_time.opens:
                opened = frozenset(self._opening(phase).targets(states))
                states = opened if interval.since is None else opened | states
            key = id(self._waiting(phase)), states
            if key not in self._closures:
                steps = [self._waiting(phase), *(self._testing(phase, due) for due in self._coincidences())]
                found, fresh = set(states), set(states)
                while fresh:
                    checkpoint()
                    fresh = set().union(*(step.targets(sorted(fresh)) for step in steps)) - found
                    found |= fresh
                self._closures[key] = frozenset(found)
            states = self._closures[key]
        return states

    def leg(self, ageing: Ageing, partition: Partition, place: int) -> Iterator[Wait | Instant]:
        """What happens in one interval."""
        interval, offset = partition.intervals[place], partition.offsets[place]
        if interval.previous is None:
            yield self._jump(ageing, self._opening(START), START, _EVERY_COLUMN)
        starts, durations, is_whole = ageing.spans(partition)
        for row, check_time in enumerate(
            map(self._timeline.check_times.__getitem__, interval.check_times), offset
        ):
            phase = check_time.phase.name
            if check_time.opens:
                yield self._jump(
                    ageing,
                    self._opening(phase),
                    phase,
                    _narrowed(is_whole[row]),
                    self._renewed.get(phase, ()),
                )
            edges, rates, clocks = self._tables(ageing, self._waiting(phase), phase)
            for duration, due in self._between_tests(
                ageing, _narrowed(starts[row]), _narrowed(durations[row])
            ):
                yield Wait(edges, rates, duration, clocks)
                for together in self._coincidences() if due.any() else ():
                    exactly = due[list(together)].all(axis=0)
                    if self._explorer.draws_on_recovery:
                        exactly &= due.sum(axis=0) == len(together)
                    if exactly.any():
                        yield self._jump(ageing, self._testing(phase, together), phase, np.asarray(exactly))

    def _tables(self, ageing: Ageing, step: _Step, phase: str) -> tuple[Edges, Weights, States]:
        key = step, phase, len(self._explorer.states), step.size
        if key not in ageing.shared:
            quantities, known = list(self._explorer.quantities), dict[int, Number]()

            def quantity(number: int) -> Number:
                if number not in known:
                    known[number] = ageing.spread(quantities[number](ageing.numbers, phase))
                return known[number]

            ageing.shared[key] = step.tables(len(self._explorer.states), quantity)
        tables: tuple[Edges, Weights, States] = ageing.shared[key]
        return tables

    def _jump(
        self, ageing: Ageing, step: _Step, phase: str, due: np.ndarray, renews: tuple[int, ...] = ()
    ) -> Instant:
        edges, probabilities, _ = self._tables(ageing, step, phase)
        return Instant(edges, probabilities, due, renews)

    def _between_tests(
        self, ageing: Ageing, start: Weights, duration: Weights
    ) -> Iterator[tuple[Weights, np.ndarray]]:
        """Times to wait, each followed by the tests that are due, by schedule and column.

        A test that falls on the end has not yet acted, so it belongs to the time that follows.
        """
        if not self._tests:
            yield duration, np.zeros(1, bool)
            return
        numbers = [n for names in self._tests for n in ageing.numbers.laws[names[0]].test or ()]
        table = np.stack(np.broadcast_arrays(*map(ageing.spread, numbers), start, duration))
        intervals, firsts, start, duration = table[:-2:2], table[1:-2:2], table[-2], table[-1]
        counts = np.maximum(np.ceil((start * (1 - _SAME_MOMENT) - firsts) / intervals), 0.0)
        if (duration / intervals).max() > MOST_TESTS:
            raise ChainTooLargeError(f"it has more than {MOST_TESTS:,} proof tests in one phase")
        passed, end = np.zeros_like(duration), (start + duration) * (1 - _SAME_MOMENT)
        while True:
            times = firsts + counts * intervals
            soonest = times.min(axis=0)
            due = (times <= soonest * (1 + _SAME_MOMENT)) & (soonest < end)
            until = np.where(soonest < end, np.clip(soonest - start, passed, duration), duration)
            yield until - passed, due
            if not due.any():
                return
            passed, counts = until, counts + due


def _narrowed(row: np.ndarray) -> np.ndarray:
    """One column, if they are all the same."""
    return row[:1] if len(row) > 1 and (row == row[0]).all() else row
