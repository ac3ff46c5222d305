"""Pivoting on the few lives, such as a power bus's, that tie many subsystems into one.

For each way in which those lives can go, the rest falls apart, and its matrices stay small.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias

from phasebdd.classical.cutsets.events import Events
from phasebdd.engine.graph import FALSE, TRUE, Graph, is_negated, negated_if, node_of
from phasebdd.engine.queries import conjuncts_of, variables_of
from phasebdd.limits import checkpoint

Checks: TypeAlias = tuple[int, ...]
"""The structure that is checked at each check."""

_MOST_LIVES_LEFT_TIED = 12
_MOST_CASES = 2000


def untied_cases(events: Events, checks: Checks) -> dict[Checks, float]:
    """What the checks become in each case, with its chance. If nothing is gained, they are the only case."""
    cases = {checks: 1.0}
    ties = _ties(events, checks)
    for lifetime in (
        variable_group for variable_group in events.variable_groups if variable_group[0] in ties
    ):
        for variable in lifetime:
            ended = dict.fromkeys(events.intervals_from(variable), FALSE)
            outcomes = list(zip((ended, {variable: TRUE}), events.chances(variable), strict=True))
            before, cases = cases, {}
            for case, weight in before.items():
                checkpoint()
                for values, chance in outcomes:
                    given = _given(events.graph, case, values)
                    cases[given] = cases.get(given, 0.0) + weight * chance
            if len(cases) > _MOST_CASES:
                return {checks: 1.0}
    return cases


def _given(graph: Graph, checks: Checks, values: Mapping[int, int]) -> Checks:
    """Only the gates above these variables are rebuilt."""
    changed = {node_of(graph.variables[variable]): value for variable, value in values.items()}

    def now(literal: int) -> int:
        return (
            negated_if(changed[node_of(literal)], is_negated(literal))
            if node_of(literal) in changed
            else literal
        )

    for node in graph.cone(checks):
        operands = graph.operands[node]
        if any(node_of(literal) in changed for literal in operands):
            changed[node] = graph.gate(graph.kinds[node], list(map(now, operands)), graph.arguments[node])
    return tuple(map(now, checks))


def _ties(events: Events, checks: Checks) -> set[int]:
    """The most widely read lives, if without them no subsystem keeps more than half of the lives."""
    readers = set()
    for conjunct in {conjunct for check in checks for conjunct in conjuncts_of(events.graph, check)}:
        checkpoint()
        readers.add(frozenset(events.by_life(variables_of(events.graph, [conjunct]))))
    read = Counter(lifetime for lifetimes in readers for lifetime in lifetimes)
    if len(read) > _MOST_LIVES_LEFT_TIED:
        for least in sorted(set(read.values()), reverse=True):
            ties = {lifetime for lifetime, count in read.items() if count >= least}
            if 2 * len(ties) > len(read):
                break
            if 2 * _largest_group([lifetimes - ties for lifetimes in readers]) <= len(read):
                return ties
    return set()


def _largest_group(readers: Sequence[Collection[int]]) -> int:
    groups: list[set[int]] = []
    for lifetimes in readers:
        checkpoint()
        joined = set(lifetimes).union(*(group for group in groups if not group.isdisjoint(lifetimes)))
        groups = [*(group for group in groups if group.isdisjoint(lifetimes)), joined]
    return max(map(len, groups))
