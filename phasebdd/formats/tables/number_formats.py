"""What a number format makes of a cell: `0 "FIT"` gives it a unit, and `0%` a scale. Nothing is rounded."""

from __future__ import annotations

import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from phasebdd.formats.tables.rows import Stored, unusable
from phasebdd.model.text.wording import quoted, tidy

# The tokens of ECMA-376, part 1, 18.8.31. `_x` and `*x` only pad, and brackets hold a colour or a condition.
_TOKEN = re.compile(
    r'"[^"]*"?|[\\_*].|\[[^\]]*\]|General|[#0?.]*[#0?]\.?(?:,+[#0?.]+)*(?:[Ee][+-][#0]+|/[#0-9?]+)?|.',
    re.IGNORECASE | re.DOTALL,
)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?[0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_SCALE_WORDS = {1: r"[kK](?:\b|(?=h))|thousand", 2: r"M(?:\b|(?=h))|million|[Mm]io\.?"}


class _Section(NamedTuple):
    """One of a format's parts between semicolons."""

    condition: tuple[str, float] | None
    before: str
    placeholders: list[str]
    between: str
    after: str
    percents: int
    thousands: int


def shown_number(number: float, code: str) -> str:
    """The number with the text that its format puts around it, or an `Unusable` that says why not."""
    digits = repr(number).removesuffix(".0")
    if code == "General":
        return Stored(digits)
    section = _section_for(number, _sections(code))
    refusal = f"holds {digits}, but its number format {quoted(code)}"
    if not section.placeholders:
        # Formats for accounts show a zero as a dash.
        return Stored("0") if number == 0 else unusable(digits, f"{refusal} does not show that")
    if section.between.strip():
        return unusable(digits, f"{refusal} puts text among the digits")
    after = section.after
    if section.thousands:
        scale = re.match(rf" *(?:{_SCALE_WORDS.get(section.thousands, '(?!)')})", after)
        if scale is None:
            shown = f"{Decimal(digits).scaleb(-3 * section.thousands).normalize():f}"
            return unusable(digits, f"{refusal} shows {shown}; type the number that is meant, with its unit")
        after = " " + after[scale.end() :]
    if section.percents:
        digits = f"{Decimal(digits).scaleb(2 * section.percents):f}"
    elif digits.isdigit() and set(section.placeholders[0]) == {"0"}:
        digits = digits.zfill(len(section.placeholders[0]))
    before = section.before.lstrip()
    if number < 0:
        before, after = before.strip("(- "), after.rstrip(") ")
    return Stored(tidy(f"{before}{digits}{after}").strip())


def shown_text(text: str, code: str) -> str:
    """Text with what a format such as `@ "FIT"` puts around it."""
    last = _sections(code)[-1]
    return f"{last.before}{text}{last.after}" if last.placeholders == ["@"] and text else text


def has_unit_or_scale(code: str) -> bool:
    return any(f"{part.before}{part.after}".strip("(-) ") or part.thousands for part in _sections(code))


def _section_for(number: float, sections: list[_Section]) -> _Section:
    numeric = [section for section in sections[:3] if section.placeholders != ["@"]] or [_GENERAL]
    if any(section.condition for section in numeric):
        for section in numeric:
            if section.condition is None or _COMPARISONS[section.condition[0]](number, section.condition[1]):
                return section
        return _GENERAL
    by_sign = 0 if number > 0 else 1 if number < 0 else 2
    return numeric[by_sign if by_sign < len(numeric) else 0]


@lru_cache(maxsize=256)
def _sections(code: str) -> list[_Section]:
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [_section(tokens) for tokens in groups]


def _section(tokens: list[str]) -> _Section:
    condition, thousands, texts, placeholders = None, 0, [""], list[str]()
    for token in tokens:
        if found := _CONDITION.fullmatch(token):
            condition = found[1], float(found[2])
        elif token.startswith("[$"):
            texts[-1] += token[2:-1].partition("-")[0]
        elif token.lower() in ("general", "@") or (token[0] in "#0?." and token != "."):
            placeholders.append(token)
            texts.append("")
            thousands += len(commas[0]) - 1 if (commas := re.search(r",+\.", token)) else 0
        elif token == "," and placeholders and not texts[-1]:
            thousands += 1
        elif token[0] not in "[_*":
            texts[-1] += token.strip('"') if token[0] == '"' else token[-1]
    after = texts[-1] if placeholders else ""
    return _Section(
        condition, texts[0], placeholders, "".join(texts[1:-1]), after, tokens.count("%"), thousands
    )


_GENERAL = _section(["General"])
