"""Keim's closed-form approximation of effectiveness with cold standby (1968, equations 1 to 6).

The structures are taken to fail one after another, each at the mean of their major failure rates, and the
critical components of a structure that was left are charged for the whole mission. docs/effectiveness.md
lists where this departs from the printed formulas.
"""

from __future__ import annotations

import numpy as np

from phasebdd.analysis.effectiveness.roles import Roles
from phasebdd.analysis.results.result import EffectivenessResult, PhaseResult, Result, map_numbers
from phasebdd.errors import ModelError
from phasebdd.markov.uniformisation import Edges, advance
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.numbers.values import Array

APPROXIMATE = "Keim's closed form only approximates the effectiveness; --method bdd gives its exact value."
OVERSHOOTS = (
    "Keim's chances of ending on each structure add up to more than the mission's reliability, which is "
    "impossible: the structures' failure rates are too far apart for his approximation."
)
_ROUNDING = 1e-12


def keim(mission: Mission) -> Result:
    """The mission's reliability, and Keim's approximation of its effectiveness."""
    if mission.effectiveness is None or mission.effectiveness.standby != "cold":
        cause = "Keim's approximation applies only to effectiveness with 'standby: cold'"
        raise ModelError(cause, mission.locate("effectiveness"))
    roles = Roles(mission, resolve(mission))
    vital = roles.hazard(roles.vital)
    holds, fails = np.exp(-vital), -np.expm1(-vital)
    shares, value = {}, np.zeros(1)
    for index, name in enumerate(roles.names):
        reached = holds * _reached_and_kept(roles, index)
        usable, retained = _after_earlier_failures(roles, index)
        shares[name] = reached * usable
        value += reached * retained * roles.worth(index)
    on_any = sum(shares.values(), np.zeros(1))
    warnings = [*mission.warnings, APPROXIMATE]
    if on_any.item() > holds.item() * (1 + _ROUNDING):
        warnings.append(OVERSHOOTS)
    result = Result(
        method="keim",
        exact=False,
        warnings=tuple(warnings),
        reliability=holds,
        unreliability=fails,
        phases=(PhaseResult(mission.phases[0].name, holds, fails, fails),),
        effectiveness=EffectivenessResult(value, shares, on_any),
    )
    plain: Result = map_numbers(np.ndarray.item, result)
    return plain


def _reached_and_kept(roles: Roles, structure: int) -> Array:
    """Keim's P: every earlier structure has a major failure and no critical one, and this one has neither."""
    earlier = range(structure)
    mean_major = sum((roles.hazard(roles.major, index) for index in earlier), np.zeros(1)) / max(structure, 1)
    critical = sum((roles.hazard(roles.critical, index) for index in earlier), np.zeros(1))
    own = roles.hazard([*roles.major, *roles.critical], structure)
    # His incomplete gamma function is the end of this chain, which also holds where his F is 0 or negative.
    states = np.arange(structure + 2)
    start, rates = (states == 0)[:, None, None] * 1.0, np.array([*[mean_major] * structure, own])
    ending: Array = advance(start, Edges(len(states), states[:-1], states[1:]), rates, np.ones(1))[-2, 0]
    return ending * np.exp(-critical)


def _after_earlier_failures(roles: Roles, structure: int) -> tuple[Array, Array]:
    """The chance that earlier structures' first failures spare this one, without and with their factors."""
    usable, retained = np.ones(1), np.ones(1)
    for index in range(structure):
        whole = roles.hazard(roles.major, index)
        if not whole.all():
            return np.zeros(1), np.zeros(1)
        sparing = [f for f in roles.major if f.during >> index & 1 and not f.during >> structure & 1]
        usable = usable * roles.hazard(sparing) / whole
        retained = retained * sum(f.hazard * roles.retained(f, structure) for f in sparing) / whole
    return usable, retained
