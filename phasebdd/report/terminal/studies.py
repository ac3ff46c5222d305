"""Curves, sweeps and uncertainty studies as tables."""

from __future__ import annotations

import math
from collections.abc import Collection
from itertools import groupby
from typing import TYPE_CHECKING

from phasebdd.report.terminal.text import count, number, paragraphs, probability, safe, table

if TYPE_CHECKING:
    from phasebdd.analysis.studies.axes import Axis
    from phasebdd.analysis.studies.curve import Curve
    from phasebdd.analysis.studies.solving import Crossing, Target
    from phasebdd.analysis.studies.sweep import Sweep
    from phasebdd.analysis.studies.uncertainty import Uncertainty

SAMPLER_NAMES = {"sobol": "Sobol", "lhs": "Latin hypercube"}
MOST_DRIVERS = 12

_PARTS_SHOWN_BY_PHASES = ((1, 10), (4, 4), (10, 2), (math.inf, 1))
_WIDEST_GRID = 12
_BAR = 20
_MOST_DIGITS = 15


def curve_text(curve: Curve, title: str, *, every_point: bool) -> str:
    """Unless `every_point` is wanted, only a few of each phase's are shown."""
    jumps = {jump.phase: jump for jump in curve.jumps}
    rows = []
    for place in range(len(curve.time)) if every_point else _few_points(curve):
        time, phase = curve.time[place], curve.phase[place]
        lost, kept = curve.unreliability[place], curve.reliability[place]
        jump = f"+{number(jumps.pop(phase).size)}" if phase in jumps and jumps[phase].time == time else ""
        rows.append((number(time, 9), phase, probability(lost, kept), probability(kept, lost), jump))
    headers = (f"Time ({curve.time_unit})", "Phase", "Unreliability", "Reliability", "Jump")
    columns = 5 if any(row[-1] for row in rows) else 4
    return paragraphs(
        f"{safe(title)}\nUnreliability over time, exact at each point",
        table(headers[:columns], (row[:columns] for row in rows), right=(0,)),
        f"These are {len(rows):,} of {len(curve.time):,} points; --json, --out and --plot have them all."
        if len(rows) < len(curve.time)
        else "",
    )


def _few_points(curve: Curve) -> list[int]:
    parts = next(parts for most, parts in _PARTS_SHOWN_BY_PHASES if len(curve.spans) <= most)
    shown: dict[int, None] = {}
    for _, group in groupby(range(len(curve.phase)), key=curve.phase.__getitem__):
        places = list(group)
        shown.update((places[part * (len(places) - 1) // parts], None) for part in range(parts + 1))
    return sorted({*shown, int(curve.unreliability.argmax())})


def told_apart(values: Collection[float], digits: int = 6) -> list[str]:
    """Each value's text, with as many more digits as keep it from reading as another, or as 1."""
    digits = _digits_needed(values, digits)
    return [number(value, digits) for value in values]


def _digits_needed(values: Collection[float], digits: int) -> int:
    distinct = {1.0, *values}
    while digits < _MOST_DIGITS and len({number(value, digits) for value in distinct}) < len(distinct):
        digits += 1
    return digits


def axis_title(axis: Axis) -> str:
    return f"{axis.name} ({axis.unit})" if axis.unit else axis.name


def sweep_text(sweep: Sweep, title: str) -> str:
    if len(sweep.axes) == 2 and len(sweep.axes[1].values) <= _WIDEST_GRID:
        tables = [_grid(sweep, figure) for figure in sweep.results]
    else:
        points = [told_apart(values) for _, values in sweep.columns()[: len(sweep.axes)]]
        rows = zip(*points, *(_cells(sweep, figure) for figure in sweep.results), strict=True)
        tables = [table([*map(axis_title, sweep.axes), *sweep.results], rows)]
    solved = "" if sweep.target is None else _solutions(sweep, sweep.target)
    varied = " and ".join(axis.name for axis in sweep.axes)
    return paragraphs(f"{safe(title)}\nSweep of {safe(varied)}, exact at each point", *tables, solved)


def _cells(sweep: Sweep, figure: str) -> list[str]:
    values = sweep.results[figure].ravel()
    if figure in sweep.complements:
        return list(map(probability, values, sweep.complements[figure].ravel()))
    return list(map(probability, values))


def _grid(sweep: Sweep, figure: str) -> str:
    down, across = sweep.axes
    cells, width = _cells(sweep, figure), len(across.values)
    rows = (
        [text, *cells[row * width : (row + 1) * width]] for row, text in enumerate(told_apart(down.values))
    )
    heading = safe(f"{figure}, with {axis_title(across)} across")
    return f"{heading}\n{table([axis_title(down), *told_apart(across.values)], rows)}"


def _solutions(sweep: Sweep, target: Target) -> str:
    first, *second = sweep.axes
    wanted = f"{target.figure} = {number(target.value, 15)}"
    if second:
        rows = []
        for at, text in zip(second[0].values, told_apart(second[0].values), strict=True):
            found = [_solution(crossing, target) for crossing in sweep.solutions if crossing.at == at]
            rows += [(text, *cells) for cells in found or [("none in the range", "")]]
        return f"{safe(wanted)} at\n{table((axis_title(second[0]), axis_title(first), ''), rows)}"
    lines = []
    for crossing in sweep.solutions:
        value, remark = _solution(crossing, target)
        lines.append(f"{wanted} at {first.name} = {value} {first.unit}".rstrip() + f" ({remark})")
    span = f"{' to '.join(told_apart((first.values.min(), first.values.max())))} {first.unit}".rstrip()
    side = "above" if sweep.results[target.figure].flat[0] >= target.value else "below"
    nowhere = f"No {first.name} from {span} gives {wanted}: it stays {side} that"
    return "\n".join(map(safe, lines or [nowhere]))


def _solution(crossing: Crossing, target: Target) -> tuple[str, str]:
    way = "jumps across it" if crossing.jumps else "rises there" if crossing.rising else "falls there"
    return told_apart([crossing.value], 12)[0], f"{target.figure} {way}"


def uncertainty_text(study: Uncertainty, title: str) -> str:
    standing = (
        f"NOT EXACT: {count(len(study.values), SAMPLER_NAMES[study.sampler] + ' sample')} "
        f"of {count(len(study.drivers), 'distribution')}, with seed {study.seed}"
    )
    leading = [driver for driver in study.drivers[:MOST_DRIVERS] if driver.share > 0]
    rows = [
        (d.parameter, f"{100 * d.share:.1f}%", f"{d.rank_correlation:+.2f}", "#" * round(_BAR * d.share))
        for d in leading
    ]
    others = len(study.drivers) - len(leading)
    return paragraphs(
        f"{safe(title)}\n{standing}",
        table((study.of, "Value"), spread_rows(study)),
        table(("Driver", "Share of variance", "Rank correlation", ""), rows, right=(1, 2)) if rows else "",
        f"Not listed: {count(others, 'distribution')} with a smaller share, or none that the samples show"
        if others
        else "",
    )


def spread_rows(study: Uncertainty) -> list[tuple[str, str]]:
    """The mean and the percentiles, each with its name."""
    digits = _digits_needed(study.percentiles.values(), 4)

    def shown(value: float) -> str:
        return probability(value) if 0.9 < value <= 1 else number(value, digits)

    return [
        ("Mean", shown(study.mean)),
        ("Standard error of the mean", number(study.standard_error, 2)),
        ("Standard deviation", number(study.standard_deviation, 4)),
        *((f"Percentile {level}", shown(value)) for level, value in study.percentiles.items()),
        ("With each parameter at its mean", shown(study.at_means)),
    ]
