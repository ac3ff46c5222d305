"""From a mission's values, which may be parameters, calculations or distributions, to its numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

import numpy as np

from phasebdd.errors import Fault, ModelError, suggestion
from phasebdd.model.branches import sharing_faults
from phasebdd.model.changes import with_unchecked_changes
from phasebdd.model.mission import Component, InPhase, KeyPath, Mission
from phasebdd.model.numbers.ranges import RANGES, key_of
from phasebdd.model.numbers.resolved import Law, Numbers, PhaseLaw
from phasebdd.model.numbers.values import Calculation, Distribution, Number, Parameter, Value

_NEAR_CERTAINTY = 0.9999

Draw = Callable[[Distribution, Mapping[str, Number]], Number]
"""Gives the number that a distribution stands for, from the numbers of its arguments."""


def resolve(mission: Mission, changes: Mapping[str, Number] | None = None) -> Numbers:
    """Every number of the mission, with `changes` at their parameter paths and distributions at their means.

    Arrays among the changes are flat and of one length. Raises `ModelError` if the numbers are invalid.
    """
    size = max((np.size(number) for number in (changes or {}).values()), default=1)
    if changes:
        mission = with_unchecked_changes(mission, changes)
    resolver = _Resolver(mission)
    with np.errstate(all="ignore"):
        numbers = resolver.numbers(size)
        faults = resolver.faults or [*_unlike_members(mission, numbers), *sharing_faults(mission, numbers)]
    if faults:
        raise ModelError(faults)
    return numbers


def _mean(distribution: Distribution, arguments: Mapping[str, Number]) -> Number:
    from phasebdd.model.numbers.distributions import mean

    return mean(distribution.kind, arguments)


class Calculator:
    """Works out values. Each named parameter is worked out once, so all its users share one draw."""

    def __init__(self, mission: Mission, draw: Draw = _mean) -> None:
        self._mission = mission
        self._draw = draw
        self.has_drawn = False
        self._parameters: dict[str, Number] = {}

    def number(self, value: Value) -> Number:
        """Raises `ValueError`, with a readable cause, if the value cannot be worked out."""
        stack: list[tuple[Value, Sequence[Value], list[Number]]] = [(value, self._inputs(value), [])]
        open_names = {_name_of(value)}
        while True:
            current, inputs, done = stack[-1]
            if len(done) < len(inputs):
                following = inputs[len(done)]
                name = _name_of(following)
                if name is not None and name in open_names:
                    raise ValueError(f"{name} is defined by itself")
                open_names.add(name)
                stack.append((following, self._inputs(following), []))
                continue
            stack.pop()
            open_names.discard(_name_of(current))
            number = self._combine(current, done)
            if not stack:
                return number
            stack[-1][2].append(number)

    def _inputs(self, value: Value) -> Sequence[Value]:
        if isinstance(value, Parameter):
            known = self._mission.parameters
            if value.name not in known:
                raise ValueError(f"there is no parameter '{value.name}'{suggestion(value.name, known)}")
            return () if value.name in self._parameters else (known[value.name],)
        if isinstance(value, Distribution):
            return [argument for _, argument in value.arguments]
        if not isinstance(value, Calculation):
            return ()
        if value.function != "mission_time":
            return value.arguments
        if len(self._mission.phases) != 1 or self._mission.aborts:
            raise ValueError("the mission time has no meaning over several phases")
        return (self._mission.phases[0].duration,)

    def _combine(self, value: Value, inputs: Sequence[Number]) -> Number:
        if isinstance(value, Parameter):
            if inputs:
                self._parameters[value.name] = inputs[0]
            return self._parameters[value.name]
        if isinstance(value, Distribution):
            self.has_drawn = True
            names = (name for name, _ in value.arguments)
            return _plain(self._draw(value, dict(zip(names, inputs, strict=True))))
        if not isinstance(value, Calculation):
            return _plain(value)
        if value.function == "mission_time":
            return inputs[0]
        from phasebdd.model.numbers.calculations import FUNCTIONS

        return _plain(FUNCTIONS[value.function].apply(*inputs))


def _name_of(value: Value) -> str | None:
    """What a cycle through this value would be called, if one can pass through it."""
    if isinstance(value, Parameter):
        return f"the parameter '{value.name}'"
    return "the mission time" if isinstance(value, Calculation) and value.function == "mission_time" else None


def _plain(number: Number) -> Number:
    return np.asarray(number, dtype=np.float64) if np.ndim(number) else float(number)


class _Resolver:
    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self.calculator = Calculator(mission)
        self.faults: list[Fault] = []

    def numbers(self, size: int) -> Numbers:
        mission, number = self.mission, self.number
        phases = list(mission.every_phase())
        effectiveness = mission.effectiveness
        structures = [
            (("effectiveness", "structures", index), structure)
            for index, structure in enumerate(effectiveness.structures if effectiveness else ())
        ]
        for name in mission.parameters:
            number(Parameter(name), ("parameters", name))
        if self.faults:
            raise ModelError(self.faults)
        return Numbers(
            laws={name: self.law(item, ("components", name)) for name, item in mission.components.items()},
            durations={phase.name: number(phase.duration, (*keys, "duration")) for keys, phase in phases},
            stresses={phase.name: number(phase.stress, (*keys, "stress")) for keys, phase in phases},
            betas={
                name: number(group.beta, ("common_causes", name, "beta"))
                for name, group in mission.common_causes.items()
            },
            objective_values={
                name: number(objective.value, ("objectives", name, "value"))
                for name, objective in mission.objectives.items()
            },
            structure_values={s.name: number(s.value, (*keys, "value")) for keys, s in structures},
            factors={
                s.name: {name: number(f, (*keys, "degraded_by", name)) for name, f in s.degraded_by.items()}
                for keys, s in structures
            },
            size=size,
            uncertain=self.calculator.has_drawn,
        )

    def number(self, value: Value, keys: KeyPath) -> Number:
        """The value's number, or a harmless one after noting the fault."""
        try:
            number = value if type(value) is float else self.calculator.number(value)
        except (ValueError, ArithmeticError) as error:
            complaint: str | None = f"cannot be worked out: {error}"
        else:
            complaint = RANGES[key_of(keys)].complaint(number)
            if complaint is None:
                return number
        self.faults.append(Fault(f"{self._path(keys)} {complaint}", self.mission.locate(*keys)))
        return 0.5

    def law(self, component: Component, keys: KeyPath) -> Law:
        rate = self._rate(component, keys, 0.0)
        duty = 1.0 if component.duty is None else self.number(component.duty, (*keys, "duty"))
        phases = {}
        for name, during in component.phases.items():
            place = (*keys, "phases", name)
            phases[name] = PhaseLaw(
                self._rate(during, place, rate),
                duty if during.duty is None else self.number(during.duty, (*place, "duty")),
                self._hazard(during, place),
            )
        weibull = None
        if component.weibull is not None:
            shape = self.number(component.weibull.shape, (*keys, "weibull", "shape"))
            weibull = shape, self.number(component.weibull.scale, (*keys, "weibull", "scale"))
        repair = component.repair_rate
        repair_rate = None if repair is None else self.number(repair, (*keys, "repair_rate"))
        return Law(self._hazard(component, keys), PhaseLaw(rate, duty), phases, weibull, repair_rate)

    def _rate(self, item: Component | InPhase, keys: KeyPath, usual: Number) -> Number:
        if item.rate is not None:
            return self.number(item.rate, (*keys, "rate"))
        return usual if item.mtbf is None else 1.0 / self.number(item.mtbf, (*keys, "mtbf"))

    def _hazard(self, item: Component | InPhase, keys: KeyPath) -> Number:
        if item.probability is not None:
            chance = self.number(item.probability, (*keys, "probability"))
            if isinstance(chance, float):
                return abs(math.log1p(-chance)) if chance < 1.0 else math.inf
            return np.abs(np.log1p(-chance))
        if item.reliability is not None:
            return _hazard_of_reliability(self.number(item.reliability, (*keys, "reliability")))
        return 0.0

    def _path(self, keys: KeyPath) -> str:
        for place, phase in self.mission.every_phase():
            if keys[:-1] == place:
                return f"'{phase.name}.{keys[-1]}'"
        if keys[0] == "effectiveness" and self.mission.effectiveness is not None:
            keys = (keys[0], self.mission.effectiveness.structures[int(keys[2])].name, *keys[3:])
        return "'" + ".".join(map(str, keys[1:])) + "'"


