"""The direct method through dd: `python -m benchmarks.peers.plain_cudd MISSION.json [reversed]`.

One diagram, no reordering, components in file order with their pseudo-components adjacent, a left fold,
one memoised traversal, the mission's total only. It has Bell's reduction. The mission is a plain chain.
"""

from __future__ import annotations

import json
import math
import operator
import sys
from functools import reduce
from itertools import accumulate
from pathlib import Path
from typing import Any

from dd import cudd

from benchmarks.peers.structures import fold, names_read, parse

Function = Any


def _build(mission: dict[str, Any], manager: Any, *, reverse: bool) -> tuple[Function, dict[str, float]]:
    """The mission's success, and the cumulative hazard of each pseudo-component."""

    def vote(minimum: int, operands: list[Function]) -> Function:
        if minimum in (1, len(operands)):
            return reduce(operator.or_ if minimum == 1 else operator.and_, operands)
        # Entry n holds when at most n of the operands so far have failed.
        at_most = [manager.true] * (len(operands) - minimum + 1)
        for operand in reversed(operands):
            fewer = [manager.false, *at_most]
            at_most = [manager.ite(operand, *pair) for pair in zip(at_most, fewer, strict=False)]
        return at_most[-1]

    blocks = {name: parse(text) for name, text in mission.get("blocks", {}).items()}
    structures = [parse(phase["needs"]) for phase in mission["phases"]]
    reads = [names_read(structure, blocks) for structure in structures]
    ages = list(accumulate(phase["duration"] for phase in mission["phases"]))
    hazards: dict[str, float] = {}
    works: dict[float, dict[str, Function]] = {age: {} for age in ages}
    for name, component in list(mission["components"].items())[:: -1 if reverse else 1]:
        alive, before = manager.true, 0.0
        for age in sorted({age for age, read in zip(ages, reads, strict=True) if name in read}):
            variable = f"{name}@{age}"
            manager.add_var(variable)
            hazards[variable], before = component["rate"] * (age - before), age
            alive = works[age][name] = alive & manager.var(variable)
    success = manager.true
    for structure, read, age in zip(structures, reads, ages, strict=True):
        known = works[age]
        for name, block in blocks.items():
            if name in read:
                known[name] = fold(block, known.__getitem__, vote)
        success &= fold(structure, known.__getitem__, vote)
    return success, hazards


def unreliability(mission: dict[str, Any], *, reverse: bool = False) -> float:
    manager = cudd.BDD()
    manager.configure(reordering=False)
    if mission["name"].startswith("station"):
        # Small tables halve the time here. On other families they cost more than they save.
        manager.configure(max_cache_hard=1 << 18, loose_up_to=1 << 18)
    success, hazards = _build(mission, manager, reverse=reverse)
    chances = {variable: (math.exp(-hazard), -math.expm1(-hazard)) for variable, hazard in hazards.items()}
    known = {int(manager.true): (1.0, 0.0), int(manager.false): (0.0, 1.0)}

    def visit(node: Function) -> tuple[float, float]:
        key = int(node)
        if key not in known:
            (p, q), high, low = chances[node.var], visit(node.high), visit(node.low)
            both = (p * high[0] + q * low[0], p * high[1] + q * low[1])
            known[key] = both[::-1] if node.negated else both
        return known[key]

    sys.setrecursionlimit(len(hazards) + 1000)
    return visit(success)[1]


if __name__ == "__main__":
    print(
        json.dumps(
            {
                "unreliability": unreliability(
                    json.loads(Path(sys.argv[1]).read_bytes()), reverse=sys.argv[2:] == ["reversed"]
                )
            }
        )
    )
