"""What engineers write before they have read the manual.

A guess that can mean only one thing is read as that key. For any other, the message shows how to say it.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import TypeVar

T = TypeVar("T")


def _table(*rows: tuple[str, str, T]) -> dict[str, list[tuple[str, T]]]:
    """By guess, the entries of rows of (guesses, where they apply, entry)."""
    table: dict[str, list[tuple[str, T]]] = {}
    for guesses, place, entry in rows:
        for guess in guesses.split():
            table.setdefault(guess, []).append((place, entry))
    return table


# A place is a key that the item takes or, with a colon, the key under which the item stands.
_SAME_MEANING = _table(
    ("lambda λ failure_rate", "mtbf", "rate"),
    ("mttf", "mtbf", "mtbf"),
    ("unreliability failure_probability probability_of_failure prob", "reliability", "probability"),
    ("repair_time mean_time_to_repair", "repair_rate", "mttr"),
    ("quantity qty copies", "repair_rate", "count"),
    ("duty_cycle duty_factor", "duty", "duty"),
    ("beta β", "weibull:", "shape"),
    ("eta η characteristic_life", "weibull:", "scale"),
    ("beta_factor β", "members", "beta"),
    ("std stddev standard_deviation sigma σ", "normal:", "sd"),
    ("mu μ", "normal:", "mean"),
)

_STANDBY = "{standby: {units: [primary, spare], dormancy: 0.1}}"
_WAITING = (
    f"a spare waits in a block such as {_STANDBY}, where 'dormancy' is the waiting rate over the working "
    "rate: 0 is cold, 1 is hot"
)
_ADVICE = _table(
    (
        "unavailability q pfd",
        "reliability",
        "a fixed chance of being failed is 'probability'; a part that is repaired has 'rate' and 'mttr'",
    ),
    (
        "availability",
        "reliability",
        "a fixed chance of working is 'reliability'; a part that is repaired has 'rate' and 'mttr'",
    ),
    ("p", "reliability", "write 'probability' for the chance of being failed, or 'reliability' for working"),
    ("hazard hazard_rate frequency fr", "mtbf", "a constant failure rate is 'rate', as in 'rate: 2e-4 /h'"),
    ("fit fits fpmh", "mtbf", "the unit follows the number, as in 'rate: 50 FIT' or 'rate: 3 FPMH'"),
    (
        "mu μ repair repairable mdt downtime",
        "repair_rate",
        "write 'mttr' for the mean time to repair, or 'repair_rate' for repairs per unit of time",
    ),
    ("mttr repair_time repair_rate", "duty", "the mean time to repair is the component's own 'mttr'"),
    (
        "dormant_rate standby_rate dormant_failure_rate off_rate storage_rate",
        "duty",
        f"{_WAITING}; a part that is off in a phase has 'phases: {{NAME: {{rate: ...}}}}'",
    ),
    ("standby spare spares cold warm dormant dorm redundancy", "duty", _WAITING),
    (
        "test_interval proof_test proof_test_interval inspection interval tau",
        "repair_rate",
        "a proof test is written 'test: {interval: 1 year}'",
    ),
    (
        "beta β ccf common_cause beta_factor",
        "repair_rate",
        "a beta factor is written 'common_causes: {NAME: {members: [a, b], beta: 0.05}}', and a Weibull "
        "shape 'weibull: {shape: 2, scale: 5000}'",
    ),
    ("eta η shape scale", "mtbf", "a Weibull life is written 'weibull: {shape: 2, scale: 5000}'"),
    (
        "life lifetime distribution law exponential",
        "repair_rate",
        "a life is given by 'rate', 'mtbf', 'weibull', 'lognormal', 'normal' or 'gamma'",
    ),
    ("n number instances", "repair_rate", "'count: 12' makes twelve copies"),
    (
        "count quantity demands cycles repeat",
        "duty",
        "the component's own 'count' makes copies; for 2 demands write 'probability: 1 - (1 - 1e-4)^2'",
    ),
    (
        "alpha α lambda λ k theta gamma γ t0 threshold rate mean mtbf mttf",
        "weibull:",
        "the cumulative hazard is ((age - location) / scale)^shape; give 'shape', 'scale' and any 'location'",
    ),
    (
        "alpha α beta β lambda λ k theta θ rate mean",
        "gamma:",
        "give 'shape' and 'scale', a time: the mean life is their product, and a rate is 1 / scale",
    ),
    (
        "mu μ",
        "lognormal:",
        "give the 'median' life, which is exp(mu), as in 'median: exp(13)', and 'sigma'",
    ),
    (
        "mean mttf mtbf sd std stddev error_factor ef",
        "lognormal:",
        "a lognormal life takes 'sigma', the standard deviation of ln(life), and 'median', which is "
        "mean * exp(-sigma^2 / 2); an error factor is exp(1.645 * sigma)",
    ),
    ("variance var", "normal:", "give 'sd', the square root of the variance"),
    (
        "repeat repeats times cycles count loop",
        "needs",
        "a phase runs once; list it again under another name for each repeat, or multiply its 'duration' "
        "if nothing changes in between",
    ),
    ("requires structure success expression logic", "needs", "write 'needs' for what must work"),
    ("failure top top_event fault_tree", "fails", "write 'fails' for what fails the phase"),
    ("time length hours mission_time", "duration", "a phase's length is its 'duration', as in '20 min'"),
    ("start end", "duration", "a phase has a 'duration', and starts when the one before it ends"),
    ("repairs repairable maintenance", "renews", "write 'maintains: [a, b]' or 'renews: [a, b]'"),
    ("replace replaces", "renews", "'renews: [a, b]' replaces components at the phase's start"),
    ("environment k_factor factor", "stress", "'stress' multiplies every component's ageing in the phase"),
    ("k required needed", "dormancy", "'active' is the number of units in use at once"),
    ("spares primary members", "switch_failure", "list the primary and then its spares under 'units'"),
    ("type mode cold warm hot dormant_rate dorm", "switch_failure", _WAITING),
    (
        "switch switch_reliability switch_success switch_probability coverage",
        "switch_failure",
        "'switch_failure' is the chance that switching fails, which is 1 minus its reliability",
    ),
    ("mission_time duration time", "time_unit", "each of the 'phases' has its own 'duration'"),
    ("unit units", "time_unit", "the unit of bare times and rates is 'time_unit'"),
    ("parts", "components", "did you mean 'components'?"),
    ("title", "name", "did you mean 'name'?"),
    ("comment label note notes", "description", "did you mean 'description'?"),
    ("prefix name", "as", "'as: string' puts 'string.' before the file's names"),
    ("quantity qty copies", "as", "write 'count'"),
)

_EXPRESSION_ADVICE = (
    (
        r"(?<![\w.-])([0-9]+) ?(?:oo|/|of|-?out[ -]of-?) ?[0-9]+(?![\w.-])",
        r"a vote is written '\1 of (a, b, c)'; under 'needs' and 'blocks' it counts those that work, and "
        "under 'fails' and 'gates' those that have failed",
    ),
    (
        r"([^\W\d]+)[._]?[0-9]+ ?\.\.\.? ?\w",
        r"names have no ranges; give one component '\1' a 'count', and list its copies as in '2 of (\1.*)'",
    ),
    (
        r"(?<![\w.*])([^\W\d]\w*)\*",
        r"only copies have a wildcard; give one component '\1' a 'count', and write '2 of (\1.*)'",
    ),
    (r"(?i)\b(?:standby|cold|warm|spare|[cwh]sp) ?\(", f"standby is a block of its own: {_STANDBY}"),
    (r"(?i)\b(?:series|all|all_of) ?\(", "write 'a and b' where all are needed"),
    (r"(?i)\b(?:parallel|any|any_of) ?\(", "write 'a or b' where any one is enough"),
    (r"(?i)\b(?:koon|kofn|k_of_n|vote|at_?least) ?\(", "a vote is written '2 of (a, b, c)'"),
)


def meant_key(word: str, known: Collection[str], path: Sequence[str | int]) -> str | None:
    """The key that an unknown one can only mean, in the item at `path` that takes the `known` keys."""
    key = _look_up(_SAME_MEANING, word, known, path)
    return key if key in known else None


def key_advice(word: str, known: Collection[str], path: Sequence[str | int]) -> str | None:
    """How to say what an unknown key was probably meant to say."""
    return _look_up(_ADVICE, word, known, path)


def expression_advice(text: str) -> str | None:
    """How to say what text that is no expression was probably meant to say."""
    for pattern, advice in _EXPRESSION_ADVICE:
        if found := re.search(pattern, text[:2000]):
            return found.expand(advice)
    return None


def _look_up(
    table: dict[str, list[tuple[str, T]]], word: str, known: Collection[str], path: Sequence[str | int]
) -> T | None:
    under = f"{path[-1]}:" if len(path) > 2 else ""
    entries = table.get(re.sub("[ -]", "_", word.casefold()), ())
    return next((entry for place, entry in entries if place == under or place in known), None)
