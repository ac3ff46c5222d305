"""A chain's way through a mission, as plain numbers: what happens to it, and what is seen of it when.

Tables have a column for each variant, or one for them all. Every chain starts in state 0.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from phasebdd.markov.uniformisation import Edges, States, Weights, advance
from phasebdd.records import record

Mask = NDArray[np.bool_]

CONSTANT_RATE = -1


@record(eq=False)
class Wait:
    """Time passes."""

    edges: Edges
    rates: Weights
    duration: Weights
    clocks: States
    """For each edge, `CONSTANT_RATE`, or the wearing life whose hazard rate multiplies its rate.

    The rates of one life's edges out of a state add up to the age that it gains there in a unit of time.
    """


@record(eq=False)
class Instant:
    """Something happens in no time, such as a phase's start or a test. Staying is an edge like any other."""

    edges: Edges
    probabilities: Weights
    due: Mask
    """The columns in which it happens."""
    renews: tuple[int, ...] = ()
    """The wearing lives that start again at age 0."""


@record(eq=False)
class Observation:
    """A check, which splits each history by what it sees. A history is what the checks so far have seen.

    Entry `i` says that state `states[i]` of history `parents[i]`, of the `previous` observation, belongs to
    split `splits[i]`, and goes on in history `children[i]` unless that is negative. Before the first
    observation there is one history.
    """

    previous: int | None
    parents: States
    states: States
    splits: States
    children: States

    @property
    def histories(self) -> int:
        return int(self.children.max(initial=-1)) + 1


@record(eq=False)
class Walk:
    """A tree of observations, each after the one that it names as `previous`."""

    states: int
    observations: Sequence[Observation]
    leg: Callable[[int], Iterable[Wait | Instant]]
    """What happens between an observation's previous one and it."""


def follow(walk: Walk) -> list[Weights]:
    """For each observation, the probability of each of its splits, in a chain with constant rates."""
    start = np.zeros((walk.states, 1, 1))
    start[0] = 1.0
    after: dict[int | None, Weights] = {None: start}
    last_use = {seen.previous: index for index, seen in enumerate(walk.observations)}
    found = []
    for index, seen in enumerate(walk.observations):
        mass = after.pop(seen.previous) if last_use[seen.previous] == index else after[seen.previous]
        for step in walk.leg(index) if len(seen.states) else ():
            if isinstance(step, Wait):
                mass = advance(mass, step.edges, step.rates, step.duration)
            else:
                mass = np.where(step.due, step.edges.carry(mass, step.probabilities), mass)
        parts = mass[seen.states, seen.parents]
        found.append(np.zeros((seen.splits.max(initial=-1) + 1, mass.shape[2])))
        np.add.at(found[-1], seen.splits, parts)
        kept = seen.children >= 0
        after[index] = np.zeros((walk.states, seen.histories, mass.shape[2]))
        np.add.at(after[index], (seen.states[kept], seen.children[kept]), parts[kept])
    return found
