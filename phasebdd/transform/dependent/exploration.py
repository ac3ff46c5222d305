"""The states of one dependent group and the transitions between them, found as they are asked for.

Two things keep the chain small, as in Storm (Volk, Junges and Katoen, 2018): alike members are sorted, so
that only their number counts, and states that differ only in what can no longer matter are one.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from phasebdd.engine.graph import Graph, negation
from phasebdd.engine.states import StateLogic, bits, node_bits, opposite_bits
from phasebdd.limits import checkpoint
from phasebdd.markov.uniformisation import ChainTooLargeError
from phasebdd.markov.walks import CONSTANT_RATE
from phasebdd.model.text.unwinding import Steps, unwind
from phasebdd.transform.dependent.dynamics import START, Immediate, Precedence, Quantity, Rules, Timed

MOST_STATES = 60_000
_MOST_OUTCOMES = 1_500_000

Monomial: TypeAlias = tuple[tuple[int, int], ...]
"""A product of quantities: each one's number, with its power."""
Outcomes: TypeAlias = dict[tuple[int, Monomial], float]
"""States, each with a product of quantities and that product's coefficient."""
Transitions: TypeAlias = list[tuple[int, Monomial, float, int]]
"""Each has a target, a product of quantities, its coefficient and a clock."""


class StateChange(NamedTuple):
    kept: int
    made_true: int

    @classmethod
    def of(cls, literals: Collection[int]) -> StateChange:
        return cls(~opposite_bits(literals), bits(literals))

    def on(self, state: int) -> int:
        return state & self.kept | self.made_true


class Mode(NamedTuple):
    """What acts in a phase. Phases that agree on it share their transitions."""

    timed: tuple[tuple[Timed, tuple[int, ...]], ...]
    """Each rule, with the places of its factors that act."""
    immediate: tuple[Immediate, ...]
    watched: int


def _times(one: Monomial, other: Monomial) -> Monomial:
    return (
        tuple(sorted((Counter(dict(one)) + Counter(dict(other))).items())) if one and other else one or other
    )


