"""A diagram as sums of products. A node that is used once is written in its place, and any other is named."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Literal, NamedTuple, TypeAlias

from phasebdd.engine.bdd.diagram import Diagram
from phasebdd.engine.graph import FALSE, TRUE, is_negated, negation, node_of
from phasebdd.limits import checkpoint

_MOST_SYMBOLS_IN_PLACE = 12
"""A longer term gets a name. That keeps lines short, and bounds the nesting that a parser meets."""


class Symbol(NamedTuple):
    """R or Q, the chance that the pseudo-component with this number works or fails; or a named term T."""

    letter: Literal["R", "Q", "T"]
    number: int


Factor: TypeAlias = tuple[Symbol | str, ...]
"""One symbol, or the symbols and signs of a sum in brackets."""


class Sum(NamedTuple):
    """A sum of products. With no product it is 0, and a product with no factor is 1."""

    products: tuple[tuple[Factor, ...], ...]
    size: int
    """How many symbols it holds."""


ZERO, ONE = Sum((), 0), Sum(((),), 0)


class Terms:
    """`named[i]` is the term T(i + 1), which reads only earlier ones. `roots` are the diagram's."""

    def __init__(self, diagram: Diagram) -> None:
        self.named: list[Sum] = []
        first = diagram.first_node
        nodes = list(zip(diagram.test.tolist(), diagram.high.tolist(), diagram.low.tolist(), strict=True))

        def branches(literal: int) -> list[tuple[int, int]]:
            (test, high, low), sign = nodes[node_of(literal - first)], is_negated(literal)
            sides = ((test, high ^ sign), (negation(test), low ^ sign))
            return sorted(side for side in sides if side[1] != FALSE)

        uses = Counter(diagram.roots.tolist())
        for literal in reversed(range(first, first + 2 * diagram.nodes)):
            checkpoint()
            if literal in uses:
                uses.update(child for side in branches(literal) for child in side)
        written = {FALSE: ZERO, TRUE: ONE}
        for literal in sorted(uses.keys() - written.keys()):
            checkpoint()
            if literal < first:
                written[literal] = _only(Symbol("Q" if is_negated(literal) else "R", (node_of(literal)) - 1))
            else:
                term = self._node([(written[test], written[rest]) for test, rest in branches(literal)])
                written[literal] = self._within(1, term) if uses[literal] > 1 else term
        self.roots = [written[root] for root in diagram.roots.tolist()]

    def total(self, terms: Sequence[Sum]) -> Sum:
        """The sum of the terms, however many they are."""
        total = ZERO
        for term in terms:
            total = _added((self._within(_MOST_SYMBOLS_IN_PLACE, total), term))
        return total

    def _node(self, branches: Sequence[tuple[Sum, Sum]]) -> Sum:
        if len(branches) == 1 and branches[0][1] == ONE:
            return branches[0][0]
        short = partial(self._within, _MOST_SYMBOLS_IN_PLACE)
        return _added(_multiplied(short(test), short(rest)) for test, rest in branches)

    def _within(self, symbols: int, term: Sum) -> Sum:
        """The term, or a name for it if it holds more symbols than that."""
        if term.size <= symbols:
            return term
        self.named.append(term)
        return _only(Symbol("T", len(self.named)))


def spell(term: Sum, symbol: Callable[[Symbol], str], times: str) -> str:
    """The term as text."""
    signs = {"*": times, "+": " + "}
    return "".join(symbol(t) if isinstance(t, Symbol) else signs.get(t, t) for t in _tokens(term))


def _tokens(term: Sum) -> list[Symbol | str]:
    tokens: list[Symbol | str] = []
    for product in term.products:
        tokens += ["+", *[token for factor in product for token in ("*", *factor)][1:]] if product else "+1"
    return tokens[1:] or ["0"]


def _only(symbol: Symbol) -> Sum:
    return Sum((((symbol,),),), 1)


def _added(terms: Iterable[Sum]) -> Sum:
    listed = list(terms)
    return Sum(tuple(product for term in listed for product in term.products), sum(t.size for t in listed))


def _multiplied(first: Sum, second: Sum) -> Sum:
    if second == ONE or first == ZERO:
        return first
    factors = sorted((*_factors(first), *_factors(second)), key=_place_in_product)
    return Sum((tuple(factors),), first.size + second.size)


def _factors(term: Sum) -> Sequence[Factor]:
    return term.products[0] if len(term.products) == 1 else [("(", *_tokens(term), ")")]


def _place_in_product(factor: Factor) -> tuple[int, int]:
    opening = factor[0]
    return (opening.letter == "T", opening.number) if isinstance(opening, Symbol) else (2, 0)
