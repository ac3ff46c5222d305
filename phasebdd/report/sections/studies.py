"""The sections that need work beyond one evaluation. One that is too much work is left out, and says so."""

from __future__ import annotations

from collections.abc import Callable

from phasebdd import limits
from phasebdd.analysis.curve import curve
from phasebdd.analysis.cutsets import cut_sets
from phasebdd.analysis.result import Result
from phasebdd.analysis.uncertainty import uncertainty
from phasebdd.analysis.uncertainty_draws import UncertainValues
from phasebdd.errors import LimitError, ModelError
from phasebdd.model.mission import Mission
from phasebdd.report.drawing.chart import curve_chart, has_even_phases, phase_end_levels
from phasebdd.report.drawing.scales import is_wide_ranging
from phasebdd.report.sections.content import Paragraph, Picture, Section, Table, chance, percentage, rounded
from phasebdd.report.terminal import count, number
from phasebdd.report.terminal_studies import MOST_DRIVERS, spread_rows

_SECONDS_PER_STUDY = 30.0
_SHARE_OF_TIME_LEFT = 0.25
_MOST_READINGS = 200_000
"""Components times phases, beyond which no study is tried."""
_MOST_SAMPLED_NODES = 500_000
_MOST_ROWS = 20


def study_sections(mission: Mission, result: Result) -> tuple[Section, list[Section]]:
    """The curve, and the sections that rank the causes."""

    def study(
        anchor: str, title: str, command: str, fill: Callable[[Section, Mission, Result], None]
    ) -> Section:
        section = Section(anchor, title)
        if reason := _attempt(lambda: fill(section, mission, result), mission):
            section = Section(anchor, title)
            section.leave_out(
                f"this section, since {reason}. The command “phasebdd {command}” works on it alone."
            )
        return section

    over_time = study("curve", "Unreliability over time", "curve", _curve)
    causes = [
        study("cut-sets", "Leading cut sets", "cutsets", _cut_sets),
    ]
    if UncertainValues(mission).names:
        causes.append(study("uncertainty", "Uncertainty", "uncertainty", _uncertainty))
    return over_time, causes


def _attempt(work: Callable[[], None], mission: Mission) -> str | None:
    """Why the work was not done, if it was not. Size decides first, so that most reports repeat exactly."""
    if len(mission.components) * len(mission.phases) > _MOST_READINGS:
        return "the model is too large"
    limits.checkpoint()
    seconds = min(_SECONDS_PER_STUDY, limits.current_budget().seconds_left() * _SHARE_OF_TIME_LEFT)
    try:
        with limits.limited(timeout=max(seconds, 1e-3)):
            work()
    except LimitError:
        limits.checkpoint()
        return "it takes more time or memory than a report allows it"
    except ModelError as error:
        return error.faults[0].cause
    return None


def _curve(section: Section, mission: Mission, _: Result) -> None:
    found = curve(mission)
    section.add("The chance that the mission has failed if it is cut off at each time, with one last check.")
    remarks = (
        "The vertical scale is logarithmic." * is_wide_ranging(phase_end_levels(found)),
        "Each phase is drawn equally wide, whatever its duration." * has_even_phases(found),
        "Orange marks a jump." * bool(found.jumps),
    )
    section.add(Picture(curve_chart(found), caption=" ".join(filter(None, remarks))))
    if not found.jumps:
        return
    section.add(
        "The curve jumps where a phase starts by needing something that may have failed earlier without harm, "
        "or that can fail on demand."
    )
    shown = section.first(sorted(found.jumps, key=lambda jump: -jump.size), _MOST_ROWS, "jump", "largest")
    columns = [(title, "number") for title in (f"Time ({found.time_unit})", "Before", "After", "Jump")]
    rows = [
        (jump.phase, number(jump.time, 8), chance(jump.before), chance(jump.after), chance(jump.size))
        for jump in found.jumps
        if jump in shown
    ]
    section.add(Table([("At the start of", "name"), *columns], rows))


def _cut_sets(section: Section, mission: Mission, result: Result) -> None:
    found = cut_sets(mission, limit=_MOST_ROWS)
    section.add(
        "A cut set is a smallest set of components whose failure fails a phase. Its probability is the chance that "
        "all of them have failed by that phase's end. A cut set that a later phase would find anyway is cancelled, "
        "and is listed under the later phase alone. Cut sets overlap, so their probabilities do not add up to the "
        "unreliability."
    )
    listed = [
        (value, names, phase.name)
        for phase in found.phases
        for names, value in zip(phase.after_cancellation, phase.probabilities_after_cancellation, strict=True)
    ]
    leading = sorted(listed, key=lambda entry: -entry[0])[:_MOST_ROWS]
    rows = [
        (", ".join(names) or "(nothing has to fail)", phase, rounded(value))
        for value, names, phase in leading
    ]
    section.add(Table([("Failed components", "name"), ("Phase", "text"), ("Probability", "number")], rows))
    total = sum(phase.count_after_cancellation for phase in found.phases)
    which = f"These are the {len(rows)} most probable of the" if total > len(rows) else "The mission has"
    section.add(Paragraph(f"{which} {count(total, 'cut set')} left after cancellation.", "aside"))
    section.add(*(Paragraph(text, "warning") for text in found.warnings if text not in result.warnings))
    if leading and leading[0][1]:
        value, names, phase = leading[0]
        section.findings.append(
            f"The likeliest cut set is {', '.join(names)}, in {phase} ({rounded(value)})."
        )


def _uncertainty(section: Section, mission: Mission, result: Result) -> None:
    if result.diagram is not None and result.diagram.nodes > _MOST_SAMPLED_NODES:
        raise LimitError("the diagram is too large to sample here")
    found = uncertainty(mission)
    section.add(
        f"The rest of this report takes each distribution at its mean. Here they are drawn {len(found.values):,} "
        f"times (Sobol samples, seed {found.seed}), so these figures are estimates."
    )
    section.add(*(Paragraph(text, "warning") for text in found.warnings if text not in result.warnings))
    section.add(Table([("Mission unreliability", "name"), ("Value", "number")], spread_rows(found)))
    leading = [driver for driver in found.drivers if driver.share > 0]
    if leading:
        section.add_heading("What drives the spread")
        rows = [
            (driver.parameter, f"{driver.rank_correlation:+.2f}", driver.share)
            for driver in section.first(leading, MOST_DRIVERS, "driver", "largest")
        ]
        section.add(
            Table(
                [("Parameter", "name"), ("Rank correlation", "number"), ("Share of the variance", "bar")],
                rows,
            )
        )
    low, high = (number(found.percentiles[level], 3) for level in (5, 95))
    section.findings.append(
        f"Over the parameters' distributions the unreliability has a mean of {number(found.mean, 3)}, "
        f"and lies between {low} and {high} in 90% of the samples."
    )
