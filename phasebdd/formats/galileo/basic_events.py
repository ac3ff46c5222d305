"""The attributes of a Galileo basic event, and the component that they describe."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NoReturn

from phasebdd.errors import ModelError, suggestion
from phasebdd.formats.galileo.statements import Token, parse_number
from phasebdd.model.mission import Component, Gamma, Lognormal, Weibull
from phasebdd.model.text.wording import listed, quoted

_LAWS = (("lambda",), ("prob",), ("shape", "rate"), ("mean", "stddev"))
"""The attributes of each law. An event has all those of exactly one."""
_UNITS = {"lambda": "rate", "repair": "rate", "rate": "time"}
_READ = (*(key for law in _LAWS for key in law), "dorm", "phases", "repair", "interval")
_NEUTRAL = {"cov": 1.0, "res": 0.0, "repl": 1.0}
"""Attributes of other models of failure, each with the one value at which it changes nothing."""
_NATIVE_KEYS = {"cov": "coverage", "repl": "count"}
_OTHER_ATTRIBUTES = ("maintain", "aph")
_LARGEST_EXPONENT = 700.0


def read_basic_event(head: Token, tokens: Sequence[Token]) -> Component:
    name = quoted(head.text)
    numbers = _attributes(name, tokens)
    _check_law(head, numbers)
    for key in ("dorm", "repair", "interval"):
        if numbers.get(key, 0) < 0:
            head.refuse(f"the '{key}' of {name} must be 0 or more, not {numbers[key]:g}")
    stages, rate, dormancy = numbers.get("phases", 1), numbers.get("lambda"), numbers.get("dorm")
    if stages < 1 or stages != int(stages):
        head.refuse(f"the 'phases' of {name} must be a whole number of 1 or more, not {stages:g}")
    if stages > 1 and rate is None:
        head.refuse(f"{name} has 'phases', which are the stages of an Erlang life and need 'lambda'")
    if numbers.get("repair") and (stages > 1 or rate is None):
        head.refuse(f"{name} has 'repair', which needs a constant failure rate: 'lambda' without 'phases'")
    if "shape" in numbers:
        for key in ("shape", "rate"):
            _check_positive(head, key, numbers[key])
        return Component(weibull=Weibull(numbers["shape"], numbers["rate"]), dormancy=dormancy)
    if "mean" in numbers:
        _check_positive(head, "stddev", numbers["stddev"])
        if abs(numbers["mean"]) > _LARGEST_EXPONENT:
            head.refuse(f"the 'mean' of {name} is that of ln(life), so it cannot be {numbers['mean']:g}")
        return Component(lognormal=Lognormal(math.exp(numbers["mean"]), numbers["stddev"]), dormancy=dormancy)
    if stages > 1 and rate is not None and rate > 0:
        return Component(gamma=Gamma(stages, 1 / rate), dormancy=dormancy)
    return Component(
        rate=rate,
        probability=numbers.get("prob"),
        repair_rate=numbers.get("repair") or None,
        dormancy=dormancy,
    )


def _check_law(head: Token, numbers: Mapping[str, float]) -> None:
    name = quoted(head.text)
    given = {
        law: [key for key in law if key in numbers] for law in _LAWS if not numbers.keys().isdisjoint(law)
    }
    if not given:
        head.refuse(f"the basic event {name} needs 'lambda' or 'prob', or a Weibull or lognormal life")
    if len(given) > 1:
        both = listed([quoted(keys[0]) for keys in given.values()][:2])
        head.refuse(f"{name} has both {both}, which tools combine in different ways")
    ((law, keys),) = given.items()
    if len(keys) < len(law):
        kind = "Weibull" if "shape" in law else "lognormal"
        hint = "; a constant failure rate is 'lambda'" if keys == ["rate"] else ""
        head.refuse(f"the {kind} life of {name} needs both {listed([quoted(key) for key in law])}{hint}")


def _check_positive(head: Token, key: str, number: float) -> None:
    if number <= 0:
        head.refuse(f"the '{key}' of {quoted(head.text)} must be above 0, not {number:g}")


def _attributes(name: str, tokens: Sequence[Token]) -> dict[str, float]:
    """A value runs up to the next key, since a unit may have spaces in it."""
    starts = [index - 1 for index, token in enumerate(tokens) if token.kind == "mark" and index]
    numbers: dict[str, float] = {}
    for start, end in pairwise((*starts, len(tokens))):
        token, value = tokens[start], tokens[start + 2 : end]
        key = token.text.lower()
        if key not in (*_READ, *_NEUTRAL):
            _refuse_attribute(name, token)
        if key in numbers:
            token.refuse(f"{name} has {quoted(key)} twice; is a ';' missing?")
        if len(value) > 1 and value[-1].kind == "name":
            value[-2].refuse(f"a ';' is missing before {quoted(value[-1].text)}")
        try:
            numbers[key] = parse_number(" ".join(part.text for part in value), _UNITS.get(key, "number"))
        except ModelError as error:
            token.refuse(f"the {quoted(key)} of {name}: {error}")
        if numbers[key] != _NEUTRAL.get(key, numbers[key]):
            _refuse_attribute(name, token)
    return numbers


def _refuse_attribute(name: str, key: Token) -> NoReturn:
    word = key.text.lower()
    if word not in (*_NEUTRAL, *_OTHER_ATTRIBUTES):
        hint = suggestion(word[:80], ["lambda", "prob", "dorm", "phases", "shape", "stddev"])
        key.refuse(f"{name} has the unknown attribute {quoted(key.text)}{hint}")
    allowed = f", but for {word}={_NEUTRAL[word]:g}" if word in _NEUTRAL else ""
    native = f"; a native model has '{_NATIVE_KEYS[word]}'" if word in _NATIVE_KEYS else ""
    key.refuse(
        f"the attribute {quoted(word)} of {name} would change the result and is not "
        f"supported{allowed}{native}"
    )
