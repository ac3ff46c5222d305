"""Recognises the probabilities that are a life law in the mission time, and so have meaning over phases."""

from __future__ import annotations

from collections.abc import Callable, Container

from phasebdd.model.mission import Component, Weibull
from phasebdd.model.numbers.calculations import MISSION_TIME, parts_of
from phasebdd.model.numbers.values import Calculation, Parameter, Value


def depends_on_time(value: Value, timed: Container[str]) -> bool:
    """`timed` holds the names of the parameters that do."""
    return any(
        part is MISSION_TIME or (isinstance(part, Parameter) and part.name in timed)
        for part in parts_of(value)
    )


def life_of(value: Value, timed: Container[str]) -> Component | None:
    """The component whose chance of having failed at the mission time is this value, if there is one."""
    match value:
        case Calculation("exponential", factors):
            rate = _per_mission_time(factors, timed)
        case Calculation("neg", (Calculation("expm1", (exponent,)),)):
            rate = _per_mission_time((-1.0, exponent), timed)
        case Calculation(law, (*given, time)) if time is MISSION_TIME:
            return None if any(depends_on_time(part, timed) for part in given) else _built_in(law, given)
        case _:
            return None
    return None if rate is None else Component(rate=rate)


def chance_of(life: Component, share: Callable[[str, Value], Value]) -> Calculation:
    """The inverse of `life_of`, with `share(key, value)` in the place of each of the life's values."""
    if life.weibull is not None:
        scale, shape = share("scale", life.weibull.scale), share("shape", life.weibull.shape)
        return Calculation("weibull", (scale, shape, 0.0, MISSION_TIME))
    assert life.rate is not None
    rate = share("rate", life.rate)
    if life.probability is None:
        return Calculation("exponential", (rate, MISSION_TIME))
    return Calculation("glm", (share("probability", life.probability), rate, 0.0, MISSION_TIME))


def _built_in(law: str, given: list[Value]) -> Component | None:
    match law, given:
        case "weibull", [scale, shape, 0.0]:
            return Component(weibull=Weibull(shape, scale))
        case "glm", [on_demand, rate, 0.0]:
            return Component(rate=rate, probability=on_demand)
    return None


def _per_mission_time(product: tuple[Value, ...], timed: Container[str]) -> Value | None:
    """What is left of a product without its factor of mission time, if that is all the time in it."""
    constant, times = 1.0, 0
    factors: list[Value] = []
    divisors: list[Value] = []
    pending = list(reversed(product))
    while pending:
        part = pending.pop()
        if part is MISSION_TIME:
            times += 1
        elif isinstance(part, float):
            constant *= part
        elif isinstance(part, Calculation) and part.function in ("mul", "neg"):
            pending += [*reversed(part.arguments), -1.0 if part.function == "neg" else 1.0]
        elif isinstance(part, Calculation) and part.function == "div":
            pending.append(part.arguments[0])
            divisors += part.arguments[1:]
        else:
            factors.append(part)
    if times != 1 or any(depends_on_time(part, timed) for part in (*factors, *divisors)):
        return None
    if constant != 1.0 or not factors:
        factors.insert(0, constant)
    rate = Calculation("mul", tuple(factors)) if len(factors) > 1 else factors[0]
    return Calculation("div", (rate, *divisors)) if divisors else rate
