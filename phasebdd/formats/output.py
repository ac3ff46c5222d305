"""Writes a file whole or not at all: an earlier file stays until its successor is complete."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from phasebdd.errors import Location, ModelError


def write_whole(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Write text, as UTF-8, or bytes. Raises `ModelError` if the file cannot be written."""
    with whole_file(path) as stream:
        stream.write(data.encode() if isinstance(data, str) else data)


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary stream whose content replaces the file when the block ends without an error."""
    given = Path(path)
    try:
        # A device or a pipe cannot be replaced, and a folder fails here before any work is done.
        with given.open("wb") if given.exists() and not given.is_file() else _replacing(given) as stream:
            yield stream
    except OSError as error:
        missing = isinstance(error, FileNotFoundError)
        cause = (
            f"the folder '{given.parent}' does not exist"
            if missing
            else (error.strerror or str(error)).lower()
        )
        raise ModelError(f"cannot be written: {cause}", Location(str(path))) from error


@contextmanager
def _replacing(given: Path) -> Iterator[BinaryIO]:
    target = Path(os.path.realpath(given))
    draft = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.part")
    try:
        with draft.open("xb") as stream:
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)
