"""The unit of time in which a reader would think of a span."""

from __future__ import annotations

from phasebdd.model.numbers.quantities import hours_per
from phasebdd.report.terminal.text import number

_UNITS = ("years", "days", "h", "min", "s")
_AT_LEAST = {"years": 2, "days": 10, "h": 1, "min": 1, "s": 0}


def readable_unit(span: float, time_unit: str) -> tuple[str, float]:
    """Its name, and its length in `time_unit`."""
    hours = span * float(hours_per(time_unit))
    name = next(name for name in _UNITS if hours >= _AT_LEAST[name] * hours_per(name)) if span else time_unit
    size = float(hours_per(name) / hours_per(time_unit))
    return time_unit if size == 1 else name, size


def readable_time(time: float, time_unit: str, digits: int = 4) -> str:
    """Such as `35 min` or `15.11 years`."""
    name, size = readable_unit(time, time_unit)
    return f"{number(time / size, digits)} {name}" if time else "0"
