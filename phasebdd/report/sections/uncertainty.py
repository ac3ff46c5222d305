"""How sure the result is, and whether its mean over the samples still meets the requirements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from phasebdd.analysis.results.requirements import Requirement, complement_of
from phasebdd.analysis.results.result import Result
from phasebdd.analysis.studies.sampled_requirements import judge_sampled
from phasebdd.analysis.studies.uncertainty import uncertainty
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.values import Array
from phasebdd.report.sections.content import Paragraph, Picture, Section, Table, percentage
from phasebdd.report.sections.importance import losses_of
from phasebdd.report.terminal.studies import MOST_DRIVERS, spread_rows, told_apart


def unreliability_limits(requirements: Sequence[Requirement], path: str = "unreliability") -> list[float]:
    """The limits that are set on a figure, or on its complement."""
    return [
        float(requirement.limit if requirement.path == path else 1 - requirement.limit)
        for requirement in requirements
        if path in (requirement.path, complement_of(requirement.path))
    ]


def add_uncertainty(
    section: Section, mission: Mission, result: Result, requirements: Sequence[Requirement] = ()
) -> None:
    from phasebdd.report.charts.rendering import inline_chart
    from phasebdd.report.charts.uncertainty import draw_histogram

    path, heading = next(iter(losses_of(mission, result).items()))
    found, limits = uncertainty(mission, of=path), unreliability_limits(requirements, path)
    section.add(
        "The rest of this report takes each distribution at its mean. Here they are drawn "
        f"{len(found.values):,} times (Sobol samples, seed {found.seed}), so these figures are estimates."
    )
    section.warn(found.warnings, result.warnings)
    section.add(
        Picture(inline_chart(lambda figure: draw_histogram(figure.subplots(), found, limits), "Histogram"))
    )
    section.add(
        Table([(heading or "Mission unreliability", "name"), ("Value", "number")], spread_rows(found))
    )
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
        f"Over the parameters' distributions {heading or 'the unreliability'} has a mean of {mean}, "
        f"and lies between {low} and {high} in 90% of the samples."
    )
    section.means[path], studies, figures = found.mean, {path: found}, result.figures()
    for requirement in requirements if result.crew is None or result.crew.error is None else ():
        if requirement.is_over_time or requirement.part in ("subsystems", "diagram", "error"):
            continue
        named = replace(requirement, path=requirement.path_in(result.to_dict()))
        of = twin if (twin := complement_of(named.path)) and twin in figures else named.path
        study = studies[of] = studies.get(of) or uncertainty(mission, of=of)
        section.sampled[requirement.text] = judge_sampled(named, study)
        section.findings.append(
            _how_often_missed(requirement, study.values if of == named.path else 1 - study.values)
        )


def _how_often_missed(requirement: Requirement, values: Array) -> str:
    limit = float(requirement.limit)
    beyond = values > limit if "<" in requirement.operator else values < limit
    missed = beyond if "=" in requirement.operator else beyond | (values == limit)
    share = percentage(float(missed.mean())) if missed.any() else "none"
    return f"The requirement {requirement.text} is missed in {share} of the {len(values):,} samples."
