"""Flies a batch of missions through their checks, and counts how they end."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np

from phasebdd.analysis.effectiveness.roles import Roles
from phasebdd.classical.simulation.bits import WORD, BitLogic, Bits, count, pack, unpack
from phasebdd.classical.simulation.cold_standby import ColdMissions
from phasebdd.classical.simulation.lifetimes import Exposure, Failures, Threats, Wear, bytes_per_mission
from phasebdd.engine.graph import Graph
from phasebdd.model.branches import in_running_order
from phasebdd.model.mission import Mission, Phase
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.records import record
from phasebdd.transform.outcomes import MOST_OBJECTIVES_FOR_JOINT
from phasebdd.transform.structures import Structures, translate

Counts = Counter[tuple[str, Any]]
"""Counts of missions, by keys such as `("failure", phase)`."""


@record()
class _Check:
    """A look at the components, and the checks of the abort that follows if the structure has failed."""

    circuit: BitLogic
    threats: Mapping[int, Threats]
    abort: Sequence[_Check] | None = None

    def outcomes(self, failures: Failures, words: int) -> list[Bits]:
        return self.circuit.evaluate(lambda component: failures.works(self.threats[component]), words)


@dataclass
class Totals:
    """What the missions flown so far add up to."""

    counts: Counts = field(default_factory=Counter)
    score: float = 0.0


class Scoring:
    """Counts how missions end, once it is known which phases they got through."""

    def __init__(self, mission: Mission, numbers: Numbers) -> None:
        self._mission, self._numbers = mission, numbers
        self._criteria = _criteria(mission)

    def score(self, reached: Mapping[str | None, Bits], at_end: Sequence[Bits], totals: Totals) -> Bits:
        """Gives the missions that succeeded. `reached` has all that were flown under None."""
        success: Bits = np.bitwise_and.reduce(list(reached.values()))
        totals.counts["mission", "success"] += count(success)
        if self._mission.objectives:
            met = {name: reached[objective.phase] for name, objective in self._mission.objectives.items()}
            self._count_objectives(met, reached[None], totals.counts)
        if at_end:
            self._score_hot(at_end, success, totals)
        return success

    def _count_objectives(self, met: Mapping[str, Bits], flown: Bits, counts: Counts) -> None:
        for size in range(2, len(met) + 1) if len(met) <= MOST_OBJECTIVES_FOR_JOINT else ():
            for names in combinations(met, size):
                counts["joint", names] += count(np.bitwise_and.reduce([met[name] for name in names]))
        number = np.zeros(len(flown) * WORD, np.uint32)
        for bits in met.values():
            number += unpack(bits)
        for level, missions in enumerate(np.bincount(number[unpack(flown)]).tolist()):
            counts["achieved", level] += missions
        outcomes = self._criteria.evaluate(list(met.values()).__getitem__, len(flown))
        for name, bits in zip(self._mission.criteria, outcomes, strict=True):
            counts["criterion", name] += count(bits & flown)

    def _score_hot(self, outcomes: Sequence[Bits], undecided: Bits, totals: Totals) -> None:
        assert self._mission.effectiveness is not None
        remaining = iter(outcomes)
        for index, structure in enumerate(self._mission.effectiveness.structures):
            holds = next(remaining)
            chosen, undecided = undecided & holds, undecided & ~holds
            scores = unpack(chosen) * self._numbers.structure_values[structure.name]
            for name in structure.degraded_by:
                scores[unpack(~next(remaining))] *= self._numbers.factors[structure.name][name]
            totals.counts["structure", index] += count(chosen)
            totals.score += float(scores.sum())


class Flights(Scoring):
    """A mission of independent components, each of whose lives is drawn once."""

    def __init__(self, mission: Mission, numbers: Numbers, structures: Structures) -> None:
        super().__init__(mission, numbers)
        self._structures = structures
        self._ageing = Exposure(mission, numbers, structures.components)
        self._circuits = {
            phase.name: BitLogic(structures.graph, [structures.holds(phase)])
            for _, phase in mission.every_phase()
        }
        self._checks: dict[str, list[_Check]] = {}
        ends: dict[str | None, Wear] = {None: self._ageing.start()}
        for phase in in_running_order(mission):
            self._checks[phase.name], ends[phase.name] = self._plan(
                phase, ends[mission.predecessors[phase.name]]
            )
        self._cold = self._hot = None
        if mission.effectiveness is not None and mission.effectiveness.standby == "cold":
            self._cold = ColdMissions(Roles(mission, numbers))
        elif mission.effectiveness is not None:
            self._hot = self._plan_ending(phase, ends[phase.name])

    def bytes_per_mission(self) -> float:
        """About how much memory each mission of a batch takes."""
        mission = self._mission
        circuits = [*self._circuits.values(), *([self._hot.circuit] if self._hot else [])]
        bits = 3 * max(len(circuit.nodes) for circuit in circuits) + len(mission.phases)
        structures = len(mission.effectiveness.structures) if mission.effectiveness else 0
        return bytes_per_mission(self._ageing.chances) + bits / 8 + 24 * structures + 64

    def fly(self, missions: int, random: np.random.Generator, totals: Totals) -> None:
        """Add so many more missions to the totals."""
        words = -(-missions // WORD)
        failures = Failures(self._ageing.chances, words, random)
        flown = pack(np.arange(words * WORD) < missions)
        reached: dict[str | None, Bits] = {None: flown}
        for name, checks in self._checks.items():
            going = reached[self._mission.predecessors[name]]
            reached[name] = self._run_phase(name, checks, going, failures, totals.counts)
        success = self.score(
            reached, [] if self._hot is None else self._hot.outcomes(failures, words), totals
        )
        if self._cold is not None:
            endings, score = self._cold.run(count(success), random)
            totals.counts.update({("structure", index): number for index, number in enumerate(endings)})
            totals.score += score

    def _plan(self, phase: Phase, wear: Wear) -> tuple[list[_Check], Wear]:
        """The phase's checks, and the wear at its end."""
        circuit, entered = self._circuits[phase.name], self._ageing.enter(wear, phase)
        checks = []
        for step in range(1, phase.steps + 1):
            wear = self._ageing.run(entered, phase, step / phase.steps)
            abort = None if phase.abort is None else self._plan_abort(phase.abort, wear)
            checks.append(_Check(circuit, self._ageing.threats(wear, circuit.variables), abort))
        return checks, wear

    def _plan_abort(self, abort: str, wear: Wear) -> list[_Check]:
        checks = []
        for phase in self._mission.aborts[abort]:
            own, wear = self._plan(phase, wear)
            checks += own
        return checks

    def _plan_ending(self, last: Phase, wear: Wear) -> _Check:
        """For each alternative structure, whether it holds and whether each of its `degraded_by` works."""
        assert self._mission.effectiveness is not None
        roots = [
            self._structures.works(expression, last)
            for structure in self._mission.effectiveness.structures
            for expression in (structure.needs, *structure.degraded_by)
        ]
        circuit = BitLogic(self._structures.graph, roots)
        return _Check(circuit, self._ageing.threats(wear, circuit.variables))

    @staticmethod
    def _run_phase(
        name: str, checks: Sequence[_Check], going: Bits, failures: Failures, counts: Counts
    ) -> Bits:
        for check in checks:
            (holds,) = check.outcomes(failures, len(going))
            failed, going = going & ~holds, going & holds
            counts["failure", name] += count(failed)
            if check.abort is not None and failed.any():
                for step in check.abort:
                    failed &= step.outcomes(failures, len(going))[0]
                counts["aborted", name] += count(failed)
        counts["reached", name] += count(going)
        return going


def _criteria(mission: Mission) -> BitLogic:
    """The criteria, over a variable for each objective."""
    graph = Graph()
    met = {name: graph.variable() for name in mission.objectives}
    return BitLogic(graph, [translate(graph, e, met, failure_logic=False) for e in mission.criteria.values()])
