"""What a section of the report is made of. All text here is plain: the template escapes it."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, TypeAlias, TypeVar

from phasebdd.analysis.results.requirements import Verdict
from phasebdd.model.numbers.values import Number
from phasebdd.records import record
from phasebdd.report.terminal.text import count, probability

T = TypeVar("T")

DIGITS = 4
"""No input is known well enough for more."""
_SMALLEST_DECIMAL = 1e-2
_ADVICE = re.compile(r"[;,] [^;,.]*(?:\s'?--[a-z]|\bphasebdd [a-z]|'pip )[^;]*?(?=\.(?:\s|$)|;|$)")


@record()
class Paragraph:
    """`style` is empty, `aside`, `warning`, `omission` or `heading`."""

    kind: ClassVar[str] = "paragraph"
    text: str
    style: str = ""
    anchors: Sequence[str] = ()


@record()
class Bullets:
    kind: ClassVar[str] = "bullets"
    items: Sequence[str]


@record()
class Table:
    """A column's style is `name`, `text`, `code`, `number`, or for floats `risk` or `bar` (a share)."""

    kind: ClassVar[str] = "table"
    columns: Sequence[tuple[str, str]]
    rows: Sequence[Sequence[str | float]]

    @property
    def is_broad(self) -> bool:
        """Whether it is too wide for a narrow screen."""
        return sum(2 if style in ("code", "bar") else 1 for _, style in self.columns) > 3

    def shown_rows(self) -> list[list[str | float]]:
        """Each column of risks in one notation, so that the eye can run down it."""
        rows = [list(row) for row in self.rows]
        for place in (place for place, (_, style) in enumerate(self.columns) if style == "risk"):
            values = [(row, value) for row in rows if not isinstance(value := row[place], str)]
            in_decimals = all(value == 0 or abs(value) >= _SMALLEST_DECIMAL for _, value in values)
            for row, value in values:
                row[place] = _risk(value, in_decimals)
        return rows

    def without_empty_columns(self) -> Table:
        kept = [place for place in range(len(self.columns)) if any(row[place] != "" for row in self.rows)]
        return Table(
            [self.columns[place] for place in kept], [[row[place] for place in kept] for row in self.rows]
        )


@record()
class Picture:
    """`svg` is markup, the only text that the template does not escape."""

    kind: ClassVar[str] = "picture"
    svg: str
    title: str = ""
    subtitle: str = ""
    caption: str = ""
    formula: str = ""
    anchors: Sequence[str] = ()


@record()
class Gallery:
    """Pictures that stand side by side where they fit."""

    kind: ClassVar[str] = "gallery"
    pictures: list[Picture]


Block: TypeAlias = Paragraph | Bullets | Table | Picture | Gallery


@dataclass
class Section:
    """`findings` are repeated in the verdict, and so is the fact that something was left out."""

    anchor: str
    title: str
    blocks: list[Block] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    is_abridged: bool = False
    sampled: dict[str, Verdict] = field(default_factory=dict)
    """By a requirement's text, the verdict on its mean over the samples."""
    means: dict[str, float] = field(default_factory=dict)
    """By a figure's path, that mean."""

    def add(self, *blocks: Block | str) -> None:
        self.blocks += [Paragraph(block) if isinstance(block, str) else block for block in blocks]

    def add_heading(self, text: str) -> None:
        self.add(Paragraph(text, "heading"))

    def warn(self, warnings: Iterable[str], known: Container[str]) -> None:
        self.add(*(Paragraph(text, "warning") for text in warnings if text not in known))

    def leave_out(self, what: str, anchors: Sequence[str] = ()) -> None:
        self.add(Paragraph(f"Left out: {what}", "omission", anchors))
        self.is_abridged = True

    def first(self, items: Sequence[T], most: int, noun: str, which: str = "first") -> Sequence[T]:
        """As many of the items as there is room for; the section says so if those are not all."""
        if len(items) > most:
            self.leave_out(
                f"{len(items) - most:,} of the {count(len(items), noun)}. These are the {which} {most}."
            )
        return items[:most]


def chance(value: Number, complement: Number | None = None) -> str:
    return probability(float(value), None if complement is None else float(complement), DIGITS)


def _risk(value: float, in_decimals: bool) -> str:
    if value == 0 or value > 0.999:
        return chance(value)
    mantissa, exponent = f"{value:.3e}".split("e")
    return f"{value:.5f}" if in_decimals else f"{mantissa}e{int(exponent)}"


def share_of(part: Number, whole: Number) -> float:
    return min(float(part) / float(whole), 1.0) if whole else 0.0


def percentage(share: float) -> str:
    """Never 0% or 100% for what is only nearly so."""
    if 0 < abs(share) < 0.0005:
        return "< 0.1%" if share > 0 else "> -0.1%"
    return "> 99.9%" if 0.9995 <= share < 1 else f"{100 * share:.1f}%".replace("100.0", "100")


def odds(risk: Number) -> str:
    """Such as 'about 1 in 1,500'; nothing where that would not help."""
    if not 1e-15 < risk < 0.1:
        return ""
    return f"about 1 in {float(f'{1 / float(risk):.2g}'):,.0f}"


def without_advice(warning: str) -> str:
    """The warning without any clause on what to type, which a signed page has no use for."""
    return _ADVICE.sub("", warning)
