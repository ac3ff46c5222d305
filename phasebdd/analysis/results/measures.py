"""The roots that `evaluate` asks for, and the result that their probabilities make."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from phasebdd.analysis.results.result import (
    CrewResult,
    EffectivenessResult,
    JointResult,
    PhaseResult,
    Probabilities,
    Result,
)
from phasebdd.engine.graph import negation
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Array, Number
from phasebdd.transform.outcomes import Outcomes


def wanted_roots(outcomes: Outcomes) -> list[int]:
    """Few roots suffice: the outcomes along a path exclude each other, so the rest are sums of these."""
    roots = [*outcomes.ends.values(), *outcomes.failure.values()]
    if len(outcomes.ends) > 1:
        roots += [outcomes.mission, negation(outcomes.mission)]
    for escapes in outcomes.escapes.values():
        roots += [root for escape in escapes for root in (escape.aborted, escape.lost)]
    roots += [*(outcomes.joint or {}).values(), *outcomes.achieved]
    roots += [root ^ sign for root in outcomes.criteria.values() for sign in (0, 1)]
    return roots + [root for pair in outcomes.structures.values() for root in pair]


class ResultReader:
    """Reads a result, with an entry for each variant in every number, from the roots' probabilities."""

    def __init__(
        self,
        mission: Mission,
        numbers: Numbers,
        outcomes: Outcomes,
        chance: Mapping[int, Array],
        over_slides: Mapping[int, Array],
    ) -> None:
        self._mission = mission
        self._numbers = numbers
        self._outcomes = outcomes
        self._chance = chance
        self._over_slides = over_slides
        self._zero = np.zeros(numbers.size)

    def result(self) -> Result:
        outcomes = self._outcomes
        phases = self._phases()
        if len(outcomes.ends) > 1:
            whole = self._both(outcomes.mission)
        else:
            last = phases[next(iter(outcomes.ends))]
            whole = Probabilities(last.reliability, last.unreliability)
        result = Result(
            method="bdd",
            exact=True,
            reliability=whole.reliability,
            unreliability=whole.unreliability,
            phases=tuple(phases[phase.name] for phase in self._mission.phases),
            criteria={name: self._both(root) for name, root in outcomes.criteria.items()},
            effectiveness=self._effectiveness(),
        )
        if self._mission.objectives:
            result = self._with_objectives(result, phases)
        return self._with_crew(result) if self._mission.aborts else result

    def _of(self, root: int) -> Array:
        return np.minimum(self._chance[root], 1.0)

    def _both(self, root: int) -> Probabilities:
        return _chance(self._chance[root], self._chance[negation(root)])

    def _phases(self) -> dict[str, PhaseResult]:
        before = self._mission.predecessors
        failure = {name: self._of(root) for name, root in self._outcomes.failure.items()}
        lost: dict[str | None, Array] = {None: self._zero}
        for name in failure:
            lost[name] = lost[before[name]] + failure[name]
        kept: dict[str | None, Array] = {name: self._of(root) for name, root in self._outcomes.ends.items()}
        for name in reversed(failure):
            kept[before[name]] = kept[name] + failure[name]
        chances = {name: _chance(kept[name], lost[name]) for name in failure}
        return {
            name: PhaseResult(name, c.reliability, c.unreliability, failure[name])
            for name, c in chances.items()
        }

    def _with_objectives(self, result: Result, phases: Mapping[str, PhaseResult]) -> Result:
        met = {
            name: Probabilities(phases[objective.phase].reliability, phases[objective.phase].unreliability)
            for name, objective in self._mission.objectives.items()
        }
        joint, values = self._outcomes.joint, self._numbers.objective_values
        return replace(
            result,
            objectives=met,
            joint=None
            if joint is None
            else tuple(JointResult(n, self._of(root)) for n, root in joint.items()),
            achieved=tuple(map(self._of, self._outcomes.achieved)),
            expected_count=sum((chance.reliability for chance in met.values()), self._zero),
            expected_value=sum(
                (values[name] * chance.reliability for name, chance in met.items()), self._zero
            ),
        )

    def _with_crew(self, result: Result) -> Result:
        phases = []
        all_aborted = all_lost = self._zero
        for phase in result.phases:
            escapes = self._outcomes.escapes.get(phase.name, ())
            aborted, lost = self._zero, self._zero if escapes else np.asarray(phase.failure)
            for escape in escapes:
                chance = self._over_slides if escape.slides else self._chance
                aborted, lost = aborted + chance[escape.aborted], lost + chance[escape.lost]
            phases.append(replace(phase, aborted=np.minimum(aborted, 1.0), lost=np.minimum(lost, 1.0)))
            all_aborted, all_lost = all_aborted + aborted, all_lost + lost
        fate = _chance(result.reliability + all_aborted, all_lost)
        crew = CrewResult(fate.reliability, np.minimum(all_aborted, 1.0), fate.unreliability)
        return replace(result, phases=tuple(phases), crew=crew)

    def _effectiveness(self) -> EffectivenessResult | None:
        if self._mission.effectiveness is None:
            return None
        if self._mission.effectiveness.standby == "cold":
            from phasebdd.analysis.effectiveness.cold_standby import cold_effectiveness

            return cold_effectiveness(self._mission, self._numbers)
        roots, values = self._outcomes.structures, self._numbers.structure_values
        ends_on = {name: self._of(chosen) for name, (chosen, _) in roots.items()}
        score = sum((values[name] * self._of(retained) for name, (_, retained) in roots.items()), self._zero)
        return EffectivenessResult(score, ends_on, np.minimum(sum(ends_on.values(), self._zero), 1.0))


def _chance(success: Number, failure: Number) -> Probabilities:
    """Dividing by the total, which is 1 but for rounding, makes a certainty come out as exactly 1."""
    return Probabilities(success / (success + failure), np.where(success > 0, np.minimum(failure, 1.0), 1.0))
