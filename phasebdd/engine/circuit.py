"""What the engine makes of Boolean roots: an arithmetic circuit for their probabilities.

Mostly that is one diagram. Where a module is eliminated, a layer comes first: a diagram of the modules that
it reads, and its contraction. Their results are further variables to whatever stands above them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from phasebdd.engine.bdd.diagram import Diagram, Table
from phasebdd.engine.bdd.traversal import probabilities

if TYPE_CHECKING:
    from phasebdd.engine.bdd.conditioning import Conditioned
    from phasebdd.engine.elimination.contraction import Contraction
    from phasebdd.engine.modules import VariableGroups

_RESOLUTION = 1e-13
"""A difference of two conditioned sums that is below this share of them is rounding."""


class Layer(NamedTuple):
    diagram: Diagram
    contractions: Sequence[tuple[Contraction, list[int], bool]]
    """Each with the variables that it reads, and whether it is a module's, which gives one new variable."""


class Circuit:
    def __init__(self, variables: int, layers: Sequence[Layer], top: Diagram) -> None:
        self._layers, self.top = layers, top
        self._both_signs = [replace(d, roots=np.concatenate([d.roots, d.roots ^ 1])) for d, _ in layers]
        self.route = "decomposition" if layers else "diagram"
        self.kernel, self.variables = top.kernel, variables
        self.nodes = top.nodes + sum(layer.diagram.nodes for layer in layers)

    def solve(self, p: Table, q: Table) -> Table:
        """The probability of each root, of shape (roots, columns).

        `p` and `q`, of shape (variables, columns), are the probabilities that a variable is true and false.
        """
        return probabilities(self.top, *self._with_layers(p, q))

    def _with_layers(self, p: Table, q: Table) -> tuple[Table, Table]:
        for diagram, layer in zip(self._both_signs, self._layers, strict=True):
            true, false = np.split(probabilities(diagram, p[: diagram.variables], q[: diagram.variables]), 2)
            p, q = np.vstack([p, true]), np.vstack([q, false])
            for contraction, read, is_module in layer.contractions:
                roots = contraction.solve(p[read], q[read])
                # The graph's own roots are read only as true.
                p, q = (
                    np.vstack([p, roots[:1] if is_module else roots]),
                    np.vstack([q, roots[1:] if is_module else 0 * roots]),
                )
        return p, q

    def condition(self, p: Table, q: Table, weights: Table, variable_groups: VariableGroups) -> Conditioned:
        """As `bdd.conditioning.condition`. The sum is linear in each layer's results, so it carries down."""
        from phasebdd.engine.bdd.conditioning import Conditioned, condition

        p, q = self._with_layers(p, q)
        count = len(variable_groups)
        groups = [*variable_groups, *([number] for number in range(self.variables, len(p)))]
        place_of = {number: place for place, group in enumerate(groups) for number in group}
        top = condition(self.top, p, q, weights, groups)
        rows = np.array([top.if_true, top.if_false, top.swing, top.excess])
        end = len(p)
        for diagram, contractions in reversed(self._layers):
            for contraction, read, is_module in reversed(contractions):
                end -= 1 if is_module else len(weights)
                false, true = contraction.conditioned(
                    p[read], q[read], rows[:2, place_of[end]] if is_module else weights
                )
                swing = np.where(
                    np.abs(false - true) > _RESOLUTION * np.maximum(false, true), false - true, 0.0
                )
                found = np.array([true, false, swing, swing * q[read, 0]])
                rows[:, np.array([place_of[number] for number in read])[~np.isnan(true)]] = found[
                    :, ~np.isnan(true)
                ]
            end = diagram.variables
            above = rows[:3, [place_of[number] for number in range(end, end + len(diagram.roots))]]
            own = groups[: count + end - self.variables]
            lower = condition(diagram, p[:end], q[:end], np.ones(len(diagram.roots)), own, above)
            read_here = np.flatnonzero(~np.isnan(lower.if_true))
            rows[:, read_here] = np.array([lower.if_true, lower.if_false, lower.swing, lower.excess])[
                :, read_here
            ]
        return Conditioned(top.total, *rows[:, :count])


def flags_in(p: Table, q: Table) -> dict[int, bool]:
    """The variables that are certainly true, or certainly false, in every column."""
    true, false = ~np.asarray(q.any(axis=1)), ~np.asarray(p.any(axis=1))
    return {number: bool(true[number]) for number in (true | false).nonzero()[0].tolist()}
