"""A Dask cluster as an executor."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from phasebdd.errors import LimitError, ModelError

_SECONDS_TO_CONNECT = 10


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
            raise ModelError(f"cannot reach a Dask scheduler at '{address}': {error}") from None
        with client:
            mismatch = version_mismatch(client.get_versions())
            try:
                yield client.get_executor(pure=False), sum(client.nthreads().values())
            except LimitError:
                if mismatch is None:
                    raise
                # Some mismatches work, so one is blamed only when the cluster has dropped the work.
                raise LimitError(f"the cluster dropped the batch, and {mismatch}") from None


def version_mismatch(versions: Mapping[str, Any]) -> str | None:
    """How the cluster differs from this machine, given what `Client.get_versions` says."""
    places = [
        ("the scheduler", versions["scheduler"]),
        *(("a worker", w) for w in versions["workers"].values()),
    ]
    own = _telling_versions(versions["client"])
    for place, theirs in places:
        differences = [
            f"{package} {version} against {own[package]} here"
            for package, version in _telling_versions(theirs).items()
            if version != own[package]
        ]
        if differences:
            return f"{place} has {' and '.join(differences)}; install the same on both, and use --resume"
    return None


def _telling_versions(machine: Mapping[str, Any]) -> dict[str, str]:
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
