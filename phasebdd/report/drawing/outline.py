"""An expression as a tree small enough to draw: named parts opened while they fit, the rest summed up."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from phasebdd.model.expressions import Expression, Operation, Operator, all_of
from phasebdd.model.mission import Mission, Network

T = TypeVar("T")

_MOST_PARTS = 160
_MOST_OPENED_PARTS = 64
_MOST_ALTERNATIVES = 12
_DEEPEST = 8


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
    """The parts from the top downward, level by level."""

    parts: Sequence[Part]

    def references(self) -> list[str]:
        """The blocks and gates that were left closed."""
        return [part.name for part in self.parts if part.kind == "reference"]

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


def outline(mission: Mission, expression: Expression, *, failure_logic: bool) -> Outline:
    """The fullest outline that stays small. Only names in the expression's own logic are opened."""
    definitions = mission.gates if failure_logic else mission.blocks
    best = _Tracer(mission, definitions, 0).trace(expression)
    for levels in range(1, _DEEPEST):
        opened = _Tracer(mission, definitions, levels).trace(expression)
        if len(opened.parts) > _MOST_OPENED_PARTS or not opened.is_whole or opened == best:
            break
        best = opened
    return best


class _Tracer:
    """Lists an expression's parts breadth first, opening `levels` of names."""

    def __init__(
        self, mission: Mission, definitions: Mapping[str, Expression | Network], levels: int
    ) -> None:
        self.mission = mission
        self.definitions = definitions
        self.levels = levels
        self.parts: list[Part] = []
        self.pending: list[tuple[Part, Operation, int, int]] = []

    def trace(self, expression: Expression) -> Outline:
        self._add(expression, 0, 0)
        for part, operation, level, depth in self.pending:
            room = max(_MOST_PARTS - len(self.parts), 0) if depth < _DEEPEST else 0
            if operation.operator == "vote":
                room = min(room, _MOST_ALTERNATIVES)
            count = len(operation.operands)
            shown = count if count <= room else max(min(room, count) - 1, 0) // 2
            part.operands = [self._add(item, level, depth + 1) for item in operation.operands[:shown]]
            if shown < count:
                part.operands.append(len(self.parts))
                self.parts.append(Part("omitted", f"… {count - shown:,} {'more' if shown else 'not drawn'}"))
        return Outline(self.parts)

    def _add(self, item: Expression, level: int, depth: int) -> int:
        name = ""
        if isinstance(item, str):
            name, definition = str(item), self.definitions.get(item)
            if level >= self.levels or definition is None or isinstance(definition, Network):
                self.parts.append(Part(self._kind_of(name), name))
                return len(self.parts) - 1
            item, level = all_of(definition) if isinstance(definition, str) else definition, level + 1
        part = Part(item.operator, name, item.minimum, len(item.operands))
        self.parts.append(part)
        self.pending.append((part, item, level, depth))
        return len(self.parts) - 1

    def _kind_of(self, name: str) -> Literal["component", "house", "reference"]:
        if name in self.mission.components:
            return "component"
        return "house" if name in self.mission.house_events else "reference"
