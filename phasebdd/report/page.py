"""The report: one HTML page that needs no script and loads nothing."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence

from phasebdd.analysis.over_time.lifetime import with_lifetime
from phasebdd.analysis.results.requirements import Requirement, Verdict, parse_requirement
from phasebdd.analysis.results.result import Result
from phasebdd.analysis.results.warnings import AT_MEANS
from phasebdd.evaluation import evaluate
from phasebdd.formats.output import write_whole
from phasebdd.limits import limited
from phasebdd.model.mission import Mission, expect_mission
from phasebdd.model.numbers.resolving import resolve
from phasebdd.records import record
from phasebdd.report.export import PAGES, file_kind
from phasebdd.report.sections.assumptions import assumptions_section
from phasebdd.report.sections.content import Section, percentage, without_advice
from phasebdd.report.sections.cut_sets import add_cut_sets
from phasebdd.report.sections.event_trees import scenarios_section
from phasebdd.report.sections.importance import subsystems_of
from phasebdd.report.sections.inputs import inputs_section
from phasebdd.report.sections.outcomes import crew_section, effectiveness_section, objectives_section
from phasebdd.report.sections.phases import losses_section, phases_section
from phasebdd.report.sections.record import fingerprint, record_section
from phasebdd.report.sections.structures import structures_section
from phasebdd.report.sections.studies import (
    CUT_SETS,
    IMPORTANCE,
    LIFETIME,
    budget_study,
    curve_study,
    own_probabilities,
    uncertainty_study,
)
from phasebdd.report.sections.verdict import UNQUANTIFIED, opening
from phasebdd.report.terminal.text import safe
from phasebdd.version import __version__


@record()
class Report:
    html: str
    result: Result | None
    """None if some events have no probability, so that the page is about the logic alone."""
    verdicts: Sequence[Verdict]


def write_report(
    mission: Mission,
    path: str | os.PathLike[str],
    *,
    require: str | Sequence[str] = (),
    immediate_abort: bool = False,
) -> bool:
    """Write the mission's report to an HTML file, and tell whether every requirement is met.

    `require` holds conditions such as `"unreliability <= 1e-6"`, which the verdict is then about.
    """
    expect_mission(mission)
    file_kind(path, PAGES)
    requirements = [parse_requirement(text) for text in ([require] if isinstance(require, str) else require)]
    report = build_report(mission, requirements, immediate_abort=immediate_abort)
    write_whole(path, report.html)
    return all(verdict.met for verdict in report.verdicts)


def build_report(
    mission: Mission,
    requirements: Sequence[Requirement] = (),
    *,
    immediate_abort: bool = False,
    untitled: str = "Mission",
    sources: Sequence[tuple[str, str]] = (),
) -> Report:
    """`sources` are lines for the record, about where the model came from."""
    with limited():
        if requirements or not any(component.unquantified for component in mission.components.values()):
            result, verdicts = _judged(mission, requirements, immediate_abort)
            sections = list(_sections(mission, result, requirements))
            verdict = opening(mission, result, verdicts, sections)
        else:
            result, verdicts, verdict = None, [], UNQUANTIFIED
            sections = [
                structures_section(mission, {}),
                Section(CUT_SETS.anchor, CUT_SETS.title),
                inputs_section(mission),
            ]
            add_cut_sets(sections[1], mission, None)
        model_hash = fingerprint(mission)
        sections.append(record_section(mission, result, model_hash, sources))
    html = _render(
        title=mission.name or untitled,
        description=mission.description,
        document=", ".join(filter(None, (mission.document, mission.issue and f"issue {mission.issue}"))),
        verdict=verdict,
        sections=sections,
        fingerprint=model_hash,
    )
    return Report(html, result, verdicts)


def _judged(
    mission: Mission, requirements: Sequence[Requirement], immediate_abort: bool
) -> tuple[Result, list[Verdict]]:
    subsystems = any(requirement.part == "subsystems" for requirement in requirements)
    result = evaluate(mission, immediate_abort=immediate_abort, subsystems=subsystems)
    document = result.to_dict()
    if over_time := [requirement.path for requirement in requirements if requirement.is_over_time]:
        document = with_lifetime(document, mission, over_time)
    return result, [requirement.judge(document) for requirement in requirements]


def _sections(mission: Mission, result: Result, requirements: Sequence[Requirement]) -> Iterator[Section]:
    """The answer first, then where it comes from, and last what it rests on."""
    numbers, own = resolve(mission), own_probabilities(mission, result)
    if mission.has_scenarios:
        yield scenarios_section(mission, result)
    if subsystems_of(mission) and not mission.alignments:
        yield budget_study(own).section(mission, result)
    if not mission.has_scenarios:
        yield curve_study(requirements).section(mission, result)
        yield phases_section(mission, numbers)
        yield losses_section(mission, result)
    if result.objectives:
        yield objectives_section(mission, numbers, result)
    if result.crew is not None:
        yield crew_section(mission, numbers, result, result.crew)
    if mission.effectiveness is not None and result.effectiveness is not None:
        yield effectiveness_section(mission.effectiveness, numbers, result.effectiveness)
    if _is_kept_up(mission) or any(requirement.is_over_time for requirement in requirements):
        yield LIFETIME.section(mission, result)
    if not mission.alignments:
        yield from (study.section(mission, result) for study in (IMPORTANCE, CUT_SETS))
        if AT_MEANS in result.warnings:
            yield uncertainty_study(requirements).section(mission, result)
    yield structures_section(mission, own)
    yield assumptions_section(mission, result)
    yield inputs_section(mission)


def _is_kept_up(mission: Mission) -> bool:
    """Whether parts are tested or repaired in service, so that availability is the figure to know."""
    is_tested = any(component.test for component in mission.components.values())
    return not mission.has_scenarios and (is_tested or any(phase.maintains for phase in mission.phases))


def _render(**content: object) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("phasebdd.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_harmless,
        trim_blocks=True,
    )
    return environment.get_template("page.html").render(
        content, version=__version__, percentage=percentage, without_advice=without_advice
    )


def _harmless(value: object) -> object:
    """Plain text with its control characters spelt out; line breaks are only spaces in HTML."""
    return (
        safe(value.replace("\n", " ")) if isinstance(value, str) and not hasattr(value, "__html__") else value
    )
