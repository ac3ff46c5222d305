"""Elimination orders by the min-fill rule (Kjaerulff, 1990), with ties broken at random."""

from __future__ import annotations

import heapq
from collections.abc import Collection, Iterable, Sequence
from random import Random
from typing import NamedTuple

from phasebdd.engine.effort import charge
from phasebdd.limits import checkpoint

_NODES_PER_STEP = 2.5


class Elimination(NamedTuple):
    order: list[int]
    parents: dict[int, int]
    """For each index, the first of its neighbours to go after it."""
    cost: float
    """The entries of all the tables that it makes."""
    work: float
    """What finding it took, in nodes."""


def min_fill(
    scopes: Iterable[Sequence[int]], last: Collection[int], random: Random, most: float
) -> Elimination:
    """The `last` indices are never eliminated. It gives up, with no order, once the cost passes `most`."""
    near: dict[int, set[int]] = {}
    for scope in scopes:
        for index in scope:
            near.setdefault(index, set()).update(scope)
    noise = {index: 2 * random.random() for index in near}
    for index, others in near.items():
        others.discard(index)
    steps = 0

    def score(index: int) -> float:
        nonlocal steps
        others = near[index]
        size = len(others)
        steps += 2 + size * (1 + size // 12)
        linked = sum([len(others & near[other]) for other in others])
        return (size * (size - 1) - linked) / 2 + 0.3 * size + noise[index]

    # An index with many neighbours enters with a guess and a negative version, and is scored if it comes up.
    heap = [
        (score(index) if len(others) < 6 else len(others), index, -(len(others) >= 6))
        for index, others in near.items()
        if index not in last
    ]
    heapq.heapify(heap)
    versions = dict.fromkeys(near, 0)
    order, bags, cost = [], [], 0.0
    while heap:
        _, index, version = heapq.heappop(heap)
        if index not in near or abs(version) < versions[index]:
            continue
        if version < 0:
            heapq.heappush(heap, (score(index), index, versions[index]))
            continue
        checkpoint()
        around = near.pop(index)
        order.append(index)
        bags.append(around)
        if (cost := cost + 2.0 ** min(len(around), 200)) > most:
            charge(_NODES_PER_STEP * steps)
            return Elimination([], {}, cost, _NODES_PER_STEP * steps)
        for other in around:
            near[other] |= around
            near[other] -= {index, other}
        for other in around:
            if other not in last:
                versions[other] += 2
                extra = len(near[other]) - len(around)
                is_far = extra > 3
                key = 0.3 * len(near[other]) + extra if is_far else score(other)
                heapq.heappush(heap, (key, other, -versions[other] if is_far else versions[other]))
        steps += 4 + 2 * len(around)
    rank = {index: place for place, index in enumerate((*order, *last))}
    parents = {index: min(bag, key=rank.__getitem__) for index, bag in zip(order, bags, strict=True) if bag}
    charge(_NODES_PER_STEP * steps)
    return Elimination(order, parents, cost, _NODES_PER_STEP * steps)
