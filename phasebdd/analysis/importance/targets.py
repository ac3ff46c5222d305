"""The loss that an importance is about, such as the mission's unreliability, as a weighted sum of roots."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

from phasebdd.analysis.event_trees.sequences import Path, Sequences
from phasebdd.engine.graph import negation
from phasebdd.errors import ModelError, suggestion
from phasebdd.model.declarations import NOTHING
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.unfolding import Condition
from phasebdd.records import record
from phasebdd.transform.cancellation import keep_decisive
from phasebdd.transform.outcomes import Outcomes
from phasebdd.transform.structure_functions import StructureFunctions

Kind = Literal["mission", "path", "failure", "criterion", "crew", "effectiveness", "sequences"]


@record()
class Loss:
    """`path` names the loss as `Result.figures` does. `name` is its phase or criterion."""

    path: str
    kind: Kind
    name: str = ""
    sequences: Sequences | None = None
    weights: Mapping[Path, float] = NOTHING
    """For a sequence or an end state, each of its paths with its split fractions and frequency."""

    @property
    def also_read(self) -> Sequence[Condition]:
        return () if self.sequences is None else self.sequences.conditions

    def narrowed(self, functions: StructureFunctions) -> StructureFunctions:
        """The functions without the checks that cannot change this loss."""
        timeline = functions.timeline
        if self.kind not in ("effectiveness", "sequences"):
            functions = replace(functions, at_end=())
        if self.kind == "path":
            return keep_decisive(functions, timeline.path_to(timeline.checks[self.name][-1]))
        if self.kind in ("mission", "effectiveness"):
            return keep_decisive(
                functions, [m for check_times in timeline.checks.values() for m in check_times]
            )
        return functions

    def terms(self, outcomes: Outcomes, numbers: Numbers) -> list[tuple[int, float]]:
        """Roots that exclude each other, each with its weight."""
        match self.kind:
            case "mission":
                roots = [negation(outcomes.mission)]
            case "path":
                roots = [negation(outcomes.success[self.name])]
            case "failure":
                roots = [outcomes.failure[self.name]]
            case "criterion":
                roots = [negation(outcomes.criteria[self.name])]
            case "crew":
                roots = [root for name, root in outcomes.failure.items() if name not in outcomes.escapes]
                roots += [escape.lost for escapes in outcomes.escapes.values() for escape in escapes]
            case "effectiveness":
                return _shortfall(outcomes, numbers)
            case "sequences":
                assert self.sequences is not None
                pairs = zip(self.sequences.paths, self.sequences.roots(outcomes), strict=True)
                return [(root, self.weights[path]) for path, root in pairs if path in self.weights]
        return [(root, 1.0) for root in roots]


def best_value(numbers: Numbers) -> float:
    """The highest score that a mission can earn."""
    return max([0.0, *map(float, numbers.structure_values.values())])


def _shortfall(outcomes: Outcomes, numbers: Numbers) -> list[tuple[int, float]]:
    best = best_value(numbers)
    retained = {name: root for name, (_, root) in outcomes.structures.items()}
    terms = [(root, best - float(numbers.structure_values[name])) for name, root in retained.items()]
    return [*terms, (negation(outcomes.graph.any_of(retained.values())), best)]


def find_target(mission: Mission, of: str) -> Loss:
    """The loss that a result path, or the bare name of an objective, criterion or phase, stands for."""
    if mission.has_scenarios:
        sequences = Sequences(mission)
        figure, paths = sequences.chosen(of, resolve(mission))
        return Loss(figure, "sequences", sequences=sequences, weights=dict(paths))
    targets = [Loss("unreliability", "mission")]
    for name, objective in mission.objectives.items():
        targets.append(Loss(f"objectives.{name}.unreliability", "path", objective.phase))
    targets += [Loss(f"criteria.{name}.unreliability", "criterion", name) for name in mission.criteria]
    for phase in mission.phases:
        targets.append(Loss(f"phases.{phase.name}.unreliability", "path", phase.name))
        targets.append(Loss(f"phases.{phase.name}.failure", "failure", phase.name))
    if mission.aborts:
        targets.append(Loss("crew.lost", "crew"))
    if mission.effectiveness is not None:
        targets.append(Loss("effectiveness", "effectiveness"))

    known = {target.path: target for target in targets}
    for target in targets:
        if target.path.endswith(".unreliability"):
            item = target.path.removesuffix(".unreliability")
            for alias in (item, item.partition(".")[2]):
                known.setdefault(alias, target)
    if mission.effectiveness is not None:
        known.setdefault("effectiveness.value", known["effectiveness"])
    if of not in known:
        choices = (
            "'unreliability', an objective, a criterion, a phase, 'crew.lost' with aborts or 'effectiveness'"
        )
        hint = suggestion(of, known) or f"; it can be of {choices}"
        raise ModelError(f"this model has no importance of '{of}'{hint}", mission.locate())
    return known[of]
