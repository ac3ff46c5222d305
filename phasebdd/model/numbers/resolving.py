"""From a mission's values, which may be parameters, calculations or distributions, to its numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TypeVar

import numpy as np

from phasebdd.errors import Fault, ModelError, suggestion
from phasebdd.model.branches import sharing_faults
from phasebdd.model.changes import path_of, with_unchecked_changes
from phasebdd.model.declarations import NOTHING, Amount, KeyPath, fields_of
from phasebdd.model.items.components import Component, InPhase
from phasebdd.model.items.compounds import Compound
from phasebdd.model.items.specification import Specification
from phasebdd.model.numbers.ranges import amount_at
from phasebdd.model.numbers.resolved import Law, Numbers, PhaseLaw
from phasebdd.model.numbers.values import Calculation, Distribution, Number, Parameter, Value
from phasebdd.model.text.wording import quoted
from phasebdd.model.traversal import leaves, with_parts

_WITH_LAWS_OF_THEIR_OWN = ("components", "phases", "aborts", "common_causes", "objectives", "effectiveness")
_NEAR_CERTAINTY = 0.9999
_TOLERATED_GAP = 1e-4

_PLAIN_KEYS = frozenset({"rate", "mtbf", "duty", "probability", "reliability", "phases", "description"})

T = TypeVar("T")
Draw = Callable[[Distribution, Mapping[str, Number]], Number]
"""Gives the number that a distribution stands for, from the numbers of its arguments."""


def resolve(
    mission: Specification, changes: Mapping[str, Number] | None = None, *, logic_only: bool = False
) -> Numbers:
    """Every number of the mission, with `changes` at their parameter paths and distributions at their means.

    Arrays among the changes are flat and of one length. Raises `ModelError` if the numbers are invalid,
    or if a component has none and they are wanted for more than `logic_only`.
    """
    if not logic_only and (unknown := [name for name, c in mission.components.items() if c.unquantified]):
        others = f", nor have {len(unknown) - 1:,} more" * (len(unknown) > 1)
        cause = (
            f"{quoted(unknown[0])} has no probability{others}; without numbers there are 'cutsets', "
            "'check' and 'report'"
        )
        raise ModelError(cause, mission.locate("components", unknown[0]))
    size = max((np.size(number) for number in (changes or {}).values()), default=1)
    if changes:
        mission = with_unchecked_changes(mission, changes)
    resolver = _Resolver(mission)
    with np.errstate(all="ignore"):
        numbers = resolver.numbers(size)
        faults = resolver.faults or [*_unlike_members(mission, numbers), *sharing_faults(mission, numbers)]
    if faults:
        raise ModelError(faults)
    return replace(numbers, aligned=dict(_aligned(mission, numbers))) if mission.alignments else numbers


def _aligned(mission: Specification, numbers: Numbers) -> Iterator[tuple[tuple[str, str], Numbers]]:
    (whole,) = mission.phases
    for name, phases in mission.alignments.items():
        shares = {phase: numbers.stated["alignments", name, phase, "time_fraction"] for phase in phases}
        if np.any(np.abs(sum(shares.values()) - 1) > _TOLERATED_GAP):
            raise ModelError(
                f"the time fractions of alignment {quoted(name)} must add up to 1",
                mission.locate("alignments", name),
            )
        for phase, share in shares.items():
            shortened = with_parts(whole, {"duration": numbers.durations[whole.name] * share})
            own = resolve(
                with_parts(mission, {"phases": (shortened,), "alignments": NOTHING}), logic_only=True
            )
            yield (name, phase), replace(own, size=numbers.size)


def _mean(distribution: Distribution, arguments: Mapping[str, Number]) -> Number:
    from phasebdd.model.numbers.distributions import mean

    return mean(distribution.kind, arguments)


class Calculator:
    """Works out values. Each named parameter is worked out once, so all its users share one draw."""

    def __init__(self, mission: Specification, draw: Draw = _mean) -> None:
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
    def __init__(self, mission: Specification) -> None:
        self.mission = mission
        self.calculator = Calculator(mission)
        self.faults: list[Fault] = []
        self._laws: dict[int, Law] = {}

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
            stated=self._stated(),
            size=size,
            uncertain=self.calculator.has_drawn,
        )

    def _stated(self) -> dict[KeyPath, Number]:
        found = {}
        for section, key in fields_of(Specification).items():
            items = getattr(self.mission, section)
            if section in ("blocks", "gates"):
                items = {name: item for name, item in items.items() if isinstance(item, Compound)}
            if section != "parameters" and section not in _WITH_LAWS_OF_THEIR_OWN:
                for value, _, keys in leaves(items, key.form, (section,), (Amount,)):
                    found[keys] = self.number(value, keys)
        return found

    def number(self, value: Value, keys: KeyPath) -> Number:
        """The value's number, or a harmless one after noting the fault."""
        if type(value) is float and 0.0 < value <= 1.0:
            return value  # Within every range.
        try:
            number = float(value) if isinstance(value, float) else self.calculator.number(value)
        except (ValueError, ArithmeticError) as error:
            complaint: str | None = f"cannot be worked out: {error}"
        else:
            complaint = amount_at(keys).complaint(number)
            if complaint is None:
                return number
        path = path_of(self.mission, self.mission.written_keys(keys))
        self.faults.append(Fault(f"'{path}' {complaint}", self.mission.locate(*keys)))
        return 0.5

    def law(self, component: Component, keys: KeyPath) -> Law:
        """Copies are one item, and share one law."""
        if id(component) not in self._laws:
            self._laws[id(component)] = self._new_law(component, keys)
        return self._laws[id(component)]

    def _new_law(self, component: Component, keys: KeyPath) -> Law:
        rate = self._rate(component, keys, "rate", "mtbf", 0.0)
        duty = 1.0 if component.duty is None else self.number(component.duty, (*keys, "duty"))
        phases = {}
        for name, during in component.phases.items():
            place = (*keys, "phases", name)
            phases[name] = PhaseLaw(
                self._rate(during, place, "rate", "mtbf", rate),
                duty if during.duty is None else self.number(during.duty, (*place, "duty")),
                self._hazard(during, place),
            )
        plain = self._hazard(component, keys), PhaseLaw(rate, duty), phases
        if vars(component).keys() <= _PLAIN_KEYS:
            return Law(*plain)
        life, test, number = component.life, component.test, self.number
        if life is not None:
            life = with_parts(
                life, {key: number(n, (*keys, life.KEY, key)) for key, n in life.numbers().items()}
            )
        schedule = None
        if test is not None:
            interval = number(test.interval, (*keys, "test", "interval"))
            schedule = (
                interval,
                interval if test.first is None else number(test.first, (*keys, "test", "first")),
            )
        uncovered: Number = 0.0
        if component.coverage is not None:
            uncovered = _plain(-np.expm1(-self._hazard_of(component.coverage, (*keys, "coverage"))))
        return Law(
            *plain,
            wear_out=life,
            age=0.0 if component.age is None else number(component.age, (*keys, "age")),
            repair_rate=self._rate(component, keys, "repair_rate", "mttr", None),
            dormancy=None if component.dormancy is None else number(component.dormancy, (*keys, "dormancy")),
            uncovered=uncovered,
            stressed_by={n: number(f, (*keys, "stressed_by", n)) for n, f in component.stressed_by.items()},
            test=schedule,
        )

    def _rate(self, item: Component | InPhase, keys: KeyPath, rate: str, mean: str, usual: T) -> Number | T:
        """From a rate, or from the mean time that is one over it."""
        if (value := getattr(item, rate)) is not None:
            return self.number(value, (*keys, rate))
        return usual if (value := getattr(item, mean)) is None else 1.0 / self.number(value, (*keys, mean))

    def _hazard(self, item: Component | InPhase, keys: KeyPath) -> Number:
        if item.probability is not None:
            return _hazard_of_probability(self.number(item.probability, (*keys, "probability")))
        return 0.0 if item.reliability is None else self._hazard_of(item.reliability, (*keys, "reliability"))

    def _hazard_of(self, reliability: Value, keys: KeyPath) -> Number:
        """Of `1 - x` it takes x itself, whose digits the difference has lost."""
        number = self.number(reliability, keys)
        match reliability:
            case Calculation("sub", (float(1.0), complement)) if not self.faults:
                return _hazard_of_probability(self.calculator.number(complement))
        return _hazard_of_reliability(number)


