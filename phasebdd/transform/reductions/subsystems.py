"""Splitting every check into its conjuncts, and the conjuncts into subsystems that share no life."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from phasebdd.engine.graph import AND, FALSE, TRUE, Graph
from phasebdd.limits import checkpoint
from phasebdd.transform.structure_functions import StructureFunctions


@dataclass(eq=False)
class Subsystem:
    """Lives and gates that no other check reads, and the conjuncts that each moment asks of them."""

    nodes: list[int] = field(default_factory=list)
    conjuncts: dict[int, list[int]] = field(default_factory=dict)
    read_at_end: list[int] = field(default_factory=list)
    """The nodes through which the alternative structures see it."""


def find_subsystems(functions: StructureFunctions) -> tuple[list[list[int]], list[Subsystem]]:
    """Each moment's conjuncts, and the subsystems that they fall into."""
    graph = functions.graph
    split = {check: conjuncts_of(graph, check) for check in dict.fromkeys(functions.checks)}
    nodes = graph.cone(literal for asked in split.values() for literal in asked)

    leader = {node: node for node in nodes}

    def leader_of(node: int) -> int:
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    for node in nodes:
        for literal in graph.operands[node]:
            leader[leader_of(literal >> 1)] = node

    by_leader: dict[int, Subsystem] = {}
    home = {}
    for node in nodes:
        home[node] = by_leader.setdefault(leader_of(node), Subsystem())
        home[node].nodes.append(node)
    for check_time, check in enumerate(functions.checks):
        checkpoint()
        for literal in split[check]:
            if literal != FALSE:
                home[literal >> 1].conjuncts.setdefault(check_time, []).append(literal)
    _share_out_the_end(graph, functions.at_end, home)
    return [split[check] for check in functions.checks], list(by_leader.values())


def _share_out_the_end(graph: Graph, at_end: Sequence[int], home: dict[int, Subsystem]) -> None:
    """Give each subsystem the gates of the alternative structures that read nothing else."""
    read_outside = list(at_end)
    for node in graph.cone(at_end, home):
        homes = {home.get(literal >> 1) for literal in graph.operands[node]}
        if len(homes) == 1 and (only := homes.pop()) is not None:
            home[node] = only
            only.nodes.append(node)
        else:
            read_outside += graph.operands[node]
    for node in dict.fromkeys(literal >> 1 for literal in read_outside):
        if node in home:
            home[node].read_at_end.append(node)


def conjuncts_of(graph: Graph, check: int) -> list[int]:
    """The literals that must all hold, none of them an `and`; just FALSE if two contradict each other."""
    found, seen, pending = [], {TRUE}, [check]
    while pending:
        literal = pending.pop()
        if literal not in seen:
            seen.add(literal)
            if literal & 1 or graph.kinds[literal >> 1] != AND:
                found.append(literal)
            else:
                pending.extend(reversed(graph.operands[literal >> 1]))
    return [FALSE] if any(literal ^ 1 in seen for literal in found) else found
