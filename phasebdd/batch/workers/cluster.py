"""A Dask cluster as an executor."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from phasebdd.errors import ModelError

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
            yield client.get_executor(pure=False), sum(client.nthreads().values())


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
