"""The effect of every component on a loss, from sweeps over one diagram."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phasebdd.analysis.importance.targets import Loss
from phasebdd.engine.bdd.conditioning import Conditioned
from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.compiler import compile_circuit
from phasebdd.limits import report_progress
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.records import record
from phasebdd.transform.ageing import Ageing, chances
from phasebdd.transform.outcomes import Outcomes
from phasebdd.transform.pipeline import lay_out, unroll_outcomes
from phasebdd.transform.sources import ComponentLifetime, ForcingVariable
from phasebdd.transform.structures import Structures
from phasebdd.transform.unrolling import Unrolled

_FIRST_FORCINGS_AT_ONCE = 8
_NODES_FOR_A_FORCING = 50


@record()
class Effect:
    """The loss with a thing failed throughout (Q1) and never failing (Q0); Q1 - Q0; and Q - Q0."""

    if_failed: float
    if_perfect: float
    swing: float = 0.0
    excess: float = 0.0
    involved: float | None = None
    """The chance that the loss occurs and the thing has failed."""

    def with_hazard(self, hazard: float, loss: float) -> Effect:
        """The effect of one independent life, which meets this much hazard before its last check."""
        involved = -math.expm1(-hazard) * loss + math.exp(-hazard) * self.excess
        return replace(self, involved=max(0.0, involved))


def unroll_for(structures: Structures, numbers: Numbers, target: Loss) -> tuple[Unrolled, Outcomes, Table]:
    """The part of the equivalent system that a loss depends on, and its pseudo-components' hazards."""
    functions = lay_out(structures, numbers)
    unrolled, outcomes = unroll_outcomes(target.narrowed(functions))
    return unrolled, outcomes, unrolled.hazards(Ageing(functions.timeline, numbers))


class System:
    """The diagram of one loss, swept once."""

    def __init__(self, structures: Structures, numbers: Numbers, target: Loss, kernel: str | None) -> None:
        unrolled, outcomes, self._hazards = unroll_for(structures, numbers, target)
        roots, weights = zip(*target.terms(outcomes, numbers), strict=True)
        self._weights = np.array(weights)
        self._bands: dict[tuple[str, str], list[int]] = {}
        for chain in unrolled.sources:
            lifetime = chain.source
            kind = (
                lifetime.share
                if isinstance(lifetime, ComponentLifetime)
                else "forcing"
                if isinstance(lifetime, ForcingVariable)
                else ""
            )
            name = (
                lifetime.name
                if isinstance(lifetime, ComponentLifetime | ForcingVariable)
                else str(chain.variables.start)
            )
            self._bands.setdefault((kind, name), []).extend(chain.variables)
        self._places = {key: place for place, key in enumerate(self._bands)}
        variable_groups = list(self._bands.values())
        self.circuit = compile_circuit(
            unrolled.graph, roots, variable_groups=variable_groups, keep_groups=True, kernel=kernel
        )
        self._swept = self._sweep(self._hazards)
        self.loss = self._swept.total

    def has(self, kind: str, name: str) -> bool:
        return (kind, name) in self._places

    def effect(self, kind: str, name: str) -> Effect:
        """Of a whole component, a member's own share, a common cause or a forcing variable."""
        return self._effect(self._swept, (kind, name))

    def with_common_cause_spared(self, common_cause: str, members: Sequence[str]) -> dict[str, float]:
        """For each member, the chance that the loss occurs and that it has failed, alone or with the rest."""
        common = self.effect("common", common_cause)
        variable_group = self._bands.get(("common", common_cause), [])
        spared = self._hazards.copy()
        spared[variable_group] = 0.0
        swept = self._sweep(spared)
        no_shock = float(np.exp(-self._hazards[variable_group].sum()))
        alone = {member: self._effect(swept, ("own", member)).involved or 0.0 for member in members}
        return {member: (common.involved or 0.0) + no_shock * chance for member, chance in alone.items()}

    def _sweep(self, hazards: Table) -> Conditioned:
        return self.circuit.condition(*chances(hazards), self._weights, list(self._bands.values()))

    def _effect(self, swept: Conditioned, key: tuple[str, str]) -> Effect:
        if key not in self._places:
            return Effect(swept.total, swept.total, involved=0.0)
        place = self._places[key]
        rows = (swept.if_false, swept.if_true, swept.swing, swept.excess)
        effect = Effect(*(float(row[place]) for row in rows))
        return effect.with_hazard(float(self._hazards[self._bands[key]].sum()), swept.total)


def forced_effects(
    mission: Mission,
    numbers: Numbers,
    target: Loss,
    names: Sequence[str],
    usual: System,
    kernel: str | None,
) -> dict[str, Effect]:
    """The effects of names that are not one life, each forced through a forcing variable.

    Forcing variables keep alive states that the real structure rules out, so the diagram takes as many at
    once as leave it near its `usual` size.
    """
    effects: dict[str, Effect] = {}
    at_once = _FIRST_FORCINGS_AT_ONCE
    while len(effects) < len(names):
        report_progress(len(effects), len(names))
        forcible = names[len(effects) : len(effects) + at_once]
        system = System(
            Structures(mission, forcible=forcible, also_read=target.also_read), numbers, target, kernel
        )
        effects.update((name, replace(system.effect("forcing", name), involved=None)) for name in forcible)
        growth = system.circuit.nodes / (usual.circuit.nodes + _NODES_FOR_A_FORCING * at_once)
        at_once = 2 * at_once if growth < 2 else max(1, at_once // 2) if growth > 8 else at_once
    return effects
