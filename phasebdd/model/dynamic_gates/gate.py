"""A dynamic gate, as it stands among a mission's `gates`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from phasebdd.model.numbers.values import Value

Kind: TypeAlias = Literal["spare", "pand", "por", "fdep", "seq", "mutex"]
KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True)
class DynamicGate:
    """A gate whose `inputs` are names, in an order that matters. A file writes it as `{KIND: [INPUTS]}`.

    `spare` uses its first input and then claims the others. `pand` fails when all have failed from left to
    right, and `por` when the first fails before any other. `fdep` fails the others after its first input.
    `seq` lets them fail only from left to right, and `mutex` lets only one fail.
    """

    kind: Kind
    inputs: Sequence[str]
    exclusive: bool = False
    """For `pand` and `por`: failing at the same moment is out of order."""
    probability: Value | None = None
    """For `fdep`: the probability that the trigger has its effect, drawn once for all the dependents."""

    @property
    def has_output(self) -> bool:
        """Whether it can be read. The others only act on their inputs."""
        return self.kind not in ("fdep", "mutex")
