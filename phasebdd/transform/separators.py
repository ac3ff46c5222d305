"""An order of sources for subsystems that are independent given a few shared things, such as production lots.

A diagram must remember when each shared thing failed for as long as a subsystem that reads it is to come.
So each goes just above the first of its subsystems, and those follow as soon as they can.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain

from phasebdd.disjoint_sets import DisjointSets
from phasebdd.engine.graph import Graph
from phasebdd.engine.queries import conjuncts_of, variables_of
from phasebdd.limits import checkpoint

_LEAST_READERS = 8
_LEAST_TIED = 3
"""What ties fewer subsystems than this makes them one."""
_MOST_SHARED = 100


def order_by_separators(
    graph: Graph, checks: Iterable[int], source_of: Mapping[int, int], causes: Collection[int]
) -> list[int]:
    """The sources that the checks read; none unless one of the `causes` is among a few shared ones."""
    conjuncts = dict.fromkeys(x for check in dict.fromkeys(checks) for x in conjuncts_of(graph, check))
    supports = sorted({tuple(sorted({source_of[n] for n in variables_of(graph, [x])})) for x in conjuncts})
    readers = Counter(source for support in supports for source in support)
    widely = max(_LEAST_READERS, max(readers.values(), default=0) // 4)
    shared = {source for source, count in readers.items() if source in causes or count >= widely}
    while True:
        subsystems = _subsystems(supports, shared)
        read = (set(chain(*parts)) for parts in subsystems)
        ties = Counter(s for sources in read if sources - shared for s in sources & shared)
        if not (loose := {source for source in shared if ties[source] < _LEAST_TIED}):
            break
        shared -= loose
    # The engine itself puts on top what nearly everything reads.
    local = {source for source in shared if 2 * ties[source] <= len(subsystems)}
    if local.isdisjoint(causes) or not 2 <= len(shared) <= _MOST_SHARED:
        return []
    needs = {key: shared.intersection(chain(*parts)) for key, parts in enumerate(subsystems)}
    order: dict[int, None] = {}
    while needs:
        checkpoint()
        left = Counter(source for sources in needs.values() for source in sources)
        ready = [key for key, sources in needs.items() if sources.issubset(order)]
        ready.sort(key=lambda key: min((left[source] for source in needs[key]), default=0))
        for key in ready or [min(needs, key=lambda key: _cost(needs[key], order, left))]:
            order.update(dict.fromkeys(sorted(needs.pop(key), key=left.__getitem__, reverse=True)))
            order.update(dict.fromkeys(chain(*subsystems[key])))
    return list(order)


def _subsystems(supports: Sequence[tuple[int, ...]], shared: set[int]) -> list[list[tuple[int, ...]]]:
    """The supports in groups that have nothing in common but what is shared."""
    joined = DisjointSets[object]()
    for support in supports:
        joined.join(support, (source for source in support if source not in shared))
    return joined.sets(supports)  # type: ignore[return-value]


def _cost(needed: set[int], placed: Mapping[int, None], left: Mapping[int, int]) -> tuple[int, float]:
    """Few new shared things; and then help towards being done with an old one."""
    new = needed.difference(placed)
    return len(new), min((left[s] for s in needed - new), default=float("inf"))
