"""Exact by cut sets: MOCUS on the equivalent system, with cancellation, and then disjoint products."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from phasebdd.analysis.cutsets.series_parts import series_parts
from phasebdd.analysis.results.result import Result
from phasebdd.classical.answers import mission_only
from phasebdd.classical.cutsets.disjoint import DisjointProducts
from phasebdd.classical.cutsets.events import Events
from phasebdd.classical.cutsets.expansion import expand
from phasebdd.classical.cutsets.rows import Layout
from phasebdd.engine.graph import VARIABLE, Graph, is_negated, negation, node_of
from phasebdd.engine.modules import isolate_modules
from phasebdd.model.mission import Mission


def mocus(mission: Mission) -> Result:
    """The mission's reliability. Each module is solved alone, and is then one event to the rest."""
    events = Events(mission, lambda outcomes: [outcomes.mission])
    events.prepare_for_rows()
    (subsystems,) = series_parts(events.graph, events.roots, events.variable_groups)
    in_series = events.graph.all_of(subsystems.values())
    graph, (success,), modules = isolate_modules(events.graph, [in_series], events.variable_groups)
    solved: dict[int, Sequence[float]] = {}
    for literal in _in_failure_logic(graph, negation(success), modules):
        true, false = _solve(events, graph, literal, solved)
        solved[node_of(literal)] = (true, false) if is_negated(literal) else (false, true)
    fails, holds = _solve(events, graph, negation(success), solved)
    return mission_only(mission, "mocus", holds, fails)


def _in_failure_logic(graph: Graph, failure: int, modules: set[int]) -> Iterator[int]:
    """Each module, inner ones first, with the sign that it has under the mission's failure."""
    signs = {node_of(failure): is_negated(failure)}
    for node in reversed(graph.cone([failure])):
        for literal in graph.operands[node]:
            signs.setdefault(node_of(literal), signs[node] != is_negated(literal))
    return (2 * node + signs[node] for node in sorted(modules) if node in signs)


def _solve(
    events: Events, graph: Graph, root: int, solved: dict[int, Sequence[float]]
) -> tuple[float, float]:
    """The chances that the root is true and false. `solved` has those of each inner module, false first."""
    leaves: dict[int, tuple[int, int]] = {}
    fates: dict[int, Sequence[float]] = {}
    variables = []
    seen, pending = {0}, [root]
    while pending:
        node = node_of(pending.pop())
        if node in seen:
            continue
        seen.add(node)
        if node in solved:
            lifetime = len(events.lifetime) + node
            leaves[node], fates[lifetime] = (lifetime, 0), solved[node]
        elif graph.kinds[node] == VARIABLE:
            variables.append(variable := graph.arguments[node])
            fates.setdefault(events.lifetime[variable], ())  # keeps its place among the modules
            leaves[node] = (events.lifetime[variable], events.depth[variable])
        else:
            pending += reversed(graph.operands[node])
    fates.update((lifetime, events.fates(max(read))) for lifetime, read in events.by_life(variables).items())
    layout = Layout({lifetime: len(chances) - 1 for lifetime, chances in fates.items()})
    shares = DisjointProducts(layout, fates).measure(expand(graph, root, leaves, layout))
    return shares.get(1, 0.0), shares.get(0, 0.0)
