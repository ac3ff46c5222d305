"""Cells of a CSV file that a spreadsheet opens as they were meant: numbers as numbers, and text as text."""

from __future__ import annotations

from collections.abc import Iterable

Cell = str | float | bool | None

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def csv_line(cells: Iterable[Cell]) -> str:
    """One record, with its line ending. Floats keep every digit, and None is an empty cell."""
    return ",".join([repr(cell) if type(cell) is float else _field(cell) for cell in cells]) + "\n"


def _field(cell: Cell) -> str:
    if cell is None:
        return ""
    if not isinstance(cell, str):
        return str(cell).lower()
    if cell.startswith(("\t", "\r")) or cell.lstrip().startswith(_FORMULA_STARTS):
        cell = "'" + cell
    # Semicolons and tabs part cells too, in some locales.
    if any(character in cell for character in ',;\t"\r\n'):
        return '"' + cell.replace('"', '""') + '"'
    return cell
