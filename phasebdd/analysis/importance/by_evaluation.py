"""Effects where no one diagram holds every component: a large vote of alike ones, and cold standby."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from phasebdd.analysis.importance.sweeps import Effect, unroll_for
from phasebdd.analysis.importance.targets import Target, best_value
from phasebdd.engine.graph import PIVOT, VOTE
from phasebdd.errors import ModelError
from phasebdd.limits import report_progress
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Law, Numbers, PhaseLaw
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
    uses: dict[int, list[object]] = {}
    for node, kind, inputs in [*gates, (0, PIVOT, tuple(roots))]:
        for place, literal in enumerate(inputs):
            uses.setdefault(literal >> 1, []).append((node, place * (kind == PIVOT), literal & 1))
    groups = {member: name for name, group in mission.common_causes.items() for member in group.members}
    classes: dict[object, list[str]] = {}
    for name, variable in zip(structures.components, graph.variables, strict=False):
        renewals = tuple(phase.name for phase in phases if name in phase.renews)
        key = (repr(numbers.laws[name]), groups.get(name), renewals, *uses.get(variable >> 1, ()))
        classes.setdefault(key, []).append(name)
    return list(classes.values()) if len(classes) <= _MOST_CLASSES else None


def effects_by_class(
    mission: Mission, numbers: Numbers, target: Target, classes: Sequence[Sequence[str]], kernel: str | None
) -> tuple[float, dict[str, Effect], dict[str, Effect]]:
    """The loss; each component's effect, from two evaluations for its whole class; each common cause's."""

    def terms(outcomes: Outcomes) -> list[int]:
        return [root for root, _ in target.terms(outcomes, numbers)]

    def loss_with(forced: Mapping[str, bool], given: Numbers = numbers) -> float:
        plan = Plan(Structures(mission, forced=forced), given, terms, kernel=kernel, slide=False)
        chance, _ = plan.solve(given)
        return sum(weight * float(chance[root][0]) for root, weight in target.terms(plan.outcomes, numbers))

    loss = loss_with({})
    effects = {}
    for done, (first, *others) in enumerate(classes):
        report_progress(done, len(classes))
        if_failed, if_perfect = loss_with({first: False}), loss_with({first: True})
        effect = _effect(loss, if_failed, if_perfect, max(loss, if_perfect))
        effects.update(dict.fromkeys((first, *others), effect))
    causes = {}
    for name, group in mission.common_causes.items():
        if_failed = loss_with(dict.fromkeys(group.members, False))
        if_perfect = loss_with({}, _without_common_cause(numbers, name, group.members))
        causes[name] = _effect(loss, if_failed, if_perfect, max(loss, if_perfect))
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
