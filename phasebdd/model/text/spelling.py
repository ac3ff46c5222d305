"""The nearest right name to a misspelt one, found quickly however many names there are."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection, Iterator
from functools import cached_property

from phasebdd.errors import suggestion

_FEW_NAMES = 200
_NEIGHBOURS = 10
_MOST_HINTS = 200
_LONGEST_WORD = 100


class Speller:
    """Gives hints for words that are not among `known`."""

    def __init__(self, known: Collection[str]) -> None:
        self._known = known
        self._hints: dict[str, str] = {}

    def hint(self, word: str) -> str:
        """The end of a message: "; did you mean ...?", or nothing."""
        if word not in self._hints and len(self._hints) < _MOST_HINTS and len(word) <= _LONGEST_WORD:
            few = len(self._known) <= _FEW_NAMES
            self._hints[word] = suggestion(word, self._known if few else self._candidates(word.casefold()))
        return self._hints.get(word, "")

    def _candidates(self, word: str) -> list[str]:
        """Names one slip away, and those that begin or end most like the word."""
        near = [edit for edit in self._slips(word) if edit in self._by_folded]
        forward, backward = self._sorted
        near += _around(forward, word)
        near += [name[::-1] for name in _around(backward, word[::-1])]
        return [self._by_folded[name] for name in near]

    def _slips(self, word: str) -> Iterator[str]:
        for cut in range(len(word) + 1):
            head, tail = word[:cut], word[cut:]
            yield head + tail[1:]
            yield head + tail[1:2] + tail[:1] + tail[2:]
            for letter in self._alphabet:
                yield head + letter + tail
                yield head + letter + tail[1:]

    @cached_property
    def _by_folded(self) -> dict[str, str]:
        return {name.casefold(): name for name in self._known}

    @cached_property
    def _sorted(self) -> tuple[list[str], list[str]]:
        return sorted(self._by_folded), sorted(name[::-1] for name in self._by_folded)

    @cached_property
    def _alphabet(self) -> list[str]:
        return sorted(set("".join(self._by_folded)))[:_FEW_NAMES]


def _around(ordered: list[str], word: str) -> list[str]:
    middle = bisect_left(ordered, word)
    return ordered[max(0, middle - _NEIGHBOURS) : middle + _NEIGHBOURS]
