"""An expression as a tree small enough to draw: named parts opened while they fit, the rest summed up."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from phasebdd.model.expressions import Expression, Operation, Operator, all_of
from phasebdd.model.mission import Mission, Network

T = TypeVar("T")

_MOST_PARTS = 120
_OVERRUN = 30
_MOST_ALTERNATIVES = 20
_ALTERNATIVES_OF_MANY = 6
_DEEPEST = 10


@dataclass
class Part:
    """A name or an operator. `reference` is a block or gate drawn elsewhere, and `omitted` is not drawn."""

    kind: Operator | Literal["component", "house", "reference", "omitted"]
    name: str = ""
    minimum: int = 0
    operand_count: int = 0
    operands: list[int] = field(default_factory=list)
    """Places in the outline, all after this part's own."""


@dataclass(frozen=True)
class Outline:
    """The top comes first, and each part before its operands."""

    parts: Sequence[Part]

    def references(self) -> list[str]:
        """The blocks and gates that were left closed."""
        return [part.name for part in self.parts if part.kind == "reference"]

    def opened(self) -> list[str]:
        return [part.name for part in self.parts if part.name and part.operands]

    @property
    def is_whole(self) -> bool:
        return all(part.kind != "omitted" for part in self.parts)

    def build(self, make: Callable[[Part, list[T], int], T]) -> T:
        """The top's shape, where `make` takes a part, its operands' shapes and its depth."""
        depths = [0] * len(self.parts)
        for place, part in enumerate(self.parts):
            for operand in part.operands:
                depths[operand] = depths[place] + 1
        made: dict[int, T] = {}
        for place in reversed(range(len(self.parts))):
            part = self.parts[place]
            made[place] = make(part, [made.pop(operand) for operand in part.operands], depths[place])
        return made[0]


def outlines(
    mission: Mission, expression: Expression, drawn: Container[str], *, failure_logic: bool
) -> Iterator[Outline]:
    """Ever fuller outlines. Each opens one more level of the names in its own logic that are not `drawn`."""
    last = _Tracer(mission, drawn, failure_logic, 0).trace(expression)
    yield last
    for levels in range(1, _DEEPEST):
        opened = _Tracer(mission, drawn, failure_logic, levels).trace(expression)
        if not opened.is_whole or opened == last:
            return
        yield (last := opened)


class _Tracer:
    """Lists an expression's parts depth first, opening `levels` of names, until there is no more room."""

    def __init__(self, mission: Mission, drawn: Container[str], failure_logic: bool, levels: int) -> None:
        self.mission = mission
        self.drawn = drawn
        self.failure_logic = failure_logic
        self.levels = levels
        self.parts: list[Part] = []
        self.opened: set[str] = set()
        self.pending: list[tuple[Part, Operation, int]] = []

    def trace(self, expression: Expression) -> Outline:
        self._add(expression, 0)
        while self.pending:
            part, operation, level = self.pending[-1]
            shown, place = len(part.operands), len(self.parts)
            left = part.operand_count - shown
            if left and self._has_room(part):
                part.operands.append(place)
                self._add(operation.operands[shown], level)
                continue
            if left:
                part.operands.append(place)
                self.parts.append(Part("omitted", f"… {left:,} {'more' if shown else 'not drawn'}"))
            self.pending.pop()
        return Outline(self.parts)

    def _has_room(self, part: Part) -> bool:
        """An inner part may run over, so that most of them are either whole or missing."""
        # A fault tree folds a gate's inputs into rows, but a block diagram stacks its alternatives.
        is_tall = not self.failure_logic and part.kind != "and" and part.operand_count > _MOST_ALTERNATIVES
        if is_tall and len(part.operands) >= _ALTERNATIVES_OF_MANY:
            return False
        most = _MOST_PARTS if len(self.pending) == 1 else _MOST_PARTS + _OVERRUN
        return len(self.parts) < most and len(self.pending) <= _DEEPEST

    def _add(self, item: Expression, level: int) -> None:
        name = ""
        if isinstance(item, str):
            name = str(item)
            definition = (self.mission.gates if self.failure_logic else self.mission.blocks).get(name)
            stays_closed = level >= self.levels or name in self.opened or name in self.drawn
            if stays_closed or definition is None or isinstance(definition, Network):
                self.parts.append(Part(self._kind_of(name), name))
                return
            self.opened.add(name)
            item, level = all_of(definition) if isinstance(definition, str) else definition, level + 1
        self.parts.append(Part(item.operator, name, item.minimum, len(item.operands)))
        self.pending.append((self.parts[-1], item, level))

    def _kind_of(self, name: str) -> Literal["component", "house", "reference"]:
        if name in self.mission.components:
            return "component"
        return "house" if name in self.mission.house_events else "reference"
