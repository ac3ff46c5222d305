"""Many models, or many variants of one, evaluated so that no failure costs more than its own row."""

from __future__ import annotations

import os
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import TypeAlias

from phasebdd import limits
from phasebdd.analysis.results.requirements import LIFETIME_PARTS, Requirement, parse_requirement
from phasebdd.batch.discovery import find_models, identity_of, is_fault_tree
from phasebdd.batch.entries import Entry, Work
from phasebdd.batch.fingerprints import has_fingerprints, provenance, records_in
from phasebdd.batch.journal import Journal, Record, journal_path, open_journal
from phasebdd.batch.outputs import check_output, write_rows
from phasebdd.batch.sources import digest, read_source
from phasebdd.batch.tasks import Options, Row, failure_in
from phasebdd.batch.workers.pools import open_pool
from phasebdd.errors import ModelError
from phasebdd.formats.output import whole_file

PathLike: TypeAlias = str | os.PathLike[str]

_UNFINISHED = -1
_DIGESTS_REMEMBERED = 256


@dataclass
class BatchResult:
    """How a batch went. `rows` holds its rows only if it had no file to write them to."""

    total: int
    kept: int = 0
    """The rows that an earlier run had finished."""
    failed: int = 0
    unmet: int = 0
    """The rows that missed a requirement."""
    warnings: tuple[str, ...] = ()
    rows: list[Row] = field(default_factory=list, repr=False)

    @property
    def ok(self) -> bool:
        return not (self.failed or self.unmet)


def evaluate_batch(
    paths: PathLike | Iterable[PathLike],
    out: PathLike | None = None,
    *,
    variants: PathLike | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    resume: bool = False,
    require: str | Iterable[str] = (),
    changes: Mapping[str, float | str] | None = None,
    method: str = "bdd",
    immediate_abort: bool = False,
    samples: int | None = None,
    seed: int | None = None,
    kernel: str | None = None,
    top: str | None = None,
    mission_time: float | str | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    progress: limits.Progress | None = None,
    on_row: Callable[[Row], None] | None = None,
    encoding: str | None = None,
    failed: str | Iterable[str] = (),
    lifetime: bool = False,
) -> BatchResult:
    """Evaluate the models in files, folders and globs, or one model for each row of a table of `variants`.

    The rows go to `out` (.jsonl, .csv or .xlsx), or else into the result. The work is done by `jobs`
    processes, or through any `concurrent.futures` executor, whose workers need no access to the files. The
    limits are for each model. `progress` hears as rows finish, and `on_row` gets each at the end, in order.
    `lifetime` adds the figures of that function to each row; one that is required is added anyway.
    Raises `ModelError` only if the call is wrong: a model that is wrong gets a row with an `error`.
    """
    requirements = [parse_requirement(text) for text in ([require] if isinstance(require, str) else require)]
    options = Options(
        method=method,
        immediate_abort=immediate_abort,
        samples=samples,
        seed=seed,
        kernel=kernel,
        changes={path: str(value) for path, value in (changes or {}).items()},
        top=top,
        mission_time=mission_time,
        timeout=timeout,
        max_memory=max_memory,
        encoding=encoding,
        failed=(failed,) if isinstance(failed, str) else tuple(failed),
        lifetime=(*LIFETIME_PARTS * lifetime, *(r.path for r in requirements if r.part in LIFETIME_PARTS)),
    )
    options.check()
    if not isinstance(jobs, int) or jobs < 1:
        raise ModelError(f"jobs must be a whole number, 1 or more, not {jobs!r}")
    if resume and out is None:
        raise ModelError("only a batch with an output file can be resumed")
    target = None if out is None else Path(out)
    work = _find_work([paths] if isinstance(paths, str | os.PathLike) else paths, variants, target, options)
    with open_journal(target) as journal:
        run = _Run(work, journal, target, requirements)
        kept = run.keep_finished() if resume else 0
        try:
            run.evaluate_the_rest(jobs, executor, progress or (lambda done, total: None))
        except KeyboardInterrupt as interrupt:
            if target is not None:
                interrupt.add_note("the finished rows are kept for --resume")
            raise
        run.drop_included()
        run.write()
        result = BatchResult(len(run.offsets), kept, warnings=tuple(run.warnings))
        for row in run.rows():
            result.failed += failure_in(row) is not None
            result.unmet += "unmet" in row
            if target is None:
                result.rows.append(row)
            if on_row is not None:
                on_row(row)
        run.tidy()
    return result


def _find_work(
    paths: Iterable[PathLike], variants: PathLike | None, out: Path | None, options: Options
) -> Work:
    own_files = [] if out is None else [str(out), str(journal_path(out))]
    models = find_models([os.fspath(path) for path in paths], own_files)
    if variants is None:
        _refuse_idle_options(models, options)
        work = Work([Entry(path, error) for path, error in models.items()], options)
    else:
        from phasebdd.batch.variants import read_variants

        _protect([os.fspath(variants)], out)
        with limits.limited():
            work = read_variants(list(models), os.fspath(variants), options)
    if out is not None:
        check_output(out, len(work.entries))
    return work


