"""From a task to its rows. Whatever goes wrong with one model or variant becomes its own error row."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np

from phasebdd import limits
from phasebdd.analysis.compiled import CompiledMission, compile_mission
from phasebdd.analysis.results.result import Result, map_numbers
from phasebdd.analysis.results.warnings import with_figure_warnings
from phasebdd.batch.settings import with_settings
from phasebdd.batch.sources import CarriedFiles, Lacking, digests
from phasebdd.batch.tasks import Outcome, Row, Task, digest_of
from phasebdd.batch.workers.supervision import hard_timeout
from phasebdd.errors import ModelError, PhaseBDDError
from phasebdd.evaluation import evaluate
from phasebdd.formats.files import Files
from phasebdd.formats.loading import load_from
from phasebdd.formats.native.file import NATIVE, format_of, read_native
from phasebdd.model.changes import changes_structure
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.values import Number
from phasebdd.model.what_if import with_changes, with_failed
from phasebdd.version import __version__

Variant = Mapping[str, float]


class Evaluator:
    """Keeps the last diagram of variants, for the tasks that follow. `announce` starts the parent's clock."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce
        self._loaded: tuple[str, Mission] | None = None
        self._compiled: tuple[Variant, CompiledMission | str] | None = None

    def run(self, task: Task) -> Outcome:
        if task.version != __version__:
            return task.failure(f"a worker has phasebdd {__version__}, and the batch needs {task.version}")
        files = Files() if task.sources is None else CarriedFiles(task.sources)
        try:
            if task.variants is not None:
                return Outcome(self._variants(task, task.variants, files), digests(task.sources or {}))
            with self._allowance(task):
                return Outcome([_evaluated(task, _load(task, files))], digests(files.contents))
        except Lacking as lacking:
            return Outcome((), {}, lacks=lacking.path)
        except Exception as error:
            return task.failure(_cause(error))._replace(
                files=digests(files.contents),
                spent=not isinstance(error, PhaseBDDError),
                only_defines=isinstance(error, ModelError) and _lacks_phases(task.paths[0], files),
            )

    @contextmanager
    def _allowance(self, task: Task) -> Iterator[None]:
        """The limits of one model."""
        self._announce()
        timeout = hard_timeout(task.options.method, task.options.timeout)
        with limits.limited(timeout=timeout, max_memory=task.max_memory()):
            yield

    def _variants(self, task: Task, variants: Sequence[Variant], files: Files) -> list[Row]:
        """Variants that share a structure, or a single one for a method that takes no arrays."""
        identity = digest_of(task.paths, task.options.digest, digests(task.sources or {}))
        with self._allowance(task):
            if self._loaded is None or self._loaded[0] != identity:
                self._loaded, self._compiled = (identity, _load(task, files)), None
            mission = self._loaded[1]
            if not task.options.takes_arrays:
                return [_evaluated(task, with_changes(mission, variant)) for variant in variants]
            structure = {path: n for path, n in variants[0].items() if changes_structure(mission, path)}
            compiled = self._compile(task, mission, structure)
        if isinstance(compiled, str):
            return list(task.failure(compiled).rows)
        alike: dict[tuple[str, ...], list[int]] = {}
        for place, variant in enumerate(variants):
            alike.setdefault(tuple(path for path in variant if path not in structure), []).append(place)
        rows: dict[int, Row] = {}
        for paths, places in alike.items():
            rows.update(self._traverse(task, compiled, paths, {place: variants[place] for place in places}))
        return [rows[place] for place in range(len(variants))]

    def _compile(self, task: Task, mission: Mission, structure: Variant) -> CompiledMission | str:
        """The diagram, or why there is none: a build that explodes is not worth a second try."""
        if self._compiled is None or self._compiled[0] != structure:
            self._compiled = None
            try:
                changed = with_changes(mission, structure) if structure else mission
                self._compiled = structure, compile_mission(changed, kernel=task.options.kernel)
            except PhaseBDDError as error:
                self._compiled = structure, _cause(error)
        return self._compiled[1]

    def _traverse(
        self, task: Task, compiled: CompiledMission, paths: Sequence[str], variants: Mapping[int, Variant]
    ) -> Iterator[tuple[int, Row]]:
        """All at once, and by halves where that fails, until the variants to blame stand alone."""
        groups = [list(variants)]
        while groups:
            places = groups.pop()
            columns = {path: np.array([variants[place][path] for place in places]) for path in paths}
            try:
                with self._allowance(task):
                    result = compiled.evaluate(columns)
            except PhaseBDDError as error:
                if len(places) == 1:
                    yield places[0], {"error": _cause(error)}
                else:
                    groups += [places[len(places) // 2 :], places[: len(places) // 2]]
            else:
                yield from zip(places, _rows(result, len(places)), strict=True)


def _load(task: Task, files: Files) -> Mission:
    options = task.options
    mission = load_from(
        files, task.paths, top=options.top, mission_time=options.mission_time, encoding=options.encoding
    )
    return with_failed(with_settings(mission, options.changes), options.failed)


def _lacks_phases(path: str, files: Files) -> bool:
    if format_of(path) in NATIVE and path in files.contents:
        with suppress(PhaseBDDError):
            return (
                read_native(path, files.read_unicode(path))[0]
                .keys()
                .isdisjoint(("phases", "initiating_events"))
            )
    return False


def _evaluated(task: Task, mission: Mission) -> Row:
    options = task.options
    row = evaluate(mission, timeout=options.timeout, **options.method_arguments()).to_dict()
    if options.lifetime:
        from phasebdd.analysis.over_time.lifetime import with_lifetime

        return with_lifetime(row, mission, options.lifetime)
    return row


def _cause(error: Exception) -> str:
    if isinstance(error, PhaseBDDError):
        return str(error)
    return f"phasebdd itself failed ({type(error).__name__}: {error}); please report this"


def _rows(result: Result, count: int) -> list[Row]:
    """A document for each entry of a result's arrays."""
    first = map_numbers(partial(_entry, 0), result)
    rows: list[Row] = _parted(first.to_dict(), result.to_dict(), count)
    for place in np.flatnonzero(np.resize((result.unreliability == 0) | bool(result.effectiveness), count)):
        own = map_numbers(partial(_entry, int(place)), result)
        rows[place]["warnings"] = list(with_figure_warnings(own).warnings)
    return rows


def _entry(place: int, number: Number) -> float:
    return float(np.ravel(number)[place % np.size(number)])


def _parted(first: Any, whole: Any, count: int) -> list[Any]:
    """`first` has the form of one row, and so tells an array of numbers from a list of parts."""
    if isinstance(first, float) and isinstance(whole, list):
        return whole
    if isinstance(first, dict) and first:
        columns = [_parted(item, whole[key], count) for key, item in first.items()]
        return [dict(zip(first, items, strict=True)) for items in zip(*columns, strict=True)]
    if isinstance(first, list):
        columns = [_parted(*pair, count) for pair in zip(first, whole, strict=True)]
        return [[column[place] for column in columns] for place in range(count)]
    return [whole] * count
