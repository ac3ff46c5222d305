"""Rewrites that leave every root's function as it is, and make its diagram cheaper to build.

A rewrite adds the gates that it needs to the graph and changes none that is there. It takes the cone of
the roots and returns the cone of the new roots, which is the same object if there was nothing to do.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Sequence
from functools import cached_property
from itertools import chain

from phasebdd.engine.graph import AND, FALSE, PIVOT, TRUE, VARIABLE, Graph
from phasebdd.engine.modules import VariableGroups
from phasebdd.limits import checkpoint

_MOST_ROUNDS = 6
_FEW_GATES = 8
_WORTHWHILE_SHRINKING = 0.95
_MOST_FACTS = 64
"""Bounds what `propagate_facts` carries down, which keeps it linear."""


def simplify(
    graph: Graph, roots: Sequence[int], variable_groups: VariableGroups | None = None
) -> tuple[Graph, list[int]]:
    """An equal graph over the same variable numbers, and its roots. The given graph is left alone.

    Most rewrites serve to uncover modules. They are left out where that is hopeless: in a graph that is
    mostly pivots, and in one whose variables mostly stand in variable groups.
    """
    if 2 * graph.kinds.count(PIVOT) > len(graph):
        return graph, list(roots)
    cone = merge_nested(Cone(graph.copy(), roots))
    grouped = sum(len(group) for group in variable_groups or () if len(group) > 1)
    for _ in range(
        _MOST_ROUNDS if 2 * grouped <= len(graph.variables) and len(cone.gates) > _FEW_GATES else 0
    ):
        before = cone.uses.total()
        cone = merge_nested(gather_companions(merge_nested(factor_common(propagate_facts(cone)))))
        if cone.uses.total() >= _WORTHWHILE_SHRINKING * before:
            break
    return cone.graph, cone.roots


class Cone:
    """The gates that some roots read, each after its operands."""

    def __init__(self, graph: Graph, roots: Sequence[int]) -> None:
        self.graph = graph
        self.roots = list(roots)
        kinds = graph.kinds
        self.gates = [node for node in graph.cone(roots) if kinds[node] != VARIABLE]
        self.conjunctions = [node for node in self.gates if kinds[node] == AND]

    @cached_property
    def uses(self) -> Counter[int]:
        """How often each literal is an operand or a root."""
        return Counter(chain(self.roots, *map(self.graph.operands.__getitem__, self.gates)))

    @cached_property
    def private(self) -> set[int]:
        """The literals by which a conjunction is read for the only time."""
        uses, kinds = self.uses, self.graph.kinds
        return {
            literal
            for literal, count in uses.items()
            if count == 1 and kinds[literal >> 1] == AND and literal ^ 1 not in uses
        }

    def rebuild(self, chosen: Container[int], rule: Callable[[int, dict[int, int]], int]) -> Cone:
        """Put `rule(gate, copies)` in the place of each chosen gate.

        `copies` maps each literal below the gate that has changed to what stands in its place.
        """
        if not chosen:
            return self
        graph = self.graph
        copies: dict[int, int] = {}
        for gate in self.gates:
            if gate in chosen:
                copy = rule(gate, copies)
            elif copies.keys().isdisjoint(graph.operands[gate]):
                continue
            else:
                operands = _copied(graph.operands[gate], copies)
                copy = graph.gate(graph.kinds[gate], operands, graph.arguments[gate])
            checkpoint()
            copies[2 * gate], copies[2 * gate + 1] = copy, copy ^ 1
        return Cone(graph, _copied(self.roots, copies))


def merge_nested(cone: Cone) -> Cone:
    """`a and (b and c)` becomes `a and b and c`, where nothing else reads the inner gate."""
    graph, private = cone.graph, cone.private
    outer = {gate for gate in cone.conjunctions if not private.isdisjoint(graph.operands[gate])}
    inner = {literal for gate in outer for literal in graph.operands[gate] if not literal & 1} & private
    outer = {gate for gate in outer if not inner.isdisjoint(graph.operands[gate])}

    def merge(gate: int, copies: dict[int, int]) -> int:
        if 2 * gate in inner:
            return 2 * gate  # The outermost gate takes all at once, which keeps a long chain linear.
        merged, pending = [], [2 * gate]
        while pending:
            literal = pending.pop()
            if literal in inner or literal == 2 * gate:
                pending += reversed(graph.operands[literal >> 1])
            else:
                merged.append(literal)
        return graph.all_of(_copied(merged, copies))

    return cone.rebuild(outer | {literal >> 1 for literal in inner}, merge)


def propagate_facts(cone: Cone) -> Cone:
    """`a and f(a)` becomes `a and f(true)`, where every way down to `f` passes a conjunction with `a`."""
    graph, uses = cone.graph, cone.uses
    nothing: frozenset[int] = frozenset()
    shared = {literal for literal in uses if uses[literal] > 1 or literal ^ 1 in uses}
    facts = {root >> 1: nothing for root in cone.roots}
    changes: dict[int, list[int]] = {}
    for gate in reversed(cone.gates):
        checkpoint()
        # A pivot's operands keep their functions, so that its low still implies its high.
        known = nothing if graph.kinds[gate] == PIVOT else facts[gate]
        operands = graph.operands[gate]
        if known and any(literal in known or literal ^ 1 in known for literal in operands):
            changes[gate] = [TRUE if x in known else FALSE if x ^ 1 in known else x for x in operands]
        if graph.kinds[gate] == AND and len(known) < _MOST_FACTS:
            known = known.union([literal for literal in operands if literal in shared][:_MOST_FACTS])
        for literal in operands:
            if graph.kinds[node := literal >> 1] != VARIABLE:
                facts[node] = facts[node] & known if node in facts else known

    def settle(gate: int, copies: dict[int, int]) -> int:
        return graph.gate(graph.kinds[gate], _copied(changes[gate], copies), graph.arguments[gate])

    return cone.rebuild(changes, settle)


def factor_common(cone: Cone) -> Cone:
    """`(a or b) and (a or c)` becomes `a or (b and c)`, and `a and (a or b)` becomes `a`."""
    graph, private = cone.graph, cone.private

    def terms(literal: int, copy: int) -> tuple[int, ...]:
        """The literals whose conjunction is the operand's negation."""
        opens = literal in private and copy & 1 and graph.kinds[copy >> 1] == AND
        return graph.operands[copy >> 1] if opens else (copy ^ 1,)

    def repeats(gate: int) -> bool:
        found = [term for literal in graph.operands[gate] for term in terms(literal, literal)]
        return len(set(found)) < len(found)

    def factor(gate: int, copies: dict[int, int]) -> int:
        return (
            _factored(
                graph, [terms(literal, copies.get(literal, literal)) for literal in graph.operands[gate]]
            )
            ^ 1
        )

    nested = (gate for gate in cone.conjunctions if not private.isdisjoint(graph.operands[gate]))
    return cone.rebuild(set(filter(repeats, nested)), factor)


