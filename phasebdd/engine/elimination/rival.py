"""Elimination's part in the race for a module: a share of the work, and a claim once it would be cheaper."""

from __future__ import annotations

from collections.abc import Callable

from phasebdd.engine.elimination.contraction import Contraction
from phasebdd.engine.elimination.search import TreeSearch
from phasebdd.engine.graph import negation
from phasebdd.engine.module_graphs import ModuleGraph

_LEAST_SHARE = 0.03
_LONG_RACE = 1.5e7
"""Past this many nodes a diagram is unlikely to fit in memory, so the search's share grows."""
_WITHIN_REACH = 30
_SHARE_IN_A_LONG_RACE = 6
_NODES_PER_HOPE, _LEAST_HOPE = 1000, 100
"""The longer the race, the further above its cost an order may start, since annealing has more time."""
_PATIENCE = 1.5
"""The diagrams are expected to cost this many times what they have cost so far."""


class Rival:
    def __init__(self, module: ModuleGraph) -> None:
        roots = module.roots if module.is_top else [module.roots[0], negation(module.roots[0])]
        self._search = TreeSearch(module.as_graph(), roots)
        self._roots = len(roots)

    def claim(self, spent: float, check: Callable[[], None]) -> Contraction | None:
        """The contraction, if it beats going on with diagrams that have cost so many nodes."""
        search = self._search
        search.ceiling = spent * max(spent / _NODES_PER_HOPE, _LEAST_HOPE)
        while True:
            share = 1.0 if search.cost < _WITHIN_REACH * spent else _LEAST_SHARE
            share += _SHARE_IN_A_LONG_RACE * max(spent / _LONG_RACE - 1, 0.0)
            if search.best is not None and search.cost <= _PATIENCE * spent + search.spent:
                return Contraction(search.best, self._roots)
            if search.spent > share * spent:
                return None
            check()
            search.step()
