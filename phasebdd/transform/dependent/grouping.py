"""Finds the smallest groups of variables that depend on each other, and what the checks read from each."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from phasebdd.disjoint_sets import DisjointSets
from phasebdd.engine.graph import (
    AND,
    FALSE,
    Graph,
    is_negated,
    literal_of,
    negated_if,
    negation,
    node_of,
)
from phasebdd.engine.queries import RISES, conjuncts_of, factored, trends, variables_of
from phasebdd.limits import checkpoint
from phasebdd.transform.dependent.dynamics import Tie
from phasebdd.transform.dependent.group import DependentGroup, GroupLifetime, GroupOutput
from phasebdd.transform.dependent.logic import DependentLogic
from phasebdd.transform.sources import ComponentLifetime, Output

_MIXED = -1


def with_groups(
    logic: DependentLogic, roots: Sequence[int], checks: int
) -> tuple[Graph, list[Output], list[int]]:
    """The roots in a new graph, whose variables are independent sources and the outputs of groups.

    The first roots are those of so many check times.
    """
    members, assumed = _find_groups(logic, roots)
    graph = logic.graph
    roots = factored(graph, roots, assumed) if assumed else roots
    homes = {node_of(variable): number for number, variables in enumerate(members) for variable in variables}
    reading = _Reading(graph, homes)
    gathered = [reading.check(root) if place < checks else root for place, root in enumerate(roots)]
    gathered = reading.gather(gathered)
    trend = trends(graph, graph.cone(reading.outputs), logic.gates.monotone)
    by_group: dict[int, list[int]] = {}
    for literal in reading.outputs:
        by_group.setdefault(homes[node_of(literal)], []).append(
            literal if trend(literal) & RISES else negation(literal)
        )
    target, outputs, given = Graph(), list[Output](), dict[int, int]()
    conjuncts = list(map(set, reading.vital))
    for number, literals in by_group.items():
        checkpoint()
        group = DependentGroup(logic, members[number], assumed, literals, conjuncts)
        is_life = len(literals) == 1 and trend(literals[0]) & RISES and not group.recovers
        for place, literal in enumerate(literals):
            outputs.append(GroupLifetime(group) if is_life else GroupOutput(group, place))
            given[node_of(literal)] = negated_if(target.variable(), is_negated(literal))

    def independent(number: int) -> int:
        outputs.append(logic.sources[graph.variables[number]])
        return target.variable()

    return target, outputs, graph.copy_into(target, gathered, independent, given)


def _support(graph: Graph, literals: Collection[int]) -> list[int]:
    return [graph.variables[number] for number in variables_of(graph, literals)]


def _find_groups(logic: DependentLogic, roots: Sequence[int]) -> tuple[list[list[int]], set[int]]:
    """Each group's variables; and the shared variables that the groups may take to be true."""
    graph = logic.graph
    ties = _ties_that_matter(graph, logic.dynamics.ties, roots)
    owned = {variable for tie in ties for variable in tie.owners}
    sets = DisjointSets[int]()
    for tie in ties:
        sets.join(next(iter(tie.owners)), [*tie.owners, *owned.intersection(tie.guards)])
    readers: dict[int, dict[int, None]] = {}
    for tie in ties:
        for variable in tie.guards:
            if variable not in owned:
                readers.setdefault(variable, {})[sets.find(next(iter(tie.owners)))] = None
    assumed = {
        variable
        for variable, groups in readers.items()
        if _is_worth_assuming(logic, variable, len(groups))
        and groups.keys().isdisjoint(map(sets.find, _still_read(graph, roots, variable)))
    }
    for variable, groups in readers.items():
        if variable not in assumed:
            sets.join(variable, groups)
    return sets.sets(sorted((owned | readers.keys()) - assumed)), assumed


