"""Objectives, crew safety and effectiveness, for the models that define them."""

from __future__ import annotations

from phasebdd.analysis.results.result import CrewResult, EffectivenessResult, Result
from phasebdd.model.mission import Effectiveness, Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.report.sections.content import Section, Table, chance, percentage, share_of
from phasebdd.report.sections.phases import MOST_PHASES, duration, remarks
from phasebdd.report.terminal.text import number

_MOST_ROWS = 60
_MET = [("Met", "number"), ("Missed", "number")]


def objectives_section(mission: Mission, numbers: Numbers, result: Result) -> Section:
    section = Section("objectives", "Objectives")
    section.add("An objective is met when its phase, and every phase before that on its path, succeeds.")
    rows = [
        (
            name,
            mission.objectives[name].phase,
            number(float(numbers.objective_values[name])),
            chance(met.reliability, met.unreliability),
            chance(met.unreliability, met.reliability),
            mission.objectives[name].description,
        )
        for name, met in section.first(list(result.objectives.items()), _MOST_ROWS, "objective")
    ]
    columns = [("Objective", "name"), ("Phase", "text"), ("Value", "number"), *_MET, ("Description", "text")]
    section.add(Table(columns, rows).without_empty_columns())
    section.add_heading("How many are met")
    section.add(
        f"The expected number is {number(float(result.expected_count or 0), 4)}, "
        f"and the expected value is {number(float(result.expected_value or 0), 4)}."
    )
    by_chance = sorted(enumerate(result.achieved), key=lambda level: -float(level[1]))
    levels = sorted(section.first(by_chance, 20, "count", "likeliest"))
    counts = [(f"exactly {met}", chance(value), float(value)) for met, value in levels]
    section.add(Table([("Objectives met", "name"), ("Probability", "number"), ("Share", "bar")], counts))
    if result.joint:
        section.add_heading("Objectives met together")
        joint = [
            (", ".join(j.objectives), chance(j.reliability))
            for j in section.first(result.joint, _MOST_ROWS, "set")
        ]
        section.add(Table([("All of", "name"), ("Probability", "number")], joint))
    if result.criteria:
        section.add_heading("Criteria")
        criteria = [
            (
                name,
                str(mission.criteria[name]),
                chance(c.reliability, c.unreliability),
                chance(c.unreliability, c.reliability),
            )
            for name, c in section.first(list(result.criteria.items()), _MOST_ROWS, "criterion")
        ]
        section.add(Table([("Criterion", "name"), ("Holds with", "code"), *_MET], criteria))
    return section


def crew_section(mission: Mission, numbers: Numbers, result: Result, crew: CrewResult) -> Section:
    section = Section("crew", "Crew safety")
    section.add(
        "The first failed check ends the mission and starts that phase's abort. The crew is safe if the "
        "mission succeeds or the abort does. A failure in a phase with no abort is fatal."
    )
    fates = [
        ("The mission succeeds", chance(result.reliability, result.unreliability)),
        ("It fails, and an abort saves the crew", chance(crew.aborted)),
        ("The crew is lost", chance(crew.lost, crew.safety)),
        ("The crew is safe, either way", chance(crew.safety, crew.lost)),
    ]
    if crew.error is not None:
        fates.insert(3, ("Estimated error of that, with immediate aborts", number(float(crew.error), 2)))
    section.add(Table([("Outcome", "name"), ("Probability", "number")], fates))
    section.add_heading("By the phase that fails")
    aborts = {phase.name: phase.abort or "none" for phase in mission.phases}
    by_risk = sorted(result.phases, key=lambda phase: -float(phase.lost or 0))
    shown = {phase.name for phase in section.first(by_risk, MOST_PHASES, "phase", "riskiest")}
    columns = [("Phase", "name"), ("Abort", "text"), ("Crew saved", "risk"), ("Crew lost", "risk")]
    rows = [
        (
            p.name,
            aborts[p.name],
            float(p.aborted or 0),
            float(p.lost or 0),
            share_of(p.lost or 0.0, crew.lost),
        )
        for p in result.phases
        if p.name in shown
    ]
    section.add(Table([*columns, ("Share of the crew's risk", "bar")], rows))
    section.add_heading("Abort sequences")
    steps = [
        (name, phase.name, duration(phase, numbers, mission.time_unit), remarks(phase, numbers))
        for name, phases in mission.aborts.items()
        for phase in phases
    ]
    columns = [
        ("Abort", "name"),
        ("Phase", "text"),
        ("Duration", "number"),
        ("Remarks", "text"),
    ]
    section.add(Table(columns, section.first(steps, _MOST_ROWS, "phase")).without_empty_columns())
    if len(by_risk) > 1 and by_risk[0].lost:
        share = percentage(share_of(by_risk[0].lost, crew.lost))
        section.findings.append(f"The crew is most at risk in {by_risk[0].name}, with {share} of the whole.")
    return section


def effectiveness_section(stated: Effectiveness, numbers: Numbers, found: EffectivenessResult) -> Section:
    section = Section("effectiveness", "Effectiveness")
    section.add(
        f"The expected score is {chance(found.value)}, with {stated.standby} standby. A mission that "
        "succeeds earns the value of the best structure left at its end, lowered by a factor for each listed "
        f"component that has failed. It ends on some structure with probability {chance(found.reliability)}."
    )
    columns = [
        ("Structure", "name"),
        ("Needs", "code"),
        ("Degraded by", "code"),
        ("Critical", "code"),
        ("Value", "number"),
        ("Ends on it", "number"),
    ]
    rows = [
        (
            structure.name,
            str(structure.needs),
            ", ".join(f"{name}×{chance(f)}" for name, f in numbers.factors[structure.name].items()),
            ", ".join(structure.critical),
            chance(numbers.structure_values[structure.name]),
            chance(found.structures[structure.name]),
        )
        for structure in section.first(stated.structures, _MOST_ROWS, "structure")
    ]
    section.add(Table(columns, rows).without_empty_columns())
    return section
