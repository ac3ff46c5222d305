"""What `evaluate` must print for a small model with dependent components: one Markov chain over every state.

It finds no groups, counts no alike units and builds no diagram. All branches run side by side on the
mission's clock. It takes a valid native document with plain numbers, and does not look for faults in it.
"""

from collections import defaultdict
from fractions import Fraction
from math import ceil, exp, prod

import numpy as np
from scipy import sparse

from tests.oracle.copies import flattened
from tests.oracle.enumeration import objectives_of, probabilities_of
from tests.oracle.lifetimes import time_of
from tests.oracle.system import holds
from tests.oracle.transitions import Transitions

_OVER = "over"
"""Takes the place of the state once no check is left that could succeed."""
_JUMPS_AT_ONCE = 100


def solve_chain(document, *, failed=(), perfect=()):
    """The numbers of `evaluate`'s JSON. Components in `failed` never work; those in `perfect` never fail."""
    document = flattened(document)
    rules = Transitions(document, failed, perfect)
    assert rules.is_markov(), "a dependent component wears out"
    flight = _Flight(rules, document["phases"])
    flight.run()
    ends = _Ends(flight.histories)
    reached = {
        name: ends.where(lambda lost, path=path: not lost & path) for name, path in flight.paths.items()
    }
    result = probabilities_of(ends, ends.where(lambda lost: not lost))
    result["phases"] = [
        {
            "name": name,
            **probabilities_of(ends, event),
            "failure": ends.mean(ends.where(lambda lost, name=name: name in lost)),
        }
        for name, event in reached.items()
    ]
    if document.get("objectives"):
        result.update(objectives_of(document, ends, reached))
    if document.get("aborts"):
        for phase in result["phases"]:
            phase.update(aborted=flight.aborted[phase["name"]], lost=flight.lost[phase["name"]])
        aborted, lost = sum(flight.aborted.values()), sum(flight.lost.values())
        result["crew"] = {"safety": result["reliability"] + aborted, "aborted": aborted, "lost": lost}
    if document.get("effectiveness"):
        result["effectiveness"] = _effectiveness(document["effectiveness"]["structures"], flight)
    return result


class _Ends:
    def __init__(self, histories):
        self._histories = list(histories)
        self._weights = np.array([sum(states.values()) for states in histories.values()])

    def where(self, condition):
        return np.array([condition(history) for history in self._histories])

    def mean(self, values):
        return float(np.sum(self._weights * values))


def _effectiveness(structures, flight):
    shares, value = {structure["name"]: 0.0 for structure in structures}, 0.0
    for state, probability in flight.histories.get(frozenset(), {}).items():
        works = flight.works(state)
        if best := next((structure for structure in structures if holds(structure, works)), None):
            retained = prod(f for name, f in best.get("degraded_by", {}).items() if not works(name))
            shares[best["name"]] += probability
            value += probability * best["value"] * retained
    return {"value": value, "structures": shares, "reliability": sum(shares.values())}


