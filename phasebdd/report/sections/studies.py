"""The sections that need more than one evaluation. One that is too much work is left out, and says so."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from phasebdd import limits
from phasebdd.analysis.results.requirements import Requirement
from phasebdd.analysis.results.result import Probabilities, Result
from phasebdd.analysis.subsystems import subsystem_probabilities
from phasebdd.errors import LimitError, ModelError
from phasebdd.model.mission import Mission
from phasebdd.records import record
from phasebdd.report.sections.content import Section
from phasebdd.report.sections.cut_sets import add_cut_sets
from phasebdd.report.sections.importance import add_budget, add_importance
from phasebdd.report.sections.phases import add_curve, add_lifetime
from phasebdd.report.sections.uncertainty import add_uncertainty, unreliability_limits

_SECONDS_PER_STUDY = 20.0
_SHARE_OF_TIME_LEFT = 0.25


@record()
class Study:
    """It is tried only up to a size, so that most reports do not depend on the machine's speed."""

    anchor: str
    title: str
    fill: Callable[[Section, Mission, Result], None]
    most_nodes: int
    most_lives: int
    """Components times phases."""

    def section(self, mission: Mission, result: Result) -> Section:
        section = Section(self.anchor, self.title)
        reason = self._attempt(section, mission, result)
        if reason is not None:
            section = Section(self.anchor, self.title)
            section.leave_out(f"this section, since {reason}.")
        return section

    def _attempt(self, section: Section, mission: Mission, result: Result) -> str | None:
        """Why the section was not filled, if it was not."""
        nodes = 0 if result.diagram is None else result.diagram.nodes
        if nodes > self.most_nodes or len(mission.components) * len(mission.phases) > self.most_lives:
            return "the model is too large"
        try:
            with limits.limited(timeout=_allowance()):
                self.fill(section, mission, result)
        except LimitError:
            return "it takes more time or memory than a report allows it"
        except ModelError as error:
            return error.faults[0].cause
        return None


def _allowance() -> float:
    return max(min(_SECONDS_PER_STUDY, limits.current_budget().seconds_left() * _SHARE_OF_TIME_LEFT), 1e-3)


IMPORTANCE = Study("importance", "Importance", add_importance, 3_000_000, 2_000_000)
CUT_SETS = Study("cut-sets", "Leading cut sets", add_cut_sets, 500_000, 200_000)
LIFETIME = Study("lifetime", "Figures over time", add_lifetime, 200_000, 20_000)


def budget_study(own: Mapping[str, Probabilities]) -> Study:
    return Study("budget", "Risk by subsystem", partial(add_budget, own=own), 200_000, 200_000)


def curve_study(requirements: Sequence[Requirement]) -> Study:
    fill = partial(add_curve, limits=unreliability_limits(requirements))
    return Study("curve", "Reliability over time", fill, 2_000_000, 200_000)


def uncertainty_study(requirements: Sequence[Requirement]) -> Study:
    return Study(
        "uncertainty", "Uncertainty", partial(add_uncertainty, requirements=requirements), 200_000, 20_000
    )


def own_probabilities(mission: Mission, result: Result) -> Mapping[str, Probabilities]:
    """Of each block and gate; none if the mission has several ends, or they would take too long."""
    if (
        result.subsystems
        or not (mission.blocks or mission.gates)
        or (result.diagram and result.diagram.nodes > 200_000)
    ):
        return result.subsystems
    try:
        with limits.limited(timeout=_allowance()):
            return subsystem_probabilities(mission)
    except (LimitError, ModelError):
        return {}
