"""Builds a module in several orders at once, under a growing budget of nodes, and takes the first to finish.

All builds do the same gates in the same sequence, so their costs so far can be compared. The cheapest is
the favourite and gets the whole budget. The others get a share that falls with their rank and their costs,
but never to nothing. Builds go on where they stopped. Only nodes and operations are counted, never
seconds, so the winner is always the same.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from phasebdd.engine.bdd.building import OPERATION_COST, Build
from phasebdd.engine.effort import charge, check_effort
from phasebdd.engine.kernels.interface import Exported, OutOfRoom
from phasebdd.engine.kernels.supervision import Supervisor
from phasebdd.engine.module_graphs import ModuleGraph
from phasebdd.engine.ordering.orders import entries
from phasebdd.limits import OutOfMemoryError, checkpoint

if TYPE_CHECKING:
    from phasebdd.engine.elimination.contraction import Contraction
    from phasebdd.engine.elimination.rival import Rival

_FIRST_ALLOWANCE = 2000
_GROWTH = 1.25
_LONGEST_STRIDE = 4
"""A build is judged anew before its allowance grows by more than this factor."""
_HANDICAP_PER_RANK = 2
_MOST_HANDICAP = 100
_NOISE = 200
"""Differences in cost of about this many nodes say nothing of an order."""
_FORESIGHT = 8
"""A build's whole cost is guessed from the share of the gates that it has done, up to this factor."""
_NODES_PER_GROUP_LEVEL = 10
_ROOM_PER_NODE = 4
_MOST_FIRST_BUDGET = 1 << 17
"""A newcomer's tables are sized for no more than this, since most newcomers lose early."""
_FIRST_SEARCH = 150
"""For each operand, the nodes that a first try at an elimination order is worth."""
_OVER_PHASES = 30
"""Lives that span phases tie a graph together, so elimination seldom wins and is tried this much later."""
_LEAST_BEFORE_SEARCH = 50_000
_LAST_RESORT = 10
_SMALL_MODULE = 600
"""A module of at most this many operands and leaves is first tried in the caller's thread."""


class Built(NamedTuple):
    exported: Exported
    order: list[int]
    """The module's variables, by level."""


def race(module: ModuleGraph, supervisor: Supervisor, *, may_eliminate: bool = False) -> Built | Contraction:
    """The module's BDDs, in the first order to finish; or a contraction, if that would be cheaper."""
    contest = _Race(module, supervisor, may_eliminate)
    built = supervisor.try_here(contest.cruise) if module.size + len(module.leaves) <= _SMALL_MODULE else None
    try:
        return built or supervisor.run(contest.run, len(module.leaves))
    except OutOfMemoryError:
        # Elimination can be sliced to fit, where no diagram does.
        if (contraction := contest.last_resort()) is None:
            raise
        return contraction


