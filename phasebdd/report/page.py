"""The report: one HTML page that needs no script and loads nothing."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from phasebdd.analysis.results.requirements import Requirement, Verdict, parse_requirement
from phasebdd.analysis.results.result import Result
from phasebdd.analysis.results.warnings import AT_MEANS
from phasebdd.evaluation import evaluate
from phasebdd.formats.output import write_whole
from phasebdd.limits import limited
from phasebdd.model.mission import Mission, expect_mission
from phasebdd.model.numbers.resolving import resolve
from phasebdd.report.export import PAGES, file_kind
from phasebdd.report.sections.assumptions import assumptions_section
from phasebdd.report.sections.content import Section, percentage
from phasebdd.report.sections.inputs import inputs_section
from phasebdd.report.sections.outcomes import crew_section, effectiveness_section, objectives_section
from phasebdd.report.sections.phases import losses_section, phases_section
from phasebdd.report.sections.record import fingerprint, record_section
from phasebdd.report.sections.structures import structures_section
from phasebdd.report.sections.studies import CURVE, CUT_SETS, IMPORTANCE, uncertainty_study
from phasebdd.report.sections.verdict import opening
from phasebdd.report.terminal.text import safe
from phasebdd.version import __version__


@dataclass(frozen=True)
class Report:
    html: str
    result: Result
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
        result = evaluate(mission, immediate_abort=immediate_abort)
        document = result.to_dict()
        verdicts = [requirement.judge(document) for requirement in requirements]
        model_hash = fingerprint(mission)
        sections = [
            *_sections(mission, result, requirements),
            record_section(mission, result, model_hash, sources),
        ]
    html = _render(
        title=mission.name or untitled,
        description=mission.description,
        verdict=opening(result, verdicts),
        sections=sections,
        fingerprint=model_hash,
    )
    return Report(html, result, verdicts)


def _sections(mission: Mission, result: Result, requirements: Sequence[Requirement]) -> Iterator[Section]:
    numbers = resolve(mission)
    yield phases_section(mission, numbers)
    yield structures_section(mission)
    yield CURVE.section(mission, result)
    yield losses_section(mission, result)
    if result.objectives:
        yield objectives_section(mission, numbers, result)
    if result.crew is not None:
        yield crew_section(mission, numbers, result, result.crew)
    if mission.effectiveness is not None and result.effectiveness is not None:
        yield effectiveness_section(mission.effectiveness, numbers, result.effectiveness)
    yield IMPORTANCE.section(mission, result)
    yield CUT_SETS.section(mission, result)
    if AT_MEANS in result.warnings:
        yield uncertainty_study(requirements).section(mission, result)
    yield assumptions_section(mission, result)
    yield inputs_section(mission, numbers)


def _render(**content: object) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("phasebdd.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_harmless,
        trim_blocks=True,
    )
    return environment.get_template("page.html").render(content, version=__version__, percentage=percentage)


def _harmless(value: object) -> object:
    """Plain text with its control characters spelt out; line breaks are only spaces in HTML."""
    return (
        safe(value.replace("\n", " ")) if isinstance(value, str) and not hasattr(value, "__html__") else value
    )
