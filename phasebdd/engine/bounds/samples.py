"""Seeded samples that tell which edges of a circuit matter. They guide the bounds, and never enter them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.bounds.normal_form import NormalForm
from phasebdd.engine.effort import charge
from phasebdd.limits import checkpoint, current_budget

Bits: TypeAlias = NDArray[np.uint64]
"""One truth value for each sample, 64 to a word."""

_WORDS_PER_NODE = 1.5
"""Of effort, over all the literals of a circuit."""
_EFFORT_PER_LITERAL, _EFFORT_PER_WORD = 8, 0.005
"""Of one pass over a circuit."""
_PASSES_PER_DRAW = 4
_FEWEST_HITS = 40
_ROUNDS = 2


def affordable_words(circuit: NormalForm, effort: float) -> int:
    """As many words of samples as suit that effort and the memory left."""
    in_all = min(_WORDS_PER_NODE * effort, current_budget().bytes_left() / 200)
    return int(min(max(in_all / (len(circuit.shares) + 1), 4), 1 << 13))


def _effort_of_pass(circuit: NormalForm, words: int) -> float:
    return (len(circuit.shares) + 1) * (_EFFORT_PER_LITERAL + _EFFORT_PER_WORD * words)


class Samples:
    """Values of a circuit's variables, drawn with tilted chances and weighted to make up for it.

    `chances` has a row for each variable: true, then false. `tilts` adds to the chances of some
    literals, before each row is scaled back to 1.
    Samples are sorted by weight, so that one weight can serve a whole word.
    """

    def __init__(self, circuit: NormalForm, chances: Table, tilts: Mapping[int, float], words: int) -> None:
        charge(_PASSES_PER_DRAW * _effort_of_pass(circuit, words))
        size = 64 * words
        rng = np.random.default_rng(words)
        log_weights = np.zeros(size)
        draws = {}
        for number in dict.fromkeys(map(circuit.variable, circuit.leaves)):
            checkpoint()
            plain = circuit.graph.variables[number]
            own = np.maximum(chances[number], 1e-300)
            drawn = own + np.array([tilts.get(plain, 0), tilts.get(plain ^ 1, 0)])
            drawn /= drawn.sum()
            rare = int(drawn.argmin())
            places = rng.integers(size, size=rng.poisson(-size * np.log1p(-drawn[rare])))
            if plain in tilts or plain ^ 1 in tilts:
                ratios = np.log(own / drawn)
                log_weights += ratios[1 - rare]
                log_weights[places] += ratios[rare] - ratios[1 - rare]
            draws[number] = (places, rare)
        order = np.argsort(log_weights, kind="stable")
        ranks = np.argsort(order)
        self.weights = np.exp(log_weights[order]).reshape(words, 64).mean(axis=1) / size
        self._true: dict[int, Bits] = {}
        for number, (places, rare) in draws.items():
            row = np.full(size, bool(rare))
            row[ranks[places]] = not rare
            self._true[number] = np.packbits(row).view(np.uint64)

    def chance(self, bits: Bits) -> float:
        return float(np.bitwise_count(bits) @ self.weights)

    def misses(self, circuit: NormalForm) -> dict[int, Bits]:
        """Where each literal of the circuit is false."""
        charge(_effort_of_pass(circuit, len(self.weights)))
        never = np.zeros(len(self.weights), np.uint64)
        false = {0: ~never, 1: never}
        for leaf in circuit.leaves:
            true = self._true[circuit.variable(leaf)]
            false[leaf] = true if leaf & 1 else ~true
        for literal, (minimum, operands) in circuit.gates.items():
            checkpoint()
            false[literal] = _at_least(len(operands) - minimum + 1, [false[o] for o in operands])
        return false

    def blame(
        self, circuit: NormalForm, false: Mapping[int, Bits]
    ) -> tuple[dict[int, Table], dict[int, Bits]]:
        """For each gate but an `or`, the chance that each operand is all that keeps the root false.

        Also where that is so of each leaf. Only one path at a time is traced, so both are estimates.
        """
        charge(2 * _effort_of_pass(circuit, len(self.weights)))
        decides = {circuit.root: false[circuit.root]}
        chances = {}
        for literal, (minimum, operands) in reversed(circuit.gates.items()):
            checkpoint()
            rows = [false[operand] for operand in operands]
            narrowly = decides.pop(literal)
            if minimum > 1:
                narrowly = narrowly & ~_at_least(len(rows) - minimum + 2, rows)
                rows = [narrowly & row for row in rows]
                chances[literal] = np.bitwise_count(np.array(rows)) @ self.weights
            else:
                rows = [narrowly] * len(rows)
            for operand, row in zip(operands, rows, strict=True):
                decides[operand] = decides[operand] | row if operand in decides else row
        return chances, decides


def _at_least(minimum: int, rows: list[Bits]) -> Bits:
    if minimum > 2 and minimum < len(rows):
        counts = sum(np.unpackbits(row.view(np.uint8)).astype(np.int32) for row in rows)
        return np.packbits(counts >= minimum).view(np.uint64)
    one = rows[0]
    if minimum in (1, len(rows)):
        for row in rows[1:]:
            one = one | row if minimum == 1 else one & row
        return one
    two = np.zeros_like(one)
    for row in rows[1:]:
        one, two = one | row, two | one & row
    return two


class Survey:
    """Samples that often show the rarer of a function's two outcomes, found by the cross-entropy method."""

    def __init__(self, circuit: NormalForm, chances: Table, words: int) -> None:
        self.samples = Samples(circuit, chances, {}, words)
        opposite = circuit.negated()
        if self.samples.chance(self.samples.misses(circuit)[circuit.root]) < 0.5:
            circuit, opposite = opposite, circuit
        self._opposite, self._chances = opposite, chances
        self.estimate = 0.0
        """Of the rarer outcome's chance."""
        self.hits = 0
        self.causes: dict[int, float] = {}
        """For a leaf, the share of `estimate` that would not come about without it."""
        own = {leaf: chances[circuit.variable(leaf), leaf & 1] for leaf in circuit.leaves}
        power = 1.0
        while not self._adopt(self.samples) and power > 0.002:
            power *= 0.7
            self.samples = Samples(circuit, chances, {leaf: c**power - c for leaf, c in own.items()}, words)
            # With every variable tilted, the weights are too uneven to be of use.
            self.samples.weights[:] = 1 / (64 * words)
        for _ in range(_ROUNDS):
            self.redraw(words)

    def redraw(self, words: int) -> None:
        """Take this many words of samples, tilted towards the causes that the last ones showed."""
        tilts = {
            leaf: share * self._chances[self._opposite.variable(leaf), ~leaf & 1]
            for leaf, share in self.causes.items()
            if share
        }
        self._adopt(Samples(self._opposite, self._chances, tilts, words))

    def _adopt(self, samples: Samples) -> bool:
        false = samples.misses(self._opposite)
        holds = false[self._opposite.root]
        hits, estimate = int(np.bitwise_count(holds).sum()), samples.chance(holds)
        if hits < _FEWEST_HITS or not estimate:
            return False
        self.samples, self.hits, self.estimate = samples, hits, estimate
        _, decides = samples.blame(self._opposite, false)
        self.causes = {leaf ^ 1: samples.chance(bits) / estimate for leaf, bits in decides.items()}
        return True
