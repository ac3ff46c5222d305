"""Conditions on a result, such as `crew.lost <= 1e-4`. One is met only if the result's evidence shows it."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Collection
from decimal import Decimal

from phasebdd.analysis.results.figures import Document, figures_of, full_path
from phasebdd.errors import ModelError, suggestion
from phasebdd.model.numbers.quantities import parse_quantity
from phasebdd.records import record

_CONDITION = re.compile(
    r"([^<>].*?)\s*(<=|>=|<|>)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*([^<>=]*)"
)
_INDEX = re.compile(r"\[(\d+)\]")
_BY_POSITION = re.compile(r"(phases|joint)\.(\d{1,9})\.(\w+)")
_PARTS = (
    *("reliability", "unreliability", "bounds", "interval", "diagram", "phases", "objectives", "joint"),
    *("achieved", "expected_count", "expected_value", "criteria", "crew", "effectiveness", "error"),
    *("sequences", "end_states", "alignments", "subsystems"),
)
LIFETIME_PARTS = ("mttf", "percentiles", "unavailability", "frequency")
_KEYS_OF_UNITS = {"mttf": "duration", "percentiles": "duration", "frequency": "rate"}
_STATED_OUTRIGHT = ("bounds.", "interval.", "diagram.", "crew.error", "error")
_ROUNDING = 1e-15
_TOO_NEAR_ONE_FOR_A_FLOAT = Decimal("1e-12")


@record()
class Verdict:
    """Whether a requirement is met. The `reason` gives the value, and for a miss its size."""

    requirement: Requirement
    met: bool
    reason: str

    def __str__(self) -> str:
        return f"{self.requirement.text} is {'met' if self.met else 'not met'}: {self.reason}"


@record()
class Requirement:
    """A limit on the number at one of a result's paths. `parse_requirement` makes one."""

    text: str
    path: str
    operator: str
    limit: Decimal
    unit: str = ""

    @property
    def part(self) -> str:
        """The key of the result under which the number stands."""
        return re.split(r"[.\[]", self.path)[0]

    @property
    def is_over_time(self) -> bool:
        return self.part in LIFETIME_PARTS

    def path_in(self, document: Document) -> str:
        """Its path as `Result.figures` has it."""
        return _by_name(self.path, document, figures_of(document))

    def judge(self, document: Document) -> Verdict:
        """The verdict on `result.to_dict()`. Raises `ModelError` if the result has no such number."""
        figures = figures_of(document)
        if self.part in LIFETIME_PARTS:
            return self._judge_lifetime(document, figures)
        path = _by_name(self.path, document, figures)
        twin = complement_of(path)
        if twin in figures and 0 <= 1 - self.limit < _TOO_NEAR_ONE_FOR_A_FLOAT:
            mirrored = self.operator.translate(str.maketrans("<>", "><"))
            return self.judge_between(
                twin, mirrored, float(1 - self.limit), _evidence(twin, document, figures)
            )
        return self.judge_between(path, self.operator, float(self.limit), _evidence(path, document, figures))

    def _judge_lifetime(self, document: Document, figures: dict[str, float]) -> Verdict:
        value, key = document.get(self.part, 0), self.path.partition(".")[2]
        if value is None or (isinstance(value, dict) and value.get(key, 0) is None):
            return Verdict(self, False, f"this model has no {self.path}; a warning says why")
        if self.path not in figures:
            raise ModelError(f"the result has no '{self.path}'{suggestion(self.path, figures)}")
        limit = float(self.limit)
        if self.unit:
            limit = parse_quantity(f"{limit} {self.unit}", _KEYS_OF_UNITS[self.part], document["time_unit"])
        return self.judge_between(self.path, self.operator, limit, (figures[self.path], figures[self.path]))

    def judge_between(
        self, path: str, operator: str, limit: float, span: tuple[float, float] | None
    ) -> Verdict:
        """The verdict on a number that is known to lie in `span`; None if nothing is known of its error."""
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


def parse_requirement(text: str, parts: Collection[str] = (*_PARTS, *LIFETIME_PARTS)) -> Requirement:
    """Read `PATH <= NUMBER`, or the same with `<`, `>=` or `>`, for a path that starts with one of `parts`.

    The number may be a percentage. A time or a frequency may have a unit.
    """
    plain = unicodedata.normalize("NFC", text).replace("≤", "<=").replace("≥", ">=").strip()
    match = _CONDITION.fullmatch(plain)
    if match is None:
        raise ModelError(
            f"a requirement is a result's path, one of <= < >= > and a number, "
            f"as in 'unreliability <= 1e-6', not '{text}'"
        )
    path, operator, number, unit = match.groups()
    limit = Decimal(number) / 100 if unit == "%" else Decimal(number)
    requirement = Requirement(plain, path, operator, limit, "" if unit == "%" else unit)
    try:
        if (part := requirement.part) not in parts:
            raise ModelError(f"no result has '{part}'{suggestion(part, parts)}")
        if requirement.unit and part not in _KEYS_OF_UNITS:
            raise ModelError(f"'{path}' has no unit, so a number or a percentage is needed")
        if requirement.unit:
            parse_quantity(f"{number} {unit}", _KEYS_OF_UNITS[part], "h")
    except ModelError as error:
        raise ModelError(f"in the requirement '{text}': {error}") from None
    return requirement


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
    return named if named in figures else full_path(path, figures)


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
    value, error = figures[path], figures["error"]
    unreliability = figures.get("unreliability") or sum(
        n for key, n in figures.items() if key.endswith((".probability", ".unreliability"))
    )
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
