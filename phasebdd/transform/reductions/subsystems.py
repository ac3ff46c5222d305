"""Splitting every check into its conjuncts, and the conjuncts into subsystems that share no life."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from phasebdd.disjoint_sets import DisjointSets
from phasebdd.engine.graph import FALSE, VARIABLE, Graph, node_of
from phasebdd.engine.queries import conjuncts_of
from phasebdd.limits import checkpoint
from phasebdd.transform.structure_functions import StructureFunctions


@dataclass(eq=False)
class Subsystem:
    """Lives and gates that no other check reads, and the conjuncts that each check asks of them."""

    nodes: list[int] = field(default_factory=list)
    conjuncts: dict[int, list[int]] = field(default_factory=dict)
    read_at_end: list[int] = field(default_factory=list)
    """The nodes through which the alternative structures see it."""


def find_subsystems(functions: StructureFunctions) -> tuple[list[list[int]], list[Subsystem]]:
    """Each check's conjuncts, and the subsystems that they fall into."""
    graph = functions.graph
    split = {check: conjuncts_of(graph, check) for check in dict.fromkeys(functions.checks)}
    nodes = graph.cone(literal for asked in split.values() for literal in asked)

    first_of: dict[int, int] = {}
    joined = DisjointSets[int]()
    for node in nodes:
        joined.join(node, map(node_of, graph.operands[node]))
        if graph.kinds[node] == VARIABLE:
            joined.join(
                node, [first_of.setdefault(id(functions.outputs[graph.arguments[node]].source), node)]
            )
    by_leader: dict[int, Subsystem] = {}
    home = {}
    for node in nodes:
        home[node] = by_leader.setdefault(joined.find(node), Subsystem())
        home[node].nodes.append(node)
    for check_time, check in enumerate(functions.checks):
        checkpoint()
        for literal in split[check]:
            if literal != FALSE:
                home[node_of(literal)].conjuncts.setdefault(check_time, []).append(literal)
    _share_out_the_end(graph, functions.at_end, home)
    return [split[check] for check in functions.checks], list(by_leader.values())


def _share_out_the_end(graph: Graph, at_end: Sequence[int], home: dict[int, Subsystem]) -> None:
    """Give each subsystem the gates of the alternative structures that read nothing else."""
    read_outside = list(at_end)
    for node in graph.cone(at_end, home):
        homes = {home.get(node_of(literal)) for literal in graph.operands[node]}
        if len(homes) == 1 and (only := homes.pop()) is not None:
            home[node] = only
            only.nodes.append(node)
        else:
            read_outside += graph.operands[node]
    for node in dict.fromkeys(node_of(literal) for literal in read_outside):
        if node in home:
            home[node].read_at_end.append(node)
