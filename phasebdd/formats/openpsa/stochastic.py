"""The expressions of parameters and basic events, as values in hours."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from phasebdd.errors import Fault, ModelError
from phasebdd.formats.fault_tree import Definitions
from phasebdd.formats.openpsa import units
from phasebdd.formats.openpsa.catalogue import Entry, Namespace
from phasebdd.formats.openpsa.elements import Element
from phasebdd.formats.openpsa.lives import chance_of, depends_on_time, life_of
from phasebdd.formats.openpsa.units import BARE, UNITS, Unit
from phasebdd.formats.openpsa.vocabulary import DEVIATES, OPERATIONS, TRUTHS
from phasebdd.limits import checkpoint
from phasebdd.model.numbers import distributions
from phasebdd.model.numbers.calculations import FUNCTIONS, MISSION_TIME
from phasebdd.model.numbers.quantities import parse_quantity
from phasebdd.model.numbers.values import Calculation, Distribution, Parameter, Value
from phasebdd.model.text.spelling import Speller
from phasebdd.model.text.wording import quoted

MAX_EXPRESSION_DEPTH = 60

_LEAVES = ("float", "int", "bool", "constant", *TRUTHS, "parameter", "system-mission-time")
_PAIRS = {"case": "switch", "bin": "histogram"}
_OF_OTHER_LAYERS = {
    "extern-function": "extern libraries",
}


@dataclass(slots=True)
class Term:
    """An expression, with its number at the means. It has neither if there is an `obstacle`."""

    value: Value
    number: float
    unit: Unit = BARE
    depth: int = 0
    obstacle: Fault | None = None


class Stochastic:
    """Turns expressions into terms, and enters the parameters among the definitions."""

    def __init__(
        self,
        parameters: Namespace,
        definitions: Definitions,
        mission_time: float,
        blocked: Mapping[str, Fault],
        written_out: Container[str] = (),
    ) -> None:
        """`blocked` holds the parameters whose values cannot be relied on, each with the reason.

        Those in `written_out` give their users their numbers, and are not entered.
        """
        self.timed: set[str] = set()
        """The parameters that depend on the mission time."""
        self.converted: dict[str, None] = {}
        """The units that were turned into hours."""
        self.test: Callable[[Element], bool] | None = None
        """While an event tree is read: whether a test of an initiating or functional event holds."""
        self._parameters = parameters
        self._definitions = definitions
        self._mission_time = mission_time
        self._written_out = written_out
        self._terms: dict[str, Term] = {}
        self._histograms: dict[Element, tuple[float, float]] = {}
        """The mean of each histogram as SCRAM reads it, and as the standard does."""
        for entry in self._in_order():
            checkpoint()
            term = self._parameter(entry)
            self._terms[entry.name] = replace(term, obstacle=blocked.get(entry.name, term.obstacle))

    def probability(self, expression: Element, scope: str) -> Term:
        """A term that must be a plain number."""
        term = self._term(expression, scope)
        if term.unit.bases:
            try:
                units.require_plain([(term.unit, term.number)])
            except ValueError as error:
                expression.refuse(f"as a probability, {error}")
        return term

    def frequency(self, expression: Element) -> tuple[Term, str]:
        """The term, and the unit of time that it is per, if it has one. A parameter's has become the hour."""
        term = self._term(expression, "")
        return term, "h" * (term.unit.power == -1)

    def share(self, name: str, value: Value, element: Element) -> Parameter:
        """A new parameter, so that all who use the value change with it and share its draw."""
        while name in self._parameters.entries or name in self._definitions.parameters:
            name += "_"
        return self._enter(name, value, element)

    def histogram_warnings(self) -> list[str]:
        if not self._histograms:
            return []
        element, (ours, standard) = next(iter(self._histograms.items()))
        others = f" (and {len(self._histograms) - 1:,} more)" * (len(self._histograms) > 1)
        return [
            f"the <histogram> at {element.location}{others} is read as SCRAM reads it, each bin an upper "
            f"bound and a weight, which gives a mean of {ours:.6g}; the Open-PSA standard takes a bin's "
            f"second number as the value itself, which gives a mean of {standard:.6g}"
        ]

    def _enter(self, name: str, value: Value, element: Element) -> Parameter:
        self._definitions.parameters[name] = value
        self._definitions.places["parameters", name] = element.file, element.line
        if depends_on_time(value, self.timed):
            self.timed.add(name)
        return Parameter(name)

    def _in_order(self) -> list[Entry]:
        """The parameters, each after those that it reads."""
        entries = self._parameters.entries
        reads = {
            name: [
                self._find(part, entry.scope).name for part in entry.element.walk() if part.tag == "parameter"
            ]
            for name, entry in entries.items()
        }
        try:
            return [entries[name] for name in TopologicalSorter(reads).static_order()]
        except CycleError as error:
            cycle = error.args[1][::-1]
            shown = cycle if len(cycle) < 30 else [*cycle[:20], "...", *cycle[-5:]]
            entries[cycle[0]].element.refuse(
                f"the parameters form a cycle: {' -> '.join(map(quoted, shown))}"
            )

    def _find(self, reference: Element, scope: str) -> Entry:
        name = reference.get("name")
        entry = self._parameters.find(name, scope)
        if entry is None:
            hint = Speller(self._parameters.entries).hint(name)
            reference.refuse(f"the parameter {quoted(name)} is not defined{hint}")
        return entry

    def _parameter(self, entry: Entry) -> Term:
        element = entry.element
        term = self._term(only_expression(element, element.body()), entry.scope)
        if term.obstacle is not None:
            return term
        term = self._in_hours(element, term)
        # A name for the mission time or for a life law is written out, so that its users are lives too.
        if term.value is MISSION_TIME or entry.name in self._written_out:
            return term
        life = life_of(term.value, self.timed)
        if life is not None:
            law = chance_of(
                life, lambda key, value: self._shared_if_needed(f"{entry.name}_{key}", value, element)
            )
            return replace(term, value=law, depth=1)
        if label := element.description():
            self._definitions.descriptions["parameters", entry.name] = label
        return replace(term, value=self._enter(entry.name, term.value, element), depth=0)

    def _shared_if_needed(self, name: str, value: Value, element: Element) -> Value:
        return value if isinstance(value, Parameter) else self.share(name, value, element)

    def _in_hours(self, parameter: Element, term: Term) -> Term:
        name = self._unit_name(parameter)
        if term.unit.bases:
            try:
                return replace(term, unit=units.of_declaration(UNITS[name], (term.unit, term.number)))
            except ValueError as error:
                parameter.refuse(f"in {parameter}, {error}")
        if name not in units.NATIVE_SPELLINGS:
            return replace(term, unit=UNITS[name])
        if isinstance(term.value, float):
            try:
                number = parse_quantity(f"{term.value!r} {units.NATIVE_SPELLINGS[name]}")
            except ModelError as error:
                parameter.refuse(str(error))
            return Term(number, float(number), UNITS[name])
        factor = float(parse_quantity(f"1 {units.NATIVE_SPELLINGS[name]}"))
        return Term(Calculation("mul", (term.value, factor)), term.number * factor, UNITS[name])

    def _unit_name(self, element: Element, default: str = "float") -> str:
        name = element.choice("unit", UNITS) if "unit" in element.attributes else default
        if UNITS[name].converted:
            self.converted[name] = None
        return name

    def _term(self, expression: Element, scope: str) -> Term:
        if expression.tag in _PAIRS:
            expression.refuse(f"{expression} belongs inside <{_PAIRS[expression.tag]}>")
        if expression.tag in _LEAVES:
            return self._leaf(expression, scope)
        return expression.fold(lambda element, inner: self._combine(element, inner, scope))[0]

    def _combine(self, element: Element, inner: list[Sequence[Term]], scope: str) -> Sequence[Term]:
        """The element's term, or both terms of a pair."""
        if element.tag in _LEAVES:
            return (self._leaf(element, scope),)
        if element.tag in ("test-initiating-event", "test-functional-event"):
            if self.test is None:
                cause = f"{element} has a value only in the instructions of an event tree"
                return (Term(math.nan, math.nan, obstacle=Fault(cause, element.location)),)
            return (Term(truth := float(self.test(element)), truth),)
        if element.tag in _OF_OTHER_LAYERS:
            cause = f"{element} cannot be worked out: {_OF_OTHER_LAYERS[element.tag]} are not supported"
            return (Term(math.nan, math.nan, obstacle=Fault(cause, element.location)),)
        _check_shape(element)
        terms = [term for part in inner for term in part]
        if element.tag in _PAIRS:
            return terms
        blocked = [term for term in terms if term.obstacle is not None]
        depth = 1 + max((term.depth for term in terms), default=0)
        if depth > MAX_EXPRESSION_DEPTH:
            element.refuse(
                f"the expression is nested past the limit of {MAX_EXPRESSION_DEPTH}; name its parts"
            )
        if blocked:
            return blocked[:1]
        try:
            term = (_calculation if element.tag in OPERATIONS else _deviate)(element.tag, terms)
        except ValueError as error:
            element.refuse(f"in {element}, {error}")
        if element.tag == "histogram":
            self._histograms[element] = term.number, _standard_mean([part.number for part in terms])
        return (replace(term, depth=depth),)

    def _leaf(self, element: Element, scope: str) -> Term:
        element.expect((0,), "nothing inside it")
        if element.tag == "parameter":
            return self._reference(element, self._find(element, scope))
        if element.tag == "system-mission-time":
            unit = UNITS[self._unit_name(element, "hours")]
            if unit.power < 0:
                element.refuse(f"the mission time is in hours or years, not {element.get('unit')}")
            return Term(MISSION_TIME, self._mission_time, unit if unit.bases else UNITS["hours"])
        number = element.number() if element.tag in ("float", "int") else float(element.truth())
        if element.tag == "int" and not number.is_integer():
            element.refuse(f"<int> holds {number:g}, which is no whole number; use <float>")
        return Term(number, number)

    def _reference(self, element: Element, entry: Entry) -> Term:
        term = self._terms[entry.name]
        used, defined = self._unit_name(element), self._unit_name(entry.element)
        if used == defined or not UNITS[used].bases or term.obstacle is not None:
            return term
        if UNITS[defined].bases or UNITS[used].converted or term.unit.converted:
            there = f"in {defined}" if UNITS[defined].bases else "with no unit"
            element.refuse(
                f"the parameter {quoted(entry.name)} is used in {used}, but defined {there} at "
                f"{entry.element.location}, which is ambiguous; give both the same unit"
            )
        return replace(term, unit=UNITS[used])


