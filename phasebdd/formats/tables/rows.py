"""The rows of a table. Every cell is text, and a workbook's cells say by their type what they held."""

from __future__ import annotations

from typing import NamedTuple


class Row(NamedTuple):
    """`number` is the line in a CSV file, or the row in a sheet."""

    number: int
    cells: tuple[str, ...]
    omitted: str = ""
    """Why the row is no part of what the table shows, such as "hidden"."""
    spanned: frozenset[int] = frozenset()
    """The columns whose cell is merged with the one on its left."""
    continued: frozenset[int] = frozenset()
    """The columns whose cell is merged with the one above it."""
    adds_up: bool = False
    """Whether a formula in it sums the cells above."""

    def own_cells(self) -> list[str]:
        """The cells that hold anything, a merged one counted once."""
        return [cell for at, cell in enumerate(self.cells) if cell and at not in self.spanned]


class Stored(str):
    """A number that a workbook holds as a number, so that no locale has touched its digits."""

    __slots__ = ()


class Unusable(str):
    """A cell that gives no value. Its text is what it holds, and `cause` says what is wrong with that."""

    __slots__ = ("cause",)
    cause: str


def unusable(text: str, cause: str) -> Unusable:
    cell = Unusable(text)
    cell.cause = cause
    return cell
