"""The joint law of what the checks read from a dependent group, as independent variables.

A history is what the checks so far have seen. At each check it splits by what is seen next, and a row of
variables picks the split: the first of them that is true, or the last split if none is. Histories that can no
longer matter end, and when there are more histories than states, the states take their place.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from phasebdd.engine.graph import TRUE, Graph, negation
from phasebdd.limits import checkpoint
from phasebdd.markov.uniformisation import ChainTooLargeError
from phasebdd.markov.walks import Observation
from phasebdd.records import record
from phasebdd.transform.timeline import Partition

MOST_SPLITS = 200_000

Seen = tuple[bool, ...]


class History(NamedTuple):
    states: frozenset[int]
    failed: frozenset[int]
    """The checks that the group has made fail."""


class Split(NamedTuple):
    parent: int
    seen: Seen | None
    """None where nothing that is read at this check matters to the history."""
    child: int


@record()
class Watcher:
    """How a group is read. Checks are known by their places in the partition."""

    reach: Callable[[int, frozenset[int]], frozenset[int]]
    """The states in which some states can be at a check, from the previous one."""
    see: Callable[[int, int], Seen]
    fails: Callable[[int, Seen], bool]
    matters: Callable[[int, frozenset[int]], bool]
    """Whether a check can count once these have failed."""
    remembers: bool
    """Whether more than the state decides what follows, as with wear-out."""


class Histories:
    def __init__(self, partition: Partition, watcher: Watcher) -> None:
        self._watcher = watcher
        self._followers: dict[int | None, list[int]] = {}
        for place, interval in enumerate(partition.intervals):
            self._followers.setdefault(interval.previous, []).append(place)
        self.splits: list[list[Split]] = []
        self.observations: list[Observation] = []
        after: dict[int | None, list[History]] = {None: [History(frozenset([0]), frozenset())]}
        for place, interval in enumerate(partition.intervals):
            after[place] = self._observe(place, interval.previous, after[interval.previous])
            if sum(map(len, self.splits)) > MOST_SPLITS:
                raise ChainTooLargeError(
                    f"the checks can tell more than {MOST_SPLITS:,} of its histories apart"
                )

    def _goes_on(self, place: int, failed: frozenset[int]) -> bool:
        pending = list(self._followers.get(place, ()))
        while pending:
            if self._watcher.matters(later := pending.pop(), failed):
                return True
            pending += self._followers.get(later, ())
        return False

    def _observe(self, place: int, previous: int | None, histories: Sequence[History]) -> list[History]:
        watcher, parts = self._watcher, list[tuple[int, Seen | None, History]]()
        for parent, history in enumerate(histories):
            checkpoint()
            matters = watcher.matters(place, history.failed)
            if matters or self._goes_on(place, history.failed):
                by_sight: dict[Seen | None, list[int]] = {}
                for state in watcher.reach(place, history.states):
                    by_sight.setdefault(watcher.see(place, state) if matters else None, []).append(state)
                for seen in sorted(by_sight, key=lambda seen: seen or (), reverse=True):
                    failed = (
                        history.failed | {place}
                        if seen is not None and watcher.fails(place, seen)
                        else history.failed
                    )
                    parts.append((parent, seen, History(frozenset(by_sight[seen]), failed)))
        goes_on = {
            failed: self._goes_on(place, failed) for failed in {history.failed for _, _, history in parts}
        }
        lasting = [history for _, _, history in parts if goes_on[history.failed]]
        if not watcher.remembers and len(lasting) > 2 * len(
            {(s, h.failed) for h in lasting for s in h.states}
        ):
            parts = [
                (parent, seen, History(states, history.failed))
                for parent, seen, history in parts
                for states in (
                    [frozenset([s]) for s in sorted(history.states)]
                    if goes_on[history.failed]
                    else [history.states]
                )
            ]
        children: dict[Hashable, tuple[int, History]] = {}
        splits, entries = [], []
        for number, (parent, seen, history) in enumerate(parts):
            key = history if len(history.states) == 1 and not watcher.remembers else number
            child = children.setdefault(key, (len(children), history))[0] if goes_on[history.failed] else -1
            splits.append(Split(parent, seen, child))
            entries += [(parent, state, number, child) for state in sorted(history.states)]
        self.splits.append(splits)
        self.observations.append(Observation(previous, *np.array(entries, np.intp).reshape(-1, 4).T))
        return [history for _, history in children.values()]

    def literals(self, graph: Graph) -> tuple[list[list[int]], list[int]]:
        """For each check, the literal of each split; and for each new variable, the place of its check."""
        after: dict[int | None, dict[int, int]] = {None: {0: TRUE}}
        found, places = [], []
        for place, (splits, observation) in enumerate(zip(self.splits, self.observations, strict=True)):
            left, literals = dict(after[observation.previous]), []
            ways: dict[int, list[int]] = {}
            for split, is_last in zip(splits, last_of_their_parents(splits), strict=True):
                picked = TRUE if is_last else graph.variable()
                places += [] if is_last else [place]
                literals.append(graph.all_of((left[split.parent], picked)))
                left[split.parent] = graph.all_of((left[split.parent], negation(picked)))
                ways.setdefault(split.child, []).append(literals[-1])
            after[place] = {child: graph.any_of(literals) for child, literals in ways.items() if child >= 0}
            found.append(literals)
        return found, places


def last_of_their_parents(splits: Sequence[Split]) -> list[bool]:
    parents = [split.parent for split in splits]
    return [parent != following for parent, following in zip(parents, [*parents[1:], -1], strict=False)]