def _factored(graph: Graph, products: list[tuple[int, ...]]) -> int:
    """The disjunction of the products, with the most frequent factors taken out first."""
    holders: dict[int, list[int]] = {}
    for place, product in enumerate(products):
        for literal in product:
            holders.setdefault(literal, []).append(place)
    left = dict(enumerate(products))
    sums = {}
    for places in sorted((places for places in holders.values() if len(places) > 1), key=len, reverse=True):
        places = [place for place in places if place in left]
        if len(places) > 1:
            group = [left.pop(place) for place in places]
            common = set(group[0]).intersection(*group[1:])
            rest = graph.any_of([graph.all_of([x for x in product if x not in common]) for product in group])
            sums[places[0]] = graph.all_of([*(x for x in group[0] if x in common), rest])
    sums.update((place, graph.all_of(product)) for place, product in left.items())
    return graph.any_of([sums[place] for place in sorted(sums)])


def gather_companions(cone: Cone) -> Cone:
    """Operands that stand in exactly the same two or more conjunctions get one gate of their own."""
    graph, uses = cone.graph, cone.uses
    readers: dict[int, list[int]] = {}
    for gate in cone.conjunctions:
        for literal in graph.operands[gate]:
            if uses[literal] > 1:
                readers.setdefault(literal, []).append(gate)
    groups: dict[tuple[int, ...], list[int]] = {}
    for literal, gates in readers.items():
        groups.setdefault(tuple(gates), []).append(literal)
    groups = {gates: group for gates, group in groups.items() if len(gates) > 1 and len(group) > 1}
    leads = {group[0]: group for group in groups.values()}
    followers = {literal for group in groups.values() for literal in group[1:]}

    def gather(gate: int, copies: dict[int, int]) -> int:
        return graph.all_of(
            graph.all_of(_copied(leads[literal], copies))
            if literal in leads
            else copies.get(literal, literal)
            for literal in graph.operands[gate]
            if literal not in followers
        )

    return cone.rebuild(set().union(*groups), gather)


def _copied(literals: Sequence[int], copies: dict[int, int]) -> list[int]:
    return [copies.get(literal, literal) for literal in literals]
