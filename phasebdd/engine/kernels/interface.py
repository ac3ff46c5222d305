"""What the engine asks of a BDD package."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from phasebdd.engine.bdd.diagram import Indices
from phasebdd.limits import checkpoint

Node = TypeVar("Node", bound=Hashable)


class OverBudget(Exception):
    """An operation gave up, because it needed more new nodes than `Kernel.allowance`."""


class OutOfRoom(Exception):
    """A manager of fixed capacity is full. The work must start again in one with more room."""


class Exported(NamedTuple):
    """BDDs outside their kernel. Literal 0 is false, 1 is true, and node `i` is literal `2 + 2i`."""

    level: Indices
    high: Indices
    low: Indices
    roots: Indices


class Kernel(ABC):
    """One manager of BDDs over the variables 0, 1, 2, ..., in that order from the top.

    A function is an integer handle, and `handle ^ 1` is its negation. Each handle that a method
    returns belongs to the caller, until `release` or `close`.
    """

    true: int
    spent: int = 0
    """The nodes that all operations so far have made."""
    allowance: int = 1 << 30
    """The value of `spent` at which an operation may give up and raise `OverBudget`."""

    @abstractmethod
    def variable(self, level: int) -> int: ...

    @abstractmethod
    def and_(self, left: int, right: int) -> int: ...

    def xor(self, left: int, right: int) -> int:
        return self.ite(left, right ^ 1, right)

    @abstractmethod
    def ite(self, test: int, high: int, low: int) -> int: ...

    @abstractmethod
    def release(self, function: int) -> None: ...

    @abstractmethod
    def export(self, roots: Sequence[int]) -> Exported: ...

    @abstractmethod
    def interrupt(self) -> None:
        """From another thread: make the running operation, or the next, raise `OverBudget`."""

    @abstractmethod
    def close(self) -> None:
        """Free the manager with all its functions."""


def export_by_walking(
    roots: Sequence[Node],
    constants: tuple[Node, Node],
    negate: Callable[[Node], Node],
    expand: Callable[[Node], tuple[int, Node, Node]],
) -> Exported:
    """Export one node at a time. `expand` gives a function's top level and its two cofactors."""
    literals = {constants[0]: 0, constants[1]: 1}
    found: list[Node] = []

    def literal_of(function: Node) -> int:
        literal = literals.get(function)
        if literal is None:
            found.append(function)
            literal = literals[function] = 2 * len(found)
            literals[negate(function)] = literal + 1
        return literal

    root_literals = [literal_of(root) for root in roots]
    rows: list[int] = []
    for function in found:  # The list grows as the walk goes on.
        checkpoint()
        level, high, low = expand(function)
        rows += (level, literal_of(high), literal_of(low))
    levels, highs, lows = np.array(rows, dtype=np.intp).reshape(-1, 3).T
    return Exported(levels, highs, lows, np.array(root_literals, dtype=np.intp))