def _refuse_idle_options(paths: Iterable[str], options: Options) -> None:
    for option, value in (("--top", options.top), ("--mission-time", options.mission_time)):
        if value is not None and not any(map(is_fault_tree, paths)):
            raise ModelError(f"{option} is for fault trees, and the batch has none")


def _protect(inputs: Iterable[str], out: Path | None) -> None:
    """A table of variants or a parts list ends as an output may."""
    for path in inputs:
        if out and path.lower().endswith(out.suffix.lower()) and Path(path).resolve() == out.resolve():
            raise ModelError(f"{out}: the batch reads this file; write the results to another")


class _Run:
    """`offsets` says where each entry's result stands in the journal."""

    def __init__(
        self, work: Work, journal: Journal, out: Path | None, requirements: Sequence[Requirement]
    ) -> None:
        self._work, self._journal, self._out, self._requirements = work, journal, out, requirements
        self.offsets = array("q", [_UNFINISHED]) * len(work.entries)
        self.warnings = list(work.warnings)
        self._without_phases: set[int] = set()

    def keep_finished(self) -> int:
        """Take over the rows of earlier runs that still hold, and count them."""

        @lru_cache(_DIGESTS_REMEMBERED)
        def digest_now(path: str) -> str | None:
            _protect([path], self._out)
            return digest(read_source(path))

        finished = self._journal.finished(lambda files: all(digest_now(p) == d for p, d in files.items()))
        if self._out is not None and has_fingerprints(self._out):
            for record in records_in(self._out, self._work, digest_now):
                if record.key not in finished:
                    finished[record.key] = self._journal.add(record)
        elif self._out is not None and self._out.exists() and not self._journal.had_rows:
            self.warnings.append(f"{journal_path(self._out)} is missing, so no row could be kept")
        for index, entry in enumerate(self._work.entries):
            if entry.error is None:
                self.offsets[index] = finished.get(self._work.key(entry), _UNFINISHED)
        return len(self.offsets) - self.offsets.count(_UNFINISHED)

    def evaluate_the_rest(self, jobs: int, executor: Executor | None, progress: limits.Progress) -> None:
        work = self._work
        missing = array("q", (i for i, e in enumerate(work.entries) if not e.error and self.offsets[i] < 0))
        done, jobs = 0, max(min(jobs, len(missing)), 1)
        progress(done, len(missing))
        with open_pool(jobs, executor) as pool, closing(pool.outcomes(work.tasks(missing))) as outcomes:
            for indices, outcome in outcomes:
                _protect(outcome.files, self._out)
                for index, row in zip(indices, outcome.rows, strict=True):
                    record = Record(work.key(work.entries[index]), outcome.files, row)
                    self.offsets[index] = self._journal.add(record)
                if outcome.only_defines:
                    self._without_phases.update(indices)
                done += len(indices)
                progress(done, len(missing))

    def drop_included(self) -> None:
        """A file with no phases is no model, but a part of those that include it."""
        if not self._without_phases:
            return
        entries = self._work.entries
        included: set[str] = set()
        for index, offset in enumerate(self.offsets):
            if offset >= 0 and index not in self._without_phases:
                included.update(self._journal.record(offset).files)
        identities = set(map(identity_of, included))
        dropped = {i for i in self._without_phases if identity_of(entries[i].path) in identities}
        self.warnings += (f"{entries[i].path} has no row, as it is only included" for i in sorted(dropped))
        self._work = replace(self._work, entries=[e for i, e in enumerate(entries) if i not in dropped])
        self.offsets = array("q", (offset for i, offset in enumerate(self.offsets) if i not in dropped))

    def write(self) -> None:
        if self._out is None:
            return
        try:
            with whole_file(self._out) as stream:
                write_rows(self._out, partial(self.rows, traceable=has_fingerprints(self._out)), stream)
        except ModelError as error:
            raise ModelError(f"{error}; the finished rows are kept for --resume") from None

    def tidy(self) -> None:
        """Leave no more in the journal than the output needs in order to be resumed."""
        if self._out is not None and has_fingerprints(self._out):
            self._journal.clear()
        else:
            self._journal.keep_only(self.offsets)

    def rows(self, *, traceable: bool = False) -> Iterator[Row]:
        for entry, offset in zip(self._work.entries, self.offsets, strict=True):
            record = Record("", {}, {"error": entry.error}) if entry.error else self._journal.record(offset)
            row = entry.row(record.row)
            if failure_in(row) is None:
                if unmet := list(self._misses(record.row)):
                    row["unmet"] = unmet
                if traceable:
                    row |= provenance(record, self._work.task(entry).paths)
            yield row

    def _misses(self, result: Row) -> Iterator[str]:
        for requirement in self._requirements:
            try:
                verdict = requirement.judge(result)
            except ModelError as error:
                yield f"{requirement.text} is not met: {error}"
            else:
                if not verdict.met:
                    yield str(verdict)
