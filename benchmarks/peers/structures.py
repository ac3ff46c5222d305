"""Reads the structures of a generated mission for a peer, with Python's own parser."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def parse(text: str) -> ast.expr:
    return ast.parse(re.sub(r"(\d+) of \(", r"at_least(\1, ", text), mode="eval").body


def fold(node: ast.expr, name: Callable[[str], T], vote: Callable[[int, list[T]], T]) -> T:
    """The value of a structure. An `and` is a vote that needs all its operands, and an `or` needs one."""
    if isinstance(node, ast.Name):
        return name(node.id)
    if isinstance(node, ast.BoolOp):
        operands = node.values
        minimum = len(operands) if isinstance(node.op, ast.And) else 1
    elif isinstance(node, ast.Call):
        minimum, operands = ast.literal_eval(node.args[0]), node.args[1:]
    else:
        raise ValueError(f"cannot read {ast.unparse(node)}")
    return vote(minimum, [fold(operand, name, vote) for operand in operands])


def names_read(structure: ast.expr, blocks: dict[str, ast.expr]) -> set[str]:
    """The components and blocks that a structure reads, directly or through blocks."""
    found: set[str] = set()
    pending = [structure]

    def visit(name: str) -> None:
        if name not in found and name in blocks:
            pending.append(blocks[name])
        found.add(name)

    while pending:
        fold(pending.pop(), visit, lambda minimum, operands: None)
    return found
