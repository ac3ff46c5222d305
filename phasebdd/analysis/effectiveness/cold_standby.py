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
from phasebdd.markov.uniformisation import Chain, end_of_chain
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
    chain = _chain(len(structures), list(kinds))
    leaving = np.array([roles.hazard([*roles.major, *roles.critical], index) for index in structures])
    phase_holds = np.exp(-roles.hazard(roles.vital))

    def weights(structure: int | None) -> Array:
        rows = np.zeros((len(kinds), numbers.size))
        for row, failures in zip(rows, kinds.values(), strict=True):
            for failure in failures:
                row += failure.hazard * (1.0 if structure is None else roles.retained(failure, structure))
        return rows

    rates = weights(None)
    shares = end_of_chain(chain, rates, leaving) * phase_holds
    value = np.zeros(numbers.size)
    for index in structures:
        degraded = weights(index)
        same = np.array_equal(degraded, rates)
        share = shares[index] if same else end_of_chain(chain, degraded, leaving)[index] * phase_holds
        value += share * roles.worth(index)
    on_any = np.minimum(shares.sum(axis=0), 1.0)
    return EffectivenessResult(value, dict(zip(roles.names, shares, strict=True)), on_any)


def _chain(structures: int, kinds: Sequence[int]) -> Chain:
    """States and kinds of major failure are sets of structures, as bits: those left, and those ruled out."""
    states = [(1 << structures) - 1]
    numbers = {states[0]: 0}
    jumps = []
    for source, usable in enumerate(states):
        checkpoint()
        in_use = usable & -usable
        for kind, ruled_out in enumerate(kinds):
            left = usable & ~ruled_out
            if ruled_out & in_use and left:
                if left not in numbers:
                    numbers[left] = len(states)
                    states.append(left)
                jumps.append((source, numbers[left], kind))
        if len(states) > MOST_STATES:
            raise LimitError(
                f"cold standby would need more than {MOST_STATES:,} states for these {structures} "
                "structures; use fewer structures, or '--method simulation'"
            )
    table = np.array(jumps, dtype=np.intp).reshape(-1, 3)
    table = table[np.argsort(table[:, 1], kind="stable")]
    levels = np.array([(usable & -usable).bit_length() - 1 for usable in states], dtype=np.intp)
    return Chain(levels, *table.T)
