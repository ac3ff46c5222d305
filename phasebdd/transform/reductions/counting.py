"""Following subsystems from check to check by how many of their lives have failed."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.limits import checkpoint
from phasebdd.model.numbers.values import Array
from phasebdd.transform.ageing import Ageing, chances, hazard_of
from phasebdd.transform.reductions.tallies import Pool, Tally
from phasebdd.transform.sources import Lifetime
from phasebdd.transform.timeline import Partition

_CELLS_AT_ONCE = 200_000
# Stands for the logarithm of 0: any power of it is 0, but for the power 0.
_LOG_OF_NOTHING = -1e4


class CountedLife(Lifetime):
    """Lasts until the first check that one of the subsystems fails. Those with like pools go as one batch."""

    renewals: frozenset[str] = frozenset()

    def __init__(self, tallies: Sequence[Tally], line: Partition) -> None:
        self._line = line
        self._batches: dict[tuple[tuple[int, int], ...], list[Tally]] = {}
        for tally in tallies:
            self._batches.setdefault(tuple((pool.size, pool.cap) for pool in tally.pools), []).append(tally)

    def hazards(self, ageing: Ageing, partition: Partition) -> Table:
        total = np.zeros((len(partition.intervals), ageing.columns))
        for pools, tallies in self._batches.items():
            cells = max(math.prod(cap + 1 for _, cap in pools), len(pools) * len(partition.intervals) // 8)
            at_once = max(1, _CELLS_AT_ONCE // (cells * ageing.columns))
            for start in range(0, len(tallies), at_once):
                batch = tallies[start : start + at_once]
                hazards, mass = _follow(batch, ageing, partition)
                total += hazards
                for place, tally in enumerate(batch):
                    if (ends := tally.endings) is not None:
                        ageing.shared[tally] = np.add.reduceat(mass[ends.states, place], ends.starts)
        return total

    def ending_chances(self, ageing: Ageing, tally: Tally) -> Table:
        """For each ending of one subsystem, the chance of passing every check and ending so."""
        if tally not in ageing.shared:
            self.hazards(ageing, self._line)
        return np.asarray(ageing.shared[tally])


def _follow(tallies: Sequence[Tally], ageing: Ageing, partition: Partition) -> tuple[Table, Array]:
    """The hazard at each check, added up over the subsystems; and what passes them all, by state."""
    pools, checks = tallies[0].pools, len(partition.intervals)
    # Subsystems and columns share the last axis, so that every step is a few long array operations.
    hazards = [
        np.concatenate([tally.pools[axis].lifetime.hazards(ageing, partition) for tally in tallies], axis=1)
        for axis in range(len(pools))
    ]
    passes = np.concatenate([tally.passes for tally in tallies])
    first_rows = np.cumsum([0, *(len(tally.passes) for tally in tallies[:-1])])
    row_at = np.stack([tally.row_at for tally in tallies], axis=1) + first_rows

    mass = np.zeros((passes.shape[1], len(tallies), ageing.columns))
    mass[0] = 1.0
    failed, survived = np.empty((2, checks, len(tallies), ageing.columns))
    for check in range(checks):
        checkpoint()
        outer = 1
        for pool, hazard in zip(pools, hazards, strict=True):
            _age(mass.reshape(outer, pool.cap + 1, -1, len(hazard[check])), pool, hazard[check])
            outer *= pool.cap + 1
        passing = passes[row_at[check]].T[:, :, None]
        failed[check] = (mass * ~passing).sum(axis=0)
        mass *= passing
        survived[check] = mass.sum(axis=0)
    return np.asarray(hazard_of(failed, survived).sum(axis=1)), mass


def _age(mass: Array, pool: Pool, hazard: Array) -> None:
    """Let a stretch pass for the pool whose count of failures is the second axis of `mass`."""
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
