"""Which components and subsystems a mission's risk hangs on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import field, replace
from typing import Any

import numpy as np

from phasebdd.analysis.importance.by_evaluation import (
    Evaluations,
    alike_classes,
    cold_standby_effects,
    dependent_effects,
    effects_by_class,
)
from phasebdd.analysis.importance.sweeps import Effect, System, forced_effects
from phasebdd.analysis.importance.targets import Loss, find_target
from phasebdd.analysis.results.warnings import ABORT_WAITS, model_warnings
from phasebdd.errors import ModelError, suggestion
from phasebdd.limits import limited
from phasebdd.model.dependence import dependence
from phasebdd.model.mission import Mission, expect_mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.resolving import resolve
from phasebdd.records import record
from phasebdd.transform.structures import Structures

_GROUPINGS = ("component", "subsystem", "phase")
_MEASURES = ("criticality", "birnbaum", "raw", "rrw", "diagnostic")
_DIGITS_THAT_RANK = 9


@record()
class Measures:
    """With Q the loss, Q1 its value with the item failed throughout, and Q0 with the item never failing.

    A ratio is None where its denominator is 0.
    """

    birnbaum: float
    """Q1 - Q0."""
    criticality: float | None
    """(Q - Q0) / Q."""
    fussell_vesely: float | None
    """Another name for `diagnostic`. What most tools call Fussell-Vesely is `criticality`."""
    raw: float | None
    """Q1 / Q."""
    rrw: float | None
    """Q / Q0."""

    @property
    def diagnostic(self) -> float | None:
        """The probability that the component has failed, given the loss. None where that is not defined."""
        return self.fussell_vesely


@record()
class Importance:
    """Items ranked by criticality, highest first, for the loss `of`, which is `loss` as the model stands."""

    of: str
    by: str
    loss: float
    importance: Mapping[str, Measures]
    common_causes: Mapping[str, Measures] = field(default_factory=dict)
    phases: Mapping[str, Importance] = field(default_factory=dict)
    """By phase: the ranking for the unreliability of that phase and all before it."""
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The object that `importance --json` prints."""
        document = {"of": self.of, "by": self.by, "warnings": list(self.warnings), **self._rankings()}
        if self.phases:
            document["phases"] = [{"name": name, **part._rankings()} for name, part in self.phases.items()]
        return document

    def columns(self) -> list[tuple[str, tuple[str | float | None, ...]]]:
        """A table with a row for each item of each ranking."""
        noun = "subsystem" if self.by == "subsystem" else "component"
        rows = [
            (part.of, kind, name, *(getattr(measures, key) for key in _MEASURES))
            for part in (self, *self.phases.values())
            for kind, ranking in ((noun, part.importance), ("common cause", part.common_causes))
            for name, measures in ranking.items()
        ]
        return [
            (name, tuple(row[i] for row in rows)) for i, name in enumerate(("of", "kind", "name", *_MEASURES))
        ]

    def _rankings(self) -> dict[str, Any]:
        rankings = {"importance": self.importance}
        if self.common_causes:
            rankings["common_causes"] = self.common_causes
        plain = {
            key: {name: vars(m) | {"diagnostic": m.diagnostic} for name, m in ranking.items()}
            for key, ranking in rankings.items()
        }
        return {"loss": self.loss, **plain}


def importance(
    mission: Mission, *, of: str = "unreliability", by: str = "component", kernel: str | None = None
) -> Importance:
    """Rank the components, or with `by="subsystem"` the blocks and gates, by their effect on a loss.

    `of` is "unreliability", "crew.lost", "effectiveness", an objective, criterion or phase, or a
    sequence or end state. With
    `by="phase"` the components are also ranked for the mission up to the end of each phase.
    """
    expect_mission(mission)
    if by not in _GROUPINGS:
        raise ModelError(
            f"importance is by {', '.join(_GROUPINGS)}, not by '{by}'{suggestion(by, _GROUPINGS)}"
        )
    target = find_target(mission, of)
    if by == "phase" and target.kind != "mission":
        raise ModelError(f"importance by phase is of the unreliability, not of '{of}'")
    with limited(), np.errstate(over="ignore"):
        structures, numbers = Structures(mission, also_read=target.also_read), resolve(mission)
        rank = _rank_subsystems if by == "subsystem" else _rank_components
        ranked = rank(structures, numbers, target, kernel)
        phases = {
            phase.name: rank(
                structures, numbers, find_target(mission, f"phases.{phase.name}.unreliability"), kernel
            )
            for phase in (mission.phases if by == "phase" else ())
        }
        warnings = [
            w
            for w in model_warnings(mission, structures, numbers)
            if w != ABORT_WAITS or target.kind == "crew"
        ]
    return replace(ranked, by=by, phases=phases, warnings=tuple(warnings))


