"""From a Boolean graph to a flat diagram: simplify, cut at the modules, build each piece, and join them."""

from __future__ import annotations

from collections.abc import Sequence

from phasebdd.engine.assembly import Assembly, Placed
from phasebdd.engine.diagram import Diagram
from phasebdd.engine.graph import AND, FALSE, XOR, Graph
from phasebdd.engine.kernels.choice import choose_kernel
from phasebdd.engine.kernels.supervision import Supervisor
from phasebdd.engine.modules import Bands, isolate_modules
from phasebdd.engine.orders import pivot_order, with_whole_bands
from phasebdd.engine.pieces import Cutter, Piece
from phasebdd.engine.race import race
from phasebdd.engine.simplify import simplify
from phasebdd.limits import checkpoint


def compile_diagram(
    graph: Graph,
    roots: Sequence[int],
    *,
    bands: Bands | None = None,
    other_orders: Sequence[Sequence[int]] = (),
    keep_bands: bool = False,
    kernel: str | None = None,
) -> Diagram:
    """The diagram of these roots.

    `bands` lists variable numbers that belong together, in their order. `other_orders` are orders of all
    the variable numbers, to be raced beside the engine's own. With `keep_bands`, each band stays adjacent,
    in its order, inside one piece.
    """
    choice = choose_kernel(kernel)
    supervisor = Supervisor(choice)
    bands = bands or ()
    orders = [with_whole_bands(order, bands) if keep_bands else order for order in other_orders]
    if (tested := pivot_order(graph, roots)) is not None:
        orders.insert(0, with_whole_bands(tested, bands))
    graph, roots, modules = isolate_modules(*simplify(graph, roots, bands), bands)
    cutter = Cutter(graph, modules, bands, orders)
    assembly = Assembly(len(graph.variables))
    placed = {0: Placed(FALSE, 0)}
    placed.update((literal >> 1, Placed(2 + 2 * number, 0)) for number, literal in enumerate(graph.variables))

    def independent(literals: Sequence[int]) -> list[Placed] | None:
        if all(literal >> 1 in placed and literal >> 1 not in cutter.band_places for literal in literals):
            return [placed[literal >> 1].negated_if(literal & 1) for literal in literals]
        return None

    def build(piece: Piece) -> list[Placed]:
        exported, order = race(piece, supervisor)
        return assembly.add_piece(exported, [placed[piece.leaves[number]] for number in order])

    for module in sorted(modules):
        checkpoint()
        operands = independent(graph.operands[module]) if graph.kinds[module] in (AND, XOR) else None
        if operands is not None:
            placed[module] = assembly.add_gate(graph.kinds[module], operands)
        else:
            (placed[module],) = build(cutter.cut([2 * module], module))
    tops = independent(roots)
    return assembly.finish(
        choice.name, build(cutter.cut(roots)) if tops is None else assembly.add_roots(tops)
    )
