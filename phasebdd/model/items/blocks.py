"""Blocks that are more than an expression: networks and standby groups."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from phasebdd.model.declarations import (
    FLAG,
    NAME,
    NOTHING,
    SHARE,
    SUCCESS_LOGIC,
    ByName,
    Item,
    ListOf,
    Whole,
    declared,
    description_key,
    key,
    source_key,
)
from phasebdd.model.expressions import Expression
from phasebdd.model.items.components import MAX_COPIES
from phasebdd.model.items.compounds import Compound
from phasebdd.model.numbers.values import Value

_ACTIVE = Whole(0, MAX_COPIES, "units in use")


@declared()
class Link:
    """A link of a network. It carries while `needs` holds, and always if that is None."""

    start: str = key(NAME, "One end of the link.", spelling="from")
    end: str = key(NAME, "The other end of the link.", spelling="to")
    needs: Expression | None = key(SUCCESS_LOGIC, "What must work for it to carry.", default=None)
    directed: bool = key(FLAG, "Whether it carries only from its first node to its second.", default=False)
    description: str = description_key(default="")

    SHORT_SCHEMA: ClassVar[Mapping[str, Any]] = {"type": "array", "minItems": 2, "maxItems": 3}

    @staticmethod
    def spelt_out(written: Any) -> Any:
        if isinstance(written, list | tuple) and len(written) in (2, 3):
            return dict(zip(("from", "to", "needs"), written, strict=False))
        if not isinstance(written, Mapping):
            raise ValueError("a link is [from, to, component], or a mapping with 'from', 'to' and 'needs'")
        return written

    @staticmethod
    def shortened(stated: dict[str, Any]) -> Any:
        return list(stated.values()) if stated.keys() <= {"from", "to", "needs"} else stated


@declared()
class Network(Compound):
    """A block that works while some path leads from `source` to `sink`.

    `nodes` gives what a node needs in order to pass anything on; any other node never fails.
    """

    KEY = "network"

    source: str = key(NAME, "The node where paths start.")
    sink: str = key(NAME, "The node that must be reached.")
    links: Sequence[Link] = key(ListOf(Item(Link)), "Each is [from, to, needs] or a mapping.")
    nodes: Mapping[str, Expression] = key(
        ByName(SUCCESS_LOGIC), "What a node needs in order to pass anything on.", default=NOTHING
    )

    def expressions(self) -> list[Expression]:
        return [*(link.needs for link in self.links if link.needs is not None), *self.nodes.values()]

    @staticmethod
    def shortened(stated: dict[str, Any]) -> Any:
        links = stated["links"]
        if not all(isinstance(link, dict) and link.get("directed") for link in links):
            return stated
        plain = [Link.shortened({k: v for k, v in link.items() if k != "directed"}) for link in links]
        return (
            {"source": stated["source"], "sink": stated["sink"], "directed": True} | stated | {"links": plain}
        )


@declared()
class ActiveInPhase:
    """How many of a standby group's units are in use during one phase."""

    active: int = key(_ACTIVE, "How many units are in use at once.")
    description: str = description_key(default="", kw_only=True)


@declared()
class Standby(Compound):
    """A block whose spare units wait until they are needed. It works while `active` units are available."""

    KEY = "standby"

    units: Sequence[Expression] = key(ListOf(SUCCESS_LOGIC), "What each unit needs, in their order of use.")
    active: int = key(_ACTIVE, "How many units are in use at once; 1 unless given.", default=1, kw_only=True)
    dormancy: Value = key(
        SHARE, "The share of its ageing that a waiting component gets: 0 is cold, 1 is hot.", kw_only=True
    )
    switch_failure: Value = key(
        SHARE, "The probability that a unit is lost when it is called into use.", default=0.0, kw_only=True
    )
    phases: Mapping[str, ActiveInPhase] = key(
        ByName(Item(ActiveInPhase), "phases"),
        "What differs in a phase, or in a range A..B.",
        default=NOTHING,
        kw_only=True,
    )
    source: str | Mapping[str, str] = source_key(default="", kw_only=True)
    description: str = description_key(default="", kw_only=True)

    def expressions(self) -> list[Expression]:
        return list(self.units)

    def active_in(self, phase: str) -> int:
        return self.phases[phase].active if phase in self.phases else self.active