def subsystem_importance(mission: Mission, names: Sequence[str], of: str = "unreliability") -> Importance:
    """As `importance` by subsystem, for only these blocks and gates."""
    target = find_target(mission, of)
    with np.errstate(over="ignore"):
        return _rank_subsystems(
            Structures(mission, also_read=target.also_read), resolve(mission), target, None, names
        )


def _is_cold(mission: Mission, target: Loss) -> bool:
    return target.kind == "effectiveness" and getattr(mission.effectiveness, "standby", None) == "cold"


def _rank_components(
    structures: Structures, numbers: Numbers, target: Loss, kernel: str | None
) -> Importance:
    mission = structures.mission
    if _is_cold(mission, target):
        return _ranked(target, *cold_standby_effects(mission, numbers))
    if dependence(mission):
        return _ranked(target, *dependent_effects(structures, numbers, target, kernel))
    classes = None if target.kind == "effectiveness" else alike_classes(structures, numbers)
    if classes is not None:
        return _ranked(target, *effects_by_class(mission, numbers, target, classes, kernel))

    system = System(structures, numbers, target, kernel)
    effects = {name: system.effect("whole", name) for name in mission.components}
    members = [member for group in mission.common_causes.values() for member in group.members]
    effects.update(forced_effects(mission, numbers, target, members, system, kernel))
    for name, group in mission.common_causes.items():
        for member, involved in system.with_common_cause_spared(name, group.members).items():
            effects[member] = replace(effects[member], involved=involved)
    causes = {name: system.effect("common", name) for name in mission.common_causes}
    return _ranked(target, system.loss, effects, causes)


def _rank_subsystems(
    structures: Structures, numbers: Numbers, target: Loss, kernel: str | None, names: Sequence[str] = ()
) -> Importance:
    mission = structures.mission
    names = names or [
        *mission.blocks,
        *(name for name, gate in mission.gates.items() if getattr(gate, "has_output", True)),
    ]
    if not names:
        raise ModelError(
            "importance by subsystem ranks blocks and gates, and this model has none", mission.locate()
        )
    if _is_cold(mission, target):
        raise ModelError("cold standby's effectiveness has importance by component only", mission.locate())
    if dependence(mission):
        evaluations = Evaluations(mission, numbers, target, kernel)
        return _ranked(target, evaluations.loss, evaluations.of_subsystems(names))
    system = System(structures, numbers, target, kernel)
    return _ranked(target, system.loss, forced_effects(mission, numbers, target, names, system, kernel))


def _ranked(
    target: Loss, loss: float, effects: Mapping[str, Effect], causes: Mapping[str, Effect] | None = None
) -> Importance:
    items, common = (_ranking(target, loss, part) for part in (effects, causes or {}))
    return Importance(target.path, "component", loss, items, common)


def _ranking(target: Loss, loss: float, effects: Mapping[str, Effect]) -> dict[str, Measures]:
    measures = {name: _measures(loss, effect, target) for name, effect in effects.items()}

    def rank(name: str) -> list[float]:
        # Rounded, so that items that are equal but for rounding stay in the model's order.
        figures = (measures[name].criticality or 0.0, measures[name].birnbaum)
        return [-float(f"{figure:.{_DIGITS_THAT_RANK}e}") for figure in figures]

    return {name: measures[name] for name in sorted(measures, key=rank)}


def _measures(loss: float, effect: Effect, target: Loss) -> Measures:
    if_perfect = effect.if_perfect if effect.excess else loss
    if_failed = effect.if_failed if effect.swing else if_perfect
    # An abort's forks and a weighted score have no one event "the loss, with the component failed".
    involved = None if target.kind in ("crew", "effectiveness") else effect.involved
    return Measures(
        birnbaum=effect.swing,
        criticality=min(1.0, effect.excess / loss) if loss else None,
        fussell_vesely=min(1.0, involved / loss) if loss and involved is not None else None,
        raw=_ratio(if_failed, loss),
        rrw=_ratio(loss, if_perfect),
    )


def _ratio(numerator: float, denominator: float) -> float | None:
    """None in place of an infinity, which JSON cannot hold."""
    ratio = numerator / denominator if denominator else None
    return None if ratio == float("inf") else ratio
