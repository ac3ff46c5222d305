"""`phasebdd batch`."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from phasebdd.cli import console, options
from phasebdd.cli.progress import Bar
from phasebdd.errors import ModelError
from phasebdd.report.terminal.text import count

if TYPE_CHECKING:
    from phasebdd.batch.running import BatchResult

_MOST_WARNINGS_SHOWN = 20


def command(
    paths: Annotated[list[str], typer.Argument(metavar="PATH", help="Model files, folders and globs.")],
    out: Annotated[str, typer.Option("--out", "-o", metavar="FILE", help="A .jsonl, .csv or .xlsx file.")],
    variants: Annotated[
        str | None,
        typer.Option(metavar="TABLE", help="Evaluate one model for each row of this CSV or XLSX table."),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", "-j", metavar="N", min=1, help="How many worker processes; 1 unless given."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Evaluate only what is missing from FILE or has changed.")
    ] = False,
    require: options.Requirements = None,
    lifetime: Annotated[
        bool, typer.Option("--lifetime", help="Add the figures of 'phasebdd lifetime'.")
    ] = False,
    method: options.Method = "bdd",
    immediate_abort: options.ImmediateAbort = False,
    samples: options.Samples = None,
    seed: options.Seed = None,
    kernel: options.Kernel = None,
    changes: options.Changes = None,
    failed: options.Failed = None,
    top: options.Top = None,
    mission_time: options.MissionTime = None,
    encoding: options.Encoding = None,
    timeout: options.Timeout = None,
    max_memory: options.MaxMemory = None,
    as_json: options.AsJson = False,
) -> None:
    """Evaluate many models or variants, a row each.

    The limits are for each model. One that fails gets a row with its error, and the rest go on.
    """
    from phasebdd.batch.running import evaluate_batch

    remarks = _Remarks()
    with _workers(scheduler, jobs) as workers, closing(Bar("Evaluating", counted=True)) as bar:
        result = evaluate_batch(
            paths,
            out,
            variants=variants,
            resume=resume,
            require=require or (),
            changes=options.parse_changes(changes),
            method=method,
            immediate_abort=immediate_abort,
            samples=samples,
            seed=seed,
            kernel=kernel,
            top=top,
            mission_time=options.parse_mission_time(mission_time),
            encoding=encoding,
            failed=failed or (),
            lifetime=lifetime,
            timeout=timeout,
            max_memory=max_memory,
            progress=bar.update,
            on_row=lambda row: remarks.note(row, bar),
            **workers,
        )
    console.warn([*result.warnings, *remarks.warnings()])
    if as_json:
        console.write_json(
            {"out": out} | {k: getattr(result, k) for k in ("total", "kept", "failed", "unmet")}
        )
    else:
        console.tell(_summary(result, out, "model" if variants is None else "variant", resume))
    if not result.ok:
        raise typer.Exit(console.Status.FAILED)


@contextmanager
def _workers(scheduler: str | None, jobs: int | None) -> Iterator[dict[str, Any]]:
    if scheduler is None:
        yield {"jobs": jobs or 1}
        return
    if jobs is not None:
        raise ModelError("--jobs is for this machine; with --scheduler the cluster's workers set the pace")
    from phasebdd.batch.workers.cluster import dask_cluster

    with dask_cluster(scheduler) as (executor, threads):
        if not threads:
            console.warn([f"the scheduler has no workers yet; waiting for 'dask worker {scheduler}'"])
        yield {"executor": executor, "jobs": max(threads, 1)}


class _Remarks:
    """Tells of each error and miss, and of each warning once, however many rows have it."""

    def __init__(self) -> None:
        self._warned: dict[str, tuple[str, int]] = {}
        self._has_more = False

    def note(self, row: dict[str, Any], bar: Bar) -> None:
        from phasebdd.batch.tasks import failure_in

        bar.close()
        name = f"variant {row['variant']}" if "variant" in row else row["path"]
        for line in (failure_in(row) or "").splitlines():
            console.complain(line if line.startswith(name) else f"{name}: {line}")
        for miss in row.get("unmet", ()):
            console.tell(f"{name}: requirement {miss}")
        for warning in row.get("warnings", ()):
            if warning in self._warned or len(self._warned) < _MOST_WARNINGS_SHOWN:
                first, rows = self._warned.get(warning, (name, 0))
                self._warned[warning] = first, rows + 1
            else:
                self._has_more = True

    def warnings(self) -> Iterator[str]:
        for warning, (first, rows) in self._warned.items():
            yield f"{first}{f' and {rows - 1:,} more' if rows > 1 else ''}: {warning}"
        if self._has_more:
            yield "the rows hold further warnings"


def _summary(result: "BatchResult", out: str, noun: str, resume: bool) -> str:
    parts = [f"{result.total - result.kept - result.failed:,} evaluated"]
    parts += [f"{result.kept:,} kept from an earlier run"] * resume
    parts += [f"{result.failed:,} failed"] * bool(result.failed)
    parts += [f"{result.unmet:,} missed a requirement"] * bool(result.unmet)
    return f"{out} holds {count(result.total, noun)}: {', '.join(parts)}"
