"""Minimal cut sets and their cancellation, by trying every set of components."""

from itertools import combinations

import numpy as np

from tests.oracle.logic import holds


def subsets(items):
    return [frozenset(chosen) for size in range(len(items) + 1) for chosen in combinations(items, size)]


def minimal(sets):
    return {one for one in sets if not any(other < one for other in sets)}


def failing_sets(document, phase):
    every = subsets(list(document["components"]))
    passes = holds(document, phase, lambda name: np.array([name not in failed for failed in every]))
    return {failed for failed, ok in zip(every, np.broadcast_to(passes, len(every)), strict=True) if not ok}


def cut_sets_by_phase(document, phases):
    """By name: whether the phase is coherent, its minimal cut sets, and those that are not cancelled."""
    failing = {phase["name"]: failing_sets(document, phase) for phase in phases}
    coherent = {
        name: all(failed | {more} in sets for failed in sets for more in document["components"])
        for name, sets in failing.items()
    }
    cuts = {name: minimal(sets) for name, sets in failing.items()}

    def stopped(cut, way):
        renewed = set()
        for later in way:
            renewed |= set(later.get("renews", ()))
            if coherent[later["name"]] and any(c <= cut and not c & renewed for c in cuts[later["name"]]):
                return True
        return False

    return {
        name: (
            coherent[name],
            sets,
            {
                c
                for c in sets
                if not (coherent[name] and all(stopped(c, w) for w in ways_onward(phases, name)))
            },
        )
        for name, sets in cuts.items()
    }


def ways_onward(phases, name):
    previous = [None, *(phase["name"] for phase in phases)]
    following = [p for p, before in zip(phases, previous, strict=False) if p.get("after", before) == name]
    return [[phase, *way] for phase in following for way in ways_onward(phases, phase["name"])] or [[]]
