"""Effects where no one diagram holds every component: dependent ones, large votes, and cold standby."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phasebdd.analysis.importance.sweeps import Effect, System, unroll_for
from phasebdd.analysis.importance.targets import Loss, best_value
from phasebdd.engine.graph import VOTE
from phasebdd.engine.queries import uses_of
from phasebdd.errors import ModelError
from phasebdd.limits import report_progress
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Law, Numbers, PhaseLaw
from phasebdd.model.topology import Topology
from phasebdd.model.what_if import forced
from phasebdd.transform.outcomes import Outcomes
from phasebdd.transform.plan import Plan
from phasebdd.transform.sources import ComponentLifetime
from phasebdd.transform.structures import Structures

_LEAST_VOTERS = 32
_MOST_CLASSES = 40
_RESOLUTION = 1e-11
_AT_ONCE = 1e18
"""A hazard that leaves a component no measurable time to work."""


def _effect(loss: float, if_failed: float, if_perfect: float, scale: float) -> Effect:
    """These differences are plain subtractions, so one below the resolution of `scale` is 0."""

    def above_noise(difference: float) -> float:
        return difference if abs(difference) > _RESOLUTION * scale else 0.0

    return Effect(if_failed, if_perfect, above_noise(if_failed - if_perfect), above_noise(loss - if_perfect))


def alike_classes(structures: Structures, numbers: Numbers) -> list[list[str]] | None:
    """The components in classes of interchangeable ones, if a large vote over phases leaves only a few."""
    mission, graph = structures.mission, structures.graph
    phases = [phase for _, phase in mission.every_phase()]
    roots = [structures.holds(phase) for phase in phases]
    gates = [(node, graph.kinds[node], graph.operands[node]) for node in graph.cone(roots)]
    if len(phases) < 2 or not any(kind == VOTE and len(inputs) >= _LEAST_VOTERS for _, kind, inputs in gates):
        return None
    uses = uses_of(graph, roots)
    groups = {member: name for name, group in mission.common_causes.items() for member in group.members}
    classes: dict[object, list[str]] = {}
    for name, variable in zip(structures.components, graph.variables, strict=False):
        renewals = tuple(phase.name for phase in phases if name in phase.renews)
        key = (repr(numbers.laws[name]), groups.get(name), renewals, uses.get(variable, ()))
        classes.setdefault(key, []).append(name)
    return list(classes.values()) if len(classes) <= _MOST_CLASSES else None


class Evaluations:
    """The loss with things forced, each from a plan of its own."""

    def __init__(self, mission: Mission, numbers: Numbers, target: Loss, kernel: str | None) -> None:
        self._mission, self._numbers, self._target, self._kernel = mission, numbers, target, kernel
        self.resolution, self.is_exact = _RESOLUTION, True
        self.loss = self._loss(Structures(mission, also_read=target.also_read), numbers)

    def _loss(self, structures: Structures, numbers: Numbers) -> float:
        def terms(outcomes: Outcomes) -> list[int]:
            return [root for root, _ in self._target.terms(outcomes, numbers)]

        plan = Plan(structures, numbers, terms, kernel=self._kernel, slide=False)
        solved, _, error = plan.solve_with_error(numbers)
        self.is_exact &= error is None
        self.resolution = max(self.resolution, 0.0 if error is None else float(error[0]))
        return sum(
            weight * float(solved[root][0]) for root, weight in self._target.terms(plan.outcomes, numbers)
        )

    def _with_components(self, names: Sequence[str], *, works: bool) -> float:
        law = Law(0.0 if works else math.inf, PhaseLaw(0.0, 1.0))
        numbers = replace(self._numbers, laws={**self._numbers.laws, **dict.fromkeys(names, law)})
        return self._loss(
            Structures(forced(self._mission, names, works=works), also_read=self._target.also_read), numbers
        )

    def _between(self, if_failed: float, if_perfect: float) -> Effect:
        return _effect(
            self.loss, if_failed, if_perfect, max(self.loss, if_perfect) * self.resolution / _RESOLUTION
        )

    def of_components(self, classes: Sequence[Sequence[str]]) -> dict[str, Effect]:
        """The first of each class stands for all of it."""
        effects = {}
        for done, names in enumerate(classes):
            report_progress(done, len(classes))
            losses = (self._with_components(names[:1], works=works) for works in (False, True))
            effects.update(dict.fromkeys(names, self._between(*losses)))
        return effects

    def of_common_causes(self) -> dict[str, Effect]:
        structures, effects = Structures(self._mission, also_read=self._target.also_read), {}
        for name, group in self._mission.common_causes.items():
            if_perfect = self._loss(structures, _without_common_cause(self._numbers, name, group.members))
            effects[name] = self._between(self._with_components(group.members, works=False), if_perfect)
        return effects

    def of_subsystems(self, names: Sequence[str]) -> dict[str, Effect]:
        effects = {}
        for done, name in enumerate(names):
            report_progress(done, len(names))
            forcings = (
                Structures(self._mission, forced={name: works}, also_read=self._target.also_read)
                for works in (False, True)
            )
            effects[name] = self._between(*(self._loss(structures, self._numbers) for structures in forcings))
        return effects


def dependent_effects(
    structures: Structures, numbers: Numbers, target: Loss, kernel: str | None
) -> tuple[float, dict[str, Effect], dict[str, Effect]]:
    """One sweep serves the components that are lives of their own. Each of the others is forced in turn."""
    mission = structures.mission
    evaluations, effects = Evaluations(mission, numbers, target, kernel), {}
    if evaluations.is_exact:
        system, dependents = System(structures, numbers, target, kernel), Topology.of(mission).dependencies
        plain = (
            n
            for n, c in mission.components.items()
            if c.coverage is None and n not in dependents and system.has("whole", n)
        )
        effects = {name: system.effect("whole", name) for name in plain}
    effects |= evaluations.of_components([[name] for name in mission.components if name not in effects])
    return (
        evaluations.loss,
        {name: effects[name] for name in mission.components},
        evaluations.of_common_causes(),
    )


def effects_by_class(
    mission: Mission, numbers: Numbers, target: Loss, classes: Sequence[Sequence[str]], kernel: str | None
) -> tuple[float, dict[str, Effect], dict[str, Effect]]:
    """The loss; each component's effect, from two evaluations for its whole class; each common cause's."""
    evaluations = Evaluations(mission, numbers, target, kernel)
    loss, effects, causes = (
        evaluations.loss,
        evaluations.of_components(classes),
        evaluations.of_common_causes(),
    )
    unrolled, _, hazards = unroll_for(Structures(mission), numbers, target)
    for chain in unrolled.sources:
        lifetime = chain.source
        if isinstance(lifetime, ComponentLifetime) and lifetime.share != "own":
            table = causes if lifetime.share == "common" else effects
            table[lifetime.name] = table[lifetime.name].with_hazard(
                float(hazards[chain.variables].sum()), loss
            )
    return loss, effects, causes


def _without_common_cause(numbers: Numbers, name: str, members: Sequence[str]) -> Numbers:
    """The numbers with which the members meet only their own share of the hazard."""
    own = 1.0 - float(numbers.betas[name])

    laws = {**numbers.laws, **{member: numbers.laws[member].scaled(own) for member in members}}
    return replace(numbers, laws=laws, betas={**numbers.betas, name: 0.0})


def cold_standby_effects(mission: Mission, numbers: Numbers) -> tuple[float, dict[str, Effect]]:
    """Here a component that is "failed throughout" fails the moment it starts to age."""
    from phasebdd.analysis.effectiveness.cold_standby import cold_effectiveness

    if mission.common_causes:
        cause = "importance for cold standby's effectiveness cannot tell the members of a common cause apart"
        raise ModelError(cause, mission.locate("common_causes"))
    phase, size = mission.phases[0].name, 1 + 2 * len(numbers.laws)
    exposure = float(numbers.durations[phase] * numbers.stresses[phase]) or 1.0
    laws = {}
    for index, (name, law) in enumerate(numbers.laws.items()):
        rates = np.full(size, law.during(phase).rate * law.during(phase).duty)
        rates[1 + 2 * index : 3 + 2 * index] = _AT_ONCE / exposure, 0.0
        laws[name] = Law(0.0, PhaseLaw(rates, 1.0))
    best = best_value(numbers)
    value = cold_effectiveness(mission, replace(numbers, laws=laws, size=size)).value
    loss, *forced = np.maximum(best - np.asarray(value), 0.0).tolist()
    pairs = zip(laws, forced[::2], forced[1::2], strict=True)
    return loss, {name: _effect(loss, failed, perfect, best) for name, failed, perfect in pairs}