class _Race:
    def __init__(self, module: ModuleGraph, supervisor: Supervisor, may_eliminate: bool) -> None:
        self._may_eliminate = may_eliminate
        self._rival: Rival | None = None
        self._module = module
        self._supervisor = supervisor
        self._waiting = entries(module)
        self._builds: list[Build] = []
        self._rooms: list[int] = []
        self._granted: list[int] = []
        self._budget = _FIRST_ALLOWANCE

    def cruise(self) -> Built | None:
        """The first candidate alone, while its operations make so few nodes that no order could save much."""
        if not self._builds:
            self._enter(next(iter(self._waiting[0].orders())))
        # An operation makes nodes all along the variable groups that it reads, unless a given order parts
        # them.
        grouped = 0 if self._module.given_orders else sum(map(len, self._module.variable_groups))
        cheap = max(
            2 * OPERATION_COST, _NODES_PER_GROUP_LEVEL * grouped // max(len(self._module.variable_groups), 1)
        )
        while self._budget <= _FIRST_ALLOWANCE + cheap * len(self._builds[0].costs):
            if built := self._advance(0, self._budget):
                return built
            self._budget = int(self._budget * _GROWTH)
        return None

    def run(self) -> Built | Contraction:
        if built := self.cruise():
            return built
        while True:
            self._admit()
            if built := self._share_out():
                return built
            if contraction := self._claim(sum(self._granted), self._supervisor.check):
                return contraction
            self._budget = int(self._budget * _GROWTH)

    def last_resort(self) -> Contraction | None:
        return self._claim(_LAST_RESORT * sum(self._granted), checkpoint)

    def _claim(self, spent: float, check: Callable[[], None]) -> Contraction | None:
        search = _FIRST_SEARCH * self._module.size * (_OVER_PHASES if self._module.variable_groups else 1)
        if not self._may_eliminate or spent < max(search, _LEAST_BEFORE_SEARCH):
            return None
        if self._rival is None:
            from phasebdd.engine.elimination.rival import Rival

            self._rival = Rival(self._module)
        return self._rival.claim(spent, check)

    def _share_out(self) -> Built | None:
        """Give each build its share in strides, so that a bad newcomer is found out before it costs much."""
        behind = True
        while behind:
            behind = False
            for place, handicap in self._handicaps():
                share, granted = int(self._budget / handicap), self._granted[place]
                stride = max(min(share, _LONGEST_STRIDE * granted), _FIRST_ALLOWANCE)
                behind |= stride < share
                if stride > granted and (built := self._advance(place, stride)):
                    return built
        return None

    def _admit(self) -> None:
        """Let in the candidates that cost less to find than the leading build is likely to cost in all."""
        done, gates = self._supervisor.progress
        likely_cost = self._budget * min(gates / max(done, 1), _FORESIGHT)
        while self._waiting and self._waiting[0].cost <= likely_cost:
            charge(self._waiting[0].cost)
            for order in self._waiting.pop(0).orders():
                if all(order != build.order for build in self._builds):
                    self._enter(order)

    def _handicaps(self) -> list[tuple[int, float]]:
        """The place of each build, favourite first, and what the budget is divided by for it."""
        builds = self._builds
        favourite = max(builds, key=lambda build: len(build.costs))
        ratios = [_cost_ratio(build, favourite) for build in builds]
        places = sorted(range(len(builds)), key=ratios.__getitem__)
        best = ratios[places[0]]
        return [
            (place, min(max(_HANDICAP_PER_RANK * rank * (ratios[place] / best) ** 2, 1), _MOST_HANDICAP))
            for rank, place in enumerate(places)
        ]

    def _enter(self, order: list[int]) -> None:
        self._rooms.append(_ROOM_PER_NODE * min(self._budget, _MOST_FIRST_BUDGET))
        self._granted.append(0)
        self._builds.append(Build(self._module, order, self._supervisor.open(len(order), self._rooms[-1])))

    def _advance(self, place: int, allowance: int) -> Built | None:
        supervisor, build = self._supervisor, self._builds[place]
        self._granted[place] = allowance
        check_effort()
        while build.allowance < allowance:
            try:
                if build.advance(allowance):
                    return self._finish(build)
                break
            except OutOfRoom:
                supervisor.close(build.kernel)
                full, self._rooms[place] = self._rooms[place], _ROOM_PER_NODE * self._rooms[place]
                kernel = supervisor.open(len(build.order), self._rooms[place])
                self._builds[place] = build = Build(self._module, build.order, kernel)
                # An operation that filled far more than the allowance waits for a larger one.
                if full > allowance:
                    break
        supervisor.check()
        gates = len(self._module.kinds) - len(build.order) - 1
        supervisor.progress = max(other.gates_done for other in self._builds), gates
        return None

    def _finish(self, winner: Build) -> Built:
        for build in self._builds:
            if build is not winner:
                build.stop()
                self._supervisor.close(build.kernel)
        return Built(winner.kernel.export(winner.roots), winner.order)


def _cost_ratio(build: Build, furthest: Build) -> float:
    """What a build has cost, against the cost of the same operations in the build that has done most."""
    done = len(build.costs)
    if not done:
        return 1.0
    ratio = (build.costs[-1] + _NOISE) / (furthest.costs[done - 1] + _NOISE)
    if done == len(furthest.costs):
        return ratio
    # The operation that it stopped in costs more than was allowed. If that one was dear for the furthest
    # build too, this build may yet do it more cheaply, and gets some benefit of the doubt.
    least = (build.kernel.allowance + _NOISE) / (furthest.costs[done] + _NOISE)
    return max(least, math.sqrt(ratio * least))
