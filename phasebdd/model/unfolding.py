"""An event tree with its transfers followed, as a list of the lines that a drawing of it has."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from phasebdd.errors import LimitError
from phasebdd.limits import checkpoint
from phasebdd.model.declarations import NOTHING, KeyPath
from phasebdd.model.expressions import Expression, Operation
from phasebdd.model.items.event_trees import Branch

if TYPE_CHECKING:
    from phasebdd.model.items.specification import Specification


MAX_LINES = 200_000


class Condition(NamedTuple):
    """An expression in failure logic, read with some house events set."""

    expression: Expression
    house_events: frozenset[tuple[str, bool]]


@dataclass(eq=False)
class Line:
    """A branch as one way reaches it. `state` is the answer to the fork before it, if there is one."""

    branch: Branch
    keys: KeyPath
    before: Line | None
    state: str = ""
    conditions: list[Condition] = field(default_factory=list)
    following: list[Line] = field(default_factory=list)

    def path(self) -> list[Line]:
        """The lines from the start of the tree to this one."""
        lines = [self]
        while lines[-1].before is not None:
            lines.append(lines[-1].before)
        return lines[::-1]

    def answers(self) -> tuple[tuple[str, str], ...]:
        """Each functional event on the way here, with its state."""
        asked = ((line.before and line.before.branch.ask, line.state) for line in self.path())
        return tuple((event, state) for event, state in asked if event and state)


def unfold(
    start: Branch, keys: KeyPath, trees: Mapping[str, Branch], occurred: Mapping[str, bool]
) -> list[Line]:
    """Every line, from the top of the drawing down, each before those that follow it.

    `occurred` has the house events that are set before the tree starts.
    """
    lines = []
    pending = [(Line(start, keys, None), dict(occurred))]
    while pending:
        checkpoint()
        line, occurred = pending.pop()
        lines.append(line)
        if len(lines) > MAX_LINES:
            raise LimitError(
                f"with its transfers followed, the event tree has more than {MAX_LINES:,} branches"
            )
        branch = line.branch
        occurred = {**occurred, **branch.house_events}
        setting = frozenset(occurred.items())
        if branch.when is not None:
            line.conditions.append(Condition(branch.when, setting))
        if branch.tree is not None:
            line.following.append(Line(trees[branch.tree], ("event_trees", branch.tree), line))
        for inner, state, following in branch.forks():
            line.following.append(Line(following, (*line.keys, *inner), line, state))
            if branch.ask is not None and not branch.paths:
                answer = branch.ask if state == "failure" else Operation("not", (branch.ask,))
                line.following[-1].conditions.append(Condition(answer, setting))
        pending += [(following, occurred) for following in reversed(line.following)]
    return lines


def expressions_asked(model: Specification) -> Iterator[Expression]:
    """What the model's event trees read, as a phase reads its structure."""
    for tree in model.event_trees.values():
        for _, branch in tree.walk():
            if branch.when is not None:
                yield branch.when
            if branch.ask is not None and not branch.paths:
                yield branch.ask


def lines_by_event(model: Specification, occurred: Mapping[str, bool] = NOTHING) -> dict[str, list[Line]]:
    """For each initiating event, its tree's lines. `occurred` has the house events that differ."""
    return {
        name: unfold(model.event_trees[event.tree], ("event_trees", event.tree), model.event_trees, occurred)
        for name, event in model.initiating_events.items()
    }


def is_in_end_state(model: Specification, state: str, event: str, sequence: str) -> bool:
    return sequence in model.end_states[state] or f"{event}.{sequence}" in model.end_states[state]
