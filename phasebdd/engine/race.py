"""Builds a piece in several orders at once, under a growing budget of nodes, and takes the first to finish.

Each round lets every build spend up to the same allowance, and the one that got furthest with it may spend
several times as much. Builds go on where they stopped. Only nodes are counted, so the winner is always the same.
"""

from __future__ import annotations

from bisect import bisect_right
from typing import NamedTuple

from phasebdd.engine.building import Build
from phasebdd.engine.kernels.interface import Exported, OutOfRoom
from phasebdd.engine.kernels.supervision import Supervisor
from phasebdd.engine.orders import entries
from phasebdd.engine.pieces import Piece

_FIRST_ALLOWANCE = 2000
_GROWTH = 1.5
_LEAST_LEAD, _MOST_LEAD = 6, 40
_ROOM_PER_NODE = 4
_SMALL_PIECE = 200
"""A piece of at most this many operands is first tried in the caller's thread."""


class Built(NamedTuple):
    exported: Exported
    order: list[int]
    """The piece's variables, by level."""


def race(piece: Piece, supervisor: Supervisor) -> Built:
    """The piece's BDDs, in the first order to finish."""
    if piece.size + len(piece.leaves) <= _SMALL_PIECE:
        built = supervisor.run_here(_Race(piece, supervisor).sprint)
        if built is not None:
            return built
    return supervisor.run(_Race(piece, supervisor).run, len(piece.leaves))


class _Race:
    def __init__(self, piece: Piece, supervisor: Supervisor) -> None:
        self._piece = piece
        self._supervisor = supervisor
        self._waiting = entries(piece)
        self._builds: list[Build] = []
        self._rooms: list[int] = []

    def sprint(self) -> Built | None:
        """One short try of the first candidate."""
        self._enter(next(iter(self._waiting[0].orders())), _FIRST_ALLOWANCE)
        return self._advance(0, _FIRST_ALLOWANCE)

    def run(self) -> Built:
        allowance = _FIRST_ALLOWANCE
        while True:
            built = self._round(allowance)
            if built is not None:
                return built
            allowance = int(allowance * _GROWTH)

    def _round(self, allowance: int) -> Built | None:
        for place in range(len(self._builds)):
            if built := self._advance(place, allowance):
                return built
        spent = sum(build.kernel.spent for build in self._builds)
        while self._waiting and self._waiting[0].cost <= spent:
            for order in self._waiting.pop(0).orders():
                if all(order != build.order for build in self._builds):
                    self._enter(order, allowance)
                    if built := self._advance(len(self._builds) - 1, allowance):
                        return built
        place, lead = self._favourite(allowance)
        return self._advance(place, int(lead * allowance))

    def _favourite(self, allowance: int) -> tuple[int, float]:
        """The build that got furthest within the allowance, and how many times as much it may spend."""
        reaches = [bisect_right(build.costs, allowance) for build in self._builds]
        costs = [
            [0, *build.costs[:reach][-1:]][-1] for build, reach in zip(self._builds, reaches, strict=True)
        ]
        first, *others = sorted(range(len(reaches)), key=lambda place: (-reaches[place], costs[place]))
        if not others or reaches[others[0]] == reaches[first]:
            return first, _LEAST_LEAD
        # The runner-up needs over the allowance for an operation that the favourite ended at this cost.
        advantage = allowance / max(self._builds[first].costs[reaches[others[0]]], 1)
        return first, min(_LEAST_LEAD * advantage**2, _MOST_LEAD)

    def _enter(self, order: list[int], allowance: int) -> None:
        self._rooms.append(_ROOM_PER_NODE * allowance)
        self._builds.append(Build(self._piece, order, self._supervisor.open(len(order), self._rooms[-1])))

    def _advance(self, place: int, allowance: int) -> Built | None:
        supervisor, build = self._supervisor, self._builds[place]
        while build.kernel.spent < allowance:
            try:
                if build.advance(allowance):
                    return self._finish(build)
                break
            except OutOfRoom:
                supervisor.close(build.kernel)
                full, self._rooms[place] = self._rooms[place], _ROOM_PER_NODE * self._rooms[place]
                kernel = supervisor.open(len(build.order), self._rooms[place])
                self._builds[place] = build = Build(self._piece, build.order, kernel)
                if full > allowance:
                    break
        supervisor.check()
        gates = len(self._piece.kinds) - len(build.order) - 1
        supervisor.progress = max(other.gates_done for other in self._builds), gates
        return None

    def _finish(self, winner: Build) -> Built:
        for build in self._builds:
            if build is not winner:
                self._supervisor.close(build.kernel)
        return Built(winner.kernel.export(winner.roots), winner.order)
