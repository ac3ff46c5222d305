"""Every combination of the moments at which components fail, with its probability.

A life ends when its cumulative hazard passes a threshold drawn from the unit exponential distribution. The
hazards that the checks see cut the thresholds into classes, and each combination of classes is one outcome.
Ages are exact fractions and the classes' chances have 200 digits, so rare outcomes keep their precision.
"""

import math
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from functools import cache
from itertools import pairwise

import numpy as np

DIGITS = Context(prec=200)
MOST_OUTCOMES = 20_000_000
_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}


def exact(number):
    return Fraction(str(number))


def decimal(fraction):
    return Decimal(fraction.numerator) / fraction.denominator


def time_of(document, value):
    """A time such as 6 or "20 min", in the document's unit."""
    number, _, unit = str(value).partition(" ")
    return exact(number) * (Fraction(_SECONDS[unit], _SECONDS[document.get("time_unit", "h")]) if unit else 1)


def rate_in(document, component, phase):
    """Failures per unit of the component's age."""
    for law in (_own(component, phase), component):
        if "rate" in law:
            return exact(law["rate"])
        if "mtbf" in law:
            return 1 / time_of(document, law["mtbf"])
    return Fraction(0)


def pace_in(component, phase):
    """Age gained per unit of time."""
    return exact(_own(component, phase).get("duty", component.get("duty", 1))) * exact(phase.get("stress", 1))


def _own(component, phase):
    return component.get("phases", {}).get(phase["name"], {})


def _survives_shock(law):
    return exact(law["reliability"]) if "reliability" in law else 1 - exact(law.get("probability", 0))


@cache
def _power(base, exponent):
    # 40 digits are enough here, since only the hazard's relative error matters, and far quicker.
    with localcontext(prec=40):
        return decimal(base) ** decimal(exponent)


@cache
def _exp(exponent):
    return exponent.exp()


def survival(document, name, path):
    """Which life a component is in at the end of a path of (phase, share of it), and its chance to last."""
    component = document["components"][name]
    life, shocks, hazard, age = None, _survives_shock(component), Fraction(0), Fraction(0)
    for phase, share in path:
        if name in phase.get("renews", ()):
            life, shocks, hazard, age = phase["name"], Fraction(1), Fraction(0), Fraction(0)
        shocks *= _survives_shock(_own(component, phase))
        time = time_of(document, phase.get("duration", 0)) * share
        rate = rate_in(document, component, phase) * pace_in(component, phase)
        repair = exact(component.get("repair_rate", 0)) if phase.get("repair") else 0
        if repair:
            steady = repair / (rate + repair)
            shocks = steady + (shocks - steady) * Fraction(_exp(-decimal((rate + repair) * time)))
        else:
            hazard += rate * time
            age += pace_in(component, phase) * time
    total = decimal(hazard)
    if "weibull" in component:
        weibull = component["weibull"]
        total = _power(age / time_of(document, weibull["scale"]), exact(weibull["shape"]))
    return life, decimal(shocks) * _exp(-total)


def _threats(document, name, path):
    """For each threshold that can end the component, the chance that it has not been passed."""
    life, chance = survival(document, name, path)
    for cause, group in document.get("common_causes", {}).items():
        if name in group["members"]:
            beta = exact(group["beta"])
            shares = {("common", cause): beta, (name, life): 1 - beta}
            return {key: _share_of(chance, share) for key, share in shares.items() if share}
    return {(name, life): chance}


@cache
def _share_of(chance, share):
    return chance ** decimal(share)


class Outcomes:
    """All outcomes that some looks at the components can tell apart, one array axis for each life.

    `looks` holds pairs of a path and the components read at its end. `forced` maps a component to True if it
    never fails, and to False if it is failed throughout.
    """

    def __init__(self, document, looks, forced):
        with localcontext(DIGITS):
            self._seen = [
                {name: _threats(document, name, path) for name in names if name not in forced}
                for path, names in looks
            ]
            levels = {}
            for seen in self._seen:
                for threats in seen.values():
                    for key, chance in threats.items():
                        levels.setdefault(key, {Decimal(0), Decimal(1)}).add(chance)
            self._levels = {key: sorted(chances) for key, chances in levels.items()}
            widths = [[float(b - a) for a, b in pairwise(c)] for c in self._levels.values()]
        assert math.prod(map(len, widths)) <= MOST_OUTCOMES, "too many outcomes to enumerate"
        self._forced = forced
        self._classes = dict(zip(levels, np.ix_(*(range(len(width)) for width in widths)), strict=True))
        self._weights = math.prod(np.ix_(*widths), start=np.float64(1))

    def states(self, look):
        """A function from a component to whether it works, in each outcome, at that look."""

        def works(name):
            if name in self._forced:
                return np.bool_(self._forced[name])
            alive = np.True_
            for key, chance in self._seen[look][name].items():
                alive = alive & (self._classes[key] < self._levels[key].index(chance))
            return alive

        return works

    def mean(self, values):
        """The expectation of a number, or the chance of an event."""
        return float(np.sum(self._weights * values))
