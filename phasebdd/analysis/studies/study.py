"""What curves, sweeps and uncertainty studies share."""

from __future__ import annotations

from numbers import Integral

from phasebdd import limits
from phasebdd.errors import LimitError, ModelError

_BYTES_PER_NUMBER = 8


def whole_number(name: str, value: object, least: int) -> int:
    """The value, if it is a whole number and large enough."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ModelError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def require_room(numbers: int) -> None:
    """Raise `LimitError` at once if so many numbers would not fit in the memory that is left."""
    budget = limits.current_budget()
    if numbers * _BYTES_PER_NUMBER > budget.bytes_left():
        raise LimitError(
            f"the memory limit of {budget.max_memory / 1e6:.0f} MB would be passed; "
            "ask for fewer points or samples, or raise --max-memory"
        )
