"""A chain some of whose rates are the hazards of lives that wear out, at paces that depend on its state.

States between which no pace changes form a regime. Within one, the chain has constant rates and the lives
age evenly, so only the times at which a regime is left must be integrated over. That is done by nested
Gauss-Legendre quadrature, whose nodes are particles: each has its own ages and its own time left.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise, product
from typing import Any, NamedTuple, Protocol

import numpy as np

from phasebdd.disjoint_sets import DisjointSets
from phasebdd.limits import checkpoint
from phasebdd.markov.uniformisation import ChainTooLargeError, Edges, States, Weights, advance
from phasebdd.markov.walks import CONSTANT_RATE, Instant, Mask, Observation, Wait, Walk

MOST_PARTICLES = 60_000_000
"""Made in all, for one variant."""
_MOST_KEPT = 6_000_000
_MOST_CHANGES = 8
_AT_ONCE = 100_000
_MOST_REMEMBERED = 200
_LONGEST_RULE, _PANEL = 400, 20
"""So many nodes are needed only for a kink, such as a Weibull location makes, and panels do as well there."""
_STEEPEST = 40.0
_CERTAIN = 36.0
"""A hazard that leaves less than a float can add to 1."""
_DIGITS_OF_A_PACE = 12


class Wearing(Protocol):
    @property
    def onset(self) -> Any: ...

    def hazard(self, age: Weights, gain: Weights) -> Weights: ...

    def age_at(self, hazard: Weights) -> Weights: ...


class Particles(NamedTuple):
    """`mass` has a row for each of `states` and `ages` for each life; particles are columns."""

    states: States
    mass: Weights
    ages: Weights


@cache
def _nodes(order: int) -> tuple[Weights, Weights, Weights]:
    """Points in (0, 1), their distances from 1, and weights. They crowd toward the ends, where hazards have
    cusps.
    """
    panels = order // _PANEL if order > _LONGEST_RULE else 1
    points, weights = np.polynomial.legendre.leggauss(order // panels)
    x = ((np.arange(panels)[:, None] + (points + 1) / 2) / panels).ravel()
    weights = np.tile(weights / panels, panels)
    crowded = x**3 * (10 - 15 * x + 6 * x**2)
    return crowded, crowded[::-1], 15 * weights * (x * (1 - x)) ** 2


@np.errstate(all="ignore")
def _earlier(
    points: Weights, rest: Weights, weights: Weights, halfway: Weights, whole: Weights
) -> tuple[Weights, Weights, Weights]:
    """Where nearly all of a small hazard comes late, the early failures count most: they leave a spare the
    time to fail too. A power of the nodes gives those their share.
    """
    steepness = np.log2(np.expm1(-whole) / np.expm1(-halfway)) / 2
    power = np.where(halfway > 0, np.clip(steepness, 1.0, _STEEPEST), 1.0)
    if (power == 1).all():
        return points, rest, weights
    return points**power, -np.expm1(power * np.log1p(-rest)), weights * power * points ** (power - 1)


class WornWalk:
    """One column of a walk. `matters` says, by state and life, whether that life's age can still count."""

    def __init__(
        self,
        lives: Sequence[Wearing],
        ages: Weights,
        matters: Mask,
        column: int,
        order: int,
        known: dict[bytes, Regimes],
    ) -> None:
        """`known` is shared among the columns of one walk, which mostly have the same rates."""
        self._known = known
        self._lives, self._first_ages, self._matters = lives, ages, matters
        self._column, self._order = column, order
        self._made = 0

    def follow(self, walk: Walk) -> list[Weights]:
        """As `walks.follow`, for this column."""
        start = Particles(np.zeros(1, np.intp), np.ones((1, 1)), self._first_ages[:, None])
        after: dict[int | None, list[list[Particles]]] = {None: [[start]]}
        found = []
        for index, seen in enumerate(walk.observations):
            histories = after[seen.previous]
            goes_on = np.zeros(walk.states, bool)
            goes_on[seen.states[seen.children >= 0]] = True
            steps = list(walk.leg(index)) if len(seen.states) else []
            for step in steps:
                # Once nothing follows, particles need not be told apart.
                kept = self._matters & goes_on[:, None] if step is steps[-1] else self._matters
                if isinstance(step, Wait):
                    regimes = self._regimes(step)
                    duration = float(self._pick(step.duration))
                    histories = [_merged(self._wait(cloud, regimes, duration), kept) for cloud in histories]
                elif self._pick(step.due):
                    histories = [[self._jump(part, step) for part in cloud] for cloud in histories]
            splits, after[index] = _observe(histories, seen, walk.states)
            found.append(splits)
        return found

    def _regimes(self, step: Wait) -> Regimes:
        rates = self._pick(step.rates)
        key = b"%d %s" % (id(step.edges), rates.tobytes())
        if key not in self._known:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            self._known[key] = Regimes(step.edges, rates, step.clocks, len(self._lives))
        return self._known[key]

    def _pick(self, table: np.ndarray) -> np.ndarray:
        return np.asarray(table[..., self._column if table.shape[-1] > 1 else 0])

    def _jump(self, particles: Particles, jump: Instant) -> Particles:
        chosen = np.isin(jump.edges.sources, particles.states)
        states, matrix = _matrix(particles.states, jump.edges, self._pick(jump.probabilities), chosen)
        ages = particles.ages.copy()
        ages[list(jump.renews)] = 0.0
        return Particles(states, matrix @ particles.mass, ages)

    def _wait(self, cloud: Sequence[Particles], regimes: Regimes, duration: float) -> Iterator[Particles]:
        pending = [(part, np.full(part.mass.shape[1], duration), 0) for part in cloud]
        while pending:
            checkpoint()
            particles, left, changes = pending.pop()
            if changes > _MOST_CHANGES:
                raise ChainTooLargeError(
                    f"the pace of its wear-out can change more than {_MOST_CHANGES} times in a phase"
                )
            for regime, mass in regimes.split(particles):
                at_once = max(1, _AT_ONCE // (self._order * len(regime.states)))
                for start in range(0, len(left), at_once):
                    part = slice(start, start + at_once)
                    inside = Particles(regime.states, mass[:, part], particles.ages[:, part])
                    stayed, hazards = self._stay(regime, inside, left[part])
                    yield stayed
                    if regime.only_end is not None and not self._matters[regime.only_end].any():
                        lost = -np.expm1(-hazards.sum(axis=0) - regime.exit_rate * left[part])
                        yield Particles(np.array([regime.only_end]), inside.mass * lost, inside.ages)
                    elif duration:
                        kinks = list(self._kinks(regimes, regime, inside.ages, left[part]))
                        exits = self._leave(regime, inside, left[part], hazards, kinks)
                        pending += [(gone, still, changes + 1) for gone, still in exits]

    def _stay(
        self, regime: _Regime, particles: Particles, time: Weights, but: int = CONSTANT_RATE
    ) -> tuple[Particles, Weights]:
        """What is still in the regime after a time, leaving one life aside; and each life's hazard."""
        gains = regime.paces[:, None] * time
        hazards = np.zeros_like(gains)
        for life in np.flatnonzero(regime.paces).tolist():
            if life != but:
                hazards[life] = self._lives[life].hazard(particles.ages[life], gains[life])
        mass = regime.carry(particles.mass, time) * np.exp(-hazards.sum(axis=0))
        return Particles(regime.states, mass, particles.ages + gains), hazards

    def _leave(
        self, regime: _Regime, particles: Particles, left: Weights, hazards: Weights, kinks: Sequence[Weights]
    ) -> Iterator[tuple[Particles, Weights]]:
        """What leaves the regime, with the time that it has left. Each piece between kinks has its nodes."""
        within = left
        if hazards.max() > _CERTAIN or regime.exit_rate * left.max() > _CERTAIN:
            # Nodes past the time by which some other exit has surely been taken would be wasted.
            within = np.minimum(left, self._horizon(regime, particles.ages))
        cuts = np.sort(np.clip([np.zeros_like(left), *kinks, within], 0.0, within), axis=0)
        for (start, end), life in product(pairwise(cuts), regime.exits):
            if (live := (end > start) & particles.mass.any(axis=0)).any():
                own = Particles(regime.states, particles.mass[:, live], particles.ages[:, live])
                there = self._stay(regime, own, start[live])[0] if start.any() else own
                yield self._exit(regime, life, there, (end - start)[live], (left - start)[live])

    def _exit(
        self, regime: _Regime, life: int, particles: Particles, within: Weights, left: Weights
    ) -> tuple[Particles, Weights]:
        """Nodes are spread by the probability of the exit's own clock, so its cusps cost nothing."""
        law, pace = self._lives[life], regime.paces[life]
        is_constant = life == CONSTANT_RATE
        whole = regime.exit_rate * within if is_constant else law.hazard(particles.ages[life], pace * within)
        live = whole > 0
        self._made += int(live.sum()) * self._order
        if self._made > MOST_PARTICLES:
            raise ChainTooLargeError("its wear-out takes too many nested integrals")
        ends, share = whole[live, None], -np.expm1(-whole[live, None])
        points, rest, weights = _nodes(self._order)
        if not is_constant:
            halfway = law.hazard(particles.ages[life], pace * within / 2)
            points, rest, weights = _earlier(points, rest, weights, halfway[live, None], ends)
        with np.errstate(divide="ignore"):
            met = np.where(
                share * points < 0.5, -np.log1p(-share * points), -np.log(rest + points * np.exp(-ends))
            ).ravel()
        weight = (share * weights).ravel()
        mass, ages, until = (
            table[..., live].repeat(self._order, axis=-1) for table in (*particles[1:], left)
        )
        if is_constant:
            time, weight = met / regime.exit_rate, weight * np.exp(met) / regime.exit_rate
        else:
            age = law.age_at(law.hazard(np.zeros(1), ages[life]) + met)
            time, weight = np.clip((age - ages[life]) / pace, 0.0, until), weight / pace
        targets, matrix = regime.exits[life]
        there, _ = self._stay(regime, Particles(regime.states, mass, ages), time, but=life)
        return Particles(targets, matrix @ there.mass * weight, there.ages), np.maximum(until - time, 0.0)

    def _kinks(self, regimes: Regimes, regime: _Regime, ages: Weights, left: Weights) -> Iterator[Weights]:
        """The times of leaving at which a life reaches its onset: just then, or just as the time is up."""
        for life, law in enumerate(self._lives):
            if (short := law.onset - ages[life]).max() > 0:
                now = regime.paces[life]
                yield from [short / now] if now else ()
                for later in set(regimes.paces[:, life].tolist()) - {0.0, now}:
                    yield (later * left - short) / (later - now)

    def _horizon(self, regime: _Regime, ages: Weights) -> Weights:
        """The time after which next to nothing is still in the regime."""
        is_steady = len(regime.states) == 1 and regime.exit_rate > 0
        horizon = np.full(ages.shape[1], _CERTAIN / regime.exit_rate if is_steady else np.inf)
        for life in np.flatnonzero(regime.paces).tolist():
            law = self._lives[life]
            last = law.age_at(law.hazard(np.zeros(1), ages[life]) + _CERTAIN)
            horizon = np.minimum(horizon, np.maximum(last - ages[life], 0.0) / regime.paces[life])
        return horizon


class _Regime:
    """States with the same paces that reach each other, and the ways out of them by clock."""

    def __init__(self, states: States, paces: Weights, edges: Edges, rates: Weights, clocks: States) -> None:
        self.states, self.paces = states, paces
        own = np.isin(edges.sources, states) & (rates > 0)
        inner = np.isin(edges.targets, states) & (clocks == CONSTANT_RATE)
        self.exits = {
            int(life): _matrix(states, edges, rates, own & ~inner & (clocks == life))
            for life in np.unique(clocks[own & ~inner])
        }
        outward = self.exits[CONSTANT_RATE][1].sum(axis=0) if CONSTANT_RATE in self.exits else np.zeros(1)
        self.exit_rate = float(outward.mean())
        ends = np.unique(edges.targets[own & ~inner])
        is_final = len(states) == len(ends) == 1 and not rates[edges.sources == ends[0]].any()
        self.only_end = int(ends[0]) if is_final else None
        """The absorbing state to which every exit of a single state leads, if there is one."""
        # A further state takes what leaves at constant rates.
        steady = np.flatnonzero(own & (clocks == CONSTANT_RATE))
        targets = np.where(inner[steady], np.searchsorted(states, edges.targets[steady]), len(states))
        order = np.argsort(targets, kind="stable")
        sources = np.searchsorted(states, edges.sources[steady])
        self._edges, self._rates = (
            Edges(len(states) + 1, sources[order], targets[order]),
            rates[steady][order, None],
        )

    def carry(self, mass: Weights, time: Weights) -> Weights:
        if len(self.states) == 1:
            return mass * np.exp(-self.exit_rate * time)
        padded = np.vstack([mass, np.zeros(mass.shape[1])])[:, None]
        return advance(padded, self._edges, self._rates, time)[:-1, 0]


class Regimes:
    def __init__(self, edges: Edges, rates: Weights, clocks: States, lives: int) -> None:
        self._chain = edges, rates, clocks
        self.paces = np.zeros((edges.states, lives))
        wears = clocks != CONSTANT_RATE
        np.add.at(self.paces, (edges.sources[wears], clocks[wears]), rates[wears])
        alike = np.isclose(
            self.paces[edges.sources], self.paces[edges.targets], 10.0**-_DIGITS_OF_A_PACE, 0.0
        )
        sets = DisjointSets[int]()
        for edge in np.flatnonzero(alike.all(axis=1) & (rates > 0) & ~wears):
            sets.join(int(edges.sources[edge]), [int(edges.targets[edge])])
        self._labels = np.array([sets.find(state) for state in range(edges.states)])
        self._known: dict[int, _Regime] = {}

    def split(self, particles: Particles) -> Iterator[tuple[_Regime, Weights]]:
        """The regimes that hold some of the mass, each with its part."""
        labels = self._labels[particles.states]
        for label in np.unique(labels[particles.mass.any(axis=1)]).tolist():
            if label not in self._known:
                self._known[label] = _Regime(
                    np.flatnonzero(self._labels == label), self.paces[label], *self._chain
                )
            regime = self._known[label]
            mass = np.zeros((len(regime.states), particles.mass.shape[1]))
            mass[np.searchsorted(regime.states, particles.states[labels == label])] = particles.mass[
                labels == label
            ]
            yield regime, mass


def _matrix(sources: States, edges: Edges, weights: Weights, chosen: Mask) -> tuple[States, Weights]:
    """The targets of some edges, and their weights by target and source. States are in rising order."""
    targets, rows = np.unique(edges.targets[chosen], return_inverse=True)
    matrix = np.zeros((len(targets), len(sources)))
    np.add.at(matrix, (rows, np.searchsorted(sources, edges.sources[chosen])), weights[chosen])
    return targets, matrix


def _merged(parts: Iterator[Particles], matters: Mask) -> list[Particles]:
    """One batch for each set of states, and in it one particle if no age counts any more."""
    batches: dict[bytes, list[Particles]] = {}
    kept = 0
    for part in parts:
        if not matters[part.states].any():
            part = Particles(part.states, part.mass.sum(axis=1, keepdims=True), part.ages[:, :1])
        batches.setdefault(part.states.tobytes(), []).append(part)
        kept += part.mass.size
        if kept > _MOST_KEPT:
            raise ChainTooLargeError("its wear-out takes too many nested integrals")
    merged = []
    for first, *others in batches.values():
        mass, ages = (np.hstack([part[row] for part in (first, *others)]) for row in (1, 2))
        if not matters[first.states].any():
            mass, ages = mass.sum(axis=1, keepdims=True), ages[:, :1]
        merged.append(Particles(first.states, mass, ages))
    return merged


def _observe(
    histories: Sequence[Sequence[Particles]], seen: Observation, states: int
) -> tuple[Weights, list[list[Particles]]]:
    splits = np.zeros(seen.splits.max(initial=-1) + 1)
    children: list[list[Particles]] = [[] for _ in range(seen.histories)]
    for parent, cloud in enumerate(histories):
        entry_of = np.full(states, -1)
        entry_of[seen.states[seen.parents == parent]] = np.flatnonzero(seen.parents == parent)
        for part in cloud:
            rows = np.flatnonzero(entry_of[part.states] >= 0)
            entries = entry_of[part.states[rows]]
            np.add.at(splits, seen.splits[entries], part.mass[rows].sum(axis=1))
            for child in set(seen.children[entries].tolist()) - {-1}:
                own = rows[seen.children[entries] == child]
                children[child].append(Particles(part.states[own], part.mass[own], part.ages))
    return splits, children
