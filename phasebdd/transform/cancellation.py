"""Cut cancellation on the structures themselves, for asking only whether all of some checks pass."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from phasebdd.engine.graph import TRUE, VARIABLE, node_of
from phasebdd.engine.queries import RISES, conjuncts_of, trends
from phasebdd.transform.structure_functions import StructureFunctions


def keep_decisive(functions: StructureFunctions, required: Collection[int]) -> StructureFunctions:
    """Functions whose checks all pass exactly when those of the `required` checks did.

    A coherent conjunct that holds at a later check held at every earlier one, unless a renewal mended it.
    `required` holds every check before each of its checks.
    """
    graph, check_times = functions.graph, functions.timeline.check_times
    nodes = graph.cone(functions.checks)
    trend = trends(graph, nodes)
    renewed = set()
    for node in nodes:
        if graph.kinds[node] == VARIABLE:
            mends = functions.outputs[graph.arguments[node]].recovers
        else:
            mends = any(node_of(literal) in renewed for literal in graph.operands[node])
        if mends:
            renewed.add(node)

    checks = [TRUE] * len(check_times)
    asked_later: dict[int | None, set[int]] = {}
    for check_time in sorted(required, reverse=True):
        later = asked_later.pop(check_time, set())
        decisive = [
            literal for literal in conjuncts_of(graph, functions.checks[check_time]) if literal not in later
        ]
        checks[check_time] = graph.all_of(decisive)
        later.update(
            literal for literal in decisive if trend(literal) & RISES and node_of(literal) not in renewed
        )
        beside = asked_later.setdefault(check_times[check_time].before, later)
        if beside is not later:
            beside |= later
    return replace(functions, checks=checks)
