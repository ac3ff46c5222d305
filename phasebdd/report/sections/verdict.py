"""What the report opens with."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from phasebdd.analysis.results.requirements import Verdict
from phasebdd.analysis.results.result import Result
from phasebdd.analysis.results.warnings import AT_MEANS, UNAVAILABILITY, ends_on_no_structure
from phasebdd.model.mission import Mission
from phasebdd.records import record
from phasebdd.report.sections.content import DIGITS, Section, chance, odds
from phasebdd.report.terminal.event_trees import end_state_rows
from phasebdd.report.terminal.studies import told_apart
from phasebdd.report.terminal.text import count, number

_MOST_WARNINGS = 4
_MOST_END_STATES = 6
_LONG_NUMBER = re.compile(r"(?<= )\d+\.\d{4,}(?:e[-+]?\d+)?")


@record()
class Figure:
    name: str
    value: str
    remark: str = ""


@record()
class Judgement:
    """The verdict on a requirement, for the figure itself or for its mean over the samples."""

    text: str
    met: bool
    reason: str


@record()
class Opening:
    """`tone` is `met`, `missed` or `doubtful`, or empty if there is no requirement."""

    statement: str
    tone: str
    standing: str
    requirements: Sequence[Judgement] = ()
    figures: Sequence[Figure] = ()
    warnings: Sequence[str] = ()


UNQUANTIFIED = Opening(
    "Some events have no probability.", "", "This report is about the model's logic alone."
)


def opening(
    mission: Mission, result: Result, verdicts: Sequence[Verdict], sections: Sequence[Section]
) -> Opening:
    sampled = {text: verdict for section in sections for text, verdict in section.sampled.items()}
    means = {path: mean for section in sections for path, mean in section.means.items()}
    statement = _statement(mission, result, verdicts)
    tone = "" if not verdicts else "met" if all(verdict.met for verdict in verdicts) else "missed"
    if tone == "met" and AT_MEANS in result.warnings:
        if not all(verdict.met for verdict in sampled.values()):
            tone, statement = (
                "doubtful",
                f"{statement[:-1]} with each parameter at its mean, but not on average over their "
                "distributions.",
            )
        elif any(verdict.requirement.text not in sampled for verdict in verdicts):
            tone, statement = (
                "doubtful",
                f"{statement[:-1]} with each parameter at its mean; not all was sampled.",
            )
    warnings = [text for text in result.warnings if text != AT_MEANS]
    if len(warnings) > _MOST_WARNINGS:
        shown = _MOST_WARNINGS - 1
        warnings[shown:] = [f"There are {len(warnings) - shown:,} more under “Assumptions and warnings”."]
    judgements = [
        Judgement(one.requirement.text, one.met, _in_few_digits(one))
        for verdict in verdicts
        for one in (verdict, sampled.get(verdict.requirement.text))
        if one is not None
    ]
    standing = _standing(result) + " No requirement was given." * (not verdicts)
    return Opening(statement, tone, standing, judgements, list(_figures(mission, result, means)), warnings)


def _statement(mission: Mission, result: Result, verdicts: Sequence[Verdict]) -> str:
    missed, subject = (
        sum(not verdict.met for verdict in verdicts),
        "system" if result.has_scenarios else "mission",
    )
    if len(verdicts) == 1:
        return f"The {subject} {'does not meet' if missed else 'meets'} its requirement."
    if missed:
        return f"The {subject} does not meet {missed} of its {len(verdicts)} requirements."
    if verdicts:
        return (
            f"The {subject} meets {'both' if len(verdicts) == 2 else f'all {len(verdicts)}'} of its "
            "requirements."
        )
    if result.sequences is not None:
        return (
            f"{count(len(result.sequences), 'sequence')} can follow "
            f"{count(len(mission.initiating_events), 'initiating event')}."
        )
    if result.alignments is not None:
        return f"The system is solved in {count(len(result.alignments), 'configuration')}."
    if (share := ends_on_no_structure(result)) is not None:
        return f"The mission ends on no structure with probability {chance(share)}."
    event = (
        "The system is down at the mission's end"
        if UNAVAILABILITY in result.warnings
        else "The mission fails"
    )
    return f"{event} with probability {chance(result.unreliability, result.reliability)}."


def _standing(result: Result) -> str:
    standing = "The figures are exact for the model as stated."
    if result.crew is not None and result.crew.error is not None:
        standing = "The crew's figures are not exact: they are estimates for aborts that start at once."
    elif result.error is not None:
        standing = (
            "Wear-out is integrated numerically, with an estimated error of "
            f"{number(float(result.error), 1)}."
        )
    return standing + " Each distribution stands at its mean." * (AT_MEANS in result.warnings)


def _in_few_digits(verdict: Verdict) -> str:
    """The reason, with no more digits than tell each of its numbers from the limit."""
    limit = float(verdict.requirement.limit)
    return _LONG_NUMBER.sub(lambda found: told_apart((float(found[0]), limit), DIGITS)[0], verdict.reason)


def _figures(mission: Mission, result: Result, means: Mapping[str, float]) -> Iterator[Figure]:
    if result.has_scenarios:
        headers, rows = end_state_rows(result, mission, DIGITS)
        for state, *cells in rows[:_MOST_END_STATES]:
            yield from [
                Figure(state, cell, h.lower()) for h, cell in zip(headers[1:], cells, strict=True) if cell
            ][:1]
        return
    lost, kept = result.unreliability, result.reliability
    yield Figure("Mission unreliability", chance(lost, kept), odds(lost))
    yield Figure("Mission reliability", chance(kept, lost), "every phase succeeds")
    if (mean := means.get("unreliability")) is not None:
        yield Figure("Mean reliability", chance(1 - mean, mean), "over the distributions")
    if crew := result.crew:
        yield Figure("Loss of crew", chance(crew.lost, crew.safety), odds(crew.lost))
    if result.expected_count is not None:
        yield Figure(
            "Objectives met",
            number(float(result.expected_count), DIGITS),
            f"expected, of {len(result.objectives)}",
        )
    if result.effectiveness:
        yield Figure("Effectiveness", chance(result.effectiveness.value), "expected score")
