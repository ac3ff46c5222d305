"""How tables name a model's items: alike copies as one row, and an id with its label."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from phasebdd.model.mission import Mission

_SERIAL = re.compile(r"\d+[a-zA-Z]?\b|\d+|_[a-zA-Z]$")
_COPY_NUMBER = re.compile(r"(?<=\.)[1-9]\d*(?=\.|$)")


class AlikeItems(NamedTuple):
    """Copies of one item whose figures are the same, or a single item."""

    names: list[str]

    def __str__(self) -> str:
        first = self.names[0]
        return first if len(self.names) == 1 else f"{family_of(first)} ×{len(self.names):,}"


def family_of(name: str) -> str:
    """The name without its copy numbers: `thruster` for `thruster.3`, `string.*.pump` for `string.2.pump`."""
    return _COPY_NUMBER.sub("*", name).removesuffix(".*")


def alike_items(names: Iterable[str], figures: Callable[[str], Hashable]) -> list[AlikeItems]:
    """The items in their order, with each copy joined to the first one that shows the same figures."""
    groups: dict[Hashable, AlikeItems] = {}
    for name in names:
        family = family_of(name)
        groups.setdefault((family, family == name, figures(name)), AlikeItems([])).names.append(name)
    return list(groups.values())


def label_of(mission: Mission, name: str) -> str:
    """The first line of the description of a component, common cause, block or gate."""
    item = mission.components.get(name) or mission.common_causes.get(name)
    described = (mission.descriptions.get((section, name), "") for section in ("blocks", "gates"))
    text = item.description if item else next(filter(None, described), "")
    label = text.strip().partition("\n")[0]
    return "" if label == name else label


def likeness(mission: Mission, name: str) -> Hashable:
    """Equal for components with the same numbers whose names differ only in a number or a last letter."""
    component = mission.components.get(name)
    return (_SERIAL.sub("", name), component and repr(replace(component, description="")))


def alike_components(
    mission: Mission, names: Iterable[str], figures: Callable[[str], Hashable]
) -> list[list[str]]:
    """As `alike_items`, and also for components that were written out one by one."""
    groups: dict[Hashable, list[str]] = {}
    for name in names:
        groups.setdefault((likeness(mission, name), figures(name)), []).append(name)
    return list(groups.values())


def as_one(names: Sequence[str]) -> str:
    """Such as `thruster ×12`, `rx_a, rx_b` or `twta1 … twta8 ×8`."""
    if len(set(map(family_of, names))) == 1:
        return str(AlikeItems(list(names)))
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} … {names[-1]} ×{len(names):,}"
