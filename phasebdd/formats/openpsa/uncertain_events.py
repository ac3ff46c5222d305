"""Writes the probabilities that hold a distribution as expressions, so that none is dropped for its mean."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from statistics import NormalDist

from phasebdd.errors import Fault, ModelError
from phasebdd.formats.fault_tree import one_minus
from phasebdd.formats.openpsa.markup import Identifiers, definition, label, number, tagged
from phasebdd.formats.openpsa.vocabulary import DEVIATES, OPERATIONS
from phasebdd.model.changes import parameter_paths, value_at
from phasebdd.model.mission import Component, Mission
from phasebdd.model.numbers.calculations import parts_of
from phasebdd.model.numbers.distributions import DEFAULT_LEVEL, KINDS, histogram_arguments
from phasebdd.model.numbers.ranges import RANGES
from phasebdd.model.numbers.resolving import Calculator
from phasebdd.model.numbers.values import Calculation, Distribution, Parameter, Value
from phasebdd.model.text.unwinding import Steps, unwind
from phasebdd.model.text.wording import quoted

_TAGS = {function: tag for tag, function in OPERATIONS.items()}
_UNBOUNDED = ("normal",)
_SMALLEST = 1e-100


class UncertainEvents:
    """Only a mission of one plain phase can be written so, as there a component is one event."""

    def __init__(self, mission: Mission) -> None:
        self.definitions: list[str] = []
        """Of the parameters that the expressions so far have read."""
        self._mission = mission
        self._calculator = Calculator(mission)
        self._identifiers = Identifiers()
        self._written: dict[str, str] = {}
        self._parameters = _parameters_with(KINDS, mission.parameters)
        self._unbounded = _parameters_with(_UNBOUNDED, mission.parameters)
        self._uncertain = {
            path: keys
            for path, keys in parameter_paths(mission).items()
            if keys[0] != "parameters" and self._varies(value_at(mission, keys))
        }
        self.components = {str(keys[1]) for keys in self._uncertain.values() if keys[0] == "components"}

    def refusals(self) -> Iterator[Fault]:
        phase = self._mission.phases[0]
        plain = len(self._mission.phases) == phase.steps == 1 and not (phase.repair or phase.renews)
        members = {name for group in self._mission.common_causes.values() for name in group.members}
        for path, keys in self._uncertain.items():
            component = self._mission.components[str(keys[1])] if keys[0] == "components" else None
            if not plain or component is None or keys[1] in members or not _has_a_built_in_law(component):
                cause = f"{quoted(path)} is uncertain, which this mission's equivalent fault tree cannot hold"
                yield Fault(f"{cause}; give it a number with --set", self._mission.locate(*keys))

    def expression(self, name: str) -> str:
        return unwind(self._markup(self._probability(self._mission.components[name])))

    def _probability(self, component: Component) -> Value:
        phase = self._mission.phases[0]
        age: Value = Calculation("mul", (phase.duration, phase.stress))
        if component.duty is not None:
            age = Calculation("mul", (age, self._clipped("duty", component.duty)))
        start = None if component.probability is None else self._clipped("probability", component.probability)
        life = None
        if component.reliability is not None:
            start = one_minus(self._clipped("reliability", component.reliability))
        if (law := component.weibull) is not None:
            scale, shape = self._clipped("scale", law.scale), self._clipped("shape", law.shape)
            life = Calculation("weibull", (scale, shape, 0.0, age))
        elif component.mtbf is not None:
            life = Calculation(
                "exponential", (Calculation("div", (1.0, self._clipped("mtbf", component.mtbf))), age)
            )
        elif component.rate is not None:
            life = Calculation("exponential", (self._clipped("rate", component.rate), age))
        if start is None or life is None:
            return life or (0.0 if start is None else start)
        # The start is drawn once, so it is written once.
        return one_minus(Calculation("mul", (one_minus(start), one_minus(life))))

    def _clipped(self, key: str, value: Value) -> Value:
        """Held to its range, as its draws are here. SCRAM refuses a value that it fears may leave it."""
        allowed = RANGES[key]
        if _holds(value, _UNBOUNDED, self._unbounded):
            value = Calculation("max", (value, _SMALLEST if allowed.lowest else 0.0))
        return Calculation("min", (value, 1.0)) if allowed.highest == 1 and self._varies(value) else value

    def _varies(self, value: Value | None) -> bool:
        return value is not None and _holds(value, KINDS, self._parameters)

    def _has_no_spread(self, value: Value) -> bool:
        if not isinstance(value, Distribution) or any(self._varies(part) for _, part in value.arguments):
            return False
        given = {name: float(self._calculator.number(part)) for name, part in value.arguments}
        if value.kind == "uniform":
            return given["min"] == given["max"]
        return given.get("error_factor") == 1 or 0 in (given.get("sd"), given.get("sigma"))

    def _markup(self, value: Value) -> Steps[str]:
        if not self._varies(value) or self._has_no_spread(value):
            return number(float(self._calculator.number(value)))
        if isinstance(value, Parameter):
            if value.name not in self._written:
                body = yield self._markup(self._mission.parameters[value.name])
                name = self._written[value.name] = self._identifiers.new(value.name)
                title = label(value.name, self._mission.descriptions.get(("parameters", value.name), ""))
                self.definitions.append(definition("parameter", name, title, body))
            return f'<parameter name="{self._written[value.name]}"/>'
        assert isinstance(value, Calculation | Distribution)
        if isinstance(value, Distribution) and self._varies(_restated_by(value)):
            cause = f"Open-PSA cannot hold a {value.kind} distribution whose spread is uncertain in this way"
            raise ModelError(cause, self._mission.locate())
        tag, arguments = (
            _deviate(value, self._calculator) if isinstance(value, Distribution) else _operation(value)
        )
        inside = []
        for argument in arguments:
            inside.append((yield self._markup(argument)))
        if tag == "histogram":
            inside[1:] = [tagged("bin", *inside[at : at + 2]) for at in range(1, len(inside), 2)]
        elif tag == "switch":
            inside[:-1] = [tagged("case", *inside[at : at + 2]) for at in range(0, len(inside) - 1, 2)]
        return tagged(tag, *inside) if tag else inside[0]


def _has_a_built_in_law(component: Component) -> bool:
    """Whether the format has a formula for it."""
    if component.phases or component.life is None:
        return not component.phases
    is_alone = component.rate is None and component.mtbf is None and component.age is None
    return is_alone and component.weibull is not None and component.weibull.location == 0


def _holds(value: Value, kinds: Container[str], parameters: Container[str]) -> bool:
    return any(
        (isinstance(part, Distribution) and part.kind in kinds)
        or (isinstance(part, Parameter) and part.name in parameters)
        for part in parts_of(value)
    )


def _parameters_with(kinds: Container[str], parameters: Mapping[str, Value]) -> set[str]:
    """Those that depend on a distribution of one of these kinds."""
    readers: dict[str, list[str]] = {}
    pending = []
    for name, value in parameters.items():
        for part in parts_of(value):
            if isinstance(part, Distribution) and part.kind in kinds:
                pending.append(name)
            elif isinstance(part, Parameter):
                readers.setdefault(part.name, []).append(name)
    found = set(pending)
    while pending:
        fresh = set(readers.get(pending.pop(), ())) - found
        found |= fresh
        pending += fresh
    return found


def _operation(value: Calculation) -> tuple[str, tuple[Value, ...]]:
    """The tag and the arguments. A sum or the like of one argument, which SCRAM refuses, has no tag."""
    if value.function == "log1p":
        return "log", (Calculation("add", (1.0, *value.arguments)),)
    if value.function == "expm1":
        return "sub", (replace(value, function="exp"), 1.0)
    if len(value.arguments) == 1 and value.function in ("add", "sub", "mul", "div", "min", "max", "mean"):
        return "", value.arguments
    if len(value.arguments) == 1 and value.function in ("and", "or"):
        return "and", (*value.arguments, 1.0)
    return _TAGS[value.function], value.arguments


def _restated_by(value: Distribution) -> Value | None:
    """The argument that must be certain for `_deviate` to restate the distribution."""
    given = dict(value.arguments)
    return given.get("level") if "median" in given else given.get("shape") if "mean" in given else None


def _deviate(value: Distribution, calculator: Calculator) -> tuple[str, tuple[Value, ...]]:
    """The format has no lognormal by its median and no gamma by its mean, so those are restated."""
    given = dict(value.arguments)
    if value.kind == "histogram":
        return "histogram", tuple(given[name] for name in histogram_arguments(len(given) // 2))
    if "error_factor" in given:
        given.setdefault("level", DEFAULT_LEVEL)
    if "median" in given:
        level = float(calculator.number(given.pop("level")))
        sigma = Calculation(
            "div", (Calculation("log", (given["error_factor"],)), NormalDist().inv_cdf(level))
        )
        given = {"mu": Calculation("log", (given["median"],)), "sigma": sigma}
    if value.kind == "gamma" and "mean" in given:
        given["scale"] = Calculation("div", (given.pop("mean"), given["shape"]))
    tag = f"{value.kind}-deviate"
    names = next(names for names in DEVIATES[tag] if set(names) == set(given))
    return tag, tuple(given[name] for name in names)
