"""What the numbers rest on."""

from __future__ import annotations

from collections.abc import Iterator

from phasebdd.analysis.results.result import Result
from phasebdd.analysis.results.warnings import UNAVAILABILITY, calculations_in
from phasebdd.model.dependence import dependence
from phasebdd.model.mission import Mission
from phasebdd.report.sections.content import Bullets, Paragraph, Section

_MOST_WARNINGS = 30


def assumptions_section(mission: Mission, result: Result) -> Section:
    section = Section("assumptions", "Assumptions and warnings")
    warnings = section.first(result.warnings, _MOST_WARNINGS, "warning")
    section.add(*(Paragraph(warning, "warning") for warning in warnings))
    if not warnings:
        section.add("The model raised no warning.")
    if mission.assumptions:
        section.add("The analyst assumes:", Bullets(mission.assumptions))
    section.add("The results are only as good as the model's data and these assumptions:")
    section.add(Bullets([*_about_components(mission), *_about_phases(mission, result)]))
    return section


def _about_components(mission: Mission) -> Iterator[str]:
    phases = [phase for _, phase in mission.every_phase()]
    yield "A component either works or has failed. It keeps its state from one phase to the next."
    if reason := dependence(mission):
        yield (
            f"Components fail independently, but for what the model states: {reason}"
            f"{', and common causes by the beta factor' * bool(mission.common_causes)}. Each group of "
            "dependent "
            "components is solved as one stochastic process."
        )
    elif mission.common_causes:
        yield (
            "Components fail independently, but for the stated common causes. In each, a share beta of the "
            "members' cumulative hazard is one shock that fails them all."
        )
    else:
        yield (
            "Components fail independently of each other. A common cause counts only if it is listed as a "
            "component of its own."
        )
    if any(phase.maintains for phase in phases) or any(c.test for c in mission.components.values()):
        yield "Repair and proof tests make a component as good as new, and act only where the model says so."
    elif mission.phases[0].repair:
        yield (
            "In the readiness phase, components with a repair rate are watched without a break and repaired "
            "at that rate, which flatters periodic tests. Nothing is repaired after it."
        )
    elif calculations_in(mission):
        yield "Repair and testing count only where a component's own formula allows for them."
    else:
        yield "A failed component is not repaired."
    if any(phase.renews for phase in phases):
        yield "A renewed component is as good as new, whether or not the old one had failed."
    if mission.effectiveness is not None and mission.effectiveness.standby == "cold":
        yield (
            "In cold standby a major component ages only while it is in use, and switching never fails. "
            "The effectiveness is the exact solution of that Markov process."
        )
    elif mission.standby_groups or any(
        getattr(gate, "kind", "") == "spare" for gate in mission.gates.values()
    ):
        yield "A spare ages at its dormancy while it waits, and takes over at once when it is called."
    else:
        yield "A component ages by duration, duty and stress in every phase, even one that does not need it."


def _about_phases(mission: Mission, result: Result) -> Iterator[str]:
    if UNAVAILABILITY in result.warnings:
        yield "The structure is checked at the mission time. An outage that is over by then does not count."
    else:
        yield (
            "Each phase has a fixed duration, and succeeds if its structure holds at each of its checks. "
            "For a structure without “not” or “xor”, that is the same as holding throughout."
        )
    if mission.has_branches:
        yield "Branches run side by side, and a component that several of them need has one life in all."
    if mission.aborts:
        start = (
            "at the check that finds the failure"
            if result.crew is None or result.crew.error is None
            else "at the moment of failure"
        )
        yield f"An abort starts {start}, with every component as it then is."
    yield (
        "Reliabilities come from the logic of the whole model at once. No cut set is dropped, "
        "no rare-event approximation is made, and small probabilities keep their relative precision."
    )
