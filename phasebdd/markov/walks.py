"""A chain's way through a mission, as plain numbers: what happens to it, and what is seen of it when.

Tables have a column for each variant. Every chain starts in state 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Weights = NDArray[np.float64]
States = NDArray[np.intp]
Mask = NDArray[np.bool_]

CONSTANT_RATE = -1


@dataclass(frozen=True, eq=False)
class Transitions:
    """The edges of a chain, sorted by target. Two states may have several edges between them."""

    states: int
    sources: States
    targets: States
    weights: Weights
    """A row for each edge: its rate, or its probability."""
    clocks: States | None = None
    """For each edge, `CONSTANT_RATE`, or the wearing life whose hazard rate multiplies its weight.

    The weights of one life's edges out of a state add up to the age that it gains there in a unit of time.
    """


@dataclass(frozen=True, eq=False)
class Wait:
    """Time passes."""

    rates: Transitions
    duration: Weights


@dataclass(frozen=True, eq=False)
class Jump:
    """Something happens in no time, such as a phase's start or a test. Staying is an edge like any other."""

    probabilities: Transitions
    due: Mask | None = None
    """The columns in which it happens; all of them unless given."""
    renews: tuple[int, ...] = ()
    """The wearing lives that start again at age 0."""


@dataclass(frozen=True, eq=False)
class Observation:
    """A check, which splits each history by what it sees. A history is what the checks so far have seen.

    Split `i` is the event that history `parents[i]` of the previous observation came about, and that the
    state is now one of `masks[i]`. It is part of history `children[i]`, or of none if that is negative.
    Before the first observation there is one history.
    """

    previous: int | None
    parents: States
    masks: Mask
    children: States


@dataclass(frozen=True, eq=False)
class Walk:
    """A tree of observations, each after the one that it names as `previous`."""

    states: int
    columns: int
    observations: Sequence[Observation]
    legs: Sequence[Sequence[Wait | Jump]]
    """For each observation, what happens between the previous one and it."""
