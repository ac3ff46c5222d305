"""Answers go to standard output, and everything else to standard error."""

from __future__ import annotations

import errno
import io
import json
import math
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from enum import IntEnum
from typing import TYPE_CHECKING, Any

import typer

from phasebdd.report.terminal.text import safe

if TYPE_CHECKING:
    from phasebdd.analysis.results.requirements import Verdict


class Status(IntEnum):
    """The exit statuses."""

    DONE = 0
    FAILED = 1
    WRONG = 2
    LIMIT = 3
    BUG = 70
    INTERRUPTED = 130


def prepare_streams() -> None:
    """Make both streams exist, and escape what their encoding lacks instead of failing on it."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def write(text: str) -> None:
    """Print an answer. If its reader has gone, the command still runs on to its own exit status."""
    try:
        print(text, flush=True)
    except OSError as error:
        if not reader_has_gone(error):
            raise


def reader_has_gone(error: OSError) -> bool:
    """Whether a pipe was closed. Windows says EINVAL, as it does for a bad file name, but names no file."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or on_windows


def write_json(document: Mapping[str, Any]) -> None:
    """Print one JSON object, in ASCII. JSON has no infinity and no NaN, so they become null."""
    try:
        text = json.dumps(document, indent=2, allow_nan=False)
    except ValueError:
        text = json.dumps(_finite(document), indent=2)
    write(text)


def tell(message: str) -> None:
    """Print to standard error, which may be closed or full."""
    with suppress(OSError):
        print("\n".join(map(safe, message.split("\n"))), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"warning: {warning}")


def complain(message: str) -> None:
    tell(f"error: {message}")


def conclude(verdicts: Sequence[Verdict]) -> None:
    """Tell how each requirement fared, and end the command with status 1 unless all are met."""
    for verdict in verdicts:
        tell(f"requirement {verdict}")
    if not all(verdict.met for verdict in verdicts):
        raise typer.Exit(Status.FAILED)


def drop_unwritable_output() -> None:
    """Python flushes both streams as it exits, and a failure then would replace the exit status."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _finite(part: Any) -> Any:
    if isinstance(part, Mapping):
        return {key: _finite(item) for key, item in part.items()}
    if isinstance(part, list | tuple):
        return [_finite(item) for item in part]
    return None if isinstance(part, float) and not math.isfinite(part) else part
