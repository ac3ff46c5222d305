"""From a Boolean graph to a circuit: simplify, cut at the modules, build each module, and join them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from phasebdd.engine.bdd.assembly import Assembly, Placed
from phasebdd.engine.bdd.diagram import Diagram
from phasebdd.engine.bdd.race import Built, race
from phasebdd.engine.circuit import Circuit, Layer
from phasebdd.engine.effort import charge
from phasebdd.engine.graph import AND, FALSE, TRUE, XOR, Graph
from phasebdd.engine.kernels.choice import choose_kernel
from phasebdd.engine.kernels.supervision import Supervisor
from phasebdd.engine.module_graphs import ModuleCutter
from phasebdd.engine.modules import VariableGroups, isolate_modules
from phasebdd.engine.ordering.orders import pivot_order, with_whole_groups
from phasebdd.engine.simplify import simplify
from phasebdd.limits import checkpoint

if TYPE_CHECKING:
    from phasebdd.engine.elimination.contraction import Contraction

_EFFORT_PER_GATE = 25
"""Of the work before and after the race."""


def compile_circuit(
    graph: Graph,
    roots: Sequence[int],
    *,
    variable_groups: VariableGroups | None = None,
    other_orders: Sequence[Sequence[int]] = (),
    keep_groups: bool = False,
    whole: bool = False,
    kernel: str | None = None,
    flags: Mapping[int, bool] | None = None,
    may_eliminate: bool = True,
) -> Circuit:
    """The circuit of these roots. The graph is left as it is.

    `variable_groups` lists variable numbers that belong together, in their order; a group stays inside one
    module. `other_orders` are orders of all the variable numbers, to be raced beside the engine's own. They
    may part groups, unless `keep_groups` is set: then each group stays adjacent and in its order.
    A `whole` graph is built as it stands, with no rewrites and no search for modules.
    `flags` are variables, by number, that are constants. The circuit is right only while they are.
    """
    supervisor, groups = Supervisor(choose_kernel(kernel)), variable_groups or ()
    if flags:
        source, graph = graph, graph.with_same_variables()
        roots = source.copy_into(graph, roots, lambda n: int(flags[n]) if n in flags else graph.variables[n])
    orders = [with_whole_groups(order, groups) if keep_groups else order for order in other_orders]
    if (tested := pivot_order(graph, roots)) is not None:
        orders.insert(0, with_whole_groups(tested, groups))
    variables, modules, layers = len(graph.variables), set[int](), list[Layer]()
    if not whole:
        graph, roots, modules = isolate_modules(*simplify(graph, roots, groups), groups)
    while True:
        compilation = _Compilation(
            graph, ModuleCutter(graph, modules, groups, orders), supervisor, may_eliminate, keep_groups
        )
        for module in sorted(modules):
            checkpoint()
            compilation.add_module(module)
        if not compilation.waiting and (diagram := compilation.finish(roots)) is not None:
            return Circuit(variables, layers, diagram)
        layer, graph, roots = compilation.layer(roots)
        layers.append(layer)
        orders = [[*order, *range(len(order), len(graph.variables))] for order in orders]
        graph, roots, modules = isolate_modules(graph, roots, groups)


def compile_diagram(
    graph: Graph, roots: Sequence[int], *, variable_groups: VariableGroups | None = None, **options: Any
) -> Diagram:
    """As `compile_circuit`, for a caller that needs one diagram."""
    return compile_circuit(graph, roots, variable_groups=variable_groups, may_eliminate=False, **options).top


class _Compilation:
    """One layer: the modules that go into a diagram, and those above them that are eliminated."""

    def __init__(
        self,
        graph: Graph,
        cutter: ModuleCutter,
        supervisor: Supervisor,
        may_eliminate: bool,
        keep_groups: bool,
    ) -> None:
        self._graph, self._cutter, self._supervisor = graph, cutter, supervisor
        self._may_eliminate, self._keep_groups = may_eliminate, keep_groups
        self._assembly = Assembly(len(graph.variables))
        self._placed = {literal >> 1: Placed(2 + 2 * n, 0) for n, literal in enumerate(graph.variables)}
        """Where each variable and each finished module stands in the diagram."""
        self._constants: dict[int, int] = {}
        """The modules that have turned out to be constant."""
        self._eliminated: list[tuple[Contraction, list[int], int | None]] = []
        """Each with its leaves, and its module unless it holds the roots."""
        self.waiting: set[int] = set()
        """The modules that are eliminated, or read one that is. A later layer builds on them."""

    def add_module(self, module: int) -> None:
        kind = self._graph.kinds[module]
        operands = self._independent(self._graph.operands[module]) if kind in (AND, XOR) else None
        built = [self._assembly.add_gate(kind, operands)] if operands else self._build([2 * module], module)
        if built is None:
            self.waiting.add(module)
        elif built[0].literal <= TRUE:
            self._constants[module] = built[0].literal
        else:
            self._placed[module] = built[0]

    def finish(self, roots: Sequence[int]) -> Diagram | None:
        self._placed[0] = Placed(FALSE, 0)
        tops = self._independent(roots)
        placed = self._build(roots) if tops is None else self._assembly.add_roots(tops)
        return None if placed is None else self._assembly.finish(self._supervisor.choice.name, placed)

    def layer(self, roots: Sequence[int]) -> tuple[Layer, Graph, list[int]]:
        """What has been built, and the graph that is left, in which each of its results is a new variable."""
        source, graph = self._graph, self._graph.with_same_variables()
        done = {module for _, _, module in self._eliminated}
        above = (
            [] if None in done else source.cone(roots, {*self._placed, *self._constants, *filter(None, done)})
        )
        read = [x >> 1 for x in (*roots, *(x for node in above for x in source.operands[node]))]
        read += [leaf for _, leaves, _ in self._eliminated for leaf in leaves]
        tops = [node for node in dict.fromkeys(read) if source.operands[node] and node in self._placed]
        numbers = {literal >> 1: number for number, literal in enumerate(source.variables)}
        numbers.update((node, number) for number, node in enumerate(tops, len(numbers)))
        given = self._constants | {node: graph.variable() for node in tops}
        contractions = [
            (c, [numbers.get(leaf, 0) for leaf in leaves], module is not None)
            for c, leaves, module in self._eliminated
        ]
        given.update((module, graph.variable()) for _, _, module in self._eliminated if module is not None)
        diagram = self._assembly.finish(
            self._supervisor.choice.name, self._assembly.add_roots([self._placed[n] for n in tops])
        )
        if None in done:
            return Layer(diagram, contractions), graph, [graph.variable() for _ in roots]
        return (
            Layer(diagram, contractions),
            graph,
            source.copy_into(graph, roots, graph.variables.__getitem__, given),
        )

    def _independent(self, literals: Sequence[int]) -> list[Placed] | None:
        """The literals in the diagram, if each is a module or a variable that is alone in its group."""
        placed, grouped = self._placed, self._cutter.group_places
        if all(literal >> 1 in placed and literal >> 1 not in grouped for literal in literals):
            return [placed[literal >> 1].negated_if(literal & 1) for literal in literals]
        return None

    def _build(self, roots: Sequence[int], top: int | None = None) -> list[Placed] | None:
        module = self._cutter.cut(roots, top, self._constants)
        if not self.waiting.isdisjoint(module.leaves):
            return None
        charge(_EFFORT_PER_GATE * len(module.kinds))
        # A sweep back through a contraction forces one variable at a time, and never a group.
        may_eliminate = self._may_eliminate and not (self._keep_groups and module.variable_groups)
        built = race(module, self._supervisor, may_eliminate=may_eliminate)
        if not isinstance(built, Built):
            self._eliminated.append((built, module.leaves, top))
            return None
        # No node tests the level of a constant.
        tests = [self._placed.get(module.leaves[number], Placed(FALSE, 0)) for number in built.order]
        return self._assembly.add_module(built.exported, tests)