def _ties_that_matter(graph: Graph, ties: Sequence[Tie], roots: Sequence[int]) -> list[Tie]:
    """Those that can affect the roots, with their guards as variables."""
    by_owner: dict[int, list[Tie]] = {}
    for tie in ties:
        for owner in tie.owners:
            by_owner.setdefault(owner, []).append(tie)
    pending, found, supports = _support(graph, roots), dict[int, Tie](), dict[int, list[int]]()
    while pending:
        checkpoint()
        for tie in by_owner.pop(pending.pop(), ()):
            if id(tie) not in found:
                for node in map(node_of, tie.guards):
                    if node not in supports:
                        supports[node] = _support(graph, [literal_of(node)])
                found[id(tie)] = Tie(
                    tie.owners, {v: None for guard in tie.guards for v in supports[node_of(guard)]}
                )
                pending += [v for v in (*tie.owners, *found[id(tie)].guards) if v in by_owner]
    return list(found.values())


def _is_worth_assuming(logic: DependentLogic, variable: int, groups: int) -> bool:
    """Something that never recovers was true all along if it is true at a check."""
    source = logic.sources.get(variable)
    if not isinstance(source, ComponentLifetime) or source.component in logic.recovering:
        return False
    return (
        groups > 1 or source.share == "common" or logic.mission.components[source.component].life is not None
    )


def _still_read(graph: Graph, roots: Sequence[int], false: int) -> list[int]:
    """The variables that the roots read once one has turned false, as a shared bus or a common cause does."""
    scratch = graph.with_same_variables()
    copies = graph.copy_into(
        scratch, roots, lambda n: FALSE if graph.variables[n] == false else scratch.variables[n]
    )
    return [graph.variables[number] for number in variables_of(scratch, copies)]


class _Reading:
    """Makes each group's outputs as few as it can: the largest gates that read nothing else."""

    def __init__(self, graph: Graph, homes: dict[int, int]) -> None:
        self._graph, self._homes = graph, homes
        self.outputs: dict[int, None] = {}
        self.vital: list[list[int]] = []
        """For each check, the outputs that it cannot do without."""
        self._split: dict[int, tuple[int, list[int]]] = {}

    def check(self, root: int) -> int:
        if root not in self._split:
            conjuncts = self._joined(conjuncts_of(self._graph, root))
            self._split[root] = (
                self._graph.all_of(conjuncts),
                [x for x in conjuncts if self._home(x) != _MIXED],
            )
        self.vital.append(self._split[root][1])
        return self._split[root][0]

    def gather(self, roots: Sequence[int]) -> list[int]:
        graph = self._graph
        for root in roots:
            self._home(root)
        pure = {node: literal_of(node) for node, home in self._homes.items() if home != _MIXED}

        def gate(kind: int, operands: Sequence[int], argument: int) -> int:
            return graph.gate(kind, self._joined(operands) if kind == AND else operands, argument)

        gathered = graph.copy_into(graph, roots, graph.variables.__getitem__, pure, gate)
        pending, seen = list(gathered), set()
        while pending:
            if (node := node_of(pending.pop())) not in seen:
                seen.add(node)
                if self._home(literal_of(node)) != _MIXED:
                    self.outputs[literal_of(node)] = None
                else:
                    pending += graph.operands[node]
        return gathered

    def _joined(self, conjuncts: Sequence[int]) -> list[int]:
        by_home: dict[object, list[int]] = {}
        for literal in conjuncts:
            home = self._home(literal)
            by_home.setdefault((literal,) if home == _MIXED else home, []).append(literal)
        return [self._graph.all_of(literals) for literals in by_home.values()]

    def _home(self, literal: int) -> int:
        graph, homes = self._graph, self._homes
        pending = [node_of(literal)]
        while pending:
            node = pending[-1]
            if node not in homes:
                reads = list(map(node_of, graph.operands[node]))
                if unknown := [read for read in reads if read not in homes]:
                    pending += unknown
                    continue
                found = {homes[read] for read in reads}
                homes[node] = found.pop() if len(found) == 1 else _MIXED
            pending.pop()
        return homes[node_of(literal)]
