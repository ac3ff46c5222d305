"""The one family of exceptions that phasebdd raises."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Location:
    """Where something stands in a file. Lines and columns count from 1."""

    file: str
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with a model or a call."""

    cause: str
    location: Location | None = None

    def __str__(self) -> str:
        return self.cause if self.location is None else f"{self.location}: {self.cause}"


class PhaseBDDError(Exception):
    """The base of every error that phasebdd raises."""


class ModelError(PhaseBDDError):
    """The model or the call is wrong. `faults` holds everything that was found."""

    def __init__(self, faults: str | Iterable[Fault], location: Location | None = None) -> None:
        self.faults = (Fault(faults, location),) if isinstance(faults, str) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class MisuseError(ModelError, TypeError):
    """A model was built in code from the wrong kind of thing, which Python itself calls a `TypeError`."""


class LimitError(PhaseBDDError):
    """A limit on time, memory or size was reached. The message says which, and what to try."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about a misspelt word: the nearest known one, if any is near."""
    import difflib

    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(str(word).casefold(), by_folded, n=1)
    return f"; did you mean '{by_folded[nearest[0]]}'?" if nearest else ""
