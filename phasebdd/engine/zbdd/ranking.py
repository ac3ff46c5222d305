"""The sets of a family, most probable first, at a cost that grows only with the number taken."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import TypeAlias

from phasebdd.engine.zbdd.families import NO_SETS, Families
from phasebdd.limits import checkpoint

# Costs are whole multiples of a small step of -ln(p), so that equal products tie whatever their order.
_STEPS_PER_UNIT = 2.0**50
_COST_OF_IMPOSSIBLE = 1 << 90
_TIE_BITS = 24

Linked: TypeAlias = "tuple[int, Linked] | None"


def most_probable_first(families: Families, root: int, chances: Sequence[float]) -> Iterator[list[int]]:
    """Each set as sorted variables, by falling product of `chances`; of equals, the smaller first.

    The cheapest way to finish any node is known, so the search never backs up: it walks to a best set,
    and leaves each turning that it passes on a heap, priced at the best set that lies that way.
    """
    if root == NO_SETS:
        return
    best = _least_costs(families, chances)
    first, nodes = families.first_node, families.nodes
    ticket = count()
    turnings: list[tuple[int, int, Linked, Linked]] = [(best[root], next(ticket), (root, None), None)]
    while turnings:
        checkpoint()
        cost, _, pending, chosen = heapq.heappop(turnings)
        while pending is not None:
            family, pending = pending
            if family >= first:
                test, high, low = nodes[family - first]
                taken: Linked = (test, (high, pending))
                other: Linked = (low, pending)
                extra = best[low] - best[test] - best[high]
                if extra < 0:
                    pending, turning = other, taken
                else:
                    pending, turning = taken, other
                if low != NO_SETS:
                    heapq.heappush(turnings, (cost + abs(extra), next(ticket), turning, chosen))
            elif family >= 2:
                chosen = (family - 2, chosen)
        yield sorted(_items(chosen))


def _least_costs(families: Families, chances: Sequence[float]) -> list[int]:
    costs = [(_cost(chance) << _TIE_BITS) + 1 for chance in chances]
    best = [sum(costs) + 1, 0, *costs]
    for batch in families.in_batches():
        for test, high, low in batch:
            taken, skipped = best[test] + best[high], best[low]
            best.append(taken if taken < skipped else skipped)
    return best


def _cost(chance: float) -> int:
    return max(0, round(-math.log(chance) * _STEPS_PER_UNIT)) if chance > 0 else _COST_OF_IMPOSSIBLE


def _items(linked: Linked) -> Iterator[int]:
    while linked is not None:
        item, linked = linked
        yield item
