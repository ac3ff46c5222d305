"""Flies missions with dependent components event by event, on the mission's clock."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from phasebdd.classical.simulation.bits import WORD, Bits, pack
from phasebdd.classical.simulation.events import EventLoop
from phasebdd.classical.simulation.flights import Scoring, Totals
from phasebdd.classical.simulation.reactions import Reactions
from phasebdd.classical.simulation.world import Flags, World
from phasebdd.model.branches import in_running_order, phases_reading, start_times
from phasebdd.model.mission import Mission, Phase
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.topology import tied_names


class DependentFlights(Scoring):
    """Where branches run side by side, each name follows the first of them that still leads to a reader."""

    def __init__(self, mission: Mission, numbers: Numbers) -> None:
        super().__init__(mission, numbers)
        self._phases = in_running_order(mission)
        self._starts = {name: float(start) for name, start in start_times(mission, numbers).items()}
        self._names = {*mission.components, *mission.blocks, *mission.gates}
        self._needed = dict.fromkeys(self._starts, self._names)
        if mission.has_branches:
            ties = tied_names(mission)
            readers = phases_reading(mission, ties)
            self._needed = {
                p.name: {n for n in self._names if p.name in readers.get(ties.find(n), ())}
                for p in self._phases
            }
            for phase in reversed(self._phases):
                if (before := mission.predecessors[phase.name]) is not None:
                    self._needed[before] |= self._needed[phase.name]

    def bytes_per_mission(self) -> float:
        return 60 * len(self._names) + 200

    def _moments(self) -> Iterator[tuple[float, Phase, int]]:
        """Each phase's start, as step 0, and its checks; in the order of the clock."""
        moments = [
            (
                float(
                    f"{self._starts[p.name] + float(self._numbers.durations[p.name]) * step / p.steps:.15g}"
                ),
                place,
                step,
            )
            for place, p in enumerate(self._phases)
            for step in range(p.steps + 1)
        ]
        return ((time, self._phases[place], step) for time, place, step in sorted(moments))

    def fly(self, missions: int, random: np.random.Generator, totals: Totals) -> None:
        reactions = Reactions(self._mission, self._numbers, random)
        events, counts = EventLoop(reactions), totals.counts
        world, now = events.new_world(missions), 0.0
        going: dict[str | None, Flags] = {None: world.flags(True)}
        running: list[Phase] = []
        for time, phase, step in self._moments():
            # By itself a phase keeps the digits of its duration, however late it comes.
            passed = (
                time - now
                if self._mission.has_branches
                else float(self._numbers.durations[phase.name]) / phase.steps * bool(step)
            )
            for other, governed in self._governed(running) if passed else ():
                events.run(world, other, governed, now, passed)
            now = time
            if not step:
                running.append(phase)
                going[phase.name] = going[self._mission.predecessors[phase.name]]
                events.open(world, phase, self._needed[phase.name])
                continue
            passes = reactions.look(world, phase).passes()
            failed, going[phase.name] = going[phase.name] & ~passes, going[phase.name] & passes
            counts["failure", phase.name] += int(failed.sum())
            if phase.abort is not None and failed.any():
                counts["aborted", phase.name] += self._abort(
                    events, reactions, world.part(failed), self._mission.aborts[phase.abort], now
                )
            if step == phase.steps:
                running.remove(phase)
                counts["reached", phase.name] += int(going[phase.name].sum())
        look, ending = reactions.look(world, self._phases[-1]), self._mission.effectiveness
        at_end = [
            _packed(look.holds(part))
            for s in (ending.structures if ending else ())
            for part in (s.needs, *s.degraded_by)
        ]
        self.score({name: _packed(flags) for name, flags in going.items()}, at_end, totals)

    def _governed(self, running: Sequence[Phase]) -> Iterator[tuple[Phase, Collection[str]]]:
        taken: set[str] = set()
        for phase in running:
            yield phase, self._needed[phase.name] - taken
            taken |= self._needed[phase.name]

    def _abort(
        self, events: EventLoop, reactions: Reactions, world: World, phases: Sequence[Phase], now: float
    ) -> int:
        """How many crews it saves."""
        safe = world.flags(True)
        for phase in phases:
            events.open(world, phase, self._names)
            for _ in range(phase.steps):
                events.run(
                    world,
                    phase,
                    self._names,
                    now,
                    step := float(self._numbers.durations[phase.name]) / phase.steps,
                )
                safe &= reactions.look(world, phase).passes()
                now += step
        return int(safe.sum())


def _packed(flags: Flags) -> Bits:
    return pack(np.pad(flags, (0, -len(flags) % WORD)))
