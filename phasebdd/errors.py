"""The one family of exceptions that phasebdd raises."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from phasebdd.records import record

_MOST_ALIKE = 5
_SHOWN_IN_FULL = 3
_MOST_NAMED = 40
_PARTICULAR = r"(?<!\w)'[^']*'|(?<![\w.])-?[0-9][\w.+-]*"


@record()
class Location:
    """Where something stands in a file. Lines and columns count from 1."""

    file: str
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)


@record()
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
        return "\n".join(self.messages())

    def messages(self) -> list[str]:
        """The faults as a person reads them: of many alike, a few in full and the rest in one line."""
        return list(_without_repeats(self.faults))


class MisuseError(ModelError, TypeError):
    """A model was built in code from the wrong kind of thing, which Python itself calls a `TypeError`."""


class LimitError(PhaseBDDError):
    """A limit on time, memory or size was reached. The message says which, and what to try."""


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word of which this one is a misspelling, if any. Never a word with another meaning."""
    from phasebdd.misspellings import intended

    return intended(str(word), known)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about a misspelt word, or nothing."""
    meant = nearest(word, known)
    return "" if meant is None else f"; did you mean '{meant}'?"


def _without_repeats(faults: Sequence[Fault]) -> Iterator[str]:
    alike: dict[object, list[Fault]] = {}
    for fault in faults:
        wording = re.sub(_PARTICULAR, "", fault.cause.partition("\n")[0])
        alike.setdefault((fault.location and fault.location.file, wording), []).append(fault)
    runs = [run[_SHOWN_IN_FULL - 1 :] for run in alike.values() if len(run) > _MOST_ALIKE]
    summaries = {id(run[0]): _summary(run[0], run[1:]) for run in runs}
    summarised = {id(fault) for run in runs for fault in run[1:]}
    for fault in faults:
        if id(fault) not in summarised:
            yield f"{fault}{summaries.get(id(fault), '')}"


def _summary(shown: Fault, others: Sequence[Fault]) -> str:
    """Names the other faults by their lines, and by the words in which they differ from the one shown."""
    usual = set(re.findall(_PARTICULAR, shown.cause.partition("\n")[0]))
    entries = []
    for fault in others[:_MOST_NAMED]:
        words = [w for w in re.findall(_PARTICULAR, fault.cause.partition("\n")[0]) if w not in usual]
        if fault.location and fault.location.line:
            words.append(f"on line {fault.location.line}")
        entries.append(" ".join(words))
    named = ", ".join(dict.fromkeys(filter(None, entries)))
    left_out = f", and {len(others) - _MOST_NAMED:,} that are not listed" if len(others) > _MOST_NAMED else ""
    return f"\n    and {len(others):,} more like it" + (f": {named}{left_out}" if named else "")
