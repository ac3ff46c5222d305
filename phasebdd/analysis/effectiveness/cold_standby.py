"""Effectiveness with cold standby: Keim's process, solved exactly as a Markov chain.

A state is the set of structures that can still be used. It need not say which components have failed: one
that has failed never ages again, since every structure that needs it is ruled out, and its degradation factor
is carried as a weight on the jump. Minor failures are independent of the chain, and multiply its result.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from phasebdd.analysis.effectiveness.roles import Failure, Roles
from phasebdd.analysis.results.result import EffectivenessResult
from phasebdd.errors import LimitError
from phasebdd.limits import checkpoint
from phasebdd.markov.uniformisation import ChainTooLargeError, Edges, advance
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Array

MOST_STATES = 100_000


def cold_effectiveness(mission: Mission, numbers: Numbers) -> EffectivenessResult:
    """The effectiveness of a cold-standby model, as arrays with an entry for each variant."""
    roles = Roles(mission, numbers)
    structures = range(len(roles.names))
    if not structures:
        return EffectivenessResult(np.zeros(numbers.size), {}, np.zeros(numbers.size))
    kinds: dict[int, list[Failure]] = {}
    for failure in roles.major:
        kinds.setdefault(failure.during, []).append(failure)
    chain = _Chain(len(structures), list(kinds))
    fatal = np.array([roles.hazard(roles.critical, index) for index in structures])
    phase_holds = np.exp(-roles.hazard(roles.vital))

    def weights(structure: int | None) -> Array:
        rows = np.zeros((len(kinds), numbers.size))
        for row, failures in zip(rows, kinds.values(), strict=True):
            for failure in failures:
                row += failure.hazard * (1.0 if structure is None else roles.retained(failure, structure))
        return rows

    rates = weights(None)
    shares = chain.ends(rates, rates, fatal) * phase_holds
    value = np.zeros(numbers.size)
    for index in structures:
        degraded = weights(index)
        same = np.array_equal(degraded, rates)
        share = shares[index] if same else chain.ends(rates, degraded, fatal)[index] * phase_holds
        value += share * roles.worth(index)
    on_any = np.minimum(shares.sum(axis=0), 1.0)
    return EffectivenessResult(value, dict(zip(roles.names, shares, strict=True)), on_any)


class _Chain:
    """States and kinds of major failure are sets of structures, as bits: those left, and those ruled out.

    The empty set scores nothing. It also takes the share of each jump that a degradation factor removes.
    """

    def __init__(self, structures: int, kinds: Sequence[int]) -> None:
        states = [(1 << structures) - 1, 0]
        numbers = {usable: number for number, usable in enumerate(states)}
        jumps = []
        for source, usable in enumerate(states):
            checkpoint()
            in_use = usable & -usable
            jumps += [(1, source, 2 * len(kinds) + in_use.bit_length() - 1)] if usable else []
            for kind, ruled_out in enumerate(kinds):
                if ruled_out & in_use:
                    if (left := usable & ~ruled_out) not in numbers:
                        numbers[left] = len(states)
                        states.append(left)
                    jumps += [(numbers[left], source, kind), (1, source, len(kinds) + kind)]
            if len(states) > MOST_STATES:
                raise LimitError(
                    f"cold standby would need more than {MOST_STATES:,} states for these {structures} "
                    "structures; use fewer structures, or '--method simulation'"
                )
        targets, sources, self._rows = np.array(sorted(jumps), dtype=np.intp).T
        self._edges = Edges(len(states), sources, targets)
        self._in_use = np.array([(usable & -usable).bit_length() - 1 for usable in states])

    def ends(self, rates: Array, retained: Array, fatal: Array) -> Array:
        """The mass on each structure at the end. `rates` and `retained` are by kind, `fatal` by structure."""
        weights = np.concatenate([retained, np.maximum(rates - retained, 0.0), fatal])[self._rows]
        start = np.zeros((self._edges.states, 1, 1))
        start[0] = 1.0
        try:
            mass = advance(start, self._edges, weights, np.ones(1))[:, 0]
        except ChainTooLargeError as error:
            raise LimitError(
                f"cold standby is too large: {error}; use fewer structures, or '--method simulation'"
            ) from None
        shares = np.zeros((len(fatal) + 1, fatal.shape[1]))
        np.add.at(shares, self._in_use, mass)
        return np.minimum(shares[:-1], 1.0)
