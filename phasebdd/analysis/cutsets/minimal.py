"""Minimal cut sets: each phase's, before and after cancellation, and the equivalent system's."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from phasebdd.analysis.cutsets.cancellation import PhaseCuts, phase_cuts
from phasebdd.analysis.cutsets.checked_system import FailureWindow, checked_system, spans
from phasebdd.analysis.cutsets.listing import Leaders, Odds, Selection
from phasebdd.analysis.cutsets.stages import Stage, Stages, followers
from phasebdd.analysis.results.warnings import ABORT_WAITS, model_warnings
from phasebdd.engine.compiler import compile_diagram
from phasebdd.engine.graph import negation
from phasebdd.engine.queries import is_coherent
from phasebdd.engine.zbdd.solutions import minimal_solutions
from phasebdd.errors import ModelError
from phasebdd.limits import limited
from phasebdd.model.dependence import dependence
from phasebdd.model.mission import Mission, expect_mission, expect_one_reliability
from phasebdd.model.topology import Topology
from phasebdd.records import record
from phasebdd.transform.ageing import chances
from phasebdd.transform.sources import ComponentLifetime

DEFAULT_LIMIT = 1000

NOT_COHERENT = (
    "Where a structure is not coherent, a cut set is a smallest set of components that fails it while all "
    "the others work. A further failure may mend it, so its probability here is only that of those failures. "
    "Such a phase takes no part in cancellation."
)
AS_IF_INDEPENDENT = (
    "The model has {}. The sets are those of its logic, whatever the order of failures, and each probability "
    "is that of components which are always in use, unstressed and never repaired: it ranks the sets, and is "
    "no share of the result. An uncovered failure and a failed switch are in no set."
)
OF_SEQUENCES = (
    "A sequence's cut set is a smallest set of failures that leads to it while all else works, so it "
    "fails no "
    "system that the sequence needs to succeed. Its probability is that of those failures alone, "
    "without split "
    "fractions or the initiating event's frequency."
)
NOT_IN_ORDER = (
    "Common causes tie too many cut sets together to rank them all: some that are left out may be more "
    "probable than some that are listed."
)


@record()
class PhaseCutSets:
    """A phase's minimal cut sets, most probable first. The counts cover all, however few are listed.

    A probability is the chance that all of a set's components have failed by the phase's end.
    `count_by_order` is there with `max_order`, and goes that far.
    """

    name: str
    coherent: bool
    count: int
    count_by_order: Mapping[int, int] | None
    cut_sets: tuple[tuple[str, ...], ...]
    probabilities: tuple[float, ...]
    count_after_cancellation: int
    after_cancellation: tuple[tuple[str, ...], ...]
    probabilities_after_cancellation: tuple[float, ...]

    @property
    def complete(self) -> bool:
        listed = len(self.cut_sets), len(self.after_cancellation)
        return listed == (self.count, self.count_after_cancellation)


@record()
class MissionCutSets:
    """The equivalent system's minimal cut sets: each says when its components fail."""

    count: int
    count_by_order: Mapping[int, int] | None
    cut_sets: tuple[tuple[FailureWindow, ...], ...]
    probabilities: tuple[float, ...]

    @property
    def complete(self) -> bool:
        return len(self.cut_sets) == self.count


@record()
class CutSets:
    """What `cut_sets` returns. `aborts` holds the phases of each abort that the mission can take."""

    phases: tuple[PhaseCutSets, ...]
    aborts: Mapping[str, tuple[PhaseCutSets, ...]]
    mission: MissionCutSets | None
    warnings: tuple[str, ...]

    @property
    def complete(self) -> bool:
        """False if any cut set was left out of any list."""
        phases = [*self.phases, *(phase for phases in self.aborts.values() for phase in phases)]
        return all(phase.complete for phase in phases) and (self.mission is None or self.mission.complete)

    def to_dict(self) -> dict[str, Any]:
        """The object that `cutsets --json` prints."""
        document: dict[str, Any] = {"phases": [_plain(phase) for phase in self.phases]}
        if self.aborts:
            document["aborts"] = {name: [_plain(p) for p in phases] for name, phases in self.aborts.items()}
        if self.mission is not None:
            spans = [[span.to_dict() for span in cut_set] for cut_set in self.mission.cut_sets]
            document["mission"] = _plain(self.mission) | {"cut_sets": spans}
        return document | {"complete": self.complete, "warnings": list(self.warnings)}

    def columns(self) -> list[tuple[str, tuple[str | float | bool | None, ...]]]:
        """A table with a row for each listed set. `complete` says whether its list holds all there are."""
        lists: list[tuple[str | None, str, int, Sequence[float], Sequence[Sequence[str]]]] = []
        for p in (*self.phases, *(phase for phases in self.aborts.values() for phase in phases)):
            lists.append((p.name, "minimal", p.count, p.probabilities, p.cut_sets))
            if p.count_after_cancellation != p.count:
                after = p.count_after_cancellation, p.probabilities_after_cancellation, p.after_cancellation
                lists.append((p.name, "after cancellation", *after))
        if whole := self.mission:
            spelt = [[span.failure(str) for span in cut_set] for cut_set in whole.cut_sets]
            lists.append((None, "mission", whole.count, whole.probabilities, spelt))
        rows = [
            (phase, kind, len(sets) == count, probability, len(members), "; ".join(members))
            for phase, kind, count, probabilities, sets in lists
            for probability, members in zip(probabilities, sets, strict=True)
        ]
        names = ("phase", "list", "complete", "probability", "order", "failed")
        return [(name, tuple(row[i] for row in rows)) for i, name in enumerate(names)]


