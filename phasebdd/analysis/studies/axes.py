"""The parameters that a sweep varies, and the values that it gives them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from numbers import Real

import numpy as np

from phasebdd.analysis.studies.study import require_room, whole_number
from phasebdd.errors import ModelError
from phasebdd.model.changes import changes_structure, find_parameter
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.quantities import parse_quantity
from phasebdd.model.numbers.ranges import amount_at
from phasebdd.model.numbers.values import Array
from phasebdd.records import record

DEFAULT_POINTS = 11

_SCALES = ("log", "linear")
_EVEN = 1e-6
_GROUPED_DIGITS = re.compile(r"[0-9],0[0-9]")


@record(eq=False)
class Axis:
    """Parameters that take each of `values` together. Values are in the mission's unit of time."""

    paths: tuple[str, ...]
    values: Array
    log: bool
    unit: str
    is_whole: bool
    """Whether it counts a phase's steps."""

    @property
    def name(self) -> str:
        return ",".join(self.paths)


def read_axis(mission: Mission, name: str, values: str | Iterable[float | str]) -> Axis:
    """`values` are numbers, quantities such as `20 min`, or one text: `FROM:TO[:POINTS][:log]` or `A,B,C`."""
    paths = _separate_paths(mission, name)
    keys = {amount_at(find_parameter(mission, path)) for path in paths}
    if len(keys) != 1:
        raise ModelError(f"parameters that vary together must be of one kind, unlike {', '.join(paths)}")
    amount, is_whole = keys.pop(), changes_structure(mission, paths[0])
    try:
        numbers, log = _numbers(values, amount.dimension, mission.time_unit)
        if complaint := amount.complaint(numbers):
            raise ModelError(f"each value {complaint}")
    except ModelError as error:
        raise ModelError(f"{','.join(paths)}: {error}") from None
    if is_whole and isinstance(values, str) and ":" in values:
        numbers = np.array(list(dict.fromkeys(np.rint(numbers))))
    unit = {"time": mission.time_unit, "rate": f"/{mission.time_unit}"}.get(amount.dimension or "", "")
    return Axis(paths, numbers, log, unit, is_whole)


def _separate_paths(mission: Mission, text: str) -> tuple[str, ...]:
    """Commas part paths, unless they belong to a name."""
    try:
        find_parameter(mission, text)
    except ModelError:
        if not isinstance(text, str):
            raise
        return tuple(path.strip() for path in text.split(","))
    return (text,)


def _numbers(values: str | Iterable[float | str], kind: str | None, time_unit: str) -> tuple[Array, bool]:
    if isinstance(values, str) and ":" in values:
        return _spaced(values, kind, time_unit)
    if not isinstance(values, Iterable) or getattr(values, "ndim", 1) != 1:
        raise ModelError("give a flat list of values, or a range such as '1e-5:1e-3:9:log'")
    if isinstance(values, str) and _GROUPED_DIGITS.search(values):
        raise ModelError(f"commas part the values, so '{values}' is ambiguous; write 1000 for 1,000")
    numbers = []
    for item in values.split(",") if isinstance(values, str) else values:
        if isinstance(item, bool) or not isinstance(item, str | Real):
            raise ModelError(f"each value must be a number, not {item!r}")
        numbers.append(parse_quantity(item, kind, time_unit) if isinstance(item, str) else float(item))
    if not numbers:
        raise ModelError("there is no value to try")
    return np.array(numbers), _is_geometric(np.array(numbers))


def _spaced(text: str, kind: str | None, time_unit: str) -> tuple[Array, bool]:
    start, stop, *rest = (word.strip() for word in text.split(":"))
    words = [word.lower() for word in rest]
    scales, counts = [word for word in words if word in _SCALES], [word for word in words if word.isdecimal()]
    if len(scales) > 1 or len(counts) > 1 or len(scales) + len(counts) < len(words):
        raise ModelError(f"a range is FROM:TO[:POINTS][:log], as in 1e-5:1e-3:9:log, not '{text}'")
    ends = parse_quantity(start, kind, time_unit), parse_quantity(stop, kind, time_unit)
    points = whole_number("the number of points", int(counts[0][:30]) if counts else DEFAULT_POINTS, 2)
    log = scales == ["log"]
    if ends[0] == ends[1]:
        raise ModelError(f"the range '{text}' ends where it starts")
    if log and min(ends) <= 0:
        raise ModelError(f"a log range must stay above 0, unlike '{text}'")
    require_room(points * 16)
    spaced = np.geomspace(*ends, points) if log else np.linspace(*ends, points)
    # Rounded, so that 0.3 is not 0.30000000000000004.
    return np.array([ends[0], *(float(f"{value:.14g}") for value in spaced[1:-1]), ends[1]]), log


def _is_geometric(numbers: Array) -> bool:
    if len(numbers) < 3 or not np.all(np.isfinite(numbers) & (numbers > 0)):
        return False
    strides = np.diff(np.log(numbers))
    return bool(strides[0]) and bool(np.allclose(strides, strides[0], rtol=_EVEN, atol=0))
