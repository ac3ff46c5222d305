"""A Dask cluster as an executor."""

from __future__ import annotations

import asyncio
import logging
import warnings
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from phasebdd.errors import LimitError, ModelError

_SECONDS_TO_CONNECT = 10

Versions = Mapping[str, Any]


@contextmanager
def dask_cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on the scheduler at this address, and how many threads its workers have now."""
    try:
        import dask
        from distributed import Client
    except ImportError:
        raise ModelError('--scheduler needs Dask: pip install "phasebdd[dask]"') from None

    with _quietly(), dask.config.set({"distributed.comm.timeouts.connect": _SECONDS_TO_CONNECT}):
        try:
            client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            cause = (not isinstance(error, OSError) and _mismatch_at(address)) or error
            raise ModelError(f"cannot reach a Dask scheduler at '{address}': {cause}") from None
        with client:
            # Some mismatches work, so one is blamed only once the cluster has dropped the work.
            mismatch = _mismatch_at(address)
            try:
                yield client.get_executor(pure=False), sum(client.nthreads().values())
            except LimitError:
                if mismatch is None:
                    raise
                raise LimitError(f"the cluster dropped the batch: {mismatch}, and use --resume") from None


def _mismatch_at(address: str) -> str | None:
    """Asked without a `Client`, since one of another version may not even connect."""
    from distributed.core import rpc
    from distributed.versions import get_versions

    async def ask() -> str | None:
        async with rpc(address) as scheduler:
            versions = await scheduler.versions()
            workers = await scheduler.broadcast(msg={"op": "versions"}, on_error="ignore")
        return version_mismatch(get_versions(), versions, workers.values())

    try:
        return asyncio.run(asyncio.wait_for(ask(), _SECONDS_TO_CONNECT))
    except Exception:  # The caller's own error is then the better one.
        return None


def version_mismatch(here: Versions, scheduler: Versions, workers: Iterable[Versions]) -> str | None:
    """How the cluster differs from this machine, if it does."""
    own = _telling_versions(here)
    for place, theirs in [("the scheduler", scheduler), *(("a worker", worker) for worker in workers)]:
        differences = [
            f"{package} {version} against {own[package]} here"
            for package, version in _telling_versions(theirs).items()
            if version != own[package]
        ]
        if differences:
            return f"{place} has {', '.join(differences)}; install the same on both"
    return None


def _telling_versions(machine: Versions) -> dict[str, str]:
    packages = machine.get("packages", {})
    python = ".".join(str(packages.get("python")).split(".")[:2])
    return {"Python": python, **{name: str(packages.get(name)) for name in ("dask", "distributed")}}


@contextmanager
def _quietly() -> Iterator[None]:
    """Whatever goes wrong reaches the user as a row or an error; Dask would add pages of tracebacks."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(before)
