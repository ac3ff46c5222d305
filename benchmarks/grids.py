"""Square grids of links that fail, and a simulation to check their unreliability against."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from benchmarks.families import Document

Node = tuple[int, int]
_RATE = 0.1
"""High enough for a simulation to see many failures."""


def _links(side: int) -> list[tuple[Node, Node]]:
    across = [((row, column), (row, column + 1)) for row in range(side) for column in range(side - 1)]
    return across + [(start[::-1], end[::-1]) for start, end in across]


def grid(side: int, sinks: Sequence[Node]) -> Document:
    """A phase of one hour for each sink, which must be connected to the corner (0, 0)."""

    def name(node: Node) -> str:
        return f"n{node[0]}_{node[1]}"

    links = [[name(start), name(end), f"link{number}"] for number, (start, end) in enumerate(_links(side))]
    return {
        "name": "grid",
        "components": {component: {"rate": _RATE} for _, _, component in links},
        "blocks": {
            f"to_{name(sink)}": {"network": {"source": name((0, 0)), "sink": name(sink), "links": links}}
            for sink in sinks
        },
        "phases": [{"name": name(sink), "duration": 1, "needs": f"to_{name(sink)}"} for sink in sinks],
    }


def simulated_failures(side: int, sinks: Sequence[Node], samples: int) -> int:
    links = _links(side)
    lives = np.random.default_rng(0).exponential(1 / _RATE, (len(links), samples))
    survived = np.ones(samples, bool)
    for hours, sink in enumerate(sinks, 1):
        working = lives > hours
        reached = np.zeros((side, side, samples), bool)
        reached[0, 0] = True
        count = 0
        while count < (count := int(reached.sum())):
            for (start, end), works in zip(links, working, strict=True):
                joined = works & (reached[start] | reached[end])
                reached[start] |= joined
                reached[end] |= joined
        survived &= reached[sink]
    return samples - int(survived.sum())
