"""What the risk comes from: components, cut sets and uncertain parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from phasebdd.analysis.cutsets.minimal import cut_sets
from phasebdd.analysis.importance.ranking import Importance, Measures, importance
from phasebdd.analysis.results.requirements import Requirement
from phasebdd.analysis.results.result import Result
from phasebdd.analysis.studies.uncertainty import uncertainty
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.values import Array
from phasebdd.model.text.wording import listed
from phasebdd.report.sections.content import Paragraph, Section, Table, percentage
from phasebdd.report.terminal.cutsets import amount
from phasebdd.report.terminal.studies import MOST_DRIVERS, spread_rows, told_apart
from phasebdd.report.terminal.text import count, number

_MOST_RANKED = 25
_MOST_CUT_SETS = 20
_MOST_NAMES = 6


def add_importance(section: Section, mission: Mission, result: Result) -> None:
    section.add(
        "Criticality is the share of the risk that would go if the component never failed, and RRW is the "
        "factor by which the risk would then fall. RAW is the factor by which it would rise if the component "
        "were failed throughout. Birnbaum is the difference between those two extremes. Fussell–Vesely is "
        "the chance that the component has failed, given that the mission has."
    )
    ranking, stated = importance(mission), mission.effectiveness
    _add_ranking(section, ranking, "The mission's unreliability" if result.crew or stated else "")
    for name, measures in list(ranking.importance.items())[:1]:
        if measures.criticality is not None and measures.criticality > 0.001:
            section.findings.append(
                f"No component matters more than {name}: if it never failed, the unreliability would fall by "
                f"{percentage(measures.criticality)}."
            )
    if result.crew:
        waits = "" if result.exact else ", with aborts that wait for the check"
        _add_ranking(section, importance(mission, of="crew.lost"), f"The loss of the crew{waits}")
    if stated is not None and not (stated.standby == "cold" and mission.common_causes):
        _add_ranking(section, importance(mission, of="effectiveness"), "The shortfall from the best score")


def _add_ranking(section: Section, ranking: Importance, heading: str) -> None:
    if heading:
        section.add_heading(heading)
    _add_measures(section, "component", ranking.importance)
    if ranking.common_causes:
        section.add("A common cause counts as one more item, which fails all its members:")
        _add_measures(section, "common cause", ranking.common_causes)
    if any(min(m.birnbaum, m.criticality or 0) < 0 for m in ranking.importance.values()):
        section.add(
            Paragraph("A negative figure means that the component's failure lowers this risk.", "aside")
        )


def _add_measures(section: Section, noun: str, items: Mapping[str, Measures]) -> None:
    telling = [
        (name, measures) for name, measures in items.items() if measures.birnbaum or measures.criticality
    ]
    rows = [
        (
            name,
            "" if measures.criticality is None else measures.criticality,
            measures.birnbaum,
            "" if measures.raw is None else number(measures.raw, 4),
            number(measures.rrw, 4)
            if measures.rrw is not None
            else "infinite"
            if measures.criticality
            else "",
            "" if measures.fussell_vesely is None else measures.fussell_vesely,
        )
        for name, measures in telling[:_MOST_RANKED]
    ]
    numbers = [("Birnbaum", "risk"), ("RAW", "number"), ("RRW", "number"), ("Fussell–Vesely", "risk")]
    section.add(
        Table([(noun.capitalize(), "name"), ("Criticality", "bar"), *numbers], rows).without_empty_columns()
    )
    if len(telling) > len(rows):
        section.add(
            Paragraph(f"These are the {len(rows)} most critical of the {len(items):,} {noun}s.", "aside")
        )
    elif len(items) > len(rows):
        section.add(
            Paragraph(
                f"Not listed, for having no effect on it: {count(len(items) - len(rows), noun)}.", "aside"
            )
        )


def add_cut_sets(section: Section, mission: Mission, result: Result) -> None:
    found = cut_sets(mission, limit=_MOST_CUT_SETS)
    section.add(
        "A cut set is a smallest set of components whose failure fails a phase. Its probability is the "
        "chance that all of them have failed by that phase's end. One that a later phase would find anyway "
        "is cancelled, and stands under the later phase alone. Cut sets overlap, so their probabilities do "
        "not simply add up."
    )
    entries = [
        (value, names, phase.name)
        for phase in found.phases
        for names, value in zip(phase.after_cancellation, phase.probabilities_after_cancellation, strict=True)
    ]
    leading = sorted(entries, key=lambda entry: -entry[0])[:_MOST_CUT_SETS]
    rows = [(", ".join(names) or "(nothing has to fail)", phase, value) for value, names, phase in leading]
    section.add(Table([("Failed components", "name"), ("Phase", "text"), ("Probability", "risk")], rows))
    total = sum(phase.count_after_cancellation for phase in found.phases)
    which = f"These are the {len(rows)} most probable" if total > len(rows) else "All are listed"
    section.add(Paragraph(f"Cut sets left after cancellation: {amount(total)}. {which}.", "aside"))
    section.add(*(Paragraph(text, "warning") for text in found.warnings if text not in result.warnings))
    for value, names, phase in leading[:1]:
        if 0 < len(names) <= _MOST_NAMES and value > 0:
            together = " together" if len(names) > 1 else " alone"
            when = f", by the end of {phase}" if len(mission.phases) > 1 else ""
            section.findings.append(
                f"The likeliest cut set is {listed(names)}{together}{when} ({number(value, 4)})."
            )


def add_uncertainty(
    section: Section, mission: Mission, result: Result, requirements: Sequence[Requirement] = ()
) -> None:
    found = uncertainty(mission)
    section.add(
        "The rest of this report takes each distribution at its mean. Here they are drawn "
        f"{len(found.values):,} times (Sobol samples, seed {found.seed}), so these figures are estimates."
    )
    section.add(*(Paragraph(text, "warning") for text in found.warnings if text not in result.warnings))
    section.add(Table([("Mission unreliability", "name"), ("Value", "number")], spread_rows(found)))
    leading = [driver for driver in found.drivers if driver.share > 0]
    if leading:
        section.add_heading("What drives the spread")
        rows = [(d.parameter, f"{d.rank_correlation:+.2f}", d.share) for d in leading[:MOST_DRIVERS]]
        columns = [("Parameter", "name"), ("Rank correlation", "number"), ("Share of the variance", "bar")]
        section.add(Table(columns, rows))
        if len(rows) < len(found.drivers):
            section.add(Paragraph(f"These lead among the {len(found.drivers):,} distributions.", "aside"))
    mean, low, high = told_apart((found.mean, found.percentiles[5], found.percentiles[95]), 3)
    section.findings.append(
        f"Over the parameters' distributions the unreliability has a mean of {mean}, "
        f"and lies between {low} and {high} in 90% of the samples."
    )
    samples = {found.of: found.values}
    for requirement in requirements if result.exact else ():
        if (path := requirement.path) in result.figures():
            if path not in samples:
                samples[path] = uncertainty(mission, of=path).values
            section.findings.append(_how_often_missed(requirement, samples[path]))


def _how_often_missed(requirement: Requirement, values: Array) -> str:
    limit = float(requirement.limit)
    beyond = values > limit if "<" in requirement.operator else values < limit
    missed = beyond if "=" in requirement.operator else beyond | (values == limit)
    share = percentage(float(missed.mean())) if missed.any() else "none"
    return f"The requirement {requirement.text} is missed in {share} of the {len(values):,} samples."