def _hazard_of_probability(probability: Number) -> Number:
    if isinstance(probability, float):
        return abs(math.log1p(-probability)) if probability < 1.0 else math.inf
    return np.abs(np.log1p(-probability))


def _hazard_of_reliability(reliability: Number) -> Number:
    """Near 1 the float has lost digits of the complement, which the decimal that was typed still has."""
    chances = np.atleast_1d(reliability)
    hazards = np.abs(np.log(chances))
    near = (chances > _NEAR_CERTAINTY) & (chances < 1.0)
    hazards[near] = [-math.log1p(float(Decimal(repr(chance)) - 1)) for chance in chances[near].tolist()]
    return hazards if np.ndim(reliability) else float(hazards[0])


def _unlike_members(mission: Specification, numbers: Numbers) -> list[Fault]:
    faults = []
    for name, group in mission.common_causes.items():
        first = group.members[0] if group.members else ""
        unlike = (
            (other, _difference(numbers.laws[first], numbers.laws[other])) for other in group.members[1:]
        )
        other, key = next((pair for pair in unlike if pair[1]), ("", ""))
        if key:
            cause = (
                f"the members of common cause '{name}' must have the same law, but '{first}' and '{other}' "
                f"differ in {key}; change all of them, or give them one named parameter"
            )
            faults.append(Fault(cause, mission.locate("common_causes", name, "members")))
    return faults


def _difference(one: Law, other: Law) -> str:
    """The first thing that sets two laws of failure apart, in words; empty if nothing does."""
    if one is other:
        return ""
    if type(one.wear_out) is not type(other.wear_out):
        return "their life law"
    phases = {**one.phases, **other.phases}
    for (key, ours), (_, theirs) in zip(
        one.failure_numbers(phases), other.failure_numbers(phases), strict=True
    ):
        if not np.array_equal(ours, theirs) and not np.allclose(ours, theirs, rtol=1e-12, atol=0.0):
            return f"'{key}'"
    return ""
