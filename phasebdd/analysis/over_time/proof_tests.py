"""The times at which periodic tests make a mission's figures jump."""

from __future__ import annotations

import math

import numpy as np

from phasebdd.analysis.over_time.legs import calculations_of, reads_mission_time
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.resolving import Calculator
from phasebdd.model.numbers.values import Array

JUST_AFTER = 1 + 1e-12
"""A test at some time has not yet acted then, and has at this multiple of it."""

# By the number of arguments of Open-PSA's `periodic-test`: the place of its interval. The first test follows.
_INTERVAL_AT = {4: 1, 5: 2, 11: 3}
_DURATION_AT = 6


def schedules_of(mission: Mission, numbers: Numbers) -> list[tuple[float, float]]:
    """Each interval with its first time. A test that takes time has one schedule more, for its end."""
    found = [
        (float(law.test[0]), float(law.test[1])) for law in numbers.laws.values() if law.test is not None
    ]
    calculator = Calculator(mission)
    for law in calculations_of(mission) if reads_mission_time(mission) else ():
        if law.function == "periodic_test":
            given = [float(calculator.number(argument)) for argument in law.arguments]
            interval, first = given[_INTERVAL_AT[len(given)] :][:2]
            found += [(interval, first), *((interval, first + lasts) for lasts in given[_DURATION_AT:][:1])]
    return list(dict.fromkeys(found))


def tests_until(schedules: list[tuple[float, float]], end: float, most: int) -> tuple[Array, bool]:
    """Their times in order, and whether those are all: of more than the most, an even choice is given."""
    counts = [max(0, math.ceil((end / JUST_AFTER - first) / interval)) for interval, first in schedules]
    is_all = sum(counts) <= most
    times = [
        first
        + interval
        * np.rint(np.linspace(0, count - 1, count if is_all else min(count, max(2, most // len(counts)))))
        for (interval, first), count in zip(schedules, counts, strict=True)
    ]
    found = np.unique(np.concatenate([np.empty(0), *times]))
    return found[np.diff(found, prepend=0.0) > (JUST_AFTER - 1) * found], is_all
