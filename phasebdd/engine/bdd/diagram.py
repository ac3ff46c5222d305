"""A decision diagram that has left its kernel: flat arrays, ready to be traversed."""

from __future__ import annotations

from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from phasebdd.records import record

Indices: TypeAlias = NDArray[np.intp]
Table: TypeAlias = NDArray[np.float64]


@record()
class Diagram:
    """Ordered BDDs, one for each module, in one table of literals.

    Literal 0 is false and 1 is true. Variable `v` is literal `2 + 2v`, and node `i` is literal
    `2 + 2 * variables + 2i`. Adding 1 negates a literal. A node stands for `high if test else low`.
    Its `test` is a variable, or the root of another module, independent of all else.
    `high`, `low` and `roots` hold constants and nodes of their own module, never bare variables.
    """

    kernel: str
    variables: int
    test: Indices
    high: Indices
    low: Indices
    module: Indices
    """The module that each node belongs to. Module 0 holds `roots`."""
    level: Indices
    """The place of each node's test in its module's order: it grows from a node to its children."""
    steps: Indices
    """Bounds from 0 to the number of nodes. Nodes between two bounds read only nodes before the first."""
    roots: Indices

    @property
    def nodes(self) -> int:
        return len(self.test)

    @property
    def first_node(self) -> int:
        """The literal of node 0."""
        return 2 + 2 * self.variables

    @cached_property
    def prepared(self) -> dict[bytes, Any]:
        """Where a traversal keeps what it has worked out about this diagram, for the next one."""
        return {}
