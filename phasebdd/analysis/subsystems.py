"""Each block's and gate's own probability."""

from __future__ import annotations

from collections.abc import Sequence

from phasebdd.analysis.results.result import Probabilities
from phasebdd.engine.graph import negation
from phasebdd.errors import ModelError
from phasebdd.model.branches import in_running_order
from phasebdd.model.declarations import NOTHING
from phasebdd.model.mission import DynamicGate, Mission
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.traversal import with_parts
from phasebdd.model.unfolding import Condition
from phasebdd.transform.outcomes import Outcomes
from phasebdd.transform.plan import Plan
from phasebdd.transform.structures import Structures


def subsystem_probabilities(
    mission: Mission, kernel: str | None = None, names: Sequence[str] | None = None
) -> dict[str, Probabilities]:
    """That each works at the mission's end, whatever the checks found. No failure counts as uncovered."""
    if mission.has_branches or mission.alignments:
        cause = "a block's own probability is that at the mission's end, and this model has several ends"
        raise ModelError(cause, mission.locate())
    if names is None:
        names = [
            *mission.blocks,
            *(n for n, g in mission.gates.items() if not isinstance(g, DynamicGate) or g.has_output),
        ]
    if not names:
        return {}
    unchecked = {"needs": None, "fails": None, "abort": None, "steps": 1, "after": None}
    phases = tuple(with_parts(phase, unchecked) for phase in in_running_order(mission))
    covered = {
        name: with_parts(c, {"coverage": None})
        for name, c in mission.components.items()
        if c.coverage is not None
    }
    bare = with_parts(
        mission,
        {
            "phases": phases,
            "effectiveness": None,
            "aborts": NOTHING,
            "components": with_parts(mission.components, covered),
        },
    )
    structures = Structures(
        bare, also_read=[Condition(name, frozenset()) for name in names], is_continuous=False
    )
    numbers = resolve(mission)
    plan = Plan(structures, numbers, _both_ways, kernel=kernel)
    solved = {root: min(float(probability[0]), 1.0) for root, probability in plan.solve(numbers)[0].items()}
    return {
        name: Probabilities(solved[negation(x)], solved[x])
        for name, x in zip(names, plan.outcomes.also_read, strict=True)
    }


def _both_ways(outcomes: Outcomes) -> list[int]:
    return [root for failed in outcomes.also_read for root in (failed, negation(failed))]
