"""Tells a slip of the fingers from a word with another meaning.

Likeness of spelling is not enough: `unreliability` is near `reliability`, and `mttr` near `mttf`, and whoever
follows such a hint gets a wrong number with no further warning.
"""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable

_TERMS = """
    reliability unreliability availability unavailability maintainability probability safety unsafety
    mtbf mttf mttr mtbr mtbm mtbcf mttfd mdt mut fit pfd pfh sil rrf raw rrw sff
    rate date ratio state stage stages phases repair repeat repeats replace restore renews renewal
    repair_rate repair_time repair_cost repair_date failure_rate failure_time dormant_rate demand_rate
    alpha beta eta theta zeta gamma delta mu nu sigma lambda mean median mode sd sf cdf pdf
    shape share scale stress steps stop stops sleep duty dual count cost amount mount age avg range
    average coverage leverage first last lost loss best worst active inactive passive after before
    needs feeds fails falls test rest value valve time life units limits min max sum sub exp log
    mo mon mth sol sols hz cycle cycles demand demands mile miles km us ns
    normal lognormal uniform loguniform weibull and nand or nor xor xnor not pand por sand spare
    """
"""Words of the field. One that is typed is meant, however near it is to another."""
_NEGATIONS = ("un", "non", "not", "no", "in", "dis")
_LONGEST = 200
_CANDIDATES = 8
_SHORT = 3
_LONG = 6


def intended(word: str, known: Iterable[str]) -> str | None:
    """The known word that was meant. A dotted path may lack some of its parts, but not the last."""
    by_folded = {name.casefold(): name for name in known}
    typed = word.casefold()
    if len(typed) > _LONGEST:
        return None
    for candidate in difflib.get_close_matches(typed, by_folded, n=_CANDIDATES):
        *owners, key = typed.split(".")
        *right_owners, right_key = candidate.split(".")
        remaining = iter(right_owners)
        if _letters(typed) == _letters(candidate) or (
            _is_slip(key, right_key) and all(any(_is_slip(o, right) for right in remaining) for o in owners)
        ):
            return by_folded[candidate]
    return None


def _letters(word: str) -> str:
    return re.sub(r"[\s_.-]", "", word)


def _is_slip(typed: str, right: str) -> bool:
    typed, right = _letters(typed), _letters(right)
    if right in (typed, typed + "s") or typed == right + "s":
        return True
    distance = 1 if len(typed) > _LONG and right.startswith(typed) else _edit_distance(typed, right)
    if distance > (2 if max(len(typed), len(right)) >= _LONG else 1):
        return False
    # One more letter in front makes another unit or word: kFIT, nand.
    if typed[1:] == right and typed[0] != right[:1]:
        return False
    # In an abbreviation each letter counts; only their order and number may be wrong.
    if len(typed) == len(right) <= _SHORT and typed.isalpha() and set(typed) != set(right):
        return False
    opposites = {prefix + right for prefix in _NEGATIONS} | {
        right.removeprefix("un"),
        right.removeprefix("non"),
    }
    if any(_edit_distance(typed, opposite) <= distance for opposite in opposites - {right}):
        return False
    # A letter doubled or dropped is the likelier slip, so it wins a tie with another word.
    reach = distance - (len(typed) != len(right))
    rivals = set(map(_letters, _TERMS.split())) - {right, right + "s", right.removesuffix("s")}
    return not any(
        _edit_distance(typed, rival) <= reach for rival in rivals if abs(len(rival) - len(typed)) <= reach
    )


def _edit_distance(one: str, other: str) -> int:
    """The optimal string alignment distance: letters added, dropped or replaced, and neighbours swapped."""
    rows = [list(range(len(other) + 1))]
    for i, ours in enumerate(one, 1):
        row = [i]
        for j, theirs in enumerate(other, 1):
            cost = min(row[-1] + 1, rows[-1][j] + 1, rows[-1][j - 1] + (ours != theirs))
            if i > 1 and j > 1 and (one[i - 2], ours) == (theirs, other[j - 2]):
                cost = min(cost, rows[-2][j - 2] + 1)
            row.append(cost)
        rows.append(row)
    return rows[-1][-1]
