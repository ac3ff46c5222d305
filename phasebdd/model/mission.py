"""A checked model, and one place to import its items from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from phasebdd.errors import ModelError
from phasebdd.hooks import HOOKS
from phasebdd.model.declarations import KeyPath, declared
from phasebdd.model.items.blocks import ActiveInPhase, Link, Network, Standby
from phasebdd.model.items.components import CommonCause, Component, InPhase, ProofTest
from phasebdd.model.items.dynamic_gate import DynamicGate
from phasebdd.model.items.event_trees import AlignmentPhase, Branch, InitiatingEvent
from phasebdd.model.items.phases import Effectiveness, Objective, Phase, Structure
from phasebdd.model.items.specification import Origin, Specification
from phasebdd.model.lifetimes.gamma import Gamma
from phasebdd.model.lifetimes.lognormal import Lognormal
from phasebdd.model.lifetimes.normal import Normal
from phasebdd.model.lifetimes.weibull import Weibull
from phasebdd.model.validation.drafts import unchecked
from phasebdd.model.validation.findings import Findings
from phasebdd.model.validation.settling import settle

__all__ = [
    "ActiveInPhase",
    "AlignmentPhase",
    "Branch",
    "CommonCause",
    "Component",
    "DynamicGate",
    "Effectiveness",
    "Gamma",
    "InPhase",
    "InitiatingEvent",
    "KeyPath",
    "Link",
    "Lognormal",
    "Mission",
    "Network",
    "Normal",
    "Objective",
    "Origin",
    "Phase",
    "ProofTest",
    "Standby",
    "Structure",
    "Weibull",
    "assemble",
    "expect_mission",
    "expect_one_reliability",
]


@declared(kw_only=True)
class Mission(Specification):
    """A whole model. Constructing one checks it, and raises `ModelError` with every fault found.

    Text given for an expression is parsed, and collections are copied, so that a mission never changes.
    Counts, wildcards and ranges of phases are spelt out. A house event that is true reads "has failed".
    """

    def __post_init__(self) -> None:
        settle(self, Findings(self.origin))

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Mission:
        """The mission that a native file with these keys describes."""
        mission: Mission = HOOKS["mission_from_dict"](document)
        return mission

    def to_dict(self) -> dict[str, Any]:
        """The keys of a native file that describes this mission."""
        document: dict[str, Any] = HOOKS["mission_to_dict"](self)
        return document


def assemble(fields: Mapping[str, Any], findings: Findings) -> Mission:
    """The mission with these fields. What a reader has found is reported together with the rest."""
    mission = unchecked(Mission, {**fields, "origin": findings.origin})
    settle(mission, findings)
    return mission


def expect_mission(mission: object) -> None:
    """Refuse anything else, such as the path of a model's file."""
    if not isinstance(mission, Mission):
        raise ModelError(f"a Mission is needed, not {type(mission).__name__}; phasebdd.load reads a file")


def expect_one_reliability(mission: Mission, subject: str) -> None:
    """Refuse event trees and alignments, which have no reliability of their own."""
    expect_mission(mission)
    if mission.has_scenarios:
        kind = "event trees" if mission.initiating_events else "alignments"
        raise ModelError(
            f"{subject} is for a mission or a fault tree, and this model has {kind}", mission.locate()
        )