def _hazard_of_reliability(reliability: Number) -> Number:
    """Near 1 the float has lost digits of the complement, which the decimal that was typed still has."""
    chances = np.atleast_1d(reliability)
    hazards = np.abs(np.log(chances))
    near = (chances > _NEAR_CERTAINTY) & (chances < 1.0)
    hazards[near] = [-math.log1p(float(Decimal(repr(chance)) - 1)) for chance in chances[near].tolist()]
    return hazards if np.ndim(reliability) else float(hazards[0])


def _unlike_members(mission: Mission, numbers: Numbers) -> list[Fault]:
    faults = []
    for name, group in mission.common_causes.items():
        for member in group.members[1:]:
            if not _same_law(numbers.laws[group.members[0]], numbers.laws[member]):
                cause = (
                    f"the members of common cause '{name}' must have the same law, but '{group.members[0]}' "
                    f"and '{member}' differ; change all of them, or give them one named parameter"
                )
                faults.append(Fault(cause, mission.locate("common_causes", name, "members")))
    return faults


def _same_law(one: Law, other: Law) -> bool:
    pairs = [
        (one.start, other.start),
        *zip(one.weibull or (0.0, 0.0), other.weibull or (0.0, 0.0), strict=True),
    ]
    phases = [(one.during(name), other.during(name)) for name in (*one.phases, *other.phases)]
    for ours, theirs in [(one.usual, other.usual), *phases]:
        pairs += [(ours.rate, theirs.rate), (ours.duty, theirs.duty), (ours.shock, theirs.shock)]
    return all(a is b or np.allclose(a, b, rtol=1e-12, atol=0.0) for a, b in pairs)
