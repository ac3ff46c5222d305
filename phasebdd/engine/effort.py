"""Counts work in nodes, so that giving up on it does not depend on the clock.

Work of other kinds is charged as the nodes that take about as long to make.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass

from phasebdd.errors import LimitError
from phasebdd.limits import current_budget, limited

_SPARE_MEMORY_SHARE = 0.3


@dataclass
class Account:
    allowed: float
    spent: float = 0.0


_account: ContextVar[Account | None] = ContextVar("account", default=None)


def charge(nodes: float) -> None:
    if account := _account.get():
        account.spent += nodes


def effort_spent() -> float:
    """In the innermost attempt."""
    account = _account.get()
    return account.spent if account else 0.0


def effort_left() -> float:
    account = _account.get()
    return account.allowed - account.spent if account else math.inf


def check_effort() -> None:
    if effort_left() <= 0:
        raise LimitError("the attempt has used up its effort")


@contextmanager
def attempt(nodes: float) -> Iterator[Account]:
    """Give up on the block after this effort, at a limit, or while some memory is left for what follows."""
    budget = current_budget()
    max_memory = budget.max_memory - int(_SPARE_MEMORY_SHARE * max(budget.bytes_left(), 0))
    account = Account(min(nodes, effort_left()))
    token = _account.set(account)
    try:
        with suppress(LimitError), limited(max_memory=max_memory):
            yield account
    finally:
        _account.reset(token)
        charge(account.spent)
