"""Ever simpler functions, each implied by the one before, that add as little chance as they can."""

from __future__ import annotations

from collections import Counter

from phasebdd.engine.bounds.normal_form import Edge, NormalForm
from phasebdd.engine.bounds.samples import Survey

_RETRIES = 3


class Ladder:
    """`rungs[0]` is the circuit itself. `lengthen` adds a weaker one."""

    def __init__(self, circuit: NormalForm, survey: Survey) -> None:
        self.rungs = [circuit]
        self._samples = survey.samples
        self._false = self._samples.misses(circuit)
        self._unseen = (survey.estimate or 1e-300) / (2 * survey.hits + 1)
        """What an edge may cost although no sample shows it."""

    def lengthen(self, share: float, *, hurry: bool = False) -> bool:
        """Shed about this share of the last rung's tangle. False if no edge is left to hold true."""
        circuit, samples = self.rungs[-1], self._samples
        chosen = self._cheapest(circuit, share * circuit.tangle)
        if not chosen:
            return False
        for _ in range(_RETRIES):
            weaker = circuit.weakened([edge for edge, _ in chosen])
            false = samples.misses(weaker)
            # Edges that are each harmless can together open a way to the root.
            added = samples.chance(self._false[circuit.root] & ~false[weaker.root])
            if hurry or len(chosen) == 1 or added <= 1.5 * sum(cost for _, cost in chosen):
                break
            chosen = chosen[: len(chosen) // 2]
        self.rungs.append(weaker)
        self._false = false
        return True

    def _cheapest(self, circuit: NormalForm, wanted: float) -> list[tuple[Edge, float]]:
        """The edges that shed the most tangle for the chance that they add, each with that chance."""
        costs, _ = self._samples.blame(circuit, self._false)
        offers = [
            ((cost + self._unseen) / circuit.shares[operand], literal, place, cost + self._unseen)
            for literal, row in costs.items()
            for place, (operand, cost) in enumerate(zip(circuit.gates[literal][1], row.tolist(), strict=True))
            if circuit.shares[operand] > 1e-9
        ]
        chosen = []
        taken: Counter[int] = Counter()
        for _, literal, place, cost in sorted(offers):
            minimum, operands = circuit.gates[literal]
            if 2 * taken[literal] + 1 < minimum:
                taken[literal] += 1
                chosen.append(((literal, place), cost))
                wanted -= circuit.shares[operands[place]]
                if wanted <= 0:
                    break
        return chosen
