"""An expression as a tree small enough to draw: named parts opened while they fit, the rest summed up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal, TypeAlias, TypeVar

from phasebdd.model.expressions import Expression, Operator, all_of
from phasebdd.model.items.dynamic_gate import KINDS, Kind
from phasebdd.model.mission import DynamicGate, Mission, Network, Standby
from phasebdd.records import record
from phasebdd.report.naming import family_of

T = TypeVar("T")

_MOST_PARTS = 120
_OVERRUN = 30
_MOST_ALTERNATIVES = 20
_ALTERNATIVES_OF_MANY = 6
_DEEPEST = 10
_FEWEST_COPIES_AS_ONE = 4

Drawable: TypeAlias = Expression | Standby | DynamicGate
_Operand: TypeAlias = tuple[Expression, int, bool]
"""With the number of its copies, and whether it waits."""


@dataclass
class Part:
    """A name or an operator. `reference` is a block or gate drawn elsewhere, and `omitted` is not drawn."""

    kind: Operator | Kind | Literal["component", "house", "reference", "omitted", "standby"]
    name: str = ""
    minimum: int = 0
    operand_count: int = 0
    operands: list[int] = field(default_factory=list)
    """Places in the outline, all after this part's own."""
    copies: int = 1
    """How many alike components it stands for."""
    waits: bool = False
    is_repeated: bool = False
    figure: str = ""
    anchor: str = ""

    @property
    def label(self) -> str:
        return self.name if self.copies == 1 else f"{family_of(self.name)} ×{self.copies:,}"


@record()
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
    mission: Mission, expression: Drawable, drawn: Container[str], *, failure_logic: bool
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
        self.pending: list[tuple[Part, list[_Operand], int]] = []

    def trace(self, expression: Drawable) -> Outline:
        self._add(expression, 0)
        while self.pending:
            part, operands, level = self.pending[-1]
            shown, place = len(part.operands), len(self.parts)
            if shown < len(operands) and self._has_room(part, len(operands)):
                part.operands.append(place)
                self._add(operands[shown][0], level)
                self.parts[place].copies, self.parts[place].waits = operands[shown][1:]
                continue
            if left := sum(copies for _, copies, _ in operands[shown:]):
                part.operands.append(place)
                self.parts.append(Part("omitted", f"… {left:,} {'more' if shown else 'not drawn'}"))
            self.pending.pop()
        reads = Counter(part.name for part in self.parts if part.kind != "omitted")
        for part in self.parts:
            part.is_repeated = reads[part.name] > 1 and part.kind in ("component", "reference")
        return Outline(self.parts)

    def _has_room(self, part: Part, operands: int) -> bool:
        """An inner part may run over, so that most of them are either whole or missing."""
        # A fault tree folds a gate's inputs into rows, but a block diagram stacks its alternatives.
        is_tall = not self.failure_logic and part.kind != "and" and operands > _MOST_ALTERNATIVES
        if is_tall and len(part.operands) >= _ALTERNATIVES_OF_MANY:
            return False
        most = _MOST_PARTS if len(self.pending) == 1 else _MOST_PARTS + _OVERRUN
        return len(self.parts) < most and len(self.pending) <= _DEEPEST

    def _add(self, item: Drawable, level: int) -> None:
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
        operands: Sequence[Expression]
        if isinstance(item, Standby):
            part, operands = Part("standby", name, item.active), item.units
        elif isinstance(item, DynamicGate):
            part, operands = Part(item.kind, name), item.inputs
        else:
            assert not isinstance(item, str)
            part, operands = Part(item.operator, name, item.minimum), item.operands
        part.operand_count = len(operands)
        self.parts.append(part)
        self.pending.append((part, list(self._runs(part, operands)), level))

    def _runs(self, part: Part, operands: Sequence[Expression]) -> Iterator[_Operand]:
        """The operands, with a run of one component's copies as one."""

        def likeness(place: int) -> tuple[object, bool]:
            operand = operands[place]
            original = self.mission.originals.get(operand) if isinstance(operand, str) else None
            return original or place, part.kind == "standby" and place >= part.minimum

        is_long = len(operands) >= _FEWEST_COPIES_AS_ONE and part.kind not in KINDS
        for (_, waits), run in groupby(range(len(operands)), likeness):
            alike = [operands[place] for place in run]
            if is_long and len(set(alike)) == len(alike):
                yield alike[0], len(alike), waits
            else:
                yield from ((operand, 1, waits) for operand in alike)

    def _kind_of(self, name: str) -> Literal["component", "house", "reference"]:
        if name in self.mission.components:
            return "component"
        return "house" if name in self.mission.house_events else "reference"
