"""The timeline, and where along it the mission is lost."""

from __future__ import annotations

from phasebdd.analysis.curve import phase_spans
from phasebdd.analysis.result import Result
from phasebdd.model.laws import Numbers
from phasebdd.model.mission import Mission, Phase
from phasebdd.model.wording import listed
from phasebdd.report.drawing.timeline import timeline
from phasebdd.report.sections.content import Picture, Section, Table, chance, percentage, share_of
from phasebdd.report.terminal import count, number

MOST_PHASES = 50

_MOST_RENEWALS = 8


def phases_section(mission: Mission, numbers: Numbers) -> Section:
    section = Section("phases", "Phases")
    spans, unit = phase_spans(mission, numbers), mission.time_unit
    length = f"{number(max(span.end for span in spans))} {unit}"
    if mission.has_branches:
        branches = len(spans) + 1 - len(set(mission.predecessors.values()))
        section.add(
            f"The {len(spans):,} phases form a tree with {branches:,} branches, which run side by side, over "
            f"{length}. A line joins each phase to the one that starts it. The mission succeeds when all do."
        )
    else:
        section.add(f"The mission has {count(len(spans), 'phase')} and lasts {length}.")
    shown = section.first(spans, MOST_PHASES, "phase")
    section.add(Picture(timeline(shown, mission.predecessors, unit)))
    phases = {phase.name: phase for phase in mission.phases}
    columns = [
        ("Phase", "name"),
        ("After", "text"),
        (f"Start ({unit})", "number"),
        (f"Duration ({unit})", "number"),
        ("Remarks", "text"),
    ]
    rows = [
        (
            span.name,
            mission.predecessors[span.name] or "" if mission.has_branches else "",
            number(span.start, 8),
            number(span.duration),
            remarks(phases[span.name], numbers),
        )
        for span in shown
    ]
    section.add(Table(columns, rows).without_empty_columns())
    return section


def remarks(phase: Phase, numbers: Numbers) -> str:
    """What sets the phase apart, beside its structure."""
    stress, renewed = float(numbers.stresses[phase.name]), list(phase.renews)
    if len(renewed) > _MOST_RENEWALS:
        renewed[_MOST_RENEWALS:] = [f"{len(renewed) - _MOST_RENEWALS:,} more"]
    said = (
        phase.description.strip().removesuffix("."),
        "readiness phase, with repair" * phase.repair,
        f"stress {number(stress)}" * (stress != 1),
        f"checked {phase.steps:,} times" * (phase.steps > 1),
        f"renews {listed(renewed)}" * bool(renewed),
        *(f"{name} {'has' if state else 'has not'} occurred" for name, state in phase.house_events.items()),
        f"on failure, abort by {phase.abort}" * (phase.abort is not None),
    )
    return "; ".join(filter(None, said))


def losses_section(mission: Mission, result: Result) -> Section:
    section = Section("losses", "Where the mission is lost")
    section.add("A phase “fails here” when every phase before it succeeds and it does not.")
    if mission.has_branches:
        section.add(
            "Several branches can fail in one mission, so the shares may add up to more than the whole."
        )
    by_risk = sorted(result.phases, key=lambda phase: -float(phase.failure))
    shown = {phase.name for phase in section.first(by_risk, MOST_PHASES, "phase", "riskiest")}
    columns = [
        ("Phase", "name"),
        ("Fails here", "number"),
        ("Share of the unreliability", "bar"),
        ("Unreliability so far", "number"),
        ("Reliability so far", "number"),
    ]
    rows = [
        (
            phase.name,
            chance(phase.failure),
            share_of(phase.failure, result.unreliability),
            chance(phase.unreliability, phase.reliability),
            chance(phase.reliability, phase.unreliability),
        )
        for phase in result.phases
        if phase.name in shown
    ]
    section.add(Table(columns, rows))
    if len(by_risk) > 1 and by_risk[0].failure > 0:
        share = percentage(share_of(by_risk[0].failure, result.unreliability))
        section.findings.append(
            f"The riskiest phase is {by_risk[0].name}, with {share} of the unreliability."
        )
    return section