def cut_sets(
    mission: Mission,
    *,
    limit: int | None = DEFAULT_LIMIT,
    max_order: int | None = None,
    cutoff: float | None = None,
    whole_mission: bool = False,
    of: str | None = None,
) -> CutSets:
    """Count each phase's minimal cut sets, and list the most probable, before and after cancellation.

    Each list holds up to `limit` sets (all, for None) of up to `max_order` components, with a probability
    of at least `cutoff`. `whole_mission` adds the cut sets of the equivalent single-phase system.
    For event trees, `of` names a sequence or an end state, and each of its paths stands in place of a phase.

    >>> pair = Mission.from_dict({"components": {"a": {"rate": 0.1}, "b": {"rate": 0.2}}, "phases": [
    ...     {"name": "first", "duration": 1, "needs": "a or b"}, {"name": "second", "needs": "a and b"}]})
    >>> [(phase.cut_sets, phase.after_cancellation) for phase in cut_sets(pair).phases]
    [((('a', 'b'),), ()), ((('b',), ('a',)), (('b',), ('a',)))]
    """
    expect_mission(mission)
    selection = _selection(limit, max_order, cutoff)
    if mission.has_scenarios or of is not None:
        return _of_sequences(mission, of, selection)
    has_numbers = not any(component.unquantified for component in mission.components.values())
    if cutoff is not None and not has_numbers:
        raise ModelError("--cutoff needs probabilities, and some events have none", mission.locate())
    with limited():
        finder = _Finder(mission, selection)
        found = finder.by_phase()
        whole = finder.of_mission() if whole_mission else None
        warnings = [w for w in model_warnings(mission, finder.stages.structures) if w != ABORT_WAITS]
    if not all(phase.coherent for phase in found.values()):
        warnings.append(NOT_COHERENT)
    if reason := dependence(mission):
        warnings.append(AS_IF_INDEPENDENT.format(reason))
    if not has_numbers:
        warnings.append(
            "Some events have no probability, so the sets have none, and the smallest come first."
        )
        found = {name: _without_probabilities(phase) for name, phase in found.items()}
    if not finder.in_order:
        warnings.append(NOT_IN_ORDER)
    aborts = {name: phases for name, phases in mission.aborts.items() if phases and phases[0].name in found}
    return CutSets(
        tuple(found[phase.name] for phase in mission.phases),
        {name: tuple(found[phase.name] for phase in phases) for name, phases in aborts.items()},
        whole,
        tuple(warnings),
    )


def own_odds(mission: Mission) -> dict[str, tuple[dict[str, float], dict[str, float]]]:
    """By phase, that each component has failed by itself, and that each common cause has struck."""
    return _Finder(mission, Selection(0, None, None)).own_odds()


def _without_probabilities(phase: PhaseCutSets) -> PhaseCutSets:
    unknown = ((math.nan,) * len(sets) for sets in (phase.cut_sets, phase.after_cancellation))
    return replace(phase, probabilities=next(unknown), probabilities_after_cancellation=next(unknown))


def _of_sequences(mission: Mission, of: str | None, selection: Selection) -> CutSets:
    from phasebdd.analysis.event_trees.fault_trees import fault_trees

    if not mission.initiating_events:
        expect_one_reliability(mission, "a list of cut sets")
        raise ModelError(
            "--of names a sequence or an end state, and this model has no event trees", mission.locate()
        )
    with limited():
        found = []
        for path, _, tree in fault_trees(mission, of or "unreliability", with_successes=True)[1]:
            (phase,) = _Finder(tree, selection).by_phase().values()
            found.append(replace(phase, name=f"{path.event}.{path.sequence}"))
        return CutSets(tuple(found), {}, None, (*model_warnings(mission), OF_SEQUENCES))


