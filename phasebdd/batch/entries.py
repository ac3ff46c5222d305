"""The rows that a batch is to have, and the tasks that fill them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from phasebdd.batch.discovery import is_fault_tree
from phasebdd.batch.tasks import Options, Row, Task, digest_of, failure_in
from phasebdd.records import record

_VARIANTS_PER_TASK = 500


class Entry(NamedTuple):
    """A model, or a variant of one. With an `error` there is nothing to evaluate."""

    path: str
    error: str | None = None
    label: str | None = None
    changes: Mapping[str, float] | None = None
    place: str | None = None
    """Where the variant stands in its table."""

    def row(self, result: Row) -> Row:
        """The result, with whose it is."""
        if self.changes is None:
            return {"path": self.path, **result}
        if failure := failure_in(result):
            result = {"error": f"{self.place}: {failure}"}
        return {"path": self.path, "variant": self.label, "parameters": dict(self.changes), **result}


@record()
class Work:
    """For variants, `model` is the pattern of their tasks, and `structural` has the paths of steps."""

    entries: Sequence[Entry]
    options: Options
    model: Task | None = None
    structural: Sequence[str] = ()
    warnings: Sequence[str] = ()

    def key(self, entry: Entry) -> str:
        """Names all that an entry's result depends on, but for the content of its files."""
        task = self.task(entry)
        return digest_of(task.options.digest, task.paths, sorted((entry.changes or {}).items()))

    def task(self, entry: Entry) -> Task:
        """The task of the entry's model."""
        options = self.options if is_fault_tree(entry.path) else self._for_missions
        return self.model or Task((entry.path,), options)

    @cached_property
    def _for_missions(self) -> Options:
        return replace(self.options, top=None, mission_time=None)

    def tasks(self, indices: Iterable[int]) -> Iterator[tuple[Sequence[int], Task]]:
        """Tasks for these entries, each with the entries that its rows belong to."""
        if self.model is None:
            yield from (([index], self.task(self.entries[index])) for index in indices)
            return
        alike: dict[tuple[float | None, ...], list[int]] = {}
        for index in indices:
            alike.setdefault(tuple(map(self._changes(index).get, self.structural)), []).append(index)
        # The size does not depend on the number of jobs, so that neither can any digit.
        size = _VARIANTS_PER_TASK if self.options.takes_arrays else 1
        for group in alike.values():
            for start in range(0, len(group), size):
                some = group[start : start + size]
                yield (
                    some,
                    Task(self.model.paths, self.options, list(map(self._changes, some)), self.model.sources),
                )

    def _changes(self, index: int) -> Mapping[str, float]:
        return self.entries[index].changes or {}
