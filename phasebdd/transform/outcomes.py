"""Everything that can be asked of a mission, as named roots in one graph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations, pairwise

from phasebdd.engine.graph import FALSE, TRUE, Graph, negation
from phasebdd.records import record
from phasebdd.transform.structures import translate
from phasebdd.transform.timeline import Timeline

MOST_OBJECTIVES_FOR_JOINT = 8


@record()
class Escape:
    """A check is the first to fail, and its abort succeeds or does not.

    Escapes exclude each other, and each has pseudo-components of its own: add their probabilities.
    """

    aborted: int
    lost: int
    slides: bool


class Outcomes:
    """Literals of `graph`, by phase, objective, criterion or structure."""

    def __init__(
        self, graph: Graph, timeline: Timeline, checks: Sequence[int], at_end: Sequence[int]
    ) -> None:
        self.graph = graph
        self._timeline = timeline
        self._mission = timeline.mission
        self._at_end = at_end
        effectiveness = self._mission.effectiveness
        scored = effectiveness.structures if effectiveness and effectiveness.standby == "hot" else ()
        self.also_read = at_end[2 * len(scored) :]
        """That each of the structures' `also_read` conditions is true at the mission's end."""
        self.checks = checks
        """For each check, that its structure holds."""
        self.holds: dict[str, int] = {}
        """That the phase passes its own checks."""
        self.success: dict[str, int] = {}
        """That the phase and all before it on its path do."""
        self.failure: dict[str, int] = {}
        """That all before it do, and it does not."""
        for name, check_times in timeline.checks.items():
            before = self._reached(name)
            self.holds[name] = graph.all_of(checks[check_time] for check_time in check_times)
            self.success[name] = graph.all_of((before, self.holds[name]))
            self.failure[name] = graph.all_of((before, negation(self.holds[name])))
        followed = set(self._mission.predecessors.values())
        self.ends = {name: literal for name, literal in self.success.items() if name not in followed}
        """`success` of the phases that no other follows."""
        self.mission = graph.all_of(self.ends.values())

    @cached_property
    def escapes(self) -> Mapping[str, Sequence[Escape]]:
        """For each phase that has an abort, the ways into it."""
        graph, timeline = self.graph, self._timeline
        escapes: dict[str, list[Escape]] = {}
        for name, check_times in timeline.checks.items():
            reached = self._reached(name)
            for check_time in check_times if check_times[0] in timeline.escapes else ():
                if check_time in timeline.escapes:
                    fails_here = graph.all_of((reached, negation(self.checks[check_time])))
                    safe = graph.all_of(self.checks[check] for check in timeline.escapes[check_time])
                    aborted, lost = (
                        graph.all_of((fails_here, safe)),
                        graph.all_of((fails_here, negation(safe))),
                    )
                    escapes.setdefault(name, []).append(
                        Escape(aborted, lost, timeline.check_times[check_time].slides)
                    )
                reached = graph.all_of((reached, self.checks[check_time]))
        return escapes

    @cached_property
    def objectives(self) -> Mapping[str, int]:
        return {name: self.success[objective.phase] for name, objective in self._mission.objectives.items()}

    @cached_property
    def joint(self) -> Mapping[tuple[str, ...], int] | None:
        """Every set of two or more objectives; None if there are too many objectives, or none."""
        met = self.objectives
        if not 0 < len(met) <= MOST_OBJECTIVES_FOR_JOINT:
            return None
        sets = (names for size in range(2, len(met) + 1) for names in combinations(met, size))
        return {names: self.graph.all_of(met[name] for name in self._furthest(names)) for names in sets}

    @cached_property
    def achieved(self) -> Sequence[int]:
        """That exactly 0, 1, 2, ... objectives are met, by counting rather than by listing subsets."""
        met = self.objectives
        if not met:
            return ()
        # Along one path, k objectives are met exactly when the k-th is: those need no counting.
        last = max(reversed(list(met)), key=lambda name: len(self._on_the_way[name]))
        along = self._on_the_way[last]
        at_least = [TRUE, *(met[name] for name in along), FALSE]
        for name in reversed([name for name in met if name not in along]):
            more = (self.graph.pivot(met[name], fewer, as_many) for fewer, as_many in pairwise(at_least))
            at_least = [TRUE, *more, FALSE]
        return [self.graph.all_of((enough, negation(more))) for enough, more in pairwise(at_least)]

    @cached_property
    def criteria(self) -> Mapping[str, int]:
        return {
            name: translate(self.graph, expression, self.objectives, failure_logic=False)
            for name, expression in self._mission.criteria.items()
        }

    @cached_property
    def structures(self) -> Mapping[str, tuple[int, int]]:
        """With hot standby: that the mission ends on the structure, and that it also retains the value."""
        listed = self._mission.effectiveness.structures if self._mission.effectiveness else ()
        listed = listed if len(self.also_read) < len(self._at_end) else ()
        found = {}
        open_to = self.mission
        for structure, holds, retains in zip(listed, self._at_end[::2], self._at_end[1::2], strict=False):
            chosen = self.graph.all_of((open_to, holds))
            found[structure.name] = chosen, self.graph.all_of((chosen, retains))
            open_to = self.graph.all_of((open_to, negation(holds)))
        return found

    @cached_property
    def _on_the_way(self) -> Mapping[str, Sequence[str]]:
        """For each objective, those on its path up to its own phase, earliest first."""
        due: dict[str, list[str]] = {}
        for name, objective in self._mission.objectives.items():
            due.setdefault(objective.phase, []).append(name)
        so_far: dict[str | None, list[str]] = {None: []}
        for phase in self.success:
            earlier = so_far[self._mission.predecessors[phase]]
            so_far[phase] = [*earlier, *due[phase]] if phase in due else earlier
        return {name: so_far[objective.phase] for name, objective in self._mission.objectives.items()}

    def _furthest(self, objectives: Sequence[str]) -> list[str]:
        """The objectives, without those that are met whenever a later one of them is."""
        ways = [self._on_the_way[name] for name in objectives]
        return [
            name
            for name, own in zip(objectives, ways, strict=True)
            if not any(len(way) > len(own) and name in way for way in ways)
        ]

    def _reached(self, phase: str) -> int:
        before = self._mission.predecessors[phase]
        return TRUE if before is None else self.success[before]
