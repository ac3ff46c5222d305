"""Rauzy's algorithm: the minimal solutions of a diagram's roots, found module by module.

At rest every variable is true. A solution is a set of variables whose falling, while the others stay true,
makes a root true. With each module turned so that it is false at rest, a minimal solution holds either
nothing of a module or one minimal solution of it. So a module stays one test, whatever the gates around it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phasebdd.engine.bdd.diagram import Diagram, Indices
from phasebdd.engine.bdd.traversal import literal_values
from phasebdd.engine.graph import FALSE, TRUE
from phasebdd.engine.kernels.choice import cudd_library
from phasebdd.engine.zbdd.cudd import CuddZbdd, has_zdds
from phasebdd.engine.zbdd.families import EMPTY_SET, NO_SETS, Families
from phasebdd.engine.zbdd.python import Listing, Zbdd
from phasebdd.limits import checkpoint

_FEWEST_NODES_FOR_CUDD = 200
_MOST_LEVELS_FOR_CUDD = 20_000
"""CUDD recurses once for each level, on the stack of the calling thread."""
_NODES_BETWEEN_CHECKPOINTS = 64


class _Turned(NamedTuple):
    """A diagram's nodes, with every test false at rest."""

    test: Indices
    high: Indices
    low: Indices


def minimal_solutions(diagram: Diagram, *, convex: bool) -> tuple[Families, list[int]]:
    """The family of each root's minimal solutions. The diagram's tests must be true variables or modules.

    `convex` promises that each root is `f and not g` for some monotone f and g, as any monotone root is.
    A minimal solution of a node's high side then holds one of the low side only by being it, so a plain
    difference of sets does the work of the slower search for supersets.
    """
    turned = _turn(diagram)
    families = Families(diagram.variables)
    solved = {FALSE: NO_SETS, TRUE: EMPTY_SET} | {3 + 2 * v: 2 + v for v in range(diagram.variables)}
    entries = {*diagram.roots.tolist(), *turned.test.tolist()}
    for rows, tests in _modules(diagram, turned):
        roots = [row[0] for row in rows if row[0] in entries]
        listing = _solve_module(rows, roots, diagram.kernel, convex)
        moved = [NO_SETS, EMPTY_SET]
        for level, high, low in listing.nodes:
            moved.append(families.node(solved[tests[level]], moved[high], moved[low]))
        solved.update(zip(roots, (moved[root] for root in listing.roots), strict=True))
    return families, [solved[root] for root in diagram.roots.tolist()]


def monotone_roots(diagram: Diagram) -> list[bool]:
    """Whether each root can only rise as variables fall, however its gates were written.

    A module that is constant counts as if it could vary, which errs only towards False.
    """
    test, high, low = (column.tolist() for column in _turn(diagram))
    first, level = diagram.first_node, diagram.level.tolist()

    def level_of(literal: int) -> int:
        return int(level[(literal - first) >> 1])

    def sides(literal: int, top: int) -> tuple[int, int]:
        node, sign = divmod(literal - first, 2)
        return (high[node] ^ sign, low[node] ^ sign) if level[node] == top else (literal, literal)

    def is_monotone(root: int) -> bool:
        # A pair claims that its first literal implies its second; a pair of twins, that it is monotone.
        claims = [(root, root)]
        seen = set()
        while claims:
            checkpoint()
            weak, strong = claim = claims.pop()
            if weak == FALSE or strong == TRUE or claim in seen or (weak == strong and weak < first):
                continue
            if weak == TRUE or strong == FALSE:
                return False
            seen.add(claim)
            top = min(level_of(weak), level_of(strong))
            (weak_high, weak_low), (strong_high, strong_low) = sides(weak, top), sides(strong, top)
            claims += ((weak_high, strong_high), (weak_low, strong_low))
            if weak == strong:
                module = test[(weak - first) >> 1]
                claims += ((module, module), (weak_low, weak_high))
        return True

    return [is_monotone(root) for root in diagram.roots.tolist()]


def _turn(diagram: Diagram) -> _Turned:
    never = np.zeros((diagram.variables, 1))
    true_at_rest = literal_values(diagram, never + 1, never)[diagram.test, 0] > 0
    return _Turned(
        diagram.test ^ true_at_rest,
        np.where(true_at_rest, diagram.low, diagram.high),
        np.where(true_at_rest, diagram.high, diagram.low),
    )


def _modules(diagram: Diagram, turned: _Turned) -> Iterator[tuple[list[list[int]], dict[int, int]]]:
    """Each module, after its own: rows (literal, level, high, low), children first; and tests by level."""
    literals = _literals_in_use(diagram, turned)
    nodes, signs = divmod(literals - diagram.first_node, 2)
    last_node = np.zeros(diagram.module.max(initial=0) + 1, dtype=np.intp)
    np.maximum.at(last_node, diagram.module, np.arange(diagram.nodes))
    ranks = last_node[diagram.module[nodes]]
    order = np.argsort(ranks, kind="stable")
    columns = (literals, diagram.level[nodes], turned.high[nodes] ^ signs, turned.low[nodes] ^ signs)
    rows, tests = np.stack(columns, axis=1)[order], turned.test[nodes][order]
    starts = np.flatnonzero(np.diff(ranks[order], prepend=-1)).tolist()
    for start, stop in pairwise([*starts, len(rows)]):
        levels = rows[start:stop, 1].tolist()
        yield rows[start:stop].tolist(), dict(zip(levels, tests[start:stop].tolist(), strict=True))


def _literals_in_use(diagram: Diagram, turned: _Turned) -> Indices:
    first = diagram.first_node
    used = np.zeros(first + 2 * diagram.nodes, dtype=bool)
    used[diagram.roots] = True
    for stop, start in pairwise(diagram.steps[::-1].tolist()):
        nodes, signs = divmod(np.flatnonzero(used[first + 2 * start : first + 2 * stop]) + 2 * start, 2)
        used[turned.test[nodes]] = used[turned.high[nodes] ^ signs] = used[turned.low[nodes] ^ signs] = True
    return np.flatnonzero(used[first:]) + first


def _solve_module(rows: list[list[int]], roots: Sequence[int], kernel: str, convex: bool) -> Listing:
    levels = max(row[1] for row in rows) + 1
    suits_cudd = convex and len(rows) >= _FEWEST_NODES_FOR_CUDD and levels <= _MOST_LEVELS_FOR_CUDD
    library = cudd_library() if suits_cudd and kernel == "cudd" else None
    if library is not None and has_zdds(library):
        with closing(CuddZbdd(library, levels, len(rows))) as fast:
            return _solve(fast, fast.difference, rows, roots)
    plain = Zbdd()
    return _solve(plain, plain.difference if convex else plain.without, rows, roots)


def _solve(
    zbdd: Zbdd | CuddZbdd, subtract: Callable[[int, int], int], rows: list[list[int]], roots: Sequence[int]
) -> Listing:
    solutions = {FALSE: zbdd.no_sets, TRUE: zbdd.empty_set}
    node = zbdd.node
    for start in range(0, len(rows), _NODES_BETWEEN_CHECKPOINTS):
        checkpoint()
        for literal, level, high, low in rows[start : start + _NODES_BETWEEN_CHECKPOINTS]:
            lacking = solutions[low]
            solutions[literal] = node(level, subtract(solutions[high], lacking), lacking)
    return zbdd.export([solutions[root] for root in roots])
