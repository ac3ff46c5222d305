"""Conditions on a result, such as `crew.lost <= 1e-4`. One is met only if the result's evidence shows it."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

from phasebdd.analysis.results.figures import Document, figures_of
from phasebdd.errors import ModelError, suggestion

_CONDITION = re.compile(r"([^<>].*?)\s*(<=|>=|<|>)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(%?)")
_INDEX = re.compile(r"\[(\d+)\]")
_BY_POSITION = re.compile(r"(phases|joint)\.(\d{1,9})\.(\w+)")
_PARTS = (
    *("reliability", "unreliability", "bounds", "interval", "diagram", "phases", "objectives", "joint"),
    *("achieved", "expected_count", "expected_value", "criteria", "crew", "effectiveness", "error"),
)
_STATED_OUTRIGHT = ("bounds.", "interval.", "diagram.", "crew.error", "error")
_ROUNDING = 1e-15
_TOO_NEAR_ONE_FOR_A_FLOAT = Decimal("1e-12")


@dataclass(frozen=True)
class Verdict:
    """Whether a requirement is met. The `reason` gives the value, and for a miss its size."""

    requirement: Requirement
    met: bool
    reason: str

    def __str__(self) -> str:
        return f"{self.requirement.text} is {'met' if self.met else 'not met'}: {self.reason}"


@dataclass(frozen=True)
class Requirement:
    """A limit on the number at one of a result's paths. `parse_requirement` makes one."""

    text: str
    path: str
    operator: str
    limit: Decimal

    def judge(self, document: Document) -> Verdict:
        """The verdict on `result.to_dict()`. Raises `ModelError` if the result has no such number."""
        figures = figures_of(document)
        path = _by_name(self.path, document, figures)
        twin = complement_of(path)
        if twin in figures and 0 <= 1 - self.limit < _TOO_NEAR_ONE_FOR_A_FLOAT:
            mirrored = self.operator.translate(str.maketrans("<>", "><"))
            return self._judge(twin, mirrored, float(1 - self.limit), _evidence(twin, document, figures))
        return self._judge(path, self.operator, float(self.limit), _evidence(path, document, figures))

    def _judge(self, path: str, operator: str, limit: float, span: tuple[float, float] | None) -> Verdict:
        if span is None:
            return Verdict(
                self, False, f"{path} is only approximate, with no known error; use an exact method"
            )
        best, worst = span if "<" in operator else span[::-1]
        met = _holds(worst, operator, limit)
        if best == worst:
            found = f"{path} is {worst:.9g}"
        else:
            found = f"{path} is only known to lie between {span[0]:.9g} and {span[1]:.9g}"
        if met or _holds(best, operator, limit):
            return Verdict(self, met, found)
        return Verdict(self, False, f"{found}, {_miss(best, limit, at_least=best != worst)}")


def parse_requirement(text: str) -> Requirement:
    """Read `PATH <= NUMBER`, or the same with `<`, `>=` or `>`. The number may be a percentage."""
    plain = unicodedata.normalize("NFC", text).replace("≤", "<=").replace("≥", ">=").strip()
    match = _CONDITION.fullmatch(plain)
    if match is None:
        raise ModelError(
            f"a requirement is a result's path, one of <= < >= > and a number, "
            f"as in 'unreliability <= 1e-6', not '{text}'"
        )
    path, operator, number, percent = match.groups()
    part = re.split(r"[.\[]", path)[0]
    if part not in _PARTS:
        raise ModelError(f"in the requirement '{text}': no result has '{part}'{suggestion(part, _PARTS)}")
    return Requirement(plain, path, operator, Decimal(number) / 100 if percent else Decimal(number))


def _by_name(path: str, document: Document, figures: dict[str, float]) -> str:
    """The path as `figures` has it, given one that may count through the JSON's lists instead."""
    if path in figures or ("bounds" in document and path in ("reliability", "unreliability")):
        return path
    named = _INDEX.sub(r".\1", path)
    if (match := _BY_POSITION.fullmatch(named)) and int(match[2]) < len(document.get(match[1], ())):
        item = document[match[1]][int(match[2])]
        if match[1] == "phases":
            named = f"phases.{item['name']}.{match[3]}"
        elif match[3] == "reliability":
            named = f"joint.{'+'.join(item['objectives'])}"
    if named not in figures:
        raise ModelError(f"the result has no '{path}'{suggestion(path, figures)}")
    return named


def complement_of(path: str) -> str | None:
    """The path of 1 minus the number at this path, if a result may have one."""
    if path == "crew.safety":
        return "crew.lost"
    owner, dot, key = path.rpartition(".")
    return f"{owner}{dot}unreliability" if key == "reliability" else None


def _evidence(path: str, document: Document, figures: dict[str, float]) -> tuple[float, float] | None:
    """The least and the most that the true value may be, or None if the result does not tell."""
    if path in figures and (document["exact"] or path.startswith(_STATED_OUTRIGHT)):
        return figures[path], figures[path]
    if "error" in figures and "crew.error" not in figures:
        return _within_numerical_error(path, figures)
    if "crew.error" in figures:
        # Where all structures are coherent, an earlier abort changes only the crew's figures.
        about_crew = path.startswith("crew.") or (
            path.startswith("phases.") and path.endswith((".aborted", ".lost"))
        )
        if not about_crew and any("not coherent" in warning for warning in document["warnings"]):
            return None
        error = (figures["crew.error"] if about_crew else 0.0) + figures.get("error", 0.0)
        return max(figures[path] - error, 0.0), figures[path] + error
    if path not in ("reliability", "unreliability"):
        return None
    if span := document.get("bounds") or document.get("interval"):
        lower, upper = span["lower"], span["upper"]
        return (lower, upper) if path == "unreliability" else (1 - upper, 1 - lower)
    if "bound" in document:
        is_ceiling = (document["bound"] == "upper") == (path == "unreliability")
        return (0.0, figures[path]) if is_ceiling else (figures[path], 1.0)
    return None


def _within_numerical_error(path: str, figures: dict[str, float]) -> tuple[float, float]:
    """`error` is that of the unreliability. Any other figure is given the same relative error."""
    value, unreliability = figures[path], figures["unreliability"]
    error = figures["error"]
    if path not in ("reliability", "unreliability") and unreliability > 0:
        error *= figures.get(complement_of(path) or path, value) / unreliability
    return max(value - error, 0.0), value + error


def _holds(value: float, operator: str, limit: float) -> bool:
    if math.isclose(value, limit, rel_tol=_ROUNDING):
        return "=" in operator
    return value < limit if "<" in operator else value > limit


def _miss(value: float, limit: float, *, at_least: bool) -> str:
    if math.isclose(value, limit, rel_tol=_ROUNDING):
        return "on the limit"
    side = "over" if value > limit else "under"
    times = f" ({value / limit:.3g} times it)" if limit > 0 and not 0.99 < value / limit < 1.01 else ""
    return f"{side} the limit by {'at least ' if at_least else ''}{abs(value - limit):.3g}{times}"