class _Finder:
    def __init__(self, mission: Mission, selection: Selection) -> None:
        self.stages = Stages(mission, with_aborts=True)
        self.in_order = True
        self._mission = mission
        self._selection = selection
        self._names = self.stages.structures.components
        self._numbers = {name: number for number, name in enumerate(self._names)}
        lifetimes = self.stages.functions.outputs
        places = {
            (lifetime.share, lifetime.name): i
            for i, lifetime in enumerate(lifetimes)
            if isinstance(lifetime, ComponentLifetime)
        }
        self._cause_of = {
            self._numbers[member]: places["common", name]
            for name, group in mission.common_causes.items()
            for member in group.members
        }
        self._own = [
            places["own" if number in self._cause_of else "whole", name]
            for number, name in enumerate(self._names)
        ]

    def by_phase(self) -> dict[str, PhaseCutSets]:
        structures, phases = self.stages.structures, [stage.phase for stage in self.stages.stages]
        cuts = phase_cuts(
            structures.graph,
            [structures.holds(phase) for phase in phases],
            followers(self.stages.stages),
            [{self._numbers[name] for name in self._restored(stage)} for stage in self.stages.stages],
        )
        return {
            p.name: self._of_phase(p.name, cuts[place], self._odds(place)) for place, p in enumerate(phases)
        }

    def _restored(self, stage: Stage) -> Iterator[str]:
        """What may work in this phase though it failed before: it is renewed, repaired or used anew."""
        mission, phase = self._mission, stage.phase
        yield from (*phase.renews, *mission.maintained(phase))
        if stage.before is not None and dependence(mission):
            before = self.stages.stages[stage.before].phase
            changed = [
                n
                for n, g in mission.standby_groups.items()
                if g.active_in(before.name) != g.active_in(phase.name)
            ]
            in_units = Topology.of(mission).beneath(changed)
            yield from (
                name for name, c in mission.components.items() if name in in_units or c.test is not None
            )

    def of_mission(self) -> MissionCutSets:
        system, hazards = checked_system(self._mission)
        success = system.outcomes.mission
        diagram = compile_diagram(
            system.graph, [negation(success)], variable_groups=system.variable_groups, keep_groups=True
        )
        families, (root,) = minimal_solutions(diagram, convex=is_coherent(system.graph, success))
        leaders = Leaders(families, root, Odds(chances(hazards)[1].tolist()), self._selection)
        named = spans(system)
        listed = tuple(tuple(named[variable] for variable in variables) for variables in leaders.sets)
        return MissionCutSets(leaders.count, leaders.count_by_order, listed, leaders.probabilities)

    def _of_phase(self, name: str, cuts: PhaseCuts, odds: Odds) -> PhaseCutSets:
        before = after = Leaders(*cuts.before(), odds, self._selection)
        if any(part.before != part.after for part in cuts.parts):
            after = Leaders(*cuts.after(), odds, self._selection)
        self.in_order &= before.in_order and after.in_order
        return PhaseCutSets(
            name=name,
            coherent=cuts.coherent,
            count=before.count,
            count_by_order=before.count_by_order,
            cut_sets=self._named(before.sets),
            probabilities=before.probabilities,
            count_after_cancellation=after.count,
            after_cancellation=self._named(after.sets),
            probabilities_after_cancellation=after.probabilities,
        )

    def own_odds(self) -> dict[str, tuple[dict[str, float], dict[str, float]]]:
        found, causes = {}, self._mission.common_causes
        for place, stage in enumerate(self.stages.stages):
            odds = self._odds(place)
            struck = {
                n: odds.causes[odds.cause_of[self._numbers[c.members[0]]]][0] for n, c in causes.items()
            }
            found[stage.phase.name] = dict(zip(self._names, odds.alone, strict=True)), struck
        return found

    def _named(self, sets: Sequence[Sequence[int]]) -> tuple[tuple[str, ...], ...]:
        return tuple(tuple(map(self._names.__getitem__, variables)) for variables in sets)

    def _odds(self, place: int) -> Odds:
        spared, struck = chances(self.stages.hazards_so_far[:, place])
        if any(component.unquantified for component in self._mission.components.values()):
            return Odds([0.5] * len(self._own))
        causes = {
            lifetime: (float(struck[lifetime]), float(spared[lifetime]))
            for lifetime in self._cause_of.values()
        }
        return Odds(struck[np.array(self._own, dtype=np.intp)].tolist(), self._cause_of, causes)


def _selection(limit: int | None, max_order: int | None, cutoff: float | None) -> Selection:
    for option, number, least in (("limit", limit, 0), ("max-order", max_order, 1)):
        if number is not None and not (isinstance(number, Integral) and number >= least):
            raise ModelError(f"--{option} must be a whole number of {least} or more, not {number!r}")
    if cutoff is not None and not (isinstance(cutoff, Real) and 0 <= cutoff <= 1):
        raise ModelError(f"--cutoff must be a probability from 0 to 1, not {cutoff!r}")
    return Selection(limit, max_order, cutoff)


def _plain(part: PhaseCutSets | MissionCutSets) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, item in vars(part).items():
        if isinstance(item, Mapping):
            document[key] = {str(order): count for order, count in item.items()}
        elif isinstance(item, tuple):
            document[key] = [list(entry) if isinstance(entry, tuple) else entry for entry in item]
        elif item is not None:
            document[key] = item
    return document
