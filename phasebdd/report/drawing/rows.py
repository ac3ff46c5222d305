"""Breaking a line of shapes into rows that fit a width."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from phasebdd.report.drawing.svg import Shape

S = TypeVar("S", bound=Shape)


def row_width(shapes: Sequence[Shape], gap: float) -> float:
    return sum(shape.width for shape in shapes) + gap * (len(shapes) - 1)


def broken_into_rows(shapes: Sequence[S], gap: float, width: float) -> list[list[S]]:
    """The shapes in order; one that is too wide by itself gets a row of its own."""
    rows: list[list[S]] = [[]]
    for shape in shapes:
        if rows[-1] and row_width([*rows[-1], shape], gap) > width:
            rows.append([])
        rows[-1].append(shape)
    return rows
