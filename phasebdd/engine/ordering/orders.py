"""Candidates for the order of a module's variables. No one heuristic suits every graph."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from phasebdd.engine.graph import PIVOT, VARIABLE, Graph
from phasebdd.engine.module_graphs import ModuleGraph
from phasebdd.engine.ordering.dependency_graph import DependencyGraph
from phasebdd.engine.ordering.weighting import Split, weighted_orders, weighting_cost

_HUB_READERS = 8
_UNITS_PER_STAGE = 6
"""A dependency graph with more units than this for each level of its height is no chain of stages."""
_LONG_CHAIN = 16
_OVER_PHASES = 8
"""Dynamic weights suit tangled trees more than missions, where they are tried this much later."""
_SPLITS = (Split(-0.5, 3), Split(0.5, 4), Split(1, 4), Split(0.5, 2, 0.1), Split(-0.5, 0), Split(0.3, 2))


class Entry(NamedTuple):
    """Orders that join a race once it has spent about as much as it costs to find them."""

    cost: int
    orders: Callable[[], Iterable[list[int]]]


def entries(module: ModuleGraph) -> list[Entry]:
    """The candidates for a module, cheapest first."""
    dependencies = DependencyGraph(module)

    def opening() -> Iterable[list[int]]:
        yield from module.given_orders
        hubs = _hubs(dependencies)
        # A widely read gate at the end of a long chain is no bus.
        if module.variable_groups and any(dependencies.heights[hub] < _LONG_CHAIN for hub in hubs):
            yield _by_clusters(dependencies, hubs)
        elif (
            module.variable_groups
            and dependencies.heights[-1] >= _LONG_CHAIN
            and _is_chain_of_stages(dependencies)
        ):
            yield _by_stages(dependencies)
        yield _depth_first(dependencies, dependencies.sizes, hubs)

    def plain() -> Iterable[list[int]]:
        yield dependencies.variables(range(len(dependencies.units)))
        if _is_chain_of_stages(dependencies):
            yield _by_stages(dependencies)
        yield _depth_first(dependencies, [-size for size in dependencies.sizes])

    def weighted() -> Iterable[list[int]]:
        return map(dependencies.variables, weighted_orders(dependencies, _SPLITS))

    weighting = weighting_cost(dependencies) * (_OVER_PHASES if module.variable_groups else 1)
    later = [Entry(module.size, plain), Entry(weighting, weighted)]
    return [Entry(0, opening), *later]


def _is_chain_of_stages(dependencies: DependencyGraph) -> bool:
    return len(dependencies.units) <= _UNITS_PER_STAGE * dependencies.heights[-1]


def _hubs(dependencies: DependencyGraph) -> list[int]:
    """The vertices that very many gates read, such as a power bus, lightest first."""
    least = max(_HUB_READERS, max(dependencies.readers) // 4)
    hubs = (vertex for vertex, count in enumerate(dependencies.readers) if count >= least)
    return sorted(hubs, key=dependencies.sizes.__getitem__)


def _by_clusters(dependencies: DependencyGraph, hubs: Sequence[int]) -> list[int]:
    """The hubs, and then the other units joined gate by gate, from the lightest gate up.

    Units that some light gate reads together stay together, which a search from the top does not ensure.
    """
    on_top = _units_met(dependencies, dependencies.sizes, hubs)
    leaders = list(range(len(dependencies.units)))
    clusters = {unit: deque([unit]) for unit in leaders}
    member_of: dict[int, int] = {unit: unit for unit in set(leaders).difference(on_top)}

    def leader_of(unit: int) -> int:
        while leaders[unit] != unit:
            leaders[unit] = leaders[leaders[unit]]
            unit = leaders[unit]
        return unit

    for gate in sorted(range(len(leaders), dependencies.top + 1), key=dependencies.sizes.__getitem__):
        read = [member_of[child] for child in dependencies.children[gate] if child in member_of]
        for unit in read[1:]:
            first, second = leader_of(read[0]), leader_of(unit)
            if len(clusters[first]) < len(clusters[second]):
                clusters[second].extendleft(reversed(clusters.pop(first)))
                leaders[first] = second
            elif first != second:
                clusters[first] += clusters.pop(second)
                leaders[second] = first
        if read:
            member_of[gate] = read[0]
    return dependencies.variables(
        [*on_top, *(u for units in clusters.values() for u in units if u in member_of)]
    )


def _by_stages(dependencies: DependencyGraph) -> list[int]:
    """Units by their depth, so that each stage of a long chain goes on top of the last.

    Within a stage the units that sway their gates least go first. A unit that one gate alone reads stays
    with the deepest unit in that gate: anywhere else, its value would be carried through the stages between.
    """
    units = range(len(dependencies.units))
    read_by_gates = [[child for child in children if child in units] for children in dependencies.children]
    sway = [0.0] * len(units)
    for children, read in zip(dependencies.children, read_by_gates, strict=True):
        for unit in read:
            sway[unit] += 1 / len(children)
    places = [(dependencies.depths[unit], -dependencies.readers[unit], sway[unit]) for unit in units]
    for read in filter(None, read_by_gates):
        deepest = max(places[unit] for unit in read)
        for unit in read:
            if dependencies.readers[unit] == 1 and deepest[0] > places[unit][0]:
                places[unit] = deepest
    return dependencies.variables(sorted(units, key=lambda unit: (places[unit], -unit)))


def _depth_first(
    dependencies: DependencyGraph, keys: Sequence[float], first: Sequence[int] = ()
) -> list[int]:
    """The variables as a search meets them, from `first` and then the top. Low keys go first."""
    return dependencies.variables(_units_met(dependencies, keys, [*first, dependencies.top]))


def _units_met(dependencies: DependencyGraph, keys: Sequence[float], starts: Sequence[int]) -> list[int]:
    units = []
    seen = set()
    pending = list(reversed(starts))
    while pending:
        vertex = pending.pop()
        if vertex in seen:
            continue
        seen.add(vertex)
        if vertex < len(dependencies.units):
            units.append(vertex)
        else:
            pending += sorted(dependencies.children[vertex], key=keys.__getitem__)[::-1]
    return units


def pivot_order(graph: Graph, roots: Sequence[int]) -> list[int] | None:
    """The variables in the order in which pivots test them, or None if the roots read no pivot.

    Pivots that were made from the bottom up already are a BDD, whose newest gates are at its top.
    """
    if PIVOT not in graph.kinds:
        return None
    kinds, operands = graph.kinds, graph.operands
    spine: dict[int, None] = {}
    for node in graph.cone(roots):
        if kinds[node] == PIVOT or any(literal >> 1 in spine for literal in operands[node]):
            spine[node] = None
    # Where a branch is constant, a pivot has become a plain gate that reads its test.
    tests = [literal for node in spine for literal in operands[node][: 1 if kinds[node] == PIVOT else None]]
    pending = [*roots, *(literal for literal in tests if literal >> 1 not in spine)]
    order, seen = [], set()
    while pending:
        node = pending.pop() >> 1
        if node not in seen:
            seen.add(node)
            pending += reversed(operands[node])
            if kinds[node] == VARIABLE:
                order.append(graph.arguments[node])
    return order if spine else None


def with_whole_groups(order: Sequence[int], variable_groups: Sequence[Sequence[int]]) -> list[int]:
    """The order with each variable group, in its own order, where the first of its variables stood."""
    group_of = {number: group for group in variable_groups for number in group}
    whole: dict[int, None] = {}
    for number in order:
        if number not in whole:
            whole.update(dict.fromkeys(group_of.get(number, (number,))))
    return list(whole)
