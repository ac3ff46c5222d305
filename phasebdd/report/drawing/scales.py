"""Where values stand along an axis, and which of them get a tick."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from phasebdd.records import record

_WIDE_RANGE = 1000
_MOST_DECADES = 7


@record()
class Scale:
    """An axis from its first tick to its last."""

    ticks: Sequence[float]
    log: bool = False

    def share(self, value: float) -> float:
        """How far along the value stands, from 0 to 1. What lies below the axis stands at its start."""
        low, high = self.ticks[0], self.ticks[-1]
        if value <= low:
            return 0.0
        if self.log:
            return (math.log(value) - math.log(low)) / (math.log(high) - math.log(low))
        return (value - low) / (high - low)


def is_wide_ranging(values: Iterable[float]) -> bool:
    """Whether a linear axis would hide the small ones."""
    positive = [value for value in values if value > 0]
    return bool(positive) and max(positive) > _WIDE_RANGE * min(positive)


def round_stride(high: float, most: int) -> float:
    """The smallest round stride that reaches `high` in `most` strides."""
    unit = 10.0 ** math.floor(math.log10(max(high, 1e-300) / most))
    return next(unit * factor for factor in (1, 2, 5, 10) if unit * factor * most >= high * (1 - 1e-9))


def linear_scale(high: float) -> Scale:
    """From 0 to a round number that is at least `high`."""
    if high < 1e-300:
        return Scale((0.0, 1.0))
    stride = round_stride(high, 6)
    return Scale([stride * step for step in range(math.ceil(high / stride * (1 - 1e-9)) + 1)])


def log_scale(low: float, high: float) -> Scale:
    """Whole decades from below `low` to at least `high`."""
    top, bottom = math.ceil(math.log10(high)), max(math.floor(math.log10(low) - 0.5), -280)
    stride = max(math.ceil((top - bottom) / _MOST_DECADES), 1)
    return Scale(
        [10.0**power for power in range(top, min(bottom, top - 1) - stride, -stride)][::-1], log=True
    )
