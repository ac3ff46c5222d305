"""The sections that need more than one evaluation. One that is too much work is left out, and says so."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from phasebdd import limits
from phasebdd.analysis.results.requirements import Requirement
from phasebdd.analysis.results.result import Result
from phasebdd.errors import LimitError, ModelError
from phasebdd.model.mission import Mission
from phasebdd.report.sections.causes import add_cut_sets, add_importance, add_uncertainty
from phasebdd.report.sections.content import Section
from phasebdd.report.sections.phases import add_curve

_SECONDS_PER_STUDY = 20.0
_SHARE_OF_TIME_LEFT = 0.25


@dataclass(frozen=True)
class Study:
    """It is tried only up to a size, so that most reports do not depend on the machine's speed."""

    anchor: str
    title: str
    command: str
    fill: Callable[[Section, Mission, Result], None]
    most_nodes: int
    most_readings: int
    """Components times phases."""

    def section(self, mission: Mission, result: Result) -> Section:
        section = Section(self.anchor, self.title)
        reason = self._attempt(section, mission, result)
        if reason is not None:
            section = Section(self.anchor, self.title)
            section.leave_out(f"this section, since {reason}. “phasebdd {self.command}” works on it alone.")
        return section

    def _attempt(self, section: Section, mission: Mission, result: Result) -> str | None:
        """Why the section was not filled, if it was not."""
        nodes = 0 if result.diagram is None else result.diagram.nodes
        if nodes > self.most_nodes or len(mission.components) * len(mission.phases) > self.most_readings:
            return "the model is too large"
        seconds = min(_SECONDS_PER_STUDY, limits.current_budget().seconds_left() * _SHARE_OF_TIME_LEFT)
        try:
            with limits.limited(timeout=max(seconds, 1e-3)):
                self.fill(section, mission, result)
        except LimitError:
            return "it takes more time or memory than a report allows it"
        except ModelError as error:
            return error.faults[0].cause
        return None


CURVE = Study("curve", "Unreliability over time", "curve", add_curve, 2_000_000, 200_000)
IMPORTANCE = Study("importance", "Importance", "importance", add_importance, 3_000_000, 2_000_000)
CUT_SETS = Study("cut-sets", "Leading cut sets", "cutsets", add_cut_sets, 500_000, 200_000)


def uncertainty_study(requirements: Sequence[Requirement]) -> Study:
    fill = partial(add_uncertainty, requirements=requirements)
    return Study("uncertainty", "Uncertainty", "uncertainty", fill, 200_000, 20_000)
