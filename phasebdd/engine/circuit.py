"""The engine's main entry: Boolean roots compiled to an arithmetic circuit for their probabilities."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from phasebdd.engine.bdd.diagram import Diagram, Table
from phasebdd.engine.bdd.traversal import probabilities
from phasebdd.engine.compiler import compile_diagram
from phasebdd.engine.graph import Graph
from phasebdd.engine.modules import VariableGroups


class Circuit:
    """Sums and products that give the roots' probabilities from those of the variables."""

    def __init__(self, diagram: Diagram) -> None:
        self._diagram = diagram
        self.route = "diagram"
        self.kernel = diagram.kernel
        self.variables = diagram.variables
        self.nodes = diagram.nodes

    def solve(self, p: Table, q: Table) -> Table:
        """The probability of each root, of shape (roots, columns).

        `p` and `q`, of shape (variables, columns), are the probabilities that a variable is true and false.
        """
        return probabilities(self._diagram, p, q)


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
) -> Circuit:
    """The circuit of these roots; see `compile_diagram` for the arguments that they share.

    `flags` is a hint: the variables, by number, that are expected to be certainly true or false.
    """
    return Circuit(
        compile_diagram(
            graph,
            roots,
            variable_groups=variable_groups,
            other_orders=other_orders,
            keep_groups=keep_groups,
            whole=whole,
            kernel=kernel,
        )
    )


def flags_in(p: Table, q: Table) -> dict[int, bool]:
    """The variables that are certainly true, or certainly false, in every column."""
    true, false = ~q.any(axis=1), ~p.any(axis=1)
    return {number: bool(true[number]) for number in (true | false).nonzero()[0].tolist()}
