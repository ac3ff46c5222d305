"""What openpyxl's streaming reader does not tell: merged, hidden and calculated cells, and styled text.

Its other reader makes an object for every cell of a merged range, however large, so the XML is read here.
"""

from __future__ import annotations

import posixpath
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from phasebdd.formats.tables.number_formats import has_unit_or_scale
from phasebdd.limits import checkpoint

_TRUE = ("1", "true")
_LAST_COLUMN = 16_384
_LAST_ROW = 1_048_576


class CellRange(NamedTuple):
    """Rows and columns count from 1, and the last ones are included."""

    left: int
    top: int
    right: int
    bottom: int


@dataclass
class SheetLayout:
    """Cells are known by (row, column)."""

    merged: list[CellRange] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)
    arrays: list[CellRange] = field(default_factory=list)
    """Ranges that one formula fills. Only their first cell holds it."""
    struck_in_part: set[tuple[int, int]] = field(default_factory=set)
    raised_in_part: set[tuple[int, int]] = field(default_factory=set)
    restyled: list[str] = field(default_factory=list)
    """Ranges that a conditional format may strike out, or give a unit."""


class WorkbookLayout:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        path = next(path for kind, path in self._related("").values() if kind == "officeDocument")
        book = fromstring(archive.read(path))
        related = self._related(path)
        parts = dict(related.values())
        self._sheets = {
            sheet.get("name", ""): related[key][1]
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for name, key in sheet.items()
            if name.endswith("}id")
        }
        self.awaits_calculation = any(
            settings.get("fullCalcOnLoad") in _TRUE
            or {settings.get("calcCompleted"), settings.get("calcOnSave")} & {"0", "false"}
            for settings in book.iterfind("{*}calcPr")
        )
        """Whether the values stored with formulas may be placeholders, or out of date."""
        self._run_styles = [_run_styles(text) for text in self._elements(parts.get("sharedStrings"), "si")]
        self._changes_meaning = [
            _is_struck(style.find("{*}font"))
            or any(has_unit_or_scale(code.get("formatCode", "")) for code in style.iterfind("{*}numFmt"))
            for style in self._elements(parts.get("styles"), "dxf")
        ]

    def sheet(self, title: str) -> SheetLayout:
        layout = SheetLayout()
        number = 0
        tags = ("row", "col", "mergeCell", "conditionalFormatting")
        for element in self._elements(self._sheets[title], *tags):
            tag = element.tag.rpartition("}")[2]
            if tag == "row":
                checkpoint()
                number = int(float(element.get("r", number + 1)))
                self._read_row(element, number, layout)
            elif tag == "mergeCell":
                layout.merged.append(_range(element.attrib["ref"]))
            elif tag == "col" and _is_hidden(element, "width"):
                last = min(int(element.attrib["max"]), _LAST_COLUMN)
                layout.hidden_columns.update(range(max(1, int(element.attrib["min"])), last + 1))
            elif any(
                self._changes_meaning[int(rule.attrib["dxfId"])] for rule in element.iterfind("*[@dxfId]")
            ):
                layout.restyled.append(element.get("sqref", ""))
        return layout

    def _read_row(self, row: Element, number: int, layout: SheetLayout) -> None:
        if _is_hidden(row, "ht"):
            layout.hidden_rows.add(number)
        column = 0
        for cell in row:
            column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            struck = raised = False
            for part in cell:
                tag = part.tag.rpartition("}")[2]
                if tag == "f":
                    layout.formulas[number, column] = part.text or ""
                    if part.get("t") == "array":
                        layout.arrays.append(_range(part.attrib["ref"]))
                elif tag == "is":
                    struck, raised = _run_styles(part)
                elif part.text and cell.get("t") == "s":
                    struck, raised = self._run_styles[int(part.text)]
            if struck:
                layout.struck_in_part.add((number, column))
            if raised:
                layout.raised_in_part.add((number, column))

    def _related(self, path: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the path of each part that the part at this path refers to."""
        folder, name = posixpath.split(path)
        links = fromstring(self._archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in links
        }

    def _elements(self, path: str | None, *tags: str) -> Iterator[Element]:
        if path in self._archive.namelist():
            with self._archive.open(str(path)) as stream:
                for _, element in iterparse(stream):
                    if element.tag.rpartition("}")[2] in tags:
                        yield element
                        element.clear()


def _range(reference: str) -> CellRange:
    left, top, right, bottom = range_boundaries(reference)
    return CellRange(left or 1, top or 1, right or _LAST_COLUMN, bottom or _LAST_ROW)


def _is_hidden(element: Element, size: str) -> bool:
    return element.get("hidden") in _TRUE or float(element.get(size, 1)) == 0


def _is_struck(font: Element | None) -> bool:
    return font is not None and any(mark.get("val", "1") in _TRUE for mark in font.iterfind("{*}strike"))


def _run_styles(text: Element) -> tuple[bool, bool]:
    """Whether some of the text is struck out, and whether some is a superscript."""
    fonts = text.findall("{*}r/{*}rPr")
    raised = any(font.find("{*}vertAlign[@val='superscript']") is not None for font in fonts)
    return any(map(_is_struck, fonts)), raised
