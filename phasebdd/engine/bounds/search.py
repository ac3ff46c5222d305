"""The search for bounds on one function: the hardest weakenings of it whose diagrams can be finished."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phasebdd.engine.bdd.diagram import Diagram, Table
from phasebdd.engine.bounds.normal_form import NormalForm
from phasebdd.engine.bounds.ranges import root_ranges
from phasebdd.engine.bounds.relaxations import Ladder
from phasebdd.engine.bounds.samples import Survey, affordable_words
from phasebdd.engine.compiler import compile_diagram
from phasebdd.engine.effort import attempt, effort_left, effort_spent
from phasebdd.engine.modules import VariableGroups

EASY_TANGLE = 50.0
FIRST_EFFORT = 150_000
"""In nodes."""
_DESCENT_SHARE = 0.3


@dataclass
class Side:
    """One direction of a search. Its circuit's chance is at most `most`."""

    circuit: NormalForm
    sign: int
    """1 if the circuit is the negation of the search's function."""
    most: float = 1.0
    least_of_negation: float = 0.0
    effort: float = FIRST_EFFORT
    """The nodes for the next climb."""
    reach: float = EASY_TANGLE
    """The tangle of the hardest rung that was solved."""
    best: Diagram | None = None


class Search:
    """Bounds a function from above by weakening it, and from below by weakening its negation."""

    def __init__(self, circuit: NormalForm, ranges: Table, variable_groups: VariableGroups | None) -> None:
        """`ranges` are the variables', as for `root_ranges`. Their owner narrows them in place."""
        self.circuit = circuit
        self.sides = (Side(circuit, 0), Side(circuit.negated(), 1))
        self.is_exact = False
        self._ranges, self._groups = ranges, variable_groups

    def ranges(self) -> Table:
        """The least and the most chance of the function, then of its negation."""
        true, false = self.sides
        return np.array([(false.least_of_negation, true.most), (true.least_of_negation, false.most)])

    @cached_property
    def survey(self) -> Survey:
        words = affordable_words(self.circuit, FIRST_EFFORT)
        return Survey(self.circuit, self._ranges.mean(axis=2), words)

    def solve(self) -> None:
        diagram = self._compile(self.circuit, 0)
        self.is_exact = True
        for side in self.sides:
            self._offer(side, diagram)

    def refresh(self) -> None:
        """Take up narrower ranges of the variables."""
        for side in self.sides:
            if side.best is not None:
                self._offer(side, side.best)

    def climb(self, side: Side) -> None:
        """Weaken the side until it is within reach, then solve ever harder rungs while the effort lasts."""
        rungs = self._descend(side)
        worthwhile = 0.0
        with attempt(side.effort * (1 - _DESCENT_SHARE)):
            for rung in reversed(rungs[1:]):
                if rung.tangle >= worthwhile:
                    start = effort_spent()
                    self._offer(side, self._compile(rung, side.sign))
                    side.reach = max(side.reach, rung.tangle)
                    is_quick = 20 * (effort_spent() - start) < effort_left()
                    worthwhile = rung.tangle * (1.4 if is_quick else 1.1)
            self.solve()

    def _compile(self, rung: NormalForm, sign: int) -> Diagram:
        """The first root stands for the search's function, and the second for its negation."""
        return compile_diagram(
            rung.graph, [rung.root ^ sign, rung.root ^ sign ^ 1], variable_groups=self._groups
        )

    def _offer(self, side: Side, diagram: Diagram) -> None:
        ranges = root_ranges(diagram, self._ranges).tolist()
        most, least = ranges[side.sign][1], ranges[1 - side.sign][0]
        # The two sum to 1, and the smaller has the digits to tell two diagrams apart.
        if self.is_exact or (most <= side.most if most < least else least >= side.least_of_negation):
            side.most, side.least_of_negation, side.best = most, least, diagram

    def _descend(self, side: Side) -> list[NormalForm]:
        """The rungs down to one within reach, as close together as their share of the effort allows."""
        end = effort_spent() + side.effort * _DESCENT_SHARE
        self.survey.redraw(affordable_words(side.circuit, side.effort))
        ladder = Ladder(side.circuit, self.survey)
        lowest = 0.8 * side.reach
        share = min(FIRST_EFFORT / side.effort, 0.5)
        while ladder.rungs[-1].tangle > lowest:
            start = effort_spent()
            if not ladder.lengthen(share, hurry=start > end):
                break
            now = effort_spent()
            steps = max((end - now) / max(now - start, 1), 2)
            share = float(np.clip(math.log(max(ladder.rungs[-1].tangle / lowest, 1)) / steps, 0.02, 0.6))
        return ladder.rungs
