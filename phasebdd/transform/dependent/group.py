"""A dependent group as a source of variables. Its Markov chain gives their probabilities."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from phasebdd.engine.graph import TRUE, Graph, negation
from phasebdd.engine.states import node_bits, threshold_gate
from phasebdd.errors import LimitError
from phasebdd.markov.uniformisation import ChainTooLargeError
from phasebdd.markov.walks import Walk, follow
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Array
from phasebdd.model.text.wording import quoted, some_of
from phasebdd.records import record
from phasebdd.transform.ageing import Ageing, hazard_of
from phasebdd.transform.dependent.components import declare_source
from phasebdd.transform.dependent.dynamics import Rules
from phasebdd.transform.dependent.exploration import Explorer
from phasebdd.transform.dependent.histories import Histories, Seen, Watcher, last_of_their_parents
from phasebdd.transform.dependent.logic import DependentLogic
from phasebdd.transform.dependent.schedule import ChainSchedule
from phasebdd.transform.dependent.symmetry import alike_members
from phasebdd.transform.sources import ComponentLifetime, Lifetime, PseudoComponents, Reads
from phasebdd.transform.timeline import Partition, Timeline


class DependentGroup:
    """`vital` holds, for each check time, the literals that it cannot do without. `assumed` variables are
    true.
    """

    def __init__(
        self,
        logic: DependentLogic,
        variables: Sequence[int],
        assumed: Collection[int],
        outputs: Sequence[int],
        vital: Sequence[Collection[int]],
    ) -> None:
        self._literals, self._vital = outputs, vital
        self._lives = {
            v: life for v in variables if isinstance(life := logic.sources.get(v), ComponentLifetime)
        }
        rules, dynamics = Rules(), logic.dynamics
        for variable in variables:
            if variable in logic.sources:
                declare_source(logic, variable)
            rules.extend(dynamics.rules_of(variable))
        self.recovers = bool(rules.renewals or rules.tests) or any(
            variable in logic.restored for variable in variables
        )
        self._wearing = [self._lives[negation(rule.effect[0])] for rule in rules.timed if rule.wears]
        self._tests = self._by_schedule(logic, [name for name, _ in rules.tests])
        own = {literal for variable in variables for literal in dynamics.watched_by.get(variable, ())}
        watched = (
            {phase: [x for x in literals if x in own] for phase, literals in dynamics.watched.items()}
            if own
            else {}
        )
        factors = [factor for rule in rules.timed for factor in rule.factors]
        read = [*outputs, *own, *(factor.when for factor in factors)]
        classes = alike_members(logic, variables, read)
        local = _LocalGraph(logic.graph, assumed, [*read, *variables], rules)
        self._outputs = list(local.of(outputs))
        self._explorer = Explorer(
            local.graph,
            local.of(negation(v) if v in dynamics.start_false else v for v in local.variables),
            local.rules,
            self._outputs,
            {phase: local.of(literals) for phase, literals in watched.items()},
            [[local.of(member) for member in members] for members in classes],
            {factor.factor for factor in factors if dynamics.always(factor.factor, 0.0, factor.phases)},
        )
        self._schedule: ChainSchedule | None = None
        self._as_a_life: dict[Partition, Histories] = {}

    @property
    def components(self) -> list[str]:
        return list(dict.fromkeys(life.name for life in self._lives.values()))

    @staticmethod
    def _by_schedule(logic: DependentLogic, tested: Sequence[str]) -> list[list[str]]:
        def coincide(one: str, other: str, numbers: Numbers) -> bool | np.ndarray:
            (a, b), (c, d) = numbers.laws[one].test or (0, 0), numbers.laws[other].test or (0, 0)
            return (a == c) & (b == d)

        schedules: list[list[str]] = []
        for name in tested:
            found = next((s for s in schedules if logic.dynamics.assume(partial(coincide, s[0], name))), None)
            schedules += [[name]] if found is None else []
            if found is not None:
                found.append(name)
        return schedules

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except ChainTooLargeError as error:
            members = some_of([quoted(name) for name in self.components], 12)
            cause = f"the group of dependent components {members} is too large to solve exactly: {error}"
            raise LimitError(f"{cause}; use '--method simulation'") from None

    def _schedule_on(self, timeline: Timeline) -> ChainSchedule:
        if self._schedule is None:
            phases = {phase for life in self._wearing for phase in life.renewals}
            renewed = {
                p: tuple(i for i, life in enumerate(self._wearing) if p in life.renewals) for p in phases
            }
            self._schedule = ChainSchedule(self._explorer, timeline, self._tests, renewed)
        return self._schedule

    def _histories(
        self, timeline: Timeline, partition: Partition, read: Sequence[Sequence[int]], *, is_life: bool
    ) -> Histories:
        """`read` has the places of the outputs that each of the partition's checks reads."""
        schedule, values = self._schedule_on(timeline), self._explorer.values
        ends = [interval.check_times[-1] for interval in partition.intervals]

        def see(place: int, state: int) -> Seen:
            return tuple([values[state] >> self._outputs[output] & 1 == 1 for output in read[place]])

        def fails(place: int, seen: Seen) -> bool:
            literals = (
                self._literals[o] if true else negation(self._literals[o])
                for o, true in zip(read[place], seen, strict=True)
            )
            return not seen[0] if is_life else any(negation(x) in self._vital[ends[place]] for x in literals)

        def matters(place: int, failed: frozenset[int]) -> bool:
            return not failed or not (
                is_life or any(timeline.rules_out(ends[f], ends[place]) for f in failed)
            )

        def reach(place: int, states: frozenset[int]) -> frozenset[int]:
            return schedule.reach(partition.intervals[place], states)

        with self._explaining():
            return Histories(partition, Watcher(reach, see, fails, matters, bool(self._wearing)))

    def _masses(self, ageing: Ageing, partition: Partition, histories: Histories) -> list[Array]:
        """For each check, the probability of each split, with a column for each variant or one for all."""
        key = self, histories
        if key not in ageing.shared:
            leg = partial(self._schedule_on(ageing.timeline).leg, ageing, partition)
            walk = Walk(len(self._explorer.states), histories.observations, leg)
            with self._explaining():
                ageing.shared[key] = self._integrate(ageing, walk) if self._wearing else follow(walk)
        masses: list[Array] = ageing.shared[key]
        return masses

    def _integrate(self, ageing: Ageing, walk: Walk) -> list[Array]:
        from phasebdd.markov.wear import Regimes, WornWalk

        ageing.is_numerical = True
        explorer, numbers = self._explorer, ageing.numbers
        legs = [list(walk.leg(place)) for place in range(len(walk.observations))]
        states = zip(explorer.relevant, explorer.values, strict=True)
        lives = [(node_bits(rule.effect), negation(rule.effect[0])) for rule in explorer.clocks]
        matters = np.array(
            [
                [bool(relevant & node and true >> works & 1) for node, works in lives]
                for relevant, true in states
            ]
        )
        laws = [
            numbers.laws[life.component]
            if life.share == "whole"
            else numbers.laws[life.component].scaled(life.fraction(numbers))
            for life in self._wearing
        ]
        columns, known = [], dict[bytes, Regimes]()
        for column in range(ageing.columns):
            pick = partial(_entry, column % numbers.size)
            wearing = [law.wear_out.mapped(pick) for law in laws if law.wear_out is not None]
            solver = WornWalk(
                wearing,
                np.array([pick(law.age) for law in laws]),
                matters,
                column,
                ageing.quadrature_order,
                known,
            )
            columns.append(solver.follow(replace(walk, leg=legs.__getitem__)))
        return [np.stack(splits, axis=1) for splits in zip(*columns, strict=True)]

    def life_hazards(self, ageing: Ageing, partition: Partition) -> Array:
        """Of the group's only output, if that stays failed."""
        if partition not in self._as_a_life:
            read = [[0]] * len(partition.intervals)
            self._as_a_life[partition] = self._histories(ageing.timeline, partition, read, is_life=True)
        histories = self._as_a_life[partition]
        failed, survived = np.zeros((2, len(partition.intervals), ageing.columns))
        for place, masses in enumerate(self._masses(ageing, partition, histories)):
            for split, mass in zip(histories.splits[place], masses, strict=True):
                (survived if split.seen == (True,) else failed)[place] += mass
        return hazard_of(failed, survived)

    def unroll(self, timeline: Timeline, graph: Graph, reads: Reads) -> PseudoComponents:
        partition = timeline.partition(tuple(sorted({time for _, times in reads for time in times})))
        ends = [interval.check_times[-1] for interval in partition.intervals]
        asked = {output.place: set(times) for output, times in reads if isinstance(output, GroupOutput)}
        read = [[output for output, times in asked.items() if end in times] for end in ends]
        histories = self._histories(timeline, partition, read, is_life=False)
        first = len(graph.variables)
        picked, places = histories.literals(graph)
        literals: dict[int, dict[int, int]] = {output: {} for output in asked}
        for end, outputs, splits, ways in zip(ends, read, histories.splits, picked, strict=True):
            for slot, output in enumerate(outputs):
                literals[output][end] = graph.any_of(
                    way for split, way in zip(splits, ways, strict=True) if split.seen and split.seen[slot]
                )
        hazards = partial(self._hazards, partition=partition, histories=histories)
        return PseudoComponents(
            self,
            range(first, len(graph.variables)),
            list(literals.values()),
            [ends[p] for p in places],
            hazards,
        )

    def _hazards(self, ageing: Ageing, partition: Partition, histories: Histories) -> Array:
        """A variable is true with the probability of its split, given that none of the earlier ones came
        about.
        """
        tables = [np.empty((0, ageing.columns))]
        for splits, masses in zip(histories.splits, self._masses(ageing, partition, histories), strict=True):
            is_last = np.array(last_of_their_parents(splits), bool)
            later = np.zeros_like(masses)
            for split in np.flatnonzero(~is_last)[::-1]:
                later[split] = later[split + 1] + masses[split + 1]
            hazards = hazard_of(later[~is_last], masses[~is_last])
            tables.append(np.broadcast_to(hazards, (len(hazards), ageing.columns)))
        return np.concatenate(tables)


