"""Modules across phases: a coherent subsystem that shares nothing has a life, just as a component has."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.circuit import Circuit
from phasebdd.engine.graph import AND, FALSE, VARIABLE, VOTE, Graph, is_negated, negated_if, negation, node_of
from phasebdd.engine.modules import isolate_modules
from phasebdd.engine.queries import FALLS, RISES, trends
from phasebdd.limits import checkpoint
from phasebdd.records import record
from phasebdd.transform.ageing import Ageing, chances, hazard_of
from phasebdd.transform.context import BuildContext
from phasebdd.transform.sources import Lifetime, Output
from phasebdd.transform.structure_functions import StructureFunctions
from phasebdd.transform.timeline import Partition

# The diagram of "worked then, and has failed now" can be the square of the structure's own. A large module
# does without it where the difference of two hazards still has eleven digits.
_MOST_MEMBERS_ALWAYS_PAIRED = 24
_LEAST_SAFE_DIFFERENCE = 1e-4
_LEAST_VOTERS_WORTH_COUNTING = 32


@record(eq=False)
class SeriesLife(Lifetime):
    """Lasts while all its members do."""

    members: Sequence[Lifetime]
    renewals: frozenset[str] = frozenset()

    def hazards(self, ageing: Ageing, partition: Partition) -> Table:
        total = self.members[0].hazards(ageing, partition)
        for member in self.members[1:]:
            total += member.hazards(ageing, partition)
        return total


class ModuleStructure:
    """A coherent structure, and its diagrams. Modules that differ only in their members share one."""

    def __init__(self, graph: Graph, root: int, context: BuildContext) -> None:
        self._graph = graph
        self._root = root
        self._context = context

    @cached_property
    def at_one_time(self) -> Circuit:
        """Roots: it has failed; it works."""
        return self._context.compile(self._graph, [negation(self._root), self._root], ())

    @cached_property
    def over_an_interval(self) -> Circuit:
        """Two variables a member, for before the interval and for it. Roots: it fails in it; it survives."""
        graph = Graph()
        pairs = [(graph.variable(), graph.variable()) for _ in self._graph.variables]
        (before,) = self._graph.copy_into(graph, [self._root], lambda member: pairs[member][0])
        (after,) = self._graph.copy_into(graph, [self._root], lambda member: graph.all_of(pairs[member]))
        variable_groups = [[2 * member, 2 * member + 1] for member in range(len(pairs))]
        return self._context.compile(graph, [graph.all_of((before, negation(after))), after], variable_groups)


@record(eq=False)
class ModuleLife(Lifetime):
    """Lasts while its members satisfy a coherent structure. Each interval is a column of one traversal."""

    shape: ModuleStructure
    members: Sequence[Lifetime]
    renewals: frozenset[str] = frozenset()

    def hazards(self, ageing: Ageing, partition: Partition) -> Table:
        during = np.stack([member.hazards(ageing, partition) for member in self.members], axis=1)
        before = partition.before(during)
        if len(partition.intervals) == 1 or len(self.members) > _MOST_MEMBERS_ALWAYS_PAIRED:
            hazards = self._by_difference(before, during, partition)
            if hazards is not None:
                return hazards
        paired = np.stack([before, during], axis=2).reshape(len(during), -1, ageing.columns)
        return _hazards_from(self.shape.over_an_interval, paired)

    def _by_difference(self, before: Table, during: Table, partition: Partition) -> Table | None:
        totals = _hazards_from(self.shape.at_one_time, before + during)
        hazards = totals.copy()
        for index, interval in enumerate(partition.intervals):
            if interval.previous is not None:
                earlier = totals[interval.previous]
                at_risk = during[index].any(axis=0) & np.isfinite(earlier)
                hazards[index] = np.subtract(
                    totals[index], earlier, out=np.zeros_like(earlier), where=at_risk
                )
                if (at_risk & (hazards[index] < _LEAST_SAFE_DIFFERENCE * earlier)).any():
                    return None
        return hazards


def _hazards_from(diagram: Circuit, hazards: Table) -> Table:
    """From hazards by interval, variable and column, those of the diagram by interval and column."""
    intervals, variables, columns = hazards.shape
    failed, survived = diagram.solve(*chances(hazards.transpose(1, 0, 2).reshape(variables, -1)))
    return hazard_of(failed, survived).reshape(intervals, columns)


def merge_modules(functions: StructureFunctions, context: BuildContext) -> StructureFunctions:
    """The functions with one life in the place of each largest module that has one."""
    source, roots, modules = isolate_modules(functions.graph, functions.roots)
    nodes = source.cone(roots)
    trend = trends(source, nodes)
    barred = _barred(source, nodes, functions, context)
    merged = {node for node in modules if node not in barred and trend(2 * node) in (RISES, FALLS)}

    wanted = {node_of(root) for root in roots}
    for node in reversed(nodes):
        if node in wanted and node not in merged:
            wanted.update(node_of(literal) for literal in source.operands[node])

    readers = Counter(map(node_of, (*roots, *(x for node in nodes for x in source.operands[node]))))
    graph = Graph()
    lifetimes: list[Output] = []
    copies = {0: FALSE}
    shapes: dict[object, ModuleStructure] = {}
    for node in filter(wanted.__contains__, nodes):
        checkpoint()
        kind, argument = source.kinds[node], source.arguments[node]
        if kind == VARIABLE:
            lifetimes.append(functions.outputs[argument])
            copies[node] = graph.variable()
        elif node in merged:
            negated = trend(2 * node) == FALLS
            lifetimes.append(_life_of(source, 2 * node + negated, functions, shapes, context))
            copies[node] = graph.variable() + negated
        else:
            operands = [negated_if(copies[node_of(x)], is_negated(x)) for x in source.operands[node]]
            if kind == AND:
                private = [readers[node_of(x)] == 1 for x in source.operands[node]]
                operands = _joined_in_series(graph, operands, private, lifetimes)
            copies[node] = graph.gate(kind, operands, argument)
    return functions.rebuilt(
        graph, lifetimes, [negated_if(copies[node_of(root)], is_negated(root)) for root in roots]
    )


def _joined_in_series(
    graph: Graph, operands: Sequence[int], private: Sequence[bool], lifetimes: list[Output]
) -> list[int]:
    """The operands of an `and`, with one variable for those lives of its own that are renewed together."""
    kept, together = [], dict[frozenset[str], dict[int, Lifetime]]()
    for literal, is_private in zip(operands, private, strict=True):
        node = node_of(literal)
        life = lifetimes[graph.arguments[node]] if graph.kinds[node] == VARIABLE else None
        if is_private and not is_negated(literal) and isinstance(life, Lifetime):
            together.setdefault(life.renewals, {})[literal] = life
        else:
            kept.append(literal)
    for renewals, lives in together.items():
        if len(lives) > 1:
            lifetimes.append(SeriesLife(list(lives.values()), renewals))
        kept.append(graph.variable() if len(lives) > 1 else next(iter(lives)))
    return kept


def _barred(
    graph: Graph, nodes: Sequence[int], functions: StructureFunctions, context: BuildContext
) -> set[int]:
    """The nodes above a renewed life, which can work again, or above a large vote that is better counted."""
    barred = set()
    for node in nodes:
        kind, operands = graph.kinds[node], graph.operands[node]
        if kind == VARIABLE:
            output = functions.outputs[graph.arguments[node]]
            bar = output.recovers or not isinstance(output, Lifetime)
        elif kind == VOTE and len(operands) >= _LEAST_VOTERS_WORTH_COUNTING:
            bar = _alike_voters(graph, operands, functions, context)
        else:
            bar = False
        if bar or any(node_of(literal) in barred for literal in operands):
            barred.add(node)
    return barred


def _alike_voters(
    graph: Graph, voters: Sequence[int], functions: StructureFunctions, context: BuildContext
) -> bool:
    if any(graph.kinds[node_of(voter)] != VARIABLE for voter in voters) or not all(
        isinstance(functions.outputs[graph.arguments[node_of(voter)]], Lifetime) for voter in voters
    ):
        return False
    lifetimes = [functions.lifetime(graph.arguments[node_of(voter)]) for voter in voters]
    return len(context.sort_alike(lifetimes, functions.timeline.partition((functions.timeline.end,)))) <= 2


def _life_of(
    source: Graph,
    root: int,
    functions: StructureFunctions,
    shapes: dict[object, ModuleStructure],
    context: BuildContext,
) -> Lifetime:
    nodes = source.cone([root])
    members = [functions.lifetime(source.arguments[node]) for node in nodes if source.kinds[node] == VARIABLE]
    gates = [node for node in nodes if source.kinds[node] != VARIABLE]
    if not is_negated(root) and all(
        source.kinds[n] == AND and not any(is_negated(x) for x in source.operands[n]) for n in gates
    ):
        return SeriesLife(members)
    graph = Graph()
    (copy,) = source.copy_into(graph, [root], lambda _: graph.variable())
    key = (copy, *graph.kinds, *graph.operands, *graph.arguments)
    if key not in shapes:
        shapes[key] = ModuleStructure(graph, copy, context)
    context.make_room(4 * len(members) * len(functions.checks))
    return ModuleLife(shapes[key], members)
