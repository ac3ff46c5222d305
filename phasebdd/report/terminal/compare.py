"""A comparison as one table, with the simulation's interval and the reasons for skipping under it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from phasebdd.report.terminal.text import count, number, paragraphs, probability, safe, table

if TYPE_CHECKING:
    from phasebdd.analysis.results.result import Result
    from phasebdd.classical.comparison import Attempt, Comparison

_HEADERS = ("Method", "Kind", "Unreliability", "Error", "Crew lost", "Effectiveness", "Seconds")
_ROUNDING = 1e-12


def comparison_text(comparison: Comparison) -> str:
    """The view of `compare`. A column that no method fills is left out."""
    rows = [_row(attempt) for attempt in comparison.methods]
    filled = [column for column in range(len(_HEADERS)) if any(row[column] for row in rows)]
    headers = [_HEADERS[column] for column in filled]
    right = [place for place, header in enumerate(headers) if header in ("Error", "Seconds")]
    return paragraphs(
        table(headers, [[row[column] for column in filled] for row in rows], right=right),
        "\n".join(filter(None, (_range(a.result) for a in comparison.methods if a.result))),
        "\n".join(f"{a.method} was skipped: {safe(a.skipped)}." for a in comparison.methods if a.skipped),
    )


def _row(attempt: Attempt) -> tuple[str, ...]:
    result = attempt.result
    if result is None:
        return attempt.method, "skipped", *[""] * (len(_HEADERS) - 2)
    return (
        attempt.method,
        _kind(result),
        probability(float(result.unreliability), float(result.reliability)),
        "" if attempt.error is None else _error(attempt.error),
        probability(float(result.crew.lost)) if result.crew else "",
        number(float(result.effectiveness.value)) if result.effectiveness else "",
        f"{attempt.seconds:.3f}",
    )


def _kind(result: Result) -> str:
    if result.bound or result.bounds:
        return f"{result.bound or 'upper'} bound"
    return "exact" if result.exact else "estimate" if result.interval else "approximation"


def _error(error: float) -> str:
    return "0" if abs(error) < _ROUNDING else f"{'+' * (error > 0)}{number(100 * error, 3)}%"


def _range(result: Result) -> str:
    if bounds := result.bounds:
        return f"The unreliability is surely between {number(bounds.lower)} and {number(bounds.upper)}."
    if (interval := result.interval) is None:
        return ""
    return (
        f"From {count(interval.samples, 'simulated mission')}, the unreliability is between "
        f"{number(interval.lower, 3)} and {number(interval.upper, 3)}, "
        f"with {interval.confidence:.0%} confidence."
    )
