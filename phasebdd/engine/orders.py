"""Heuristics for the order of a piece's variables."""

from __future__ import annotations

from collections.abc import Iterator

from phasebdd.engine.pieces import Piece


def candidate_orders(piece: Piece, keep_bands: bool) -> Iterator[list[int]]:
    graph = piece.graph
    weight = [1.0] * len(graph)
    for node, operands in enumerate(graph.operands):
        if operands:
            weight[node] = sum(weight[literal >> 1] for literal in operands)
    yield _depth_first(piece, [0.0] * len(graph))
    yield _depth_first(piece, weight)
    yield _depth_first(piece, [-w for w in weight])
    if not keep_bands:
        yield from piece.other_orders


def _depth_first(piece, keys):
    bands = {number: band for band in piece.bands for number in band}
    order = {}
    seen = {0}
    pending = [root >> 1 for root in reversed(piece.roots)]
    while pending:
        node = pending.pop()
        if node in seen:
            continue
        seen.add(node)
        if node <= len(piece.leaves):
            if node - 1 not in order:
                order.update(dict.fromkeys(bands.get(node - 1, (node - 1,))))
        else:
            pending += reversed(sorted((x >> 1 for x in piece.graph.operands[node]), key=keys.__getitem__))
    return list(order)