def only_expression(owner: Element, inside: Sequence[Element]) -> Element:
    if len(inside) != 1:
        owner.refuse(f"{owner} takes one expression, but has {len(inside)}")
    return inside[0]


def _check_shape(element: Element) -> None:
    tag, children = element.tag, element.children
    if tag not in (*OPERATIONS, *DEVIATES, *_PAIRS, "histogram"):
        element.refuse_tag("in an expression", (*OPERATIONS, *DEVIATES, *_LEAVES, "histogram"))
    pairs = [child.tag if child.tag in _PAIRS else "" for child in children]
    if tag == "switch":
        if pairs != ["case"] * (len(pairs) - 1) + [""]:
            element.refuse("<switch> takes any number of <case>, and then one expression")
    elif tag == "histogram":
        if pairs != [""] + ["bin"] * max(len(pairs) - 1, 1):
            element.refuse("<histogram> takes its lower bound, and then one <bin> or more")
    elif any(pairs):
        element.refuse(f"<{max(pairs)}> belongs inside <{_PAIRS[max(pairs)]}>, not {element}")
    elif tag in OPERATIONS:
        element.expect(FUNCTIONS[OPERATIONS[tag]].arity, FUNCTIONS[OPERATIONS[tag]].arity_text)
    else:
        counts = [len(names) for names in DEVIATES[tag]] if tag in DEVIATES else [2]
        element.expect(counts, f"{' or '.join(map(str, counts))} arguments")


