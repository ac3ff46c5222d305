"""Recovers the order in which a mesh of PIVOT gates decides its variables.

Such a mesh is a decision diagram already. In its own order each gate costs one node, and in the order of a
depth-first walk, which jumps wherever a gate skips a variable, the diagram explodes.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator, Mapping, Sequence

from phasebdd.engine.graph import PIVOT
from phasebdd.engine.pieces import Piece

_MOST_BANDS_IN_A_TEST = 32


def pivot_bands(piece: Piece) -> list[list[int]] | None:
    """The piece's bands, with all that one mesh reads joined in its order. None if there is no mesh."""
    graph = piece.graph
    if PIVOT not in graph.kinds:
        return None
    bands = {number + 1: [number] for number in range(len(piece.leaves))}
    bands.update((number + 1, band) for band in piece.bands for number in band)
    tests = _small_tests(piece, bands)
    pivots = [n for n, kind in enumerate(graph.kinds) if kind == PIVOT and graph.operands[n][0] >> 1 in tests]
    if not pivots:
        return None
    # A test is known by its first band, so that the tests of one band, however many, are one decision.
    decisions = {node: band[0] + 1 for node, band in bands.items()} | {
        n: read[0] for n, read in tests.items()
    }
    companions: dict[int, dict[int, None]] = {}
    for read in tests.values():
        companions.setdefault(read[0], {}).update(dict.fromkeys(read))

    joined: list[list[int]] = []
    taken: set[int] = set()
    for mesh in _meshes(_precedences(piece, pivots, decisions)):
        heads = dict.fromkeys(
            head for node in mesh if node in bands for head in companions.get(node, (node,))
        )
        joined.append([number for head in heads if head not in taken for number in bands[head]])
        taken.update(heads)
    return [band for band in joined if len(band) > 1] + [b for b in piece.bands if b[0] + 1 not in taken]


def _small_tests(piece: Piece, bands: Mapping[int, Sequence[int]]) -> dict[int, list[int]]:
    """For each test that reads few bands, those bands, each as the node of its first variable."""
    graph = piece.graph
    tests = {
        operands[0] >> 1 for kind, operands in zip(graph.kinds, graph.operands, strict=True) if kind == PIVOT
    }
    reads: dict[int, list[int] | None] = {node: [band[0] + 1] for node, band in bands.items()}
    for node in graph.cone(2 * test for test in tests):
        if node not in bands:
            parts = [reads[literal >> 1] for literal in graph.operands[node]]
            heads = list(dict.fromkeys(head for part in parts for head in part or ()))
            reads[node] = heads if all(parts) and len(heads) <= _MOST_BANDS_IN_A_TEST else None
    return {test: read for test in sorted(tests) if (read := reads[test])}


def _precedences(piece: Piece, pivots: Sequence[int], decisions: Mapping[int, int]) -> dict[int, list[int]]:
    """What comes after each node: a pivot is followed by its decision, and that by its branches."""
    graph = piece.graph
    deciding = set(pivots)
    pending = [decisions.get(node, node) for node in pivots]
    later: dict[int, list[int]] = {}
    seen = set()
    while pending:
        node = pending.pop()
        if node not in seen:
            seen.add(node)
            operands = [decisions.get(literal >> 1, literal >> 1) for literal in graph.operands[node]]
            pending += operands
            later.setdefault(node, []).extend(operands[:1] if node in deciding else operands)
            if node in deciding:
                later.setdefault(operands[0], []).extend(n for n in operands[1:] if n != operands[0])
    return later


def _meshes(later: Mapping[int, Sequence[int]]) -> Iterator[list[int]]:
    """Each connected part in topological order. A variable that is decided twice makes a cycle, which is
    broken at the node that has waited longest."""
    waiting = Counter(node for nodes in later.values() for node in nodes)
    for part in _connected_parts(later):
        order = [node for node in part if not waiting[node]]
        done = set(order)
        touched: deque[int] = deque()
        unreached = iter(part)
        for place in range(len(part)):
            while place == len(order):
                node = touched.popleft() if touched else next(unreached)
                if node not in done:
                    done.add(node)
                    order.append(node)
            for node in later[order[place]]:
                waiting[node] -= 1
                if waiting[node]:
                    touched.append(node)
                elif node not in done:
                    done.add(node)
                    order.append(node)
        yield order


def _connected_parts(later: Mapping[int, Sequence[int]]) -> Iterator[list[int]]:
    """The nodes of each, youngest first."""
    neighbours = {node: list(nodes) for node, nodes in later.items()}
    for node, nodes in later.items():
        for other in nodes:
            neighbours[other].append(node)
    while neighbours:
        part = [next(iter(neighbours))]
        pending = neighbours.pop(part[0])
        while pending:
            node = pending.pop()
            if node in neighbours:
                part.append(node)
                pending += neighbours.pop(node)
        yield sorted(part, reverse=True)
