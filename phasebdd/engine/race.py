"""Builds a piece in several orders, under a growing budget of nodes."""

from __future__ import annotations

from phasebdd.engine.building import Build
from phasebdd.engine.kernels.choice import KernelChoice
from phasebdd.engine.kernels.interface import Exported
from phasebdd.engine.orders import candidate_orders
from phasebdd.engine.pieces import Piece
from phasebdd.limits import checkpoint


def race(piece: Piece, choice: KernelChoice, keep_bands: bool) -> tuple[Exported, list[int]]:
    """The piece's BDDs in the first order to finish, and that order."""
    builds: list[Build] = []
    allowance = 20000
    try:
        for order in candidate_orders(piece, keep_bands):
            build = Build(piece, order, choice.open(len(order)))
            builds.append(build)
            if build.advance(allowance):
                return build.kernel.export(build.roots), build.order
        while True:
            allowance += allowance // 2
            for build in builds:
                checkpoint()
                if build.advance(allowance):
                    return build.kernel.export(build.roots), build.order
    finally:
        for build in builds:
            build.kernel.close()
