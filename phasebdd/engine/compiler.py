"""From a Boolean graph to a flat diagram: simplify, cut at the modules, build each module, and join them."""

from __future__ import annotations

from collections.abc import Sequence

from phasebdd.engine.bdd.assembly import Assembly, Placed
from phasebdd.engine.bdd.diagram import Diagram
from phasebdd.engine.bdd.race import race
from phasebdd.engine.effort import charge
from phasebdd.engine.graph import AND, FALSE, TRUE, XOR, Graph
from phasebdd.engine.kernels.choice import choose_kernel
from phasebdd.engine.kernels.supervision import Supervisor
from phasebdd.engine.module_graphs import ModuleCutter
from phasebdd.engine.modules import VariableGroups, isolate_modules
from phasebdd.engine.ordering.orders import pivot_order, with_whole_groups
from phasebdd.engine.simplify import simplify
from phasebdd.limits import checkpoint

_EFFORT_PER_GATE = 25
"""Of the work before and after the race."""


def compile_diagram(
    graph: Graph,
    roots: Sequence[int],
    *,
    variable_groups: VariableGroups | None = None,
    other_orders: Sequence[Sequence[int]] = (),
    keep_groups: bool = False,
    whole: bool = False,
    kernel: str | None = None,
) -> Diagram:
    """The diagram of these roots. The graph is left as it is.

    `variable_groups` lists variable numbers that belong together, in their order; a group stays inside one
    module. `other_orders` are orders of all the variable numbers, to be raced beside the engine's own. They
    may part groups, unless `keep_groups` is set: then each group stays adjacent and in its order. A `whole`
    graph is built as it stands, with no rewrites and no search for modules.
    """
    supervisor = Supervisor(choose_kernel(kernel))
    variable_groups = variable_groups or ()
    orders = [with_whole_groups(order, variable_groups) if keep_groups else order for order in other_orders]
    if (tested := pivot_order(graph, roots)) is not None:
        orders.insert(0, with_whole_groups(tested, variable_groups))
    modules: set[int] = set()
    if not whole:
        graph, roots, modules = isolate_modules(*simplify(graph, roots, variable_groups), variable_groups)
    compilation = _Compilation(graph, ModuleCutter(graph, modules, variable_groups, orders), supervisor)
    for module in sorted(modules):
        checkpoint()
        compilation.add_module(module)
    return compilation.finish(roots)


class _Compilation:
    def __init__(self, graph: Graph, cutter: ModuleCutter, supervisor: Supervisor) -> None:
        self._graph = graph
        self._cutter = cutter
        self._supervisor = supervisor
        self._assembly = Assembly(len(graph.variables))
        self._placed = {literal >> 1: Placed(2 + 2 * n, 0) for n, literal in enumerate(graph.variables)}
        """Where each variable and each finished module stands in the diagram."""
        self._constants: dict[int, int] = {}
        """The modules that have turned out to be constant."""

    def add_module(self, module: int) -> None:
        kind = self._graph.kinds[module]
        operands = self._independent(self._graph.operands[module]) if kind in (AND, XOR) else None
        placed = self._assembly.add_gate(kind, operands) if operands else self._build([2 * module], module)[0]
        if placed.literal <= TRUE:
            self._constants[module] = placed.literal
        else:
            self._placed[module] = placed

    def finish(self, roots: Sequence[int]) -> Diagram:
        self._placed[0] = Placed(FALSE, 0)
        tops = self._independent(roots)
        placed = self._build(roots) if tops is None else self._assembly.add_roots(tops)
        return self._assembly.finish(self._supervisor.choice.name, placed)

    def _independent(self, literals: Sequence[int]) -> list[Placed] | None:
        """The literals in the diagram, if each is a module or a variable that is alone in its group."""
        placed, grouped = self._placed, self._cutter.group_places
        if all(literal >> 1 in placed and literal >> 1 not in grouped for literal in literals):
            return [placed[literal >> 1].negated_if(literal & 1) for literal in literals]
        return None

    def _build(self, roots: Sequence[int], top: int | None = None) -> list[Placed]:
        module = self._cutter.cut(roots, top, self._constants)
        charge(_EFFORT_PER_GATE * len(module.kinds))
        exported, order = race(module, self._supervisor)
        # No node tests the level of a constant.
        tests = [self._placed.get(module.leaves[number], Placed(FALSE, 0)) for number in order]
        return self._assembly.add_module(exported, tests)
