"""Cut cancellation on the structures themselves, for asking only whether all of some checks pass."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from phasebdd.engine.graph import TRUE, VARIABLE
from phasebdd.transform.readings import Readings
from phasebdd.transform.structures import RISES, trends
from phasebdd.transform.subsystems import conjuncts_of


def keep_decisive(readings: Readings, required: Collection[int]) -> Readings:
    """Readings whose checks all pass exactly when those of the `required` moments did.

    A coherent conjunct that holds at a later check held at every earlier one, unless a renewal mended it.
    `required` holds every moment before each of its moments.
    """
    graph, moments = readings.graph, readings.timeline.moments
    nodes = graph.cone(readings.checks)
    trend = trends(graph, nodes)
    renewed = set()
    for node in nodes:
        if graph.kinds[node] == VARIABLE:
            mends = bool(readings.lives[graph.arguments[node]].renewals)
        else:
            mends = any(literal >> 1 in renewed for literal in graph.operands[node])
        if mends:
            renewed.add(node)

    checks = [TRUE] * len(moments)
    asked_later: dict[int | None, set[int]] = {}
    for moment in sorted(required, reverse=True):
        later = asked_later.pop(moment, set())
        decisive = [
            literal for literal in conjuncts_of(graph, readings.checks[moment]) if literal not in later
        ]
        checks[moment] = graph.all_of(decisive)
        later.update(
            literal for literal in decisive if trend(literal) & RISES and literal >> 1 not in renewed
        )
        beside = asked_later.setdefault(moments[moment].before, later)
        if beside is not later:
            beside |= later
    return replace(readings, checks=checks)
