"""What a batch asks of a worker, and what comes back."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from phasebdd import limits
from phasebdd.batch.sources import Source, read_source
from phasebdd.records import record
from phasebdd.version import __version__

Row: TypeAlias = dict[str, Any]
"""What `Result.to_dict` gives, or an `error`. The batch adds the keys that say whose row it is."""

_OPTIONAL_IN_DIGEST = ("encoding", "failed", "lifetime")
_SMALLEST_DEFAULT_SHARE = 500_000_000


def failure_in(row: Row) -> str | None:
    """Why the row has no result. Where `error` is a number, it is the error of a numerical result."""
    error = row.get("error")
    return error if isinstance(error, str) else None


@record(kw_only=True)
class Options:
    """How every model of a batch is read and evaluated."""

    method: str = "bdd"
    immediate_abort: bool = False
    samples: int | None = None
    seed: int | None = None
    kernel: str | None = None
    changes: Mapping[str, str] = field(default_factory=dict)
    top: str | None = None
    mission_time: float | str | None = None
    timeout: float | None = None
    max_memory: int | None = None
    encoding: str | None = None
    failed: tuple[str, ...] = ()
    lifetime: tuple[str, ...] = ()
    """The figures of `lifetime` that each row is to have."""

    @property
    def takes_arrays(self) -> bool:
        return self.method == "bdd" and not self.immediate_abort and not self.lifetime

    def method_arguments(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("method", "immediate_abort", "samples", "seed", "kernel")}

    def check(self) -> None:
        """Refuse once what every model would refuse."""
        with limits.limited(timeout=self.timeout, max_memory=self.max_memory):
            # The defaults are spared the import of NumPy.
            if self.method_arguments() != Options().method_arguments():
                from phasebdd.classical.simulation.estimates import sampling
                from phasebdd.engine.kernels.choice import choose_kernel
                from phasebdd.evaluation import check_options

                check_options(**self.method_arguments())
                choose_kernel(self.kernel)
                sampling(self.samples, self.seed)

    @cached_property
    def digest(self) -> str:
        """Differs whenever a result might. Limits count only where an answer is refined up to them."""
        telling = vars(self) | {"changes": sorted(self.changes.items())}
        # Stored results must keep their digests, so an option that they lack counts only where it is used.
        telling = {key: value for key, value in telling.items() if value or key not in _OPTIONAL_IN_DIGEST}
        if self.method != "bounds" and not self.immediate_abort:
            telling |= {"timeout": None, "max_memory": None}
        return digest_of(__version__, sorted(telling.items()))


def digest_of(*plain_values: object) -> str:
    return hashlib.sha256(ascii(plain_values).encode()).hexdigest()[:32]


class Outcome(NamedTuple):
    """A row for the model, or for each variant, and the digests of the files that were read for it."""

    rows: Sequence[Row]
    files: Mapping[str, str]
    lacks: str | None = None
    """A file that the model includes and the task did not carry. There are no rows then."""
    spent: bool = False
    """The process should be replaced."""
    died: bool = False
    only_defines: bool = False
    """The file has no phases, as one that is meant to be included."""


@record()
class Task:
    """One model, or some of its variants. With `sources` the worker reads nothing from a disk."""

    paths: tuple[str, ...]
    options: Options
    variants: Sequence[Mapping[str, float]] | None = None
    sources: Mapping[str, Source] | None = None
    sharers: int = 1
    """How many workers may share the machine's memory."""
    version: str = __version__

    def self_contained(self) -> Task:
        if self.sources is not None:
            return self
        return replace(self, sources={path: read_source(path) for path in self.paths})

    def with_file(self, path: str) -> Task:
        return replace(self, sources={**(self.sources or {}), path: read_source(path)})

    def max_memory(self) -> int:
        """The limit on this machine: the one given, or a share of the default."""
        whole = limits.default_max_memory()
        return self.options.max_memory or max(whole // self.sharers, min(whole, _SMALLEST_DEFAULT_SHARE))

    def failure(self, cause: str) -> Outcome:
        return Outcome([{"error": cause}] * len(self.variants or [None]), {})
