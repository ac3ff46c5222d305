"""Where a Markov chain without cycles stands after one unit of time, found by adding positive terms only.

Each state is given a loop that brings its rate up to the fastest, and the number of jumps is then Poisson.
The weights of the jumps may be below their rates, which is how a chain carries factors or loses mass.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phasebdd.errors import LimitError
from phasebdd.limits import checkpoint

Array = NDArray[np.float64]

MOST_DENSE_STATES = 512
"""Up to this size a stiff chain is squared as a matrix, at a cost that grows only as the log of its rates."""
MOST_WORK = 5e9
"""The products that one column of a larger chain may take."""

_JUMPS_AT_ONCE = 256.0  # exp(-256) and the series that it multiplies are both far inside a float's range.
_CHUNK_ENTRIES = 2_000_000


@dataclass(frozen=True)
class Chain:
    """Starts in state 0. Every other state has a jump into it; jumps are sorted by their target.

    Jumps of one kind share a weight, and states of one level share the rate at which they are left. A jump
    always leads to a higher level.
    """

    levels: NDArray[np.intp]
    sources: NDArray[np.intp]
    targets: NDArray[np.intp]
    kinds: NDArray[np.intp]


def end_of_chain(chain: Chain, weights: Array, leaving: Array) -> Array:
    """The mass on each level at time 1.

    `weights` has a row for each kind of jump and `leaving` for each level. Each column is solved on its own.
    """
    mass = np.zeros_like(leaving)
    states = len(chain.levels)
    stiff = (leaving.max(axis=0) > _JUMPS_AT_ONCE) & (states <= MOST_DENSE_STATES)
    for solve, chosen, size in ((_stepped, ~stiff, len(chain.kinds) + 1), (_squared, stiff, states**2)):
        columns = np.flatnonzero(chosen)
        width = max(1, _CHUNK_ENTRIES // size)
        for start in range(0, len(columns), width):
            part = columns[start : start + width]
            by_state = solve(chain, weights[:, part][chain.kinds], leaving[:, part][chain.levels])
            np.add.at(mass, (chain.levels[:, None], part), by_state)
    return np.minimum(mass, 1.0)


def _terms(chain: Chain, jumps: float) -> int:
    """Enough terms for the deepest state to keep all its digits: past its depth they fall as Poisson's do."""
    return int(chain.levels.max()) + math.ceil(jumps + 9 * math.sqrt(jumps)) + 12


def _series(jump: Callable[[Array], Array], start: Array, terms: int) -> Array:
    total = term = start
    for order in range(1, terms + 1):
        checkpoint()
        term = jump(term) / order
        total = total + term
    return total


def _stepped(chain: Chain, weights: Array, leaving: Array) -> Array:
    fastest = leaving.max(axis=0)
    parts = max(1, math.ceil(fastest.max() / _JUMPS_AT_ONCE))
    terms = _terms(chain, fastest.max() / parts)
    if parts > 1 and float(parts) * terms * len(weights) > MOST_WORK:
        raise LimitError(
            f"cold standby has {len(leaving):,} states, too many for a structure that would fail "
            f"{fastest.max():.3g} times over in the mission; use fewer structures, or '--method simulation'"
        )
    loops, weights = (fastest - leaving) / parts, weights / parts
    first_jumps = np.flatnonzero(np.diff(chain.targets, prepend=0))

    def jump(mass: Array) -> Array:
        moved: Array = mass * loops
        moved[1:] += np.add.reduceat(mass[chain.sources] * weights, first_jumps)
        return moved

    mass = np.zeros_like(leaving)
    mass[0] = 1.0
    for _ in range(parts):
        mass = _series(jump, mass, terms) * np.exp(-fastest / parts)
    return mass


def _squared(chain: Chain, weights: Array, leaving: Array) -> Array:
    fastest = leaving.max(axis=0)
    halvings = math.ceil(math.log2(fastest.max()))
    share = math.ldexp(1.0, -halvings)
    states = np.arange(len(leaving))
    jumps = np.zeros((len(fastest), len(states), len(states)))
    columns = np.arange(len(fastest))[:, None]
    np.add.at(jumps, (columns, chain.sources, chain.targets), weights.T * share)
    jumps[:, states, states] = (fastest - leaving).T * share
    matrix = _series(lambda term: term @ jumps, np.eye(len(states)), _terms(chain, 1.0))
    matrix *= np.exp(-fastest * share)[:, None, None]
    for _ in range(halvings):
        checkpoint()
        share *= 2
        matrix = matrix @ matrix
        # The diagonal is known outright. Left to the squaring, its rounding error would double each time.
        matrix[:, states, states] = np.exp(-leaving.T * share)
    return matrix[:, 0, :].T
