"""Where a continuous-time Markov chain stands after some time, found by adding positive terms only.

Each state is given a loop that brings its rate up to the fastest, and the number of jumps is then Poisson
(Jensen, 1953). Repair makes a chain stiff, and a small one is then squared as a matrix instead.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from phasebdd.errors import LimitError
from phasebdd.limits import checkpoint
from phasebdd.records import record

Weights = NDArray[np.float64]
States = NDArray[np.intp]

MOST_WORK = 2e10
"""The products that one column may take."""
MOST_DENSE_STATES = 3000
_JUMPS_AT_ONCE = 256.0  # exp(-256) and the series that it multiplies are both far inside a float's range.
_CHUNK_ENTRIES = 2_000_000
_NEGLIGIBLE = 1e-17
_CALL = 3000
"""A call of NumPy takes about as long as this many products."""
_MATRIX_SPEEDUP = 40
_FEW_STATES = 32


class ChainTooLargeError(LimitError):
    """Says what is too large about a chain. Whoever made the chain adds what it stands for."""


@record(eq=False)
class Edges:
    """A chain's transitions, sorted by target. Two states may have several between them."""

    states: int
    sources: States
    targets: States

    @cached_property
    def _entered(self) -> tuple[States, States]:
        firsts = np.flatnonzero(np.diff(self.targets, prepend=-1))
        return firsts, self.targets[firsts]

    def carry(self, mass: Weights, weights: Weights) -> Weights:
        """What arrives in each state, by state, history and column. `weights` are by edge and column."""
        flows = mass[self.sources] * weights[:, None]
        arrived = np.zeros((self.states, *flows.shape[1:]))
        firsts, entered = self._entered
        if len(firsts):
            arrived[entered] = np.add.reduceat(flows, firsts)
        return arrived

    def leaving(self, weights: Weights) -> Weights:
        total = np.zeros((self.states, weights.shape[1]))
        np.add.at(total, self.sources, weights)
        return total


def advance(mass: Weights, edges: Edges, rates: Weights, duration: Weights) -> Weights:
    """The mass, by state, history and column, a `duration` later. Any table may have just one column."""
    with np.errstate(over="ignore"):
        weights = np.minimum(rates * duration, 1e150)
    if not weights.any():
        return mass
    if rates.shape[1] == 1 < len(duration) and edges.states <= _FEW_STATES:
        times, which = np.unique(duration, return_inverse=True)
        if edges.states * len(times) < len(duration):
            # Many columns wait equally long, as they do between proof tests.
            matrices = advance(np.eye(edges.states)[:, :, None], edges, rates, times)
            moved: Weights = np.einsum(
                "stc,thc->shc",
                np.broadcast_to(matrices, (*matrices.shape[:2], len(times)))[..., which],
                np.broadcast_to(mass, (*mass.shape[:2], len(which))),
            )
            return moved
    leaving = edges.leaving(weights)
    jumps, size, columns = float(leaving.max()), edges.states, max(mass.shape[2], weights.shape[1])
    parts = math.ceil(jumps / _JUMPS_AT_ONCE)
    stepping = parts * (jumps / parts + 9 * math.sqrt(jumps / parts) + 10)
    work = stepping * (len(weights) + size) * mass.shape[1]
    squarings = 20 + math.log2(1 + jumps)
    squaring = squarings * (size**3 / _MATRIX_SPEEDUP + size**2) if size <= MOST_DENSE_STATES else math.inf
    if min(work, squaring) > MOST_WORK:
        raise ChainTooLargeError(f"its {size:,} states change {jumps:.3g} times over in one phase")
    is_dense = squaring * weights.shape[1] + squarings * _CALL < work * columns + stepping * 3 * _CALL
    solve = _squared if is_dense else _stepped
    width = max(1, _CHUNK_ENTRIES // (size**2 if is_dense else len(weights) * mass.shape[1]))
    if weights.shape[1] <= width:
        return solve(mass, edges, weights, leaving)
    mass = np.broadcast_to(mass, (*mass.shape[:2], columns))
    chunks = (slice(start, start + width) for start in range(0, columns, width))
    return np.concatenate([solve(mass[..., c], edges, weights[:, c], leaving[:, c]) for c in chunks], axis=2)


def _series(jump: Callable[[Weights], Weights], start: Weights, jumps: float) -> Weights:
    """Goes on until the least likely state, too, has all its digits."""
    total = term = start
    order = 0
    while True:
        checkpoint()
        for _ in range(4):
            order += 1
            term = jump(term) / order
            total = total + term
        if order > jumps and (term <= _NEGLIGIBLE * total).all():
            return total


def _stepped(mass: Weights, edges: Edges, weights: Weights, leaving: Weights) -> Weights:
    fastest = leaving.max(axis=0)
    parts = math.ceil(fastest.max() / _JUMPS_AT_ONCE)
    loops, weights = ((fastest - leaving) / parts)[:, None], weights / parts
    total = mass.sum(axis=0)
    for _ in range(parts):
        mass = _series(lambda term: term * loops + edges.carry(term, weights), mass, fastest.max() / parts)
        # The Poisson factor is whatever conserves the mass, which also keeps rounding from adding up.
        found = mass.sum(axis=0)
        mass *= np.divide(total, found, out=np.zeros_like(found), where=found > 0)
    return mass


def _squared(mass: Weights, edges: Edges, weights: Weights, leaving: Weights) -> Weights:
    fastest = leaving.max(axis=0)
    halvings = max(0, math.ceil(math.log2(fastest.max())) + 2)
    share = math.ldexp(1.0, -halvings)
    states = np.arange(edges.states)
    jumps = np.zeros((len(fastest), edges.states, edges.states))
    jumps[:, states, states] = (fastest - leaving).T * share
    np.add.at(jumps.transpose(1, 2, 0), (edges.targets, edges.sources), weights * share)
    matrix = _series(lambda term: jumps @ term, np.eye(edges.states), 1.0)
    matrix /= matrix.sum(axis=1, keepdims=True)
    for _ in range(halvings):
        checkpoint()
        matrix = matrix @ matrix
        # Left to the squaring, the rounding in each state's total would double every time.
        matrix /= matrix.sum(axis=1, keepdims=True)
    return (matrix @ mass.transpose(2, 0, 1)).transpose(1, 2, 0)
