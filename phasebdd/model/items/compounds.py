"""What a block or gate must offer when it is not a plain expression."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

from phasebdd.model.expressions import Expression


class Compound(ABC):
    """A kind of block or gate. It is registered among the `compounds` of its section in `Specification`."""

    KEY: ClassVar[str]
    """The key under which a file gives its fields; empty if they stand in the gate's own mapping."""
    MARKS: ClassVar[tuple[str, ...]] = ()
    """With no `KEY`: the keys that tell this kind from others."""

    @abstractmethod
    def expressions(self) -> list[Expression]:
        """The expressions, or names, that its state is read from."""


def expressions_of(definition: Expression | Compound) -> list[Expression]:
    """The expressions that a block or gate is made of."""
    return definition.expressions() if isinstance(definition, Compound) else [definition]
