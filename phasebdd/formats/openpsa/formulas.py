"""The formulas of gates, as Boolean expressions."""

from __future__ import annotations

from phasebdd.formats.openpsa.catalogue import Entry, Namespace
from phasebdd.formats.openpsa.elements import Element
from phasebdd.formats.openpsa.vocabulary import CONNECTIVES, EVENT_KINDS, TRUTHS
from phasebdd.model.expressions import FALSE, TRUE, Expression, Name, Operation, Operator
from phasebdd.model.text.wording import quoted

_REFERENCES = frozenset(("event", *EVENT_KINDS))


class Formulas:
    def __init__(self, events: Namespace) -> None:
        self.undefined: dict[str, Element] = {}
        """Names with no definition, each with its first use."""
        self._events = events
        # Where no name has a path in it, scopes make no difference. That spares most models the search.
        self._plain = {} if any("." in name for name in events.entries) else events.entries
        self._gate: Entry
        self._gates: dict[str, Expression] = {}

    def gates(self, gate: Entry, formula: Element) -> dict[str, Expression]:
        """The gate's expression by its name, and those of any gates that had to be made for its parts."""
        self._gate, self._gates = gate, {}
        expression = formula.fold(self._combine)
        return {gate.name: Name(expression) if isinstance(expression, str) else expression, **self._gates}

    def _combine(self, element: Element, operands: list[Expression]) -> Expression:
        tag = element.tag
        if tag in _REFERENCES:
            entry = self._plain.get(element.attributes.get("name", ""))
            return entry.name if entry and entry.kind == tag and not operands else self._reference(element)
        if tag == "constant" or tag in TRUTHS:
            return TRUE if element.truth() else FALSE
        if tag not in CONNECTIVES:
            element.refuse_tag("in a gate's formula", (*CONNECTIVES, *_REFERENCES, "constant"))
        if not operands:
            element.refuse(f"{element} is empty")
        if tag == "and" or tag == "or" or tag == "xor":
            return _joined(tag, operands)  # type: ignore[arg-type]
        if tag == "atleast":
            return _vote(element, element.count("min"), operands)
        return self._cardinality(element, operands) if tag == "cardinality" else _negating(element, operands)

    def _reference(self, element: Element) -> str:
        kind: str | None = element.tag
        if kind == "event":
            kind = element.choice("type", EVENT_KINDS) if "type" in element.attributes else None
        if element.children:
            element.expect((0,), "nothing inside it")
        name = element.get("name")
        entry = self._events.find(name, self._gate.scope, kind)
        if entry is None:
            self.undefined.setdefault(name, element)
            return name
        if kind is not None and entry.kind != kind:
            element.refuse(
                f"{quoted(name)} is used as a {kind}, but is a {entry.kind} at {entry.element.location}"
            )
        return entry.name

    def _cardinality(self, element: Element, operands: list[Expression]) -> Expression:
        least, most = element.count("min"), element.count("max")
        if most < least:
            element.refuse(f"the max of {element}, {most}, is below its min, {least}")
        if most >= len(operands):
            return _vote(element, least, operands)
        # Both votes read every operand, so nested formulas would double with each level unless named.
        names: list[Expression] = [self._named(operand) for operand in operands]
        not_too_many = _not(_vote(element, most + 1, names))
        return Operation("and", (_vote(element, least, names), not_too_many)) if least else not_too_many

    def _named(self, operand: Expression) -> str:
        if isinstance(operand, str):
            return operand
        name = f"{self._gate.name}[{len(self._gates) + 1}]"
        while name in self._events.entries:
            name += "_"
        self._gates[name] = operand
        return name


def _joined(operator: Operator, operands: list[Expression]) -> Expression:
    return Operation(operator, tuple(operands)) if len(operands) > 1 else operands[0]


def _not(operand: Expression) -> Operation:
    return Operation("not", (operand,))


def _vote(element: Element, minimum: int, operands: list[Expression]) -> Operation:
    if minimum > len(operands):
        element.refuse(f"{element} asks for {minimum} of only {len(operands)} arguments")
    # Written so that the operands stay read, and are not taken for top gates.
    return Operation("vote", tuple(operands), minimum) if minimum else Operation("or", (TRUE, *operands))


def _negating(element: Element, operands: list[Expression]) -> Expression:
    if element.tag == "not":
        element.expect((1,), "1 argument")
        return _not(operands[0])
    if element.tag == "imply":
        element.expect((2,), "2 arguments")
        return Operation("or", (_not(operands[0]), operands[1]))
    if element.tag == "iff":
        # The standard makes it associative, and each `iff` in the chain is a negated `xor`.
        parity = _joined("xor", operands)
        return parity if len(operands) % 2 else _not(parity)
    return _not(_joined("and" if element.tag == "nand" else "or", operands))
