"""A mission made ready for traversal: reduced, unrolled and compiled."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from phasebdd.errors import LimitError
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Array
from phasebdd.transform.ageing import Ageing, chances
from phasebdd.transform.context import BuildContext
from phasebdd.transform.outcomes import Outcomes
from phasebdd.transform.pipeline import lay_out, unroll_outcomes
from phasebdd.transform.reductions.reduction import reduced
from phasebdd.transform.structures import Structures
from phasebdd.transform.timeline import Fractions

TOLERANCE = 5e-7
"""Quadrature is refined until two orders agree this closely, so the finer one is better still."""
_QUADRATURE_ORDERS = (
    10,
    14,
    20,
    28,
    40,
    60,
    100,
    180,
    360,
    1500,
    6000,
    12_000,
    24_000,
    48_000,
    96_000,
    200_000,
    400_000,
)
_ROUNDING = 1e-12
_TINY = 1e-300
_CELLS_AT_ONCE = 4_000_000
_MOST_NODES_BUILT_WHOLE = 150
"""So small a graph is built sooner than its modules are found."""


class Plan:
    """Built for one variant's numbers, and right for every variant that it `fits`.

    Little ties a plan to its numbers: which components are
    alike, the order of the checks of side-by-side branches, and which of some numbers are 0 or 1.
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
        across_branches: bool = False,
    ) -> None:
        """`across_branches` promises that the roots join branches only at their ends and objectives."""
        functions = lay_out(structures, numbers, checks, slide=slide)
        self.timeline = functions.timeline
        self._assumptions = functions.assumptions
        self.context = BuildContext(self.timeline, numbers, kernel)
        self.circuits = self.context.circuits
        functions = reduced(functions, self.context, reduce, across_branches=across_branches)
        self._unrolled, self.outcomes = unroll_outcomes(functions)
        self.wanted = wanted(self.outcomes)
        self._roots = list(dict.fromkeys(self.wanted))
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
        for ageing in self._ageings(numbers) if self.context.relies_on_numbers else ():
            fits &= self.context.still_holds(ageing).reshape(-1, numbers.size).all(axis=0)
        return fits

    def solve(self, numbers: Numbers) -> tuple[Mapping[int, Array], Mapping[int, Array]]:
        """By root, its probability in each variant; and that probability added up over the slides."""
        return self.solve_with_error(numbers)[:2]

    def solve_with_error(
        self, numbers: Numbers
    ) -> tuple[Mapping[int, Array], Mapping[int, Array], Array | None]:
        """As `solve`, with the estimated relative error of the failures if quadrature was needed."""
        orders = iter(_QUADRATURE_ORDERS)
        first, total, is_numerical = self._solve_at(numbers, next(orders))
        error, changes = None, [np.ones(numbers.size)]
        for order in orders if is_numerical else ():
            before = total
            first, total, _ = self._solve_at(numbers, order)
            failures = [root in self.outcomes.failure.values() for root in self._roots]
            scale = total[failures if any(failures) else slice(None)].sum(axis=0) + _TINY
            moved = np.abs(total - before)
            changes.append(
                np.maximum(
                    moved[failures].sum(axis=0) / scale, (moved / np.maximum(total, scale)).max(axis=0)
                )
            )
            # Across a kink the orders converge erratically, and two may agree by chance.
            error = np.max(changes[-2 if _has_kinks(numbers) else -1 :], axis=0)
            if error.max() <= TOLERANCE:
                error = np.maximum(error, _ROUNDING)
                break
        else:
            if error is not None:
                cause = (
                    "dependent components that wear out were solved only to a relative error of "
                    f"{error.max():.1g}"
                )
                raise LimitError(f"{cause}, and not {TOLERANCE:g}; use '--method simulation'")
        return dict(zip(self._roots, first, strict=True)), dict(zip(self._roots, total, strict=True)), error

    def _solve_at(self, numbers: Numbers, order: int) -> tuple[Array, Array, bool]:
        first, total = np.zeros((2, len(self._roots), numbers.size))
        for index, ageing in enumerate(self._ageings(numbers, order)):
            works, fails = chances(self._unrolled.hazards(ageing))
            table = self._circuit.solve(works, fails).reshape(len(self._roots), -1, numbers.size)
            first = first if index else table[:, 0]
            total += table.sum(axis=1)
        return first, total, ageing.is_numerical

    def _ageings(self, numbers: Numbers, order: int = _QUADRATURE_ORDERS[0]) -> Iterator[Ageing]:
        slides, at_once = self.timeline.slides, max(1, self.columns_at_once // numbers.size)
        for start in range(0, slides, at_once):
            yield Ageing(self.timeline, numbers, range(start, min(slides, start + at_once)), order)


def _has_kinks(numbers: Numbers) -> bool:
    laws = (law.wear_out for law in numbers.laws.values() if law.wear_out is not None)
    return any(np.any(law.onset > 0) for law in laws)
