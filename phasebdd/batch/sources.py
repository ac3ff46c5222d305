"""The files that a model reads: carried to workers that have no disk, and told apart by their content."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from typing import TypeAlias

from phasebdd.errors import ModelError
from phasebdd.formats.files import Files

Source: TypeAlias = bytes | ModelError
"""A file's content, or why it could not be read."""


class Lacking(Exception):
    """The model includes a file that has to be fetched from the machine that runs the batch."""

    def __init__(self, path: str) -> None:
        super().__init__(path)
        self.path = path


class CarriedFiles(Files):
    """Files that came with a task. Only parsing shows what a model includes, and that is the worker's job."""

    def __init__(self, sources: Mapping[str, Source]) -> None:
        super().__init__({})
        self._sources = sources

    def read(self, path: str) -> bytes:
        if path not in self._sources:
            raise Lacking(path)
        source = self._sources[path]
        if isinstance(source, ModelError):
            raise source
        self.contents[path] = source
        return source


def read_source(path: str) -> Source:
    try:
        return Files().read(path)
    except ModelError as error:
        return error


def digest(source: Source) -> str | None:
    return hashlib.sha256(source).hexdigest() if isinstance(source, bytes) else None


def digests(sources: Mapping[str, Source]) -> dict[str, str]:
    return {path: found for path, source in sources.items() if (found := digest(source))}
