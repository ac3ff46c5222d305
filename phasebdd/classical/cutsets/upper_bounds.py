"""Upper bounds from the probabilities of the minimal cut sets that cancellation leaves, none of them listed.

They hold with `not` and `xor` too: whatever fails a phase at any of its checks holds one of its minimal
cut sets, and those components are still failed at its end.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from phasebdd.analysis.cutsets.cancellation import phase_cuts
from phasebdd.analysis.cutsets.stages import Stages, followers
from phasebdd.analysis.results.result import Result
from phasebdd.classical.answers import mission_only
from phasebdd.engine.zbdd.families import Families
from phasebdd.engine.zbdd.ranking import most_probable_first
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.values import Array
from phasebdd.transform.ageing import chances, hazard_of

_LIKELY = 0.1
_HOPELESS_HAZARD = 800.0
_DIGITS = 17


def rare_event(mission: Mission) -> Result:
    """The sum of the cut sets' probabilities, or 1 if that is more."""
    total = sum(_sum(families, root, chances(hazards)[1]) for families, root, hazards in _cut_sets(mission))
    return mission_only(mission, "rare-event", max(1.0 - total, 0.0), total, "upper")


def min_cut_upper_bound(mission: Mission) -> Result:
    """The chance that some cut set occurs, if they were independent."""
    holds, fails = chances(np.asarray(sum(_hazard(*phase) for phase in _cut_sets(mission))))
    return mission_only(mission, "mcub", float(holds), float(fails), "upper")


def _cut_sets(mission: Mission) -> Iterator[tuple[Families, int, Array]]:
    """Each phase's, with each life's hazard up to its end. A common cause is an event of its own."""
    stages = Stages(mission)
    found = phase_cuts(stages.functions.graph, stages.holds, followers(stages.stages), stages.renewed)
    return ((*partition.after(), stages.hazards_so_far[:, place]) for place, partition in enumerate(found))


def _sum(families: Families, root: int, weights: Array) -> float:
    total = float(families.sums(weights.tolist())[root])
    return math.inf if math.isnan(total) else total


def _hazard(families: Families, root: int, hazards: Array) -> float:
    """The sum of -ln(1 - P) over the sets: by its power series, but for the few sets that are too likely."""
    works, fails = chances(hazards)
    against = hazard_of(works, fails)
    likely, total, chance = [], 0.0, 0.0
    for variables in most_probable_first(families, root, fails.tolist()):
        occurs, does_not = chances(against[variables].sum(keepdims=True))
        if occurs[0] < _LIKELY:
            chance = float(occurs[0])
            break
        likely.append(float(occurs[0]))
        total += float(hazard_of(occurs, does_not)[0])
        if total > _HOPELESS_HAZARD:
            return total
    terms = math.ceil(_DIGITS / -math.log10(chance)) if chance > 0 else 1
    for power in range(1, terms + 1):
        total += max(_sum(families, root, fails**power) - sum(p**power for p in likely), 0.0) / power
    return total
