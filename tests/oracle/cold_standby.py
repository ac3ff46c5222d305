"""Cold standby for the oracle: the chain over every set of failed components, by its power series."""

from collections import defaultdict
from decimal import Decimal, localcontext
from functools import cache
from math import prod

from tests.oracle.lifetimes import DIGITS, decimal, exact, pace_in, rate_in, time_of
from tests.oracle.logic import components_read

_NEGLIGIBLE = Decimal("1e-90")
_LARGEST_HAZARD = 100  # The series' terms grow to about exp(2 x this), which the digits must absorb.


def cold_effectiveness(document):
    (phase,) = document["phases"]
    structures = document["effectiveness"]["structures"]
    needs = [set(components_read(document, structure)) for structure in structures]
    vital = set(components_read(document, phase))
    critical = vital.union(*(structure.get("critical", ()) for structure in structures))
    minor = {name for structure in structures for name in structure.get("degraded_by", ())}.difference(*needs)

    def in_use(failed):
        usable = (index for index, needed in enumerate(needs) if not needed & failed)
        return None if failed & critical else next(usable, None)

    @cache
    def moves(failed):
        index = in_use(failed)
        if index is None:
            return []
        ageing = vital | minor | needs[index] | set(structures[index].get("critical", ()))
        return [(failed | hit, hazard) for hit, hazard in _blows(document, ageing) if not hit <= failed]

    with localcontext(DIGITS):
        ending = _solve(moves)
    shares, value = [0.0] * len(structures), 0.0
    for failed, chance in sorted(ending.items(), key=lambda item: sorted(item[0])):
        if (index := in_use(failed)) is not None:
            factors = structures[index].get("degraded_by", {})
            retained = prod(float(factor) for name, factor in factors.items() if name in failed)
            shares[index] += float(chance)
            value += float(chance) * float(structures[index]["value"]) * retained
    names = [structure["name"] for structure in structures]
    return {"value": value, "structures": dict(zip(names, shares, strict=True)), "reliability": sum(shares)}


def _blows(document, ageing):
    """Each set of components that can fail at one stroke, with its hazard over the whole phase."""
    (phase,) = document["phases"]
    blows = {}
    for name in sorted(ageing):
        component = document["components"][name]
        hazard = rate_in(document, component, phase) * pace_in(component, phase)
        hazard *= time_of(document, phase.get("duration", 0))
        for cause, group in document.get("common_causes", {}).items():
            if name in group["members"]:
                blows["common", cause] = (frozenset(group["members"]), decimal(hazard * exact(group["beta"])))
                hazard *= 1 - exact(group["beta"])
        blows[name] = (frozenset([name]), decimal(hazard))
    assert sum(hazard for _, hazard in blows.values()) <= _LARGEST_HAZARD
    return blows.values()


def _solve(moves):
    term = {frozenset(): Decimal(1)}
    total = defaultdict(Decimal, term)
    order = 0
    while any(abs(amount) > _NEGLIGIBLE for amount in term.values()):
        order += 1
        following = defaultdict(Decimal)
        for failed, amount in term.items():
            for target, hazard in moves(failed):
                flow = amount * hazard / order
                following[target] += flow
                following[failed] -= flow
        term = following
        for failed, amount in term.items():
            total[failed] += amount
    return total
