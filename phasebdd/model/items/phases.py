"""Phases, and what a mission is flown for: objectives and effectiveness."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from phasebdd.model.declarations import (
    FACTOR,
    FAILURE_LOGIC,
    FLAG,
    NAME,
    NOTHING,
    SCORE,
    SHARE,
    SUCCESS_LOGIC,
    TIME,
    ByName,
    Choice,
    Item,
    ListOf,
    Reference,
    References,
    Whole,
    declared,
    description_key,
    key,
    source_key,
)
from phasebdd.model.expressions import Expression
from phasebdd.model.numbers.values import Value

MAX_STEPS = 100_000


@declared()
class Phase:
    """A part of the mission with one structure: `needs` in success logic, or `fails` in failure logic."""

    name: str = key(NAME, "What results call it.")
    duration: Value = key(TIME, "Such as 6 or '20 min'; 0 unless given.", default=0.0)
    needs: Expression | None = key(
        SUCCESS_LOGIC, "What must work, such as 'pump and 2 of (a, b, c)'.", default=None, group="structure"
    )
    fails: Expression | None = key(
        FAILURE_LOGIC, "What makes it fail; a name reads 'has failed'.", default=None, group="structure"
    )
    stress: Value = key(FACTOR, "Multiplies every component's ageing; 1 unless given.", default=1.0)
    steps: int = key(
        Whole(1, MAX_STEPS, "steps in a phase"),
        "The structure is checked at the end of each of this many equal parts.",
        default=1,
    )
    after: str | None = key(
        Reference("own_phases"), "The phase whose end starts this one, if not the previous.", default=None
    )
    renews: Sequence[str] = key(References("components"), "Components replaced at its start.", default=())
    repair: bool = key(FLAG, "Makes the first phase a readiness phase.", default=False)
    abort: str | None = key(Reference("aborts"), "The abort that is flown when it fails.", default=None)
    house_events: Mapping[str, bool] = key(
        ByName(FLAG, "house_events"), "The house events that differ in this phase.", default=NOTHING
    )
    description: str = description_key(default="")
    maintains: Sequence[str] | Literal["all"] = key(
        References("components", "all"),
        "Components that are repaired while it lasts, or 'all' that can be.",
        default=(),
        kw_only=True,
    )
    source: str | Mapping[str, str] = source_key(default="", kw_only=True)


@declared()
class Objective:
    """Met when `phase` and all before it on its path succeed."""

    phase: str = key(Reference("own_phases"), "The phase that meets the objective.")
    value: Value = key(SCORE, "What it is worth; 1 unless given.", default=1.0)
    description: str = description_key(default="")
    source: str | Mapping[str, str] = source_key(default="", kw_only=True)


@declared()
class Structure:
    """One of the alternative ways of ending a mission, with the score that it earns."""

    name: str = key(NAME, "What results call it.")
    value: Value = key(SCORE, "The score of ending the mission on it.")
    needs: Expression = key(SUCCESS_LOGIC, "What must work.")
    degraded_by: Mapping[str, Value] = key(
        ByName(SHARE, "components"), "The share of the score kept when each has failed.", default=NOTHING
    )
    critical: Sequence[str] = key(
        References("components"), "With cold standby: what scores 0 by failing during its use.", default=()
    )
    description: str = description_key(default="")
    source: str | Mapping[str, str] = source_key(default="", kw_only=True)


@declared()
class Effectiveness:
    """Keim's alternative structures, best first."""

    structures: Sequence[Structure] = key(ListOf(Item(Structure)), "The alternatives, best first.")
    standby: Literal["hot", "cold"] = key(
        Choice(("hot", "cold")),
        "Hot: everything ages. Cold: a structure's components age only while it is in use.",
        default="hot",
    )
    description: str = description_key(default="")

    @staticmethod
    def shortened(stated: dict[str, Any]) -> Any:
        """Which standby is meant is always said."""
        return {"standby": "hot"} | stated
