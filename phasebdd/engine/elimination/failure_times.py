"""Elimination over failure times, for coherent functions that are asked about at a row of times.

A node's value is the first time at which it is false, so `and` is a minimum and `or` a maximum. The variables
enter one by one, and the joint law of the nodes that are still to be read, the frontier, is carried along.
On a long, narrow graph that is far cheaper than a diagram with a variable for each time.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.elimination.frontier import Frontier, Operation, Step
from phasebdd.limits import checkpoint

Times = NDArray[np.int16]

_DENSE = 16
"""States are told apart by a table, not by sorting, while it is at most this many times their number."""
_LEAST_COLUMNS_TOGETHER = 8
_ENTRIES_AT_ONCE = 1 << 20


class _Move(NamedTuple):
    """A variable enters. `targets` has the next state, by state and then by the variable's failure time."""

    variable: int
    targets: NDArray[np.int32]
    states: int


class FailureTimes:
    """The joint law of a frontier's verdicts, which takes the values in the columns of `verdicts`.

    From the first verdict until the time `heeded`, failures are of no interest and are not told apart.
    """

    route = "decomposition"
    kernel = ""
    nodes = 0

    def __init__(self, frontier: Frontier, heeded: int) -> None:
        self.variables, self._heeded = len(frontier.reads), heeded
        self._moves: list[_Move] = []
        held: dict[int, Times] = {}
        for step in frontier.steps:
            checkpoint()
            held = self._take(step, held)
        never = np.full(self._moves[-1].states, frontier.never)
        self.verdicts = np.array([never if node is None else held[node] for node in frontier.verdicts])

    def solve(self, laws: Mapping[int, Table]) -> Table:
        """By value and column. Each law has a row for each of its variable's times, and a last for never."""
        columns = next(iter(laws.values())).shape[1]
        at_once = _ENTRIES_AT_ONCE // max(len(move.targets) for move in self._moves)
        at_once = max(at_once, _LEAST_COLUMNS_TOGETHER) if columns >= _LEAST_COLUMNS_TOGETHER else 1
        found = np.zeros((self._moves[-1].states, columns))
        for part in (slice(start, start + at_once) for start in range(0, columns, at_once)):
            mass = np.ones_like(found[:1, part])
            for move in self._moves:
                checkpoint()
                law = laws[move.variable][:, part]
                mass = _gathered(move, (mass[:, None] * law).reshape(len(move.targets), -1))
            found[:, part] = mass
        return found

    def _take(self, step: Step, held: Mapping[int, Times]) -> dict[int, Times]:
        """The states after a step: for each node of the frontier, its failure time in each."""
        values = {node: times[:, None] for node, times in held.items()}
        values[step.node] = entering = _listed(step.times)[None, :]
        shape = max(map(len, held.values()), default=1), entering.size
        for operation in step.operations:
            values[operation.node] = _applied(operation, [values[node] for node in operation.inputs])
        codes, space = np.zeros(shape, np.int64), 1
        for node, times in step.held.items():
            own = values[node]
            if step.verdict not in (None, node):
                own = np.where(own < values[step.verdict], own, np.maximum(own, self._heeded))
            codes += (space * _ranks(times)).take(own)
            space *= times.bit_count()
        found, targets = _numbered(codes.ravel(), space)
        self._moves.append(_Move(step.variable, targets, len(found)))
        following = {}
        for node, times in step.held.items():
            found, ranks = np.divmod(found, times.bit_count())
            following[node] = _listed(times)[ranks]
        return following


def _applied(operation: Operation, inputs: Sequence[Times]) -> Times:
    if operation.needed in (1, len(inputs)):
        value = reduce(np.maximum if operation.needed == 1 else np.minimum, inputs)
    else:
        value = np.sort(np.broadcast_arrays(*inputs), axis=0)[-operation.needed]
    if operation.rounded_to:
        value = _listed(operation.rounded_to)[_ranks(operation.rounded_to)].take(value)
    return np.asarray(value)


@lru_cache(maxsize=1024)
def _listed(times: int) -> Times:
    return np.array([time for time in range(times.bit_length()) if times >> time & 1], np.int16)


@lru_cache(maxsize=1024)
def _ranks(times: int) -> NDArray[np.intp]:
    """For every time, the place of the first of these that is not before it."""
    return np.searchsorted(_listed(times), np.arange(times.bit_length()))


def _numbered(codes: NDArray[np.int64], space: int) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """The different codes, and the place of each code among them."""
    if space > _DENSE * len(codes):
        found, places = np.unique(codes, return_inverse=True)
        return found, places.astype(np.int32)
    occurs, numbers = np.zeros(space, bool), np.empty(space, np.int32)
    occurs[codes] = True
    found = np.flatnonzero(occurs)
    numbers[found] = np.arange(len(found))
    return found, numbers.take(codes)


def _gathered(move: _Move, masses: Table) -> Table:
    """The sums by target. Both ways add in the same order, so a column has the same digits in any company."""
    if masses.shape[1] == 1:
        return np.asarray(np.bincount(move.targets, masses[:, 0], move.states), np.float64)[:, None]
    from scipy.sparse import csc_array

    entries = np.ones(len(masses)), move.targets, np.arange(len(masses) + 1, dtype=np.int32)
    return np.asarray(csc_array(entries, shape=(move.states, len(masses))) @ masses)
