"""RePyability's exact method: `python -m benchmarks.peers.repyability_mission MISSION.json`.

It is asked for the mission's total only, and its limit on nodes is lifted so that only time stops it.
"""

from __future__ import annotations

import ast
import json
import sys
from pathlib import Path
from typing import Any

from repyability import FaultTree, NonRepairableRBD, PerfectReliability, PhasedMission
from repyability.rbd import phased_mission
from surpyval.univariate.parametric.distributions.exponential import Exponential

from benchmarks.peers.structures import fold, names_read, parse


def _block_diagram(structure: ast.expr, blocks: dict[str, ast.expr], lives: dict[str, Any]) -> Any:
    gates: dict[str, tuple[Any, ...]] = {}
    known: dict[str, str] = {}

    def resolve(name: str) -> str:
        return known.get(name, name)

    def vote(minimum: int, operands: list[str]) -> str:
        failures = len(operands) - minimum + 1
        kind = ("or",) if failures == 1 else ("and",) if minimum == 1 else ("vote", failures)
        name = f"gate {len(gates)}"
        gates[name] = (*kind, operands)
        return name

    read = names_read(structure, blocks)
    for name, block in blocks.items():
        if name in read:
            known[name] = fold(block, resolve, vote)
    top = fold(structure, resolve, vote)
    return FaultTree(gates, {name: life for name, life in lives.items() if name in read}, top).to_rbd()


def _pipeline(needs: str, lives: dict[str, Any]) -> Any:
    """A pipeline as the network that it is. From a fault tree, RePyability would copy the shared blocks."""
    first, operator, _ = needs.split()
    last = int(first.removeprefix("at_a"))
    edges = [("in", "a0"), ("in", "b0"), ("fed_a", "out"), ("fed_b", "out")]
    for n in range(last + 1):
        for line in "ab":
            onward = f"{line}{n + 1}" if n < last else f"fed_{line}"
            edges += [(f"{line}{n}", f"tie{n}"), (f"{line}{n}", onward), (f"tie{n}", onward)]
    models = {node: lives.get(node, PerfectReliability) for node, _ in edges if node != "in"}
    return NonRepairableRBD(edges, models, k={"out": 2 if operator == "and" else 1})


def unreliability(mission: dict[str, Any]) -> float:
    phased_mission.MAX_NODES = sys.maxsize
    blocks = {name: parse(text) for name, text in mission.get("blocks", {}).items()}
    lives = {name: Exponential.from_params([item["rate"]]) for name, item in mission["components"].items()}

    def diagram(needs: str) -> Any:
        if mission["name"].startswith("pipeline"):
            return _pipeline(needs, lives)
        return _block_diagram(parse(needs), blocks, lives)

    phases = [(phase["name"], phase["duration"], diagram(phase["needs"])) for phase in mission["phases"]]
    return float(PhasedMission(phases).unreliability())


if __name__ == "__main__":
    sys.setrecursionlimit(100_000)
    print(json.dumps({"unreliability": unreliability(json.loads(Path(sys.argv[1]).read_bytes()))}))
