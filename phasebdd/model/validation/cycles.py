"""Finds definitions that lead back to themselves."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from phasebdd.model.text.wording import printable

_ENDS_OF_A_LONG_CYCLE = 6


def cycles(uses: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, str]]:
    """Cycles that share no name, each as its first name and in words: "a -> b -> a"."""
    finished: set[str] = set()
    for root in uses:
        if root in finished:
            continue
        trail, depths, pending, reported = [root], {root: 0}, [iter(uses[root])], -1
        while trail:
            name = next(pending[-1], None)
            if name is None:
                finished.add(trail[-1])
                del depths[trail.pop()], pending[-1]
                reported = min(reported, len(trail) - 1)
            elif name in depths:
                if depths[name] > reported:
                    reported = len(trail) - 1
                    yield name, _in_words([*trail[depths[name] :], name])
            elif name in uses and name not in finished:
                depths[name] = len(trail)
                trail.append(name)
                pending.append(iter(uses[name]))


def _in_words(cycle: list[str]) -> str:
    ends = _ENDS_OF_A_LONG_CYCLE
    if len(cycle) > 3 * ends:
        cycle = [*cycle[:ends], f"({len(cycle) - 2 * ends:,} more)", *cycle[-ends:]]
    return " -> ".join(map(printable, cycle))
