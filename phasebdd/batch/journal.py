"""The finished rows of a batch, saved one by one beside its output, so that a run can be resumed.

A line is one JSON object: `format`, the `key` of everything that was asked, the digests of the `files` that
were read, and the `row`. A line that is torn, or of a format unknown here, counts as missing.
"""

from __future__ import annotations

import io
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from phasebdd.batch.tasks import Row, failure_in
from phasebdd.errors import ModelError
from phasebdd.formats.output import whole_file

FORMAT = 1
SUFFIX = ".resume"


class Record(NamedTuple):
    """A result, with what it depends on."""

    key: str
    files: Mapping[str, str]
    row: Row


class Journal:
    """Rows go in as they come, and are fetched by their offsets, so that memory does not grow with them."""

    def __init__(self, file: BinaryIO, path: Path | None = None) -> None:
        self._file = file
        self._path = path
        self._end = file.seek(0, os.SEEK_END)
        self.had_rows = self._end > 0
        file.seek(max(self._end - 1, 0))
        if file.read(1) not in (b"", b"\n"):
            self._append(b"\n")

    def add(self, record: Record) -> int:
        """Save the record, and give its offset."""
        entry = {"format": FORMAT, **record._asdict()}
        return self._append(json.dumps(entry, separators=(",", ":")).encode() + b"\n")

    def record(self, offset: int) -> Record:
        record = _parse(self._line(offset))
        if record is None:
            raise ModelError(f"{self._path}: it was changed during the run; repeat the run with --resume")
        return record

    def finished(self, is_current: Callable[[Mapping[str, str]], bool]) -> dict[str, int]:
        """By key, the offsets of the results whose files are still the same. Errors are left out."""
        offsets = {}
        offset = self._file.seek(0)
        for line in self._file:
            record = _parse(line)
            if record is not None and failure_in(record.row) is None and is_current(record.files):
                offsets[record.key] = offset
            offset += len(line)
        return offsets

    def keep_only(self, offsets: Iterable[int]) -> None:
        """Drop what earlier runs left that is of no use now. This ends the journal's use."""
        if self._path is None or not self.had_rows:
            return
        # Tidying is not worth failing a finished batch for, as on a disk that has no room for the copy.
        with suppress(ModelError), whole_file(self._path) as stream:
            stream.writelines(self._line(offset) for offset in sorted(set(offsets)) if offset >= 0)
            if sys.platform == "win32":  # an open file cannot be replaced there
                self._file.close()

    def clear(self) -> None:
        self._end = self._file.truncate(0)

    def _line(self, offset: int) -> bytes:
        self._file.seek(offset)
        return self._file.readline()

    def _append(self, line: bytes) -> int:
        offset = self._file.seek(self._end)
        try:
            self._file.write(line)
            self._file.flush()
        except OSError as error:
            cause = (
                f"cannot be written: {str(error.strerror).lower()}; the finished rows are kept for --resume"
            )
            raise ModelError(f"{self._path}: {cause}") from None
        self._end += len(line)
        return offset


def _parse(line: bytes) -> Record | None:
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return None
    shape = {"key": str, "files": dict, "row": dict}
    known = isinstance(entry, dict) and entry.get("format") == FORMAT
    if known and all(isinstance(entry.get(k), kind) for k, kind in shape.items()):
        return Record(*map(entry.get, shape))
    return None


@contextmanager
def open_journal(out: Path | None) -> Iterator[Journal]:
    """The journal of an output, with what earlier runs left in it; without an output, one in memory.

    One that ends up empty is removed.
    """
    if out is None:
        yield Journal(io.BytesIO())
        return
    path = journal_path(out)
    try:
        file = path.open("a+b")
    except OSError as error:
        raise ModelError(f"{out}: cannot be written: {str(error.strerror).lower()}") from None
    is_empty = False
    try:
        _lock(file, out)
        try:
            yield Journal(file, path)
        finally:
            is_empty = not file.closed and os.fstat(file.fileno()).st_size == 0
    finally:
        with suppress(OSError):  # the rest of a row that has already failed
            file.close()
            if is_empty:
                path.unlink()


def journal_path(out: Path) -> Path:
    return out.with_name(out.name + SUFFIX)


def _lock(file: BinaryIO, out: Path) -> None:
    """Two runs would tear each other's rows. The system drops the lock when this process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(file.fileno(), 2**31 - 2, os.SEEK_SET)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise ModelError(f"{out}: another batch is writing to it") from None
    except OSError:
        pass  # some network file systems have no locks
