"""A subsystem's states as counts of failed lives, and the states that each check lets pass."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from phasebdd.engine.bdd.diagram import Indices
from phasebdd.engine.graph import (
    AND,
    PIVOT,
    VARIABLE,
    VOTE,
    Graph,
    is_negated,
    literal_of,
    negation,
    node_of,
)
from phasebdd.limits import checkpoint
from phasebdd.records import record
from phasebdd.transform.context import BuildContext
from phasebdd.transform.reductions.questions import Questions
from phasebdd.transform.reductions.subsystems import Subsystem
from phasebdd.transform.sources import Lifetime
from phasebdd.transform.structure_functions import StructureFunctions
from phasebdd.transform.timeline import Partition

Truth = NDArray[np.bool_]

# A few lives are quicker to follow state by state than through a diagram; many, only if they are alike.
_MOST_LIVES_ONE_BY_ONE = 12
_LEAST_ALIKE = 6
_MOST_STATES = 4_000_000
_MOST_TRANSITIONS = 25_000_000
_MOST_READ_AT_END = 30
_MOST_ENDINGS = 64


@record()
class Pool:
    """`size` lives that are alike and interchangeable. From `cap` failures on, more make no difference."""

    lifetime: Lifetime
    partition: Partition
    size: int
    cap: int


@record()
class Endings:
    """The states in groups that the alternative structures, which read `nodes`, cannot tell apart."""

    nodes: Sequence[int]
    truths: Truth
    """By ending, the truth of each node."""
    states: Indices
    starts: Indices
    """The flattened states ending by ending, and where each ending starts among them."""


@record(eq=False)
class Pooled:
    """A state is the number of failures in each pool."""

    pools: Sequence[Pool]
    passes: Truth
    """Rows of flattened states."""
    row_at: Indices
    """The row that each check of the line applies."""
    endings: Endings | None


def pooled(
    subsystem: Subsystem, questions: Questions, functions: StructureFunctions, context: BuildContext
) -> Pooled | None:
    """The subsystem as pools; None if it has too many states or endings, or a part that is no lifetime."""
    checkpoint()
    graph, line = functions.graph, questions.check_times
    outputs = {
        n: functions.outputs[graph.arguments[n]] for n in subsystem.nodes if graph.kinds[n] == VARIABLE
    }
    lifetimes = {n: output for n, output in outputs.items() if isinstance(output, Lifetime)}
    if len(lifetimes) < len(outputs) or len(subsystem.read_at_end) > _MOST_READ_AT_END:
        return None
    reads = (
        _reads_on_branches(graph, subsystem, questions)
        if questions.segments
        else dict.fromkeys(lifetimes, line)
    )

    def partition(node: int) -> Partition:
        return functions.timeline.partition(reads[node], lifetimes[node].renewals)

    classes = [([node], 1) for node in lifetimes]
    if len(lifetimes) > _MOST_LIVES_ONE_BY_ONE:
        classes, candidates = (
            [],
            _interchangeable(graph, subsystem, lambda n: (reads[n], lifetimes[n].renewals)),
        )
        if not _worth_counting(candidates):
            return None
        for nodes, cap in candidates:
            alike = (
                context.sort_alike([lifetimes[node] for node in nodes], partition(nodes[0]))
                if len(nodes) > 1
                else [[0]]
            )
            classes += [([nodes[place] for place in places], min(cap, len(places))) for places in alike]
        if not _worth_counting(classes):
            return None
    states = _States(graph, subsystem.nodes, classes)
    endings = states.endings(subsystem.read_at_end) if subsystem.read_at_end else None
    if endings is not None and len(endings.truths) > _MOST_ENDINGS:
        return None
    for nodes, _ in classes:
        if len(nodes) > 1:
            context.rely_on([lifetimes[node] for node in nodes], partition(nodes[0]))
    context.make_room(max(len(classes) * len(line), *((cap + 1) * len(nodes) for nodes, cap in classes)))
    context.make_room(math.prod(cap + 1 for _, cap in classes) * 2 ** max(len(questions.segments), 1))
    rows: dict[tuple[int, ...], int] = {}
    row_at = [
        rows.setdefault(tuple(subsystem.conjuncts.get(check_time, ())), len(rows)) for check_time in line
    ]
    passes = np.ones((len(rows), *states.shape), dtype=bool)
    for conjuncts, row in rows.items():
        for literal in conjuncts:
            passes[row] &= states.truth(literal)
    pools = [Pool(lifetimes[nodes[0]], partition(nodes[0]), len(nodes), cap) for nodes, cap in classes]
    return Pooled(pools, passes.reshape(len(rows), -1), np.array(row_at, dtype=np.intp), endings)


def _reads_on_branches(
    graph: Graph, subsystem: Subsystem, questions: Questions
) -> dict[int, tuple[int, ...]]:
    """For each node, the checks up to the last that reads it on each path: other branches do not age it."""
    lasts = {node: [-1] * len(questions.paths) for node in subsystem.nodes}
    for number, path in enumerate(questions.paths):
        for place, check in enumerate(path):
            for literal in subsystem.conjuncts.get(check, ()):
                lasts[node_of(literal)][number] = place
    for node in reversed(subsystem.nodes):
        for operand in map(node_of, graph.operands[node]):
            lasts[operand] = list(map(max, lasts[operand], lasts[node]))
    found = {
        ends: tuple(
            sorted(
                {check for path, end in zip(questions.paths, ends, strict=True) for check in path[: end + 1]}
            )
        )
        for ends in set(map(tuple, lasts.values()))
    }
    return {node: found[tuple(ends)] for node, ends in lasts.items()}


def _worth_counting(classes: Sequence[tuple[Sequence[int], int]]) -> bool:
    states = math.prod(cap + 1 for _, cap in classes)
    if states > _MOST_STATES or max(cap for _, cap in classes) ** 2 > _MOST_TRANSITIONS:
        return False
    return states <= 2**_MOST_LIVES_ONE_BY_ONE or max(len(nodes) for nodes, _ in classes) >= _LEAST_ALIKE


def _interchangeable(
    graph: Graph, subsystem: Subsystem, trait: Callable[[int], Hashable]
) -> list[tuple[list[int], int]]:
    """Classes of variables with one trait that gates and checks read alike, each with its cap."""
    uses: dict[int, list[tuple[int, int]]] = {node: [] for node in subsystem.nodes}
    caps = dict.fromkeys(uses, 1)
    for node in subsystem.nodes:
        kind, operands = graph.kinds[node], graph.operands[node]
        for place, literal in enumerate(operands):
            if node_of(literal) in uses:
                uses[node_of(literal)].append((node, 2 + place if kind == PIVOT else is_negated(literal)))
                decisive = 1 if kind == AND else len(operands) - graph.arguments[node] + 1
                monotone = kind in (AND, VOTE) and not is_negated(literal)
                caps[node_of(literal)] = max(caps[node_of(literal)], decisive if monotone else len(uses))
    for check_time, conjuncts in subsystem.conjuncts.items():
        for literal in conjuncts:
            if node_of(literal) in uses:
                uses[node_of(literal)].append((-1 - check_time, is_negated(literal)))
                caps[node_of(literal)] = len(uses) if is_negated(literal) else caps[node_of(literal)]
    for node in uses.keys() & subsystem.read_at_end:
        uses[node].append((node, 0))  # It is seen by itself, so no other can take its place.
    classes: dict[Hashable, list[int]] = {}
    for node in (node for node in uses if graph.kinds[node] == VARIABLE):
        read_by, beside = uses[node], None
        if (
            len(read_by) == 1
            and (gate := read_by[0][0]) > node
            and graph.kinds[gate] == AND
            and not read_by[0][1]
        ):
            # Such as a member of a common cause, which is read only together with that cause.
            others = frozenset(graph.operands[gate]) - {literal_of(node)}
            if all(len(uses[node_of(other)]) > 1 for other in others):
                read_by, beside, caps[node] = uses[gate], others, len(uses)
        classes.setdefault((tuple(sorted(read_by)), beside, trait(node)), []).append(node)
    return [(nodes, min(caps[nodes[0]], len(nodes))) for nodes in classes.values()]


class _States:
    """The truth of each gate in every state. Of interchangeable lives, the first have failed."""

    def __init__(
        self, graph: Graph, nodes: Sequence[int], classes: Sequence[tuple[Sequence[int], int]]
    ) -> None:
        self.shape = tuple(cap + 1 for _, cap in classes)
        self._true: dict[int, Truth] = {}
        for axis, (members, cap) in enumerate(classes):
            failed = np.arange(cap + 1).reshape([-1 if a == axis else 1 for a in range(len(classes))])
            self._true.update((2 * member, failed <= place) for place, member in enumerate(members))
        for node in nodes:
            if graph.kinds[node] != VARIABLE:
                self._true[2 * node] = self._gate(
                    graph.kinds[node], graph.operands[node], graph.arguments[node]
                )

    def truth(self, literal: int) -> Truth:
        if literal not in self._true:
            self._true[literal] = ~self._true[negation(literal)]
        return self._true[literal]

    def endings(self, nodes: Sequence[int]) -> Endings:
        codes = np.zeros(self.shape, dtype=np.int32)
        for place, node in enumerate(nodes):
            codes |= self.truth(2 * node).astype(np.int32) << place
        states = np.argsort(codes, axis=None, kind="stable")
        found, starts = np.unique(codes.ravel()[states], return_index=True)
        return Endings(nodes, (found[:, None] >> np.arange(len(nodes))) & 1 == 1, states, starts)

    def _gate(self, kind: int, operands: Sequence[int], minimum: int) -> Truth:
        if kind == PIVOT:
            test, high, low = map(self.truth, operands)
            return np.where(test, high, low)
        # Operands of one pool have one shape, and adding those first keeps the arrays small.
        sums: dict[tuple[int, ...], NDArray[np.int32]] = {}
        for truth in map(self.truth, operands):
            sums[truth.shape] = np.add(sums.get(truth.shape, 0), truth, dtype=np.int32)
        holding = np.asarray(reduce(np.add, sums.values()))
        if kind == AND:
            return np.asarray(holding == len(operands))
        return np.asarray(holding >= minimum if kind == VOTE else holding % 2 == 1)
