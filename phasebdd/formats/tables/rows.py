"""The rows of a table. Every cell is text, and a workbook's cells say by their type what they held."""

from __future__ import annotations

from typing import NamedTuple


class Row(NamedTuple):
    """`number` is the line in a CSV file, or the row in a sheet."""

    number: int
    cells: tuple[str, ...]


class Stored(str):
    """The digits of a number that a workbook holds as a number, so that no locale has touched them."""

    __slots__ = ()


class Unusable(str):
    """Stands for a cell that has no value to read, and says why."""

    __slots__ = ()
