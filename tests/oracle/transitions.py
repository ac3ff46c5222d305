"""How the state of a whole system changes: at a phase's start, at a proof test, and in between.

A `regime` maps each component, standby block and common cause to the phase that governs it. That is one
phase for them all, unless branches run side by side.
"""

from collections import defaultdict
from itertools import chain
from math import expm1, inf, log1p

from scipy import stats

from tests.oracle.lifetimes import exact, pace_in, rate_in, time_of
from tests.oracle.system import System, names_in, subsets

_WEAR_OUT = {
    "weibull": lambda law: stats.weibull_min(law["shape"], law.get("location", 0), law["scale"]),
    "lognormal": lambda law: stats.lognorm(law["sigma"], scale=law["median"]),
    "normal": lambda law: stats.norm(law["mean"], law["sd"]),
    "gamma": lambda law: stats.gamma(law["shape"], scale=law["scale"]),
}


def _shock_hazard(law):
    probability = float(1 - exact(law["reliability"])) if "reliability" in law else law.get("probability", 0)
    return inf if probability == 1 else -log1p(-probability)


class Transitions:
    def __init__(self, document, failed=(), perfect=()):
        self.document, self.system = document, System(document)
        self._failed, self._perfect = frozenset(failed), frozenset(perfect)
        self.components = components = document["components"]
        self.threats = {name: (frozenset([name]), name, 1.0) for name in components}
        """For each cause of failure: whom it fails, whose law it follows, and its share of the hazard."""
        for name, cause in document.get("common_causes", {}).items():
            members, beta = cause["members"], cause["beta"]
            self.threats.update({member: (frozenset([member]), member, 1 - beta) for member in members})
            self.threats["common", name] = (frozenset(members), members[0], beta)
        self._lives = {
            name: law(part[key])
            for name, part in components.items()
            for key, law in _WEAR_OUT.items()
            if key in part
        }

    def is_markov(self):
        """Whether nothing depends on the very time at which a component wears out."""
        parts, phases = (
            self.components.items(),
            chain(self.document["phases"], *self.document.get("aborts", {}).values()),
        )
        timed = set(self.system.standbys).union(
            *((name, *part["stressed_by"]) for name, part in parts if "stressed_by" in part),
            *(self.needed_by(phase) for phase in phases if phase.get("maintains")),
        )
        return not self.system.beneath(timed) & self._lives.keys()

    def needed_by(self, phase):
        """The names and common causes on which a phase's checks depend."""
        needed = names_in(phase.get("needs", phase.get("fails", "true")))
        needed |= {name for name, part in self.components.items() if "coverage" in part}
        while True:
            more = self.system.beneath(needed)
            more.update(
                *(self.components[name].get("stressed_by", ()) for name in needed & self.components.keys())
            )
            more.update(unit[0] for unit, parts in self.system.parts.items() if parts & needed)
            more.update(key for key, (victims, _, _) in self.threats.items() if victims & needed)
            if more == needed:
                return needed
            needed = more

    def active(self, regime):
        return tuple(
            standby.get("phases", {}).get(regime[name]["name"], {}).get("active", standby.get("active", 1))
            for name, standby in self.system.standbys.items()
        )

    def start(self, regime):
        state = self.system.at_the_start(self.active(regime))._replace(failed=self._failed)
        return self.shocked({state: 1.0}, self.threats, lambda component: component)

    def shocked(self, states, threats, law_of):
        for victims, model, share in (self.threats[key] for key in self.threats if key in threats):
            hazard = share and share * _shock_hazard(law_of(self.components[model]))
            following = defaultdict(float)
            for state, probability in states.items():
                for hit, weight in subsets({"hit": -expm1(-hazard)}):
                    for end, part in self._failing(state, victims if hit else frozenset()):
                        following[end] += probability * weight * part
            states = following
        return states

    def _failing(self, state, victims):
        victims = victims - state.failed - self._perfect
        misses = {
            name: float(1 - exact(self.components[name].get("coverage", 1))) for name in sorted(victims)
        }
        for missed, probability in subsets(misses):
            yield (
                state._replace(failed=state.failed | victims, uncovered=state.uncovered or bool(missed)),
                probability,
            )

    def restored(self, state, names, *, renewed=False):
        names = set(names) - self._failed
        found = {unit for unit in state.lost if renewed and self.system.parts[unit] & names}
        return state._replace(failed=state.failed - names, lost=state.lost - found)

    def repair_rate(self, name, phase):
        component, maintains = self.components[name], phase.get("maintains", ())
        if name in self._failed or not (phase.get("repair") or maintains == "all" or name in maintains):
            return 0.0
        if "mttr" in component:
            return float(1 / time_of(self.document, component["mttr"]))
        return component.get("repair_rate", 0.0)

    def age_by(self, ages, regime, time):
        """Advance the ages. Returns each threat's mean rate meanwhile, before waiting and stress."""
        rates = {}
        for key, (_, model, share) in self.threats.items():
            component, phase = self.components[model], regime[key]
            pace, before = float(pace_in(component, phase)), ages[key]
            ages[key] += pace * time
            rate = float(rate_in(self.document, component, phase)) * pace
            if model in self._lives:
                rate += float(self._lives[model].logsf(before) - self._lives[model].logsf(ages[key])) / time
            rates[key] = rate * share
        return rates

    def events(self, state, regime, rates, active):
        """Pairs of a rate and the state that follows, before any switching."""
        for key, (victims, _, _) in self.threats.items():
            if rates[key] and not victims <= state.failed:
                rate = rates[key] * (self.system.pace(key, state, active) if key in self.components else 1)
                yield from ((rate * share, end) for end, share in self._failing(state, victims))
        for name in sorted(state.failed):
            yield self.repair_rate(name, regime[name]), self.restored(state, [name])
        for unit in sorted(state.lost):
            repairs = [self.repair_rate(name, regime[name]) for name in self.system.parts[unit]]
            yield min(repairs, default=0.0), state._replace(lost=state.lost - {unit})

    def test_times(self, name):
        """When a component is first tested, and how often."""
        test = self.components[name]["test"]
        return tuple(
            time_of(self.document, t) for t in (test.get("first", test["interval"]), test["interval"])
        )
