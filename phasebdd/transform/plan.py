"""A mission made ready for traversal: reduced, unrolled and compiled."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Array
from phasebdd.transform.ageing import Ageing, chances
from phasebdd.transform.context import BuildContext
from phasebdd.transform.outcomes import Outcomes
from phasebdd.transform.pipeline import lay_out, unroll_outcomes
from phasebdd.transform.reductions.reduction import reduce_readings
from phasebdd.transform.structures import Structures
from phasebdd.transform.timeline import Fractions

_CELLS_AT_ONCE = 4_000_000
_MOST_NODES_BUILT_WHOLE = 150
"""So small a graph is built sooner than its modules are found."""


class Plan:
    """Built for one variant's numbers, and right for every variant that it `fits`.

    No probability is folded into the diagram, so only two things tie a plan to its numbers: which
    components are alike, and the order of the checks of side-by-side branches.
    """

    def __init__(
        self,
        structures: Structures,
        numbers: Numbers,
        wanted: Callable[[Outcomes], Sequence[int]],
        *,
        checks: Fractions | None = None,
        kernel: str | None = None,
        reduce: bool | None = None,
        slide: bool = True,
    ) -> None:
        functions = lay_out(structures, numbers, checks, slide=slide)
        self.timeline = functions.timeline
        self._assumptions = getattr(functions, "assumptions", ())
        self.context = BuildContext(self.timeline, numbers, kernel)
        functions = reduce_readings(functions, self.context, reduce)
        self._unrolled, self.outcomes = unroll_outcomes(functions)
        self._roots = list(dict.fromkeys(wanted(self.outcomes)))
        whole = not reduce and len(self._unrolled.graph) <= _MOST_NODES_BUILT_WHOLE
        self._circuit = self.context.compile_unrolled(self._unrolled, self._roots, whole=whole)

    @property
    def columns_at_once(self) -> int:
        """How many columns keep the tables of hazards within bounds."""
        return max(
            1, _CELLS_AT_ONCE // (self.context.width + len(self.timeline.check_times) + len(self._roots))
        )

    def fits(self, numbers: Numbers) -> np.ndarray:
        """For each variant, whether this plan is right for it."""
        fits = self.timeline.fits(numbers)
        for holds in self._assumptions:
            fits &= holds(numbers)
        for ageing in self._ageings(numbers) if self.context.relies_on_symmetry else ():
            fits &= self.context.still_alike(ageing).reshape(-1, numbers.size).all(axis=0)
        return fits

    def solve(self, numbers: Numbers) -> tuple[Mapping[int, Array], Mapping[int, Array]]:
        """By root, its probability in each variant; and that probability added up over the slides."""
        return self.solve_with_error(numbers)[:2]

    def solve_with_error(
        self, numbers: Numbers
    ) -> tuple[Mapping[int, Array], Mapping[int, Array], Array | None]:
        """As `solve`, with the relative error that numerical sources estimate; None if there are none."""
        first, total = np.zeros((2, len(self._roots), numbers.size))
        error = None
        for index, ageing in enumerate(self._ageings(numbers)):
            works, fails = chances(self._unrolled.hazards(ageing))
            table = self._circuit.solve(works, fails).reshape(len(self._roots), -1, numbers.size)
            if index == 0:
                first = table[:, 0]
                if ageing.errors:
                    error = sum(ageing.errors.values(), np.zeros(ageing.columns))[: numbers.size]
            total += table.sum(axis=1)
        return dict(zip(self._roots, first, strict=True)), dict(zip(self._roots, total, strict=True)), error

    def _ageings(self, numbers: Numbers) -> Iterator[Ageing]:
        slides, at_once = self.timeline.slides, max(1, self.columns_at_once // numbers.size)
        for start in range(0, slides, at_once):
            yield Ageing(self.timeline, numbers, range(start, min(slides, start + at_once)))
