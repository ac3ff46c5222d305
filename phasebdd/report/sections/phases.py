"""The timeline, the curve, and where along it the mission is lost."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from phasebdd.analysis.over_time.lifetime import lifetime
from phasebdd.analysis.results.result import Result
from phasebdd.analysis.studies.curve import Span, curve, phase_spans
from phasebdd.model.mission import Mission, Phase
from phasebdd.model.numbers.quantities import Quantity
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.text.wording import listed, some_of
from phasebdd.report.drawing.time_axis import UNEVEN, TimeAxis
from phasebdd.report.drawing.timeline import timeline
from phasebdd.report.sections.content import Paragraph, Picture, Section, Table, chance, percentage, share_of
from phasebdd.report.terminal.lifetime import lifetime_rows
from phasebdd.report.terminal.text import count, number
from phasebdd.report.units import readable_time

MOST_PHASES = 50

_MOST_RENEWALS = 8
_MOST_JUMPS = 20
_CLEARLY_HIGHER = 1.01


def phases_section(mission: Mission, numbers: Numbers) -> Section:
    section = Section("phases", "Phases")
    spans, unit = phase_spans(mission, numbers), mission.time_unit
    length = readable_time(max(span.end for span in spans), unit)
    if mission.has_branches:
        branches = len(spans) + 1 - len(set(mission.predecessors.values()))
        section.add(
            f"The {len(spans):,} phases form a tree with {branches:,} branches, which run side by side, over "
            f"{length}. A line joins each phase to the one that starts it. The mission succeeds when all do."
        )
    else:
        section.add(f"The mission has {count(len(spans), 'phase')} and lasts {length}.")
    shown = section.first(_branch_by_branch(spans, mission), MOST_PHASES, "phase")
    section.add(_timeline(shown, mission))
    phases = {phase.name: phase for phase in mission.phases}
    columns = [
        ("Phase", "name"),
        ("After", "text"),
        ("Start", "number"),
        ("Duration", "number"),
        ("Remarks", "text"),
    ]
    rows = [
        (
            span.name,
            mission.predecessors[span.name] or "" if mission.has_branches else "",
            readable_time(span.start, unit),
            duration(phases[span.name], numbers, unit),
            remarks(phases[span.name], numbers),
        )
        for span in shown
    ]
    section.add(Table(columns, rows).without_empty_columns())
    return section


def _timeline(spans: Sequence[Span], mission: Mission) -> Picture:
    if not any(span.duration for span in spans):
        ends: dict[str | None, float] = {None: 0.0}
        for span in spans:
            ends[span.name] = ends[mission.predecessors[span.name]] + 1
        spans = [Span(span.name, ends[span.name] - 1, 1.0) for span in spans]
        axis = TimeAxis((0.0, max(ends.values())), is_timeless=True)
    else:
        # A tree's shape matters more than its scale.
        axis = TimeAxis.showing(spans) if mission.has_branches else TimeAxis.to_scale(spans)
    svg = timeline(spans, mission.predecessors, axis, mission.time_unit)
    return Picture(svg, caption=UNEVEN * (not axis.is_to_scale))


def _branch_by_branch(spans: Sequence[Span], mission: Mission) -> list[Span]:
    """Depth first, and the smaller branch first, so that no line of the tree crosses a bar."""
    sizes: Counter[str | None] = Counter()
    followers: dict[str | None, list[Span]] = {}
    for span in reversed(spans):
        sizes[mission.predecessors[span.name]] += sizes[span.name] + 1
        followers.setdefault(mission.predecessors[span.name], []).append(span)
    ordered, pending = [], followers[None]
    while pending:
        ordered.append(pending.pop())
        pending += sorted(followers.get(ordered[-1].name, ()), key=lambda span: -sizes[span.name])
    return ordered


def duration(phase: Phase, numbers: Numbers, unit: str) -> str:
    """In the unit in which the model states it."""
    if isinstance(phase.duration, Quantity):
        return phase.duration.text
    return readable_time(float(numbers.durations[phase.name]), unit)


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
        "repairs "
        f"{'all that it can' if phase.maintains == 'all' else some_of(list(phase.maintains), _MOST_RENEWALS)}"
        * bool(phase.maintains),
        *(f"{name} {'has' if state else 'has not'} occurred" for name, state in phase.house_events.items()),
        f"on failure, abort by {phase.abort}" * (phase.abort is not None),
    )
    return "; ".join(filter(None, said))


def add_curve(section: Section, mission: Mission, result: Result, limits: Sequence[float] = ()) -> None:
    """`limits` are the requirements on the unreliability."""
    from phasebdd.report.charts.curve import draw_curves
    from phasebdd.report.charts.rendering import inline_chart

    found = curve(mission)
    section.add("Each point is the result for the mission cut off at that time, with one last check.")
    section.add(
        Picture(inline_chart(lambda figure: draw_curves(figure, found, limits), "Reliability over time"))
    )
    section.warn(found.warnings, result.warnings)
    peak = int(found.unreliability.argmax())
    if found.unreliability[peak] > _CLEARLY_HIGHER * result.unreliability:
        section.findings.append(
            f"The curve is higher before the end: it reaches {number(found.unreliability[peak], 3)} at "
            f"{readable_time(found.time[peak], found.time_unit)}."
        )
    if len(found.spans) == 1 and found.unreliability.min() == found.unreliability.max():
        section.add("It is the same at all times: no failure that matters depends on the mission's length.")
        return
    if not found.jumps:
        return
    section.add(
        "It jumps where a phase first needs what may have failed unnoticed, or what can fail on demand."
    )
    shown = section.first(sorted(found.jumps, key=lambda jump: -jump.size), _MOST_JUMPS, "jump", "largest")
    columns = [
        ("Time", "number"),
        ("Before", "risk"),
        ("After", "risk"),
        ("Jump", "risk"),
    ]
    rows = [
        (jump.phase, readable_time(jump.time, found.time_unit), jump.before, jump.after, jump.size)
        for jump in found.jumps
        if jump in shown
    ]
    section.add(Table([("At the start of", "name"), *columns], rows))


def losses_section(mission: Mission, result: Result) -> Section:
    section = Section("losses", "Where the mission is lost")
    section.add("A phase “fails here” when every phase before it succeeds and it does not.")
    if mission.has_branches:
        section.add("Several branches can fail in one mission, so the shares may add up to more than 100%.")
    by_risk = sorted(result.phases, key=lambda phase: -float(phase.failure))
    shown = {phase.name for phase in section.first(by_risk, MOST_PHASES, "phase", "riskiest")}
    columns = [
        ("Phase", "name"),
        ("Fails here", "risk"),
        ("Share of the unreliability", "bar"),
        ("Unreliability so far", "risk"),
        ("Reliability so far", "number"),
    ]
    rows = [
        (
            phase.name,
            float(phase.failure),
            share_of(phase.failure, result.unreliability),
            float(phase.unreliability),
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


def add_lifetime(section: Section, mission: Mission, result: Result) -> None:
    figures = lifetime(mission)
    section.add(
        "The mean life and its percentiles are for a last phase that goes on for ever. Unavailability and "
        "failure frequency are those of the running phase's structure, over the mission as planned."
    )
    section.add(Table([("Figure", "name"), ("Value", "number")], lifetime_rows(figures, 3)))
    section.add(*(Paragraph(text, "aside") for text in figures.warnings if text not in result.warnings))
