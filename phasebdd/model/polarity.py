"""Whether an expression is written coherently: with no component under an odd number of `not`, or `xor`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from phasebdd.model.expressions import Expression
from phasebdd.model.items.compounds import expressions_of
from phasebdd.model.items.specification import Specification


def reads_negated(model: Specification, expressions: Iterable[Expression | None]) -> Iterator[bool]:
    """For each expression, whether it reads some component negated."""
    cleared: set[tuple[str | int, bool]] = set()
    for expression in expressions:
        seen: set[tuple[str | int, bool]] = set()
        pending = [] if expression is None else [(expression, False)]
        while pending:
            item, negated = pending.pop()
            key = (item if isinstance(item, str) else id(item), negated)
            if key in seen or key in cleared:
                continue
            if negated and isinstance(item, str) and item in model.components:
                yield True
                break
            seen.add(key)
            pending.extend(_inputs(model, item, negated))
        else:
            cleared |= seen
            yield False


def _inputs(model: Specification, item: Expression, negated: bool) -> Iterator[tuple[Expression, bool]]:
    if isinstance(item, str):
        definition = model.blocks.get(item, model.gates.get(item))
        return ((part, negated) for part in ([] if definition is None else expressions_of(definition)))
    signs = (False, True) if item.operator == "xor" else (negated ^ (item.operator == "not"),)
    return ((operand, sign) for operand in item.operands for sign in signs)
