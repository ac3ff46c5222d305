"""The one way in which readers reach files, so that what a model reads can be recorded and replayed."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from phasebdd.errors import Location, ModelError, suggestion
from phasebdd.formats.text import as_unicode

MAX_FILE_BYTES = 100_000_000

_TOO_LARGE = f"the file is larger than the limit of {MAX_FILE_BYTES // 1_000_000} MB"
_CHUNK = 1 << 18
_MOST_NEIGHBOURS = 1000


class Files:
    """Reads from the disk and keeps what it read in `contents`.

    `Files(contents)` never touches the disk: it knows those files only, by the same paths.
    """

    encoding: str | None = None
    """Of the text files that are not Unicode."""

    def __init__(self, contents: Mapping[str, bytes] | None = None) -> None:
        self.contents = dict(contents or {})
        self._has_disk = contents is None

    def read(self, path: str) -> bytes:
        """Raises `ModelError` if the file cannot be read."""
        if path not in self.contents:
            if not self._has_disk:
                raise ModelError("there is no such file", Location(path))
            self.contents[path] = _from_disk(path)
        return self.contents[path]

    def read_unicode(self, path: str, encoding: str | None = None) -> bytes:
        """As `read`, with text in this encoding, or else in that of all the files, turned into UTF-8."""
        return as_unicode(self.read(path), encoding or self.encoding, path)


def _from_disk(path: str) -> bytes:
    file = Path(path)
    try:
        if file.is_dir():
            raise ModelError("this is a folder, not a file", Location(path))
        if file.stat().st_size > MAX_FILE_BYTES:
            raise ModelError(_TOO_LARGE, Location(path))
        data = bytearray()
        with file.open("rb") as stream:
            while len(data) <= MAX_FILE_BYTES and (chunk := stream.read(_CHUNK)):
                data += chunk
    except FileNotFoundError:
        raise ModelError(f"there is no such file{_similar_file(file)}", Location(path)) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise ModelError(f"the file cannot be read: {reason.lower()}", Location(path)) from None
    if len(data) > MAX_FILE_BYTES:
        raise ModelError(_TOO_LARGE, Location(path))
    return bytes(data)


def _similar_file(file: Path) -> str:
    try:
        names = sorted(neighbour.name for neighbour in file.parent.iterdir())
    except OSError:
        return ""
    return suggestion(file.name, names) if len(names) <= _MOST_NEIGHBOURS else ""
