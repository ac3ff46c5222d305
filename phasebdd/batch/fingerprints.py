"""Lets a JSON Lines output stand in for its journal: each row says what it was computed from."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from phasebdd.batch.entries import Entry, Work
from phasebdd.batch.journal import Record
from phasebdd.batch.tasks import Row

_NOT_RESULTS = ("path", "variant", "parameters", "unmet", "includes", "fingerprint")


def has_fingerprints(out: Path) -> bool:
    return out.suffix.lower() == ".jsonl"


def provenance(record: Record, paths: tuple[str, ...]) -> Row:
    """What a row needs in order to be trusted later, given the model's own files."""
    includes = [path for path in record.files if path not in paths]
    return ({"includes": includes} if includes else {}) | {"fingerprint": _fingerprint(record)}


def records_in(out: Path, work: Work, digest_now: Callable[[str], str | None]) -> Iterator[Record]:
    """The rows of an earlier output that are unedited, and whose files, options and version still hold."""
    if not out.is_file():
        return
    with out.open("rb") as stream:
        for line in stream:
            # A line may be anything at all, as people edit the output.
            with suppress(ValueError, RecursionError, LookupError, TypeError, AttributeError):
                row = json.loads(line)
                fingerprint, entry = row["fingerprint"], Entry(row["path"], changes=row.get("parameters"))
                paths = (*work.task(entry).paths, *row.get("includes", ()))
                files = {path: digest_now(path) or "" for path in paths}
                record = Record(work.key(entry), files, {k: row[k] for k in row if k not in _NOT_RESULTS})
                if _fingerprint(record) == fingerprint:
                    yield record


def _fingerprint(record: Record) -> str:
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()[:32]