def _calculation(tag: str, terms: Sequence[Term]) -> Term:
    function = OPERATIONS[tag]
    unit = units.of_function(function, [(term.unit, term.number) for term in terms])
    number = float(FUNCTIONS[function].apply(*(term.number for term in terms)))
    value = Calculation(function, tuple(term.value for term in terms))
    match value:
        # The standard's own spelling of the exponential law would lose a small probability's digits.
        case Calculation("sub", (1.0, Calculation("exp", exponent))):
            value = Calculation("neg", (Calculation("expm1", exponent),))
    return Term(value, number, unit)


def _deviate(tag: str, terms: Sequence[Term]) -> Term:
    kind = tag.removesuffix("-deviate")
    forms = DEVIATES.get(tag) or (distributions.histogram_arguments(len(terms) // 2),)
    named = dict(zip(next(names for names in forms if len(names) == len(terms)), terms, strict=True))
    unit = units.of_distribution({name: (term.unit, term.number) for name, term in named.items()})
    number = float(distributions.mean(kind, {name: term.number for name, term in named.items()}))
    return Term(Distribution(kind, tuple((name, term.value) for name, term in named.items())), number, unit)


def _standard_mean(histogram: Sequence[float]) -> float:
    """The standard weighs each bin's second number by the bin's width."""
    bounds, values = [histogram[0], *histogram[1::2]], histogram[2::2]
    weighted = sum((high - low) * value for (low, high), value in zip(pairwise(bounds), values, strict=True))
    return weighted / (bounds[-1] - bounds[0]) if bounds[-1] > bounds[0] else values[0]