class Explorer:
    """States are numbered as they are found. State 0 is the one before the mission starts."""

    def __init__(
        self,
        graph: Graph,
        start: Sequence[int],
        rules: Rules,
        outputs: Sequence[int],
        watched: Mapping[str, Sequence[int]],
        classes: Sequence[Sequence[Sequence[int]]],
        nil: Collection[Quantity],
    ) -> None:
        """`classes` are of alike members, each some literals. The `nil` factors are 0."""
        self._logic, self._rules, self._watched, self._nil = StateLogic(graph), rules, watched, nil
        self._outputs = node_bits(
            [*outputs, *(literal for literals in watched.values() for literal in literals)]
        )
        self._classes = [[(member, ~node_bits(member)) for member in members] for members in classes]
        self._places = {
            literal: (number, place, slot)
            for number, members in enumerate(classes)
            for place, member in enumerate(members)
            for slot, own in enumerate(member)
            for literal in (own, negation(own))
        }
        self.quantities: dict[Quantity, int] = {}
        self.clocks = [rule for rule in rules.timed if rule.wears]
        self._guards = {rule: bits(rule.when) for rule in rules.guarded}
        self._effects = {rule: (StateChange.of(rule.effect), node_bits(rule.effect)) for rule in rules.timed}
        self._certain = {rule: StateChange.of(rule.effect) for rule in rules.immediate}
        changes = [(*rule.effect, *getattr(rule, "otherwise", ())) for rule in rules.guarded]
        changes += [tuple(shock.effect) for shock in rules.shocks]
        changes += [effect for _, effect in (*rules.renewals, *rules.tests)]
        self._lasting = ~opposite_bits(literal for effect in changes for literal in effect)
        self._influences = [
            (
                node_bits(effect),
                opposite_bits(rule.when),
                node_bits([*rule.when, *(f.when for f in getattr(rule, "factors", ()))]),
            )
            for rule, effect in zip(self._guards, changes, strict=False)
        ]
        self.states = [bits(start)]
        self.values = [self._logic.values(self.states[0])]
        """For each state, the literals that are true."""
        self.relevant = [-1]
        """For each state, the variables that can still matter."""
        self._numbers: dict[tuple[int, int], int] = {}
        self._modes: dict[str, Mode] = {}
        self._settlers: dict[int, dict[int, Outcomes]] = {}
        self._work = 0
        self.draws_on_recovery = any(rule.priority[0] == Precedence.SWITCHING for rule in rules.immediate)

    def mode(self, phase: str) -> Mode:
        if phase not in self._modes:

            def acts(phases: Collection[str] | None) -> bool:
                return phases is None or phase in phases

            rules = self._rules
            timed = tuple(
                (r, tuple(i for i, f in enumerate(r.factors) if acts(f.phases)))
                for r in rules.timed
                if acts(r.phases)
            )
            immediate = tuple(
                sorted((r for r in rules.immediate if acts(r.phases)), key=lambda rule: rule.priority)
            )
            mode = Mode(timed, immediate, bits(self._watched.get(phase, ())))
            self._modes[phase] = next((known for known in self._modes.values() if known == mode), mode)
        return self._modes[phase]

    def waiting(self, mode: Mode, number: int) -> Transitions:
        """What can happen in a state as time passes. A continuous check that has failed stops everything."""
        state, true, relevant = self.states[number], self.values[number], self.relevant[number]
        if true & mode.watched != mode.watched:
            return []
        alike: dict[object, list[tuple[Timed, tuple[Quantity, ...]]]] = {}
        for rule, places in mode.timed:
            if true & self._guards[rule] == self._guards[rule] and relevant & self._effects[rule][1]:
                factors = [rule.factors[place] for place in places if true >> rule.factors[place].when & 1]
                if not any(factor.factor in self._nil for factor in factors):
                    key = rule if len(rule.when) == 0 else self._likeness(rule.effect[0], state, rule)
                    rates = (rule.rate, *(factor.factor for factor in factors))
                    alike.setdefault((key, *(factor.label for factor in factors)), []).append((rule, rates))
        found: Transitions = []
        for (rule, rates), *others in alike.values():
            rate, clock = self._product(rates), self.clocks.index(rule) if rule.wears else CONSTANT_RATE
            for (target, odds), weight in self._settle(mode, self._effects[rule][0].on(state)).items():
                if target != number or rule.wears:
                    found.append((target, _times(rate, odds), weight * (1 + len(others)), clock))
        return found

    def opening_key(self, phase: str) -> object:
        """Equal for phases whose starts do the same to every state."""
        renewals = tuple(effect for name, effect in self._rules.renewals if name == phase)
        shocks = tuple(place for place, shock in enumerate(self._rules.shocks) if phase in shock.phases)
        return START if phase == START else (id(self.mode(phase)), renewals, shocks)

    def opening(self, phase: str, number: int) -> Transitions:
        """What a phase's start does to a state: renewals and shocks, and then switching."""
        renewed = StateChange.of(
            [x for name, effect in self._rules.renewals if name == phase for x in effect]
        )
        outcomes = self._shocked({(renewed.on(self.states[number]), ()): 1.0}, phase)
        if phase != START:
            return self._then_settled(self.mode(phase), outcomes)
        judging = tuple(rule for rule in self._rules.immediate if rule.priority[0] == Precedence.COVERAGE)
        return self._then_settled(self._modes.setdefault(START, Mode((), judging, 0)), outcomes)

    def testing(self, mode: Mode, components: Collection[str], number: int) -> Transitions:
        if self.values[number] & mode.watched != mode.watched:
            return [(number, (), 1.0, CONSTANT_RATE)]
        restored = StateChange.of(
            [x for name, effect in self._rules.tests if name in components for x in effect]
        )
        return self._then_settled(mode, {(restored.on(self.states[number]), ()): 1.0})

    def _product(self, quantities: Iterable[Quantity]) -> Monomial:
        numbers = [self.quantities.setdefault(quantity, len(self.quantities)) for quantity in quantities]
        return tuple(sorted(Counter(numbers).items()))

    def _likeness(self, literal: int, state: int, otherwise: object) -> object:
        """Equal for the same change to alike members that are in the same state."""
        if literal not in self._places:
            return otherwise
        number, place, slot = self._places[literal]
        member = self._classes[number][place][0]
        return number, slot, literal == member[slot], *(state >> own & 1 for own in member)

    def _shocked(self, outcomes: Outcomes, phase: str) -> Outcomes:
        batches: dict[object, list[tuple[tuple[int, ...], tuple[Quantity, Quantity]]]] = {}
        for place, shock in enumerate(self._rules.shocks):
            if phase in shock.phases:
                spot = self._places.get(shock.effect[0]) if len(shock.effect) == 1 else None
                batches.setdefault(place if spot is None else spot[::2], []).append(
                    (shock.effect, shock.odds)
                )
        for shocks in batches.values():
            following: Outcomes = Counter()  # type: ignore[assignment]
            for (state, odds), weight in outcomes.items():
                for after, more, ways in self._binomial(state, shocks):
                    following[self._sorted(after), _times(odds, more)] += weight * ways
            outcomes = following
        return outcomes

    def _binomial(
        self, state: int, shocks: Sequence[tuple[tuple[int, ...], tuple[Quantity, Quantity]]]
    ) -> list[tuple[int, Monomial, float]]:
        """Of alike members in the same state, only the number that is hit counts."""
        blocks: dict[object, list[StateChange]] = {}
        for effect, _ in shocks:
            if StateChange.of(effect).on(state) != state:
                blocks.setdefault(self._likeness(effect[0], state, effect), []).append(StateChange.of(effect))
        found: list[tuple[int, Monomial, float]] = [(state, (), 1.0)]
        hit, missed = shocks[0][1]
        for effects in blocks.values():
            before, found = found, []
            for after, odds, ways in before:
                for count in range(len(effects) + 1):
                    self._count_work()
                    after = effects[count - 1].on(after) if count else after
                    more = self._product([hit] * count + [missed] * (len(effects) - count))
                    found.append((after, _times(odds, more), ways * math.comb(len(effects), count)))
        return found

    def _then_settled(self, mode: Mode, outcomes: Outcomes) -> Transitions:
        return [
            (target, _times(odds, more), weight * share, CONSTANT_RATE)
            for (state, odds), weight in outcomes.items()
            for (target, more), share in self._settle(mode, state).items()
        ]

    def _settle(self, mode: Mode, state: int) -> Outcomes:
        """The numbered states in which the things that take no time can end."""
        known = self._settlers.setdefault(id(mode), {})
        state = self._sorted(state)
        return known.get(state) or unwind(self._settling(mode, state, known))

    def _settling(self, mode: Mode, state: int, known: dict[int, Outcomes]) -> Steps[Outcomes]:
        if state not in known:
            self._count_work()
            true, guards = self._logic.values(state), self._guards
            rule = next((rule for rule in mode.immediate if true & (guard := guards[rule]) == guard), None)
            if rule is None:
                known[state] = {(self._number(state, true), ()): 1.0}
                return known[state]
            if rule.odds is None:
                after = self._sorted(self._certain[rule].on(state))
                known[state] = known.get(after) or (yield self._settling(mode, after, known))
                return known[state]
            found: Outcomes = Counter()  # type: ignore[assignment]
            odds = [self._product([quantity]) for quantity in rule.odds]
            for effect, probability in zip((rule.effect, rule.otherwise), odds, strict=True):
                later = yield self._settling(mode, self._sorted(StateChange.of(effect).on(state)), known)
                for (target, more), weight in later.items():
                    found[target, _times(probability, more)] += weight
            known[state] = found
        return known[state]

    def _count_work(self) -> None:
        checkpoint()
        self._work += 1
        if self._work > _MOST_OUTCOMES or len(self.states) > MOST_STATES:
            raise ChainTooLargeError(f"it has more than {min(len(self.states), MOST_STATES):,} states")

    def _sorted(self, state: int) -> int:
        for members in self._classes:
            held = [tuple([state >> literal & 1 for literal in member]) for member, _ in members]
            for (member, others), was, now in zip(members, held, sorted(held), strict=True):
                if was != now:
                    state = state & others | bits(
                        x if value else negation(x) for x, value in zip(member, now, strict=True)
                    )
        return state

    def _number(self, state: int, true: int) -> int:
        settled = self._logic.implied(state & self._lasting)
        unsettled = self._logic.open_nodes(settled)
        wanted, influences = self._outputs, [entry for entry in self._influences if not settled & entry[1]]
        while True:
            wanted = before = self._logic.read_by(wanted, settled)
            waiting = []
            for entry in influences:
                if wanted & entry[0] & unsettled:
                    wanted |= entry[2]
                else:
                    waiting.append(entry)
            influences = waiting
            if wanted == before:
                break
        number = self._numbers.setdefault((wanted & true, wanted & settled), len(self.states))
        if number == len(self.states):
            self.states.append(state)
            self.values.append(true)
            self.relevant.append(wanted & unsettled)
        return number
