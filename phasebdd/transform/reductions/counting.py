"""Following subsystems from check to check by how many of their lives have failed."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.limits import checkpoint
from phasebdd.model.numbers.values import Array
from phasebdd.transform.ageing import Ageing, chances
from phasebdd.transform.reductions.pools import Pool, Pooled, Truth
from phasebdd.transform.reductions.questions import Answers, Questions, conditional, in_series

_CELLS_AT_ONCE = 200_000
# Stands for the logarithm of 0: any power of it is 0, but for the power 0.
_LOG_OF_NOTHING = -1e4


class PoolCounter:
    """Answers for subsystems of pools. Those with like pools go as one batch."""

    def __init__(self, subsystems: Sequence[Pooled], questions: Questions) -> None:
        self._questions = questions
        self._batches: dict[tuple[tuple[int, int], ...], list[Pooled]] = {}
        for subsystem in subsystems:
            self._batches.setdefault(tuple((pool.size, pool.cap) for pool in subsystem.pools), []).append(
                subsystem
            )

    def answers(self, ageing: Ageing) -> Answers:
        questions, found = self._questions, []
        for pools, subsystems in self._batches.items():
            states = math.prod(cap + 1 for _, cap in pools) * 2 ** len(questions.segments)
            cells = max(states, len(pools) * len(questions.check_times) // 8)
            at_once = max(1, _CELLS_AT_ONCE // (cells * ageing.columns))
            for start in range(0, len(subsystems), at_once):
                walk = _Walk(subsystems[start : start + at_once], questions, ageing)
                found.append(in_series([Answers(walk.by_check(), walk.by_segments())]))
        return in_series(found)

    def ending_probabilities(self, ageing: Ageing, subsystem: Pooled) -> Table:
        """For each of its endings, the probability of passing every check and ending so."""
        if subsystem not in ageing.shared:
            self.answers(ageing)
        return np.asarray(ageing.shared[subsystem])


class _Walk:
    """A batch from check to check. Its mass is by events, state, subsystem and column."""

    def __init__(self, subsystems: Sequence[Pooled], questions: Questions, ageing: Ageing) -> None:
        self._subsystems, self._questions, self._ageing = subsystems, questions, ageing
        self._pools = subsystems[0].pools
        self._rows = {time: row for row, time in enumerate(questions.check_times)}
        self._in_time = ageing.timeline.partition(questions.check_times).ends.tolist()
        # Subsystems and columns share the last axis, so that every step is a few long array operations.
        self._hazards = np.zeros((len(self._pools), len(self._rows), len(subsystems), ageing.columns))
        self._renewed = np.zeros(self._hazards.shape[:3], bool)
        for place, subsystem in enumerate(subsystems):
            for axis, pool in enumerate(subsystem.pools):
                rows = np.searchsorted(questions.check_times, pool.partition.ends)
                self._hazards[axis, rows, place] = pool.lifetime.hazards(ageing, pool.partition)
                if pool.lifetime.renewals:
                    self._renewed[axis, rows, place] = [i.previous is None for i in pool.partition.intervals]
        self._passes = np.concatenate([subsystem.passes for subsystem in subsystems])
        first_rows = np.cumsum([0, *(len(subsystem.passes) for subsystem in subsystems[:-1])])
        self._row_at = np.stack([subsystem.row_at for subsystem in subsystems], axis=1) + first_rows

    def by_check(self) -> Table:
        questions = self._questions
        places = {check: place for place, check in enumerate(questions.checks)}
        table = np.zeros((4 if questions.escapes else 2, len(places), *self._hazards.shape[2:]))
        for path in map(set, questions.paths):
            mass = self._start()
            for time in filter(places.__contains__, self._in_time):
                self._advance(mass, time)
                if time in path:
                    passing = self._passing(time)
                    both = np.concatenate([mass * ~passing, mass * passing])
                    mass = both[1:].copy() if time in questions.escapes else both[1:]
                    table[:2, places[time]] = 0.0
                    for later in questions.escapes.get(time, ()):
                        self._advance(both, later)
                        table[:2, places[time]] += (both * ~self._passing(later)).sum(axis=1)
                        both *= self._passing(later)
                    table[-2:, places[time]] = both.sum(axis=1)
        for place, subsystem in enumerate(self._subsystems):
            if (ends := subsystem.endings) is not None:
                self._ageing.shared[subsystem] = np.add.reduceat(mass[0, ends.states, place], ends.starts)
        return conditional(table)

    def by_segments(self) -> Table:
        bits = {
            check: 2**number for number, segment in enumerate(self._questions.segments) for check in segment
        }
        mass = self._start()
        for time in self._in_time if bits else ():
            self._advance(mass, time)
            while len(mass) <= bits[time]:
                mass = np.concatenate([np.zeros_like(mass), mass])
            halves, passing = mass.reshape(-1, 2, bits[time], *mass.shape[1:]), self._passing(time)
            halves[:, 0] += halves[:, 1] * ~passing
            halves[:, 1] *= passing
        return np.asarray(mass.sum(axis=1))

    def _start(self) -> Array:
        mass = np.zeros((1, self._passes.shape[1], *self._hazards.shape[2:]))
        mass[:, 0] = 1.0
        return mass

    def _passing(self, time: int) -> Truth:
        return np.asarray(self._passes[self._row_at[self._rows[time]]].T[:, :, None])

    def _advance(self, mass: Array, time: int) -> None:
        checkpoint()
        outer, row = len(mass), self._rows[time]
        for pool, hazards, renewed in zip(
            self._pools, self._hazards[:, row], self._renewed[:, row], strict=True
        ):
            if renewed.any():
                counts = mass.reshape(outer, pool.cap + 1, -1, *hazards.shape)
                counts[:, 0] += counts[:, 1:].sum(axis=1) * renewed[:, None]
                counts[:, 1:] *= ~renewed[:, None]
            _age(mass.reshape(outer, pool.cap + 1, -1, hazards.size), pool, hazards.ravel())
            outer *= pool.cap + 1


def _age(mass: Array, pool: Pool, hazard: Array) -> None:
    """Let an interval pass for the pool whose count of failures is the second axis of `mass`."""
    if pool.cap == 1:
        survive, fail = chances(hazard * pool.size)
        mass[:, 1] += mass[:, 0] * fail
        mass[:, 0] *= survive
        return
    by_column = mass.transpose(3, 0, 2, 1)
    moved = by_column.reshape(len(hazard), -1, pool.cap + 1) @ _transitions(pool, hazard)
    by_column[...] = moved.reshape(by_column.shape)


def _transitions(pool: Pool, hazard: Array) -> Array:
    """By column, the binomial chance of going from each count of failures to each other."""
    size, cap = pool.size, pool.cap
    survive, fail = chances(hazard[:, None])
    log_survive = np.maximum(-hazard, _LOG_OF_NOTHING)[:, None, None]
    log_fail = np.log(fail, out=np.full_like(fail, _LOG_OF_NOTHING), where=fail > 0)[:, :, None]
    log_factorial = np.array([math.lgamma(count + 1) for count in range(size + 1)])

    def binomial(before: np.ndarray, after: np.ndarray) -> Array:
        new = np.maximum(after - before, 0)
        ways = log_factorial[size - before] - log_factorial[new] - log_factorial[size - after]
        exponent = np.where(after >= before, ways + new * log_fail + (size - after) * log_survive, -np.inf)
        return np.asarray(np.exp(exponent))

    counts = np.arange(cap + 1)
    moves = binomial(counts[:, None], counts[None, :])
    # The chance of reaching the cap or more grows by one term with each failure already there.
    from_none = binomial(np.zeros((1, 1), dtype=np.intp), np.arange(cap, size + 1)[None, :]).sum(axis=2)
    moves[:, :, cap] = np.concatenate([from_none, survive * moves[:, 1:, cap]], axis=1).cumsum(axis=1)
    moves[:, cap, cap] = 1.0
    return moves
