"""Exact by brute force: every combination of the intervals in which the components fail."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from phasebdd.analysis.results.measures import ResultReader, wanted_roots
from phasebdd.analysis.results.result import Result, map_numbers
from phasebdd.analysis.results.warnings import model_warnings
from phasebdd.classical.cutsets.events import Events
from phasebdd.classical.simulation.bits import WORD, BitLogic, Bits, pack, unpack
from phasebdd.engine.graph import Graph
from phasebdd.engine.queries import variables_of
from phasebdd.errors import LimitError
from phasebdd.limits import checkpoint
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.values import Array
from phasebdd.transform.structures import Structures

MOST_STATES = 1_000_000_000
_STATES_AT_ONCE = 1 << 16


class _Life(NamedTuple):
    """In state `i` the first `i` of the variables are true, and the others false."""

    variables: Sequence[int]
    chances: Sequence[float]


def enumerate_states(mission: Mission) -> Result:
    """Every result that a small model defines."""
    structures = Structures(mission)
    _check_size(2 ** len(variables_of(structures.graph, map(structures.holds, mission.phases))))
    events = Events(mission, wanted_roots)
    graph, roots, wanted = events.graph, events.roots, wanted_roots(events.system.outcomes)
    found: dict[int, float] = {}
    for variables, group in _by_variables_read(events, graph, roots).items():
        lifetimes = [_life(events, read) for read in events.by_life(variables).values()]
        found.update(zip(group, _probabilities(BitLogic(graph, group), lifetimes, len(group)), strict=True))
    chance = {name: np.array([found[root]]) for name, root in zip(wanted, roots, strict=True)}
    result = ResultReader(mission, events.system.numbers, events.system.outcomes, chance, chance).result()
    plain: Result = map_numbers(lambda number: float(np.ravel(number)[0]), result)
    return replace(plain, method="enumeration", warnings=tuple(model_warnings(mission, structures)))


def _by_variables_read(
    events: Events, graph: Graph, roots: Sequence[int]
) -> dict[tuple[int, ...], list[int]]:
    """Each outcome needs only the states of what it reads, so no two aborts are enumerated together."""
    groups: dict[tuple[int, ...], list[int]] = {}
    states = 0
    for root in dict.fromkeys(roots):
        checkpoint()
        variables = tuple(variables_of(graph, [root]))
        if variables not in groups:
            states += math.prod(len(read) + 1 for read in events.by_life(variables).values())
        _check_size(states)
        groups.setdefault(variables, []).append(root)
    return groups


def _check_size(states: int) -> None:
    if states > MOST_STATES:
        raise LimitError(
            f"there are at least {Decimal(states):.1e} states to enumerate, and {MOST_STATES:,} is the most; "
            "use --method bdd"
        )


def _life(events: Events, variables: Sequence[int]) -> _Life:
    fates = events.fates(variables[-1])
    bounds = [0, *(events.depth[variable] + 1 for variable in variables), len(fates)]
    return _Life(variables, [math.fsum(fates[start:stop]) for start, stop in pairwise(bounds)])


def _probabilities(circuit: BitLogic, lifetimes: list[_Life], roots: int) -> list[float]:
    """Some lives run through their states within one array of bits, and the others in a loop around it."""
    outer = sorted(lifetimes, key=lambda lifetime: len(lifetime.chances))
    weights, bits = _inner_states(outer)
    never = pack(np.zeros(len(weights), dtype=bool))
    constants = (never, ~never)
    totals = np.zeros(roots)
    for states in product(*(range(len(lifetime.chances)) for lifetime in outer)):
        checkpoint()
        chance = math.prod(lifetime.chances[state] for lifetime, state in zip(outer, states, strict=True))
        if chance > 0:
            for lifetime, state in zip(outer, states, strict=True):
                bits.update((v, constants[place < state]) for place, v in enumerate(lifetime.variables))
            truths = circuit.evaluate(bits.__getitem__, len(never))
            totals += [chance * (weights * unpack(true)).sum() if true.any() else 0.0 for true in truths]
    return list(map(float, totals))


def _inner_states(lifetimes: list[_Life]) -> tuple[Array, dict[int, Bits]]:
    """Takes lives off the list, and gives each joint state's chance and each variable's bits."""
    inner: list[_Life] = []
    weights = np.ones(1)
    while lifetimes and (not inner or len(weights) * len(lifetimes[-1].chances) <= _STATES_AT_ONCE):
        inner.append(lifetimes.pop())
        weights = np.multiply.outer(inner[-1].chances, weights).ravel()
    weights = np.pad(weights, (0, -len(weights) % WORD))
    bits: dict[int, Bits] = {}
    rest = np.arange(len(weights))
    for lifetime in inner:
        rest, state = np.divmod(rest, len(lifetime.chances))
        bits.update((variable, pack(state > place)) for place, variable in enumerate(lifetime.variables))
    return weights, bits
