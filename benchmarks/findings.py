"""What a suite found, in a form that is kept as JSON and set into the docs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypedDict

NOTHING = "–"


class Target(TypedDict):
    name: str
    goal: str
    measured: str
    verdict: Literal["met", "missed", "undecided"]


class Panel(TypedDict):
    """One pair of logarithmic axes. Each series is a list of points."""

    title: str
    x: str
    y: str
    series: dict[str, list[tuple[float, float]]]
    style: Literal["lines", "points", "ratios", "parity"]


@dataclass
class Findings:
    """`tables` are by the name of their place in the docs, and `plots` by the name of their image."""

    targets: list[Target] = field(default_factory=list)
    tables: dict[str, list[list[str]]] = field(default_factory=dict)
    plots: dict[str, list[Panel]] = field(default_factory=dict)
    machine: str = ""

    def row(self, table: str, *cells: object) -> None:
        """Add a row, the heading first, and show it as progress."""
        self.tables.setdefault(table, []).append([str(cell) for cell in cells])
        print("  " + " | ".join(map(str, cells)), flush=True)

    def at_most(self, name: str, value: float, limit: float, unit: str, *, is_bound: bool = False) -> None:
        """`is_bound` says that the real value is lower, because a peer was stopped."""
        target = _judge(name, f"at most {limit:,g}{unit}", value, value <= limit, unit)
        if is_bound and not math.isnan(value):
            target["measured"] = f"under {target['measured']}"
            target["verdict"] = "met" if value <= limit else "undecided"
        self.targets.append(target)

    def at_least(self, name: str, value: float, limit: float, unit: str) -> None:
        self.targets.append(_judge(name, f"at least {limit:,g}{unit}", value, value >= limit, unit))

    def undecided(self, name: str, why: str) -> None:
        self.targets.append(Target(name=name, goal=NOTHING, measured=why, verdict="undecided"))


def _judge(name: str, goal: str, value: float, is_met: bool, unit: str) -> Target:
    measured = "no checked answer" if math.isnan(value) else figure(value, unit)
    return Target(name=name, goal=goal, measured=measured, verdict="met" if is_met else "missed")


def figure(value: float, unit: str = "") -> str:
    """Three significant digits, or a whole number."""
    if math.isnan(value):
        return NOTHING
    return f"{value:,.0f}{unit}" if abs(value) >= 100 else f"{value:.3g}{unit}"


def duration(seconds: float) -> str:
    return figure(1000 * seconds, " ms") if seconds < 0.1 else figure(seconds, " s")


def worst(values: Sequence[float]) -> float:
    """The largest, or NaN if any is missing."""
    return math.nan if not values or any(map(math.isnan, values)) else max(values)
