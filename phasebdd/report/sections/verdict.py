"""What the report opens with."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from phasebdd.analysis.results.requirements import Verdict
from phasebdd.analysis.results.result import Result
from phasebdd.analysis.results.warnings import AT_MEANS, UNAVAILABILITY
from phasebdd.report.sections.content import chance, odds
from phasebdd.report.terminal.text import number

_MOST_WARNINGS = 4


@dataclass(frozen=True)
class Figure:
    name: str
    value: str
    remark: str = ""


@dataclass(frozen=True)
class Opening:
    """`tone` is `met` or `missed`, or empty if there is no requirement."""

    statement: str
    tone: str
    standing: str
    requirements: Sequence[Verdict]
    figures: Sequence[Figure]
    warnings: Sequence[str]


def opening(result: Result, verdicts: Sequence[Verdict]) -> Opening:
    missed, at_one_moment = sum(not verdict.met for verdict in verdicts), UNAVAILABILITY in result.warnings
    if not verdicts:
        event = "The system is down at the mission's end" if at_one_moment else "The mission fails"
        statement = f"{event} with probability {chance(result.unreliability, result.reliability)}."
    elif len(verdicts) == 1:
        statement = f"The mission {'does not meet' if missed else 'meets'} its requirement."
    elif missed:
        statement = f"The mission does not meet {missed} of its {len(verdicts)} requirements."
    else:
        every = "both" if len(verdicts) == 2 else f"all {len(verdicts)}"
        statement = f"The mission meets {every} of its requirements."
    standing = "The figures are exact for the model as stated."
    if not result.exact:
        standing = "The crew's figures are not exact: they are estimates for aborts that start at once."
    if AT_MEANS in result.warnings:
        standing += " Each distribution stands at its mean."
    warnings = [text for text in result.warnings if text != AT_MEANS]
    if len(warnings) > _MOST_WARNINGS:
        shown = _MOST_WARNINGS - 1
        warnings[shown:] = [f"There are {len(warnings) - shown:,} more under “Assumptions and warnings”."]
    return Opening(
        statement,
        "missed" if missed else "met" if verdicts else "",
        standing if verdicts else f"{standing} No requirement was given.",
        verdicts,
        list(_figures(result)),
        warnings,
    )


def _figures(result: Result) -> Iterator[Figure]:
    lost, kept = result.unreliability, result.reliability
    yield Figure("Mission unreliability", chance(lost, kept), odds(lost))
    yield Figure("Mission reliability", chance(kept, lost), "every phase succeeds")
    if crew := result.crew:
        yield Figure("Loss of crew", chance(crew.lost, crew.safety), odds(crew.lost))
    if result.expected_count is not None:
        yield Figure(
            "Objectives met", number(float(result.expected_count)), f"expected, of {len(result.objectives)}"
        )
    if result.effectiveness:
        yield Figure("Effectiveness", chance(result.effectiveness.value), "expected score")