def _entry(variant: int, number: float | Array) -> float:
    return float(np.ravel(number)[variant if np.size(number) > 1 else 0])


@record(eq=False)
class GroupOutput:
    source: DependentGroup
    place: int
    recovers: bool = True


@record(eq=False)
class GroupLifetime(Lifetime):
    """A group with one output that never recovers is a super-component like any other."""

    group: DependentGroup
    renewals: frozenset[str] = frozenset()

    def hazards(self, ageing: Ageing, partition: Partition) -> Array:
        return self.group.life_hazards(ageing, partition)


class _LocalGraph:
    """The part of the mission's graph that one group's rules and outputs read, with those rules over it."""

    def __init__(self, source: Graph, assumed: Collection[int], read: Sequence[int], rules: Rules) -> None:
        self.graph = Graph()
        self.variables: list[int] = []
        guarded = rules.guarded
        effects = [
            *(rule.effect for rule in guarded),
            *(shock.effect for shock in rules.shocks),
            *(e for _, e in (*rules.renewals, *rules.tests)),
        ]
        literals = [
            *read,
            *(x for rule in guarded for x in rule.when),
            *(x for effect in effects for x in effect),
        ]

        def leaf(number: int) -> int:
            if source.variables[number] in assumed:
                return TRUE
            self.variables.append(source.variables[number])
            return self.graph.variable()

        copies = source.copy_into(self.graph, literals, leaf, gate=partial(threshold_gate, self.graph))
        self._copies = dict(
            zip([*literals, *map(negation, literals)], [*copies, *map(negation, copies)], strict=True)
        )
        of = self.of
        self.rules = Rules(
            [
                replace(
                    r,
                    when=of(r.when),
                    effect=of(r.effect),
                    factors=tuple(f._replace(when=self._copies[f.when]) for f in r.factors),
                )
                for r in rules.timed
            ],
            [
                replace(r, when=of(r.when), effect=of(r.effect), otherwise=of(r.otherwise))
                for r in rules.immediate
            ],
            [shock._replace(effect=of(shock.effect)) for shock in rules.shocks],
            [(phase, of(effect)) for phase, effect in rules.renewals],
            [(name, of(effect)) for name, effect in rules.tests],
        )

    def of(self, literals: Iterable[int]) -> tuple[int, ...]:
        return tuple(self._copies[literal] for literal in literals)
