"""Builds a piece in several orders, under a growing budget of nodes."""

from __future__ import annotations

from phasebdd.engine.building import Build
from phasebdd.engine.kernels.interface import Exported, OutOfRoom
from phasebdd.engine.kernels.supervision import Supervisor
from phasebdd.engine.orders import candidate_orders
from phasebdd.engine.pieces import Piece


def race(piece: Piece, supervisor: Supervisor, keep_bands: bool) -> tuple[Exported, list[int]]:
    """The piece's BDDs in the first order to finish, and that order."""
    orders = candidate_orders(piece, keep_bands)
    builds: list[Build] = []
    allowance = 20000
    while True:
        place = 0
        while True:
            if place == len(builds):
                order = next(orders, None)
                if order is None:
                    break
                builds.append(Build(piece, order, supervisor.open(len(order), allowance)))
            build = builds[place]
            try:
                if build.advance(allowance):
                    exported = build.kernel.export(build.roots)
                    for other in builds:
                        supervisor.close(other.kernel)
                    return exported, build.order
            except OutOfRoom:
                supervisor.close(build.kernel)
                builds[place] = Build(piece, build.order, supervisor.open(len(build.order), 4 * allowance))
            supervisor.check()
            place += 1
        allowance += allowance // 2
