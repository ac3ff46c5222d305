"""A dynamic gate, as it stands among a mission's `gates`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias, get_args

from phasebdd.model.declarations import FLAG, SHARE, Choice, References, declared, key
from phasebdd.model.expressions import Expression
from phasebdd.model.items.compounds import Compound
from phasebdd.model.numbers.values import Value

Kind: TypeAlias = Literal["spare", "pand", "por", "fdep", "seq", "mutex"]
KINDS: tuple[Kind, ...] = get_args(Kind)


@declared()
class DynamicGate(Compound):
    """A gate whose `inputs` are names, in an order that matters. A file writes it as `{KIND: [INPUTS]}`.

    `spare` uses its first input and then claims the others. `pand` fails when all have failed from left to
    right, and `por` when the first fails before any other. `fdep` fails the others after its first input.
    `seq` lets them fail only from left to right, and `mutex` lets only one fail.
    """

    KEY = ""
    MARKS = KINDS

    kind: Kind = key(Choice(KINDS), "What the gate does.")
    inputs: Sequence[str] = key(References("things"), "Its inputs, in order.")
    exclusive: bool = key(FLAG, "For pand and por: failing together is out of order.", default=False)
    probability: Value | None = key(
        SHARE, "For fdep: the probability that the trigger acts, on all its dependents.", default=None
    )

    @property
    def has_output(self) -> bool:
        """Whether it can be read. The others only act on their inputs."""
        return self.kind not in ("fdep", "mutex")

    def expressions(self) -> list[Expression]:
        return list(self.inputs)

    @staticmethod
    def spelt_out(written: Mapping[str, Any]) -> dict[str, Any]:
        kind, *others = (word for word in written if word in (*KINDS, "kind", "inputs"))
        if others:
            raise ValueError(f"give '{kind}' or '{others[0]}', not both")
        return {"kind": kind, "inputs": written[kind]} | {k: v for k, v in written.items() if k != kind}

    @staticmethod
    def shortened(stated: dict[str, Any]) -> dict[str, Any]:
        return {stated.pop("kind"): stated.pop("inputs")} | stated