class _Flight:
    """A tree of phases. `histories` maps each set of failed phases to its states' probabilities."""

    def __init__(self, rules, phases, aborting=None, states=None):
        self._rules, self._system, self._document = rules, rules.system, rules.document
        self.paths, self._children, previous = {}, defaultdict(list), None
        for phase in phases:
            parent, previous = phase.get("after", previous), phase["name"]
            self.paths[phase["name"]] = self.paths.get(parent, set()) | {phase["name"]}
            self._children[parent].append(phase)
        everything = {*rules.threats, *self._system.standbys}
        branched = any(len(children) > 1 for children in self._children.values())
        self._governs = {phase["name"]: self._needed(phase) if branched else everything for phase in phases}
        self._running = {}
        self.aborted, self.lost = defaultdict(float), defaultdict(float)
        self._regime = dict.fromkeys(everything, phases[0])
        self._now = aborting._now if aborting else Fraction(0)
        ages = {key: rules.components[model].get("age", 0) for key, (_, model, _) in rules.threats.items()}
        self._ages = dict(aborting._ages) if aborting else ages
        self._next_test = {
            n: rules.test_times(n)[0] for n, part in rules.components.items() if "test" in part
        }
        self._next_test.update(aborting._next_test if aborting else {})
        self.histories = {frozenset(): states or rules.start(self._regime)}

    def _needed(self, phase):
        """All that a check of this phase, or of a later one on its branch, depends on."""
        return self._rules.needed_by(phase).union(*map(self._needed, self._children[phase["name"]]))

    def works(self, state):
        return self._system.works(state.failed, state.lost, self._rules.active(self._regime))

    def run(self):
        self._start(self._children[None])
        while self._running:
            name = min(self._running, key=lambda name: self._running[name][1][0])
            phase, check_times = self._running[name]
            self._advance(check_times.pop(0))
            self._check(phase)
            if not check_times:
                del self._running[name]
                self._start(self._children[name])

    def _start(self, phases):
        for phase in phases:
            duration, steps = time_of(self._document, phase.get("duration", 0)), phase.get("steps", 1)
            self._running[phase["name"]] = (
                phase,
                [self._now + duration * n / steps for n in range(1, steps + 1)],
            )
        for phase, _ in self._running.values():
            self._regime.update(dict.fromkeys(self._governs[phase["name"]], phase))
        for phase in phases:
            self._renew_and_shock(phase)
        self._switch()
        for phase in phases:
            if phase.get("maintains"):
                self._check(phase)

    def _renew_and_shock(self, phase):
        governed = self._governs[phase["name"]]
        renewed = [name for name in phase.get("renews", ()) if name in governed]
        self._ages.update(dict.fromkeys(renewed, 0))
        self._change(lambda state: {self._rules.restored(state, renewed, renewed=True): 1.0})
        self._change(
            lambda state: self._rules.shocked(
                {state: 1.0}, governed, lambda component: component.get("phases", {}).get(phase["name"], {})
            )
        )

    def _test(self, names):
        due = [name for name, time in self._next_test.items() if time == self._now and name in names]
        for name in due:
            self._next_test[name] += self._rules.test_times(name)[1]
        self._change(lambda state: {self._rules.restored(state, due): 1.0})

    def _switch(self):
        active = self._rules.active(self._regime)
        self._change(lambda state: self._system.settled(state, active))

    def _change(self, outcomes):
        for history, states in self.histories.items():
            following = self.histories[history] = defaultdict(float)
            for state, probability in states.items():
                for end, share in ({_OVER: 1.0} if state == _OVER else outcomes(state)).items():
                    following[end] += probability * share

    def _passes(self, phase, state):
        return not state.uncovered and holds(phase, self.works(state))

    def _check(self, phase):
        for history, states in list(self.histories.items()):
            if not history & self.paths[phase["name"]]:
                failing = [state for state in states if not self._passes(phase, state)]
                self._fail(history, phase, {state: states.pop(state) for state in failing})

    def _fail(self, history, phase, states):
        name, total = phase["name"], sum(states.values())
        if states and "abort" in phase:
            abort = _Flight(self._rules, self._document["aborts"][phase["abort"]], self, states)
            abort.run()
            for lost, ends in abort.histories.items():
                (self.lost if lost else self.aborted)[name] += sum(ends.values())
        else:
            self.lost[name] += total
        history |= {name}
        into = self.histories.setdefault(history, defaultdict(float))
        over = all(history & self.paths[running] for running in self._running)
        for state, probability in ({_OVER: total} if over else states).items():
            into[state] += probability

    def _advance(self, time):
        while self._now < time:
            self._test(self._next_test)
            self._switch()
            for phase, _ in self._running.values():
                if phase.get("maintains"):
                    self._check(phase)
            until = min([time, *self._next_test.values()])
            self._flow(float(until - self._now))
            self._now = until

    def _flow(self, time):
        rates, active = self._rules.age_by(self._ages, self._regime, time), self._rules.active(self._regime)
        watched = next((phase for phase, _ in self._running.values() if phase.get("maintains")), None)
        histories = [h for h in self.histories if not (watched and h & self.paths[watched["name"]])]
        states = list(dict.fromkeys([_OVER, *(state for h in histories for state in self.histories[h])]))
        numbers, edges = {state: number for number, state in enumerate(states)}, []
        for state in states:
            for rate, hit in self._rules.events(state, self._regime, rates, active) if state != _OVER else ():
                for end, share in self._system.settled(hit, active).items() if rate else ():
                    end = _OVER if watched and not self._passes(watched, end) else end
                    if numbers.setdefault(end, len(states)) == len(states):
                        states.append(end)
                    edges.append((rate * share * time, numbers[end], numbers[state]))
        start = np.array([[self.histories[h].get(state, 0.0) for h in histories] for state in states])
        for history, column in zip(histories, _uniformised(edges, start).T.tolist(), strict=True):
            ends = self.histories[history] = defaultdict(
                float, {s: p for s, p in zip(states, column, strict=True) if p}
            )
            if watched:
                self._fail(history, watched, {_OVER: ends.pop(_OVER, 0.0)})


def _uniformised(edges, probabilities):
    """Only sums of positive terms, so that each probability keeps its relative precision."""
    if not edges:
        return probabilities
    hazards, targets, sources = zip(*edges, strict=True)
    flows = sparse.csr_array((hazards, (targets, sources)), shape=(len(probabilities),) * 2)
    leaving = flows.sum(axis=0)
    fastest = 1.01 * leaving.max()
    parts = ceil(fastest / _JUMPS_AT_ONCE)
    jump = sparse.csr_array(flows + sparse.diags_array(fastest - leaving)) / parts
    for _ in range(parts):
        term = probabilities = probabilities * exp(-fastest / parts)
        order = 0
        while np.any(term > 1e-18 * probabilities):
            order += 1
            term = jump @ term / order
            probabilities = probabilities + term
    return probabilities
