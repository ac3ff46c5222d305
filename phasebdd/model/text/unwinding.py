"""Runs what reads like recursion on a stack of its own, so that depth costs no Python frames."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Steps: TypeAlias = Generator[Any, Any, T]
"""A generator that yields another such generator wherever it would call itself, and is sent its result."""


def unwind(start: Steps[T]) -> T:
    stack: list[Steps[Any]] = [start]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as finished:
            stack.pop()
            result = finished.value
    outcome: T = result
    return outcome
