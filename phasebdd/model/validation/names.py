"""Checks that every name is defined once and means the right kind of thing, and spells out shorthand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from phasebdd.limits import checkpoint
from phasebdd.model.declarations import ByName, KeyPath, ListOf, Logic, Reference, References, fields_of
from phasebdd.model.expressions import Operation, all_of
from phasebdd.model.frozen import FrozenDict
from phasebdd.model.items.specification import Specification
from phasebdd.model.numbers.calculations import parts_of
from phasebdd.model.numbers.values import Parameter
from phasebdd.model.shorthand import Shorthand, ShorthandError, splits
from phasebdd.model.text.spelling import Speller
from phasebdd.model.text.wording import described, listed, printable, quoted
from phasebdd.model.traversal import MODEL, THINGS, mapped, with_parts
from phasebdd.model.validation.copying import with_copies
from phasebdd.model.validation.cycles import cycles
from phasebdd.model.validation.findings import FAULTY, Findings, noun

_OPERATORS = frozenset({"and", "or", "xor", "not", "vote", "true", "false"})
_MOST_UNKNOWN_NAMES = 100
"""Of one expression; the rest are counted."""


def settle_names(model: Specification, copies: Mapping[str, Sequence[str]], findings: Findings) -> Any:
    """The model's fields, with copies made and every wildcard and range spelt out."""
    # The blocks that stood for copies are made afresh.
    blocks = {name: b for name, b in model.blocks.items() if not _is_all_of(b, model.copies.get(name))}
    written = with_parts(model, {"blocks": FrozenDict(blocks), "copies": copies})
    names = _Names(written, findings)
    settled = mapped(written, MODEL, (), names.settle, (Logic, Reference, References, ByName, ListOf))
    for first, cycle in cycles(names.uses):
        findings.add((names.sections[first], first), f"is defined by itself, in the cycle {cycle}")
    _check_parameters_and_remarks(model, findings)
    return {name: value for name, value in vars(settled).items() if name in fields_of(Specification)} | {
        "components": with_copies(settled.components, copies),
        "blocks": FrozenDict(
            {**settled.blocks, **{name: all_of(*copies[name]) for name in names.read_whole}}
        ),
        "copies": copies,
        "shorthand": FrozenDict({**model.shorthand, **names.written}),
    }


def _is_all_of(block: object, copies: Sequence[str] | None) -> bool:
    return copies is not None and block == all_of(*copies)


def _check_parameters_and_remarks(model: Specification, findings: Findings) -> None:
    uses = {
        name: [part.name for part in parts_of(value) if isinstance(part, Parameter)]
        for name, value in model.parameters.items()
    }
    for first, cycle in cycles(uses):
        findings.add(("parameters", first), f"is defined by itself: {cycle}")
    sections = fields_of(Specification)
    for field in ("descriptions", "sources"):
        for section, name in getattr(model, field):
            has_holder = section in sections and getattr(sections[section].form, "holder", None)
            if not has_holder or name not in getattr(model, section):
                findings.add((field,), f"there is no {quoted(name)} in {quoted(section)} to describe")


def _operation_fault(operation: Operation) -> str | None:
    operator, operands = operation.operator, operation.operands
    if operator == "vote":
        if type(operation.minimum) is bool or not isinstance(operation.minimum, int | np.integer):
            return f"a vote counts in whole numbers, not {described(operation.minimum)}"
        if not 0 <= operation.minimum <= len(operands):
            return f"a vote asks for {operation.minimum} of only {len(operands)}: {printable(str(operation))}"
        names = [operand for operand in operands if isinstance(operand, str)]
        if len(set(names)) < len(names):
            twice = [quoted(name) for name, count in Counter(names).items() if count > 1]
            return f"a vote repeats {listed(twice[:5])}: {printable(str(operation))}"
    elif operator not in _OPERATORS or (operator == "not" and len(operands) != 1):
        return f"{described(operator)} with {len(operands)} operands is no operation"
    return None


class _Namespace:
    """The names that may stand in some place."""

    def __init__(self, called: str, known: Collection[str], *sections: str) -> None:
        self.called = called
        self.known = known
        self.sections = sections
        self.speller = Speller(known)
        self.sound: dict[int, Operation] = {}
        """Operations without fault. They are shared between expressions, and looked at once."""


class _Names:
    def __init__(self, written: Specification, findings: Findings) -> None:
        self.model = model = with_parts(
            written, {"components": with_copies(written.components, written.copies)}
        )
        self.findings = findings
        self.shorthand = Shorthand(model)
        self.sections = self._sections()
        self.uses: dict[str, list[str]] = {}
        """What each block and gate reads, but for components."""
        self.read_whole: dict[str, None] = {}
        """The names with a `count` that are read as one block."""
        self.written: dict[KeyPath, Any] = {}
        own = dict.fromkeys(phase.name for phase in model.phases if phase.name is not FAULTY)
        self.namespaces = {
            "things": _Namespace("component, block or gate", self.sections, *THINGS),
            "own_phases": _Namespace("phase", own, "phases"),
            "phases": _Namespace("phase", self._phase_names(), "phases", "aborts"),
        }

    def _namespace(self, name: str) -> _Namespace:
        if name not in self.namespaces:
            self.namespaces[name] = _Namespace(noun(name), getattr(self.model, name), name)
        return self.namespaces[name]

    def _sections(self) -> dict[str, str]:
        sections = dict.fromkeys((*self.model.components, *self.model.copies), "components")
        for section in THINGS[1:]:
            for name in getattr(self.model, section):
                is_copy = name in self.model.originals  # That clash has a message of its own.
                if sections.setdefault(name, section) != section and not is_copy:
                    first = self.model.locate(sections[name], name)
                    cause = f"the name is taken by a {noun(sections[name])}{f' ({first})' if first else ''}"
                    self.findings.add((section, name), cause)
        return sections

    def _phase_names(self) -> dict[str, None]:
        names: dict[str, None] = {}
        for path, phase in self.model.every_phase():
            if phase.name is FAULTY:
                self.findings.gaps.add("phases")
            elif phase.name in names:
                self.findings.add(path, "another phase has this name", ("name",))
            else:
                names[phase.name] = None
        return names

    def settle(self, value: Any, form: Any, path: KeyPath) -> Any:
        """Check the names in one field, and give it spelt out."""
        if isinstance(form, ListOf):
            is_logic = isinstance(form.entry, Logic)
            return self._spelt_out(value, form, path) if is_logic and value is not FAULTY else value
        if form.namespace is None or value is FAULTY or value is None:
            return value
        if isinstance(form, Logic):
            return self._expression(value, form, path)
        namespace = self._namespace(form.namespace)
        if isinstance(form, Reference):
            if path[0] != "aborts":  # There, `after` and `abort` are refused whatever they name.
                self._require(value, namespace, path)
        elif not isinstance(value, str):
            written = value
            if not all(name in namespace.known for name in value):
                value = self._spelt_out(value, form, path)
            for index, name in enumerate(value):
                is_in_place = value is written and not isinstance(value, Mapping)
                self._require(name, namespace, path, (index,) if is_in_place else ())
            self._note_read(value, form, path)
        return value

    def _spelt_out(self, written: Any, form: Any, path: KeyPath) -> Any:
        try:
            value = self.shorthand.expanded(written, form)
        except ShorthandError as error:
            self.findings.add(path, error.args[0], error.args[1:])
            return FrozenDict() if isinstance(form, ByName) else FAULTY
        if value == written:
            return written
        self.written[path] = written
        return value

    def _note_read(self, names: Collection[str], form: Any, path: KeyPath) -> None:
        if form.namespace != "things":
            return
        if self.model.copies:
            self.read_whole.update(dict.fromkeys(name for name in names if name in self.model.copies))
        if path[0] in ("blocks", "gates") and self.sections[str(path[1])] == path[0]:
            read = [name for name in names if name not in self.model.components]
            self.uses.setdefault(str(path[1]), []).extend(read)

    def _expression(self, expression: Any, form: Logic, path: KeyPath) -> Any:
        namespace = self._namespace(form.namespace)
        met = {} if path[0] in ("blocks", "gates") else namespace.sound
        names, causes, operations = _survey(expression, met)
        unknown = [name for name in names if name not in namespace.known]
        if unknown or causes:
            for operation in operations:
                met.pop(id(operation), None)
        if any("*" in name for name in unknown) and not any("an operand" in cause for cause in causes):
            expression = self._spelt_out(expression, form, path)
            names, causes, _ = _survey(expression, {})
            unknown = [name for name in names if name not in namespace.known]
            if any("*" in name for name in unknown):
                causes = []  # A vote cannot be counted without its operands.
        for cause in causes:
            self.findings.add(path, cause)
        unknown = list(dict.fromkeys(unknown))
        for name in unknown[:_MOST_UNKNOWN_NAMES]:
            self._require(name, namespace, path)
        if len(unknown) > _MOST_UNKNOWN_NAMES and not self.findings.gaps.intersection(namespace.sections):
            self.findings.add(path, f"{len(unknown) - _MOST_UNKNOWN_NAMES:,} more names are unknown")
        self._note_read(names, form, path)
        return expression

    def _require(self, name: str, namespace: _Namespace, path: KeyPath, within: KeyPath = ()) -> None:
        findings = self.findings
        if name is FAULTY or name in namespace.known or name in findings.excused:
            return
        if name in findings.withheld and not set(THINGS).isdisjoint(namespace.sections):
            findings.extend([findings.withheld[name]])
        elif not findings.gaps.intersection(namespace.sections):
            findings.add(path, self._why_unknown(name, namespace), within or (name,))

    def _why_unknown(self, name: str, namespace: _Namespace) -> str:
        missing = f"there is no {namespace.called} {quoted(name)}"
        if namespace.called == "phase":
            if name in self.namespaces["phases"].known:
                return f"{quoted(name)} is a phase of an abort, and one of the mission's own is needed"
            for end in next(splits(name, ".."), ()) if "aborts" in namespace.sections else ():
                if (end := end.strip()) not in namespace.known:
                    return (
                        f"there is no phase {quoted(end)} for the range "
                        f"{quoted(name)}{namespace.speller.hint(end)}"
                    )
            return missing + namespace.speller.hint(name)
        if name in self.sections:
            return (
                f"{quoted(name)} is a {noun(self.sections[name])}, and only {namespace.called}s can "
                "stand here"
            )
        if ".." in name:
            from phasebdd.model.text.guesses import expression_advice

            if advice := expression_advice(name):
                return f"{missing}; {advice}"
        original, _, number = name.rpartition(".")
        if original in self.model.copies and number.isdigit():
            copies = self.model.copies[original]
            return f"{missing}; the 'count' of {quoted(original)} makes {copies[0]} to {copies[-1]}"
        if self.sections.get(original) == "components" and (number == "*" or number.isdigit()):
            return f"{missing}; {quoted(original)} has no copies, so give it a 'count'"
        if "*" in name.split("."):
            return f"{quoted(name)} matches no name{Speller(self.model.copies).hint(original)}"
        return missing + namespace.speller.hint(name)


def _survey(expression: Any, met: dict[int, Operation]) -> tuple[list[str], list[str], list[Operation]]:
    """An expression's names, faults and operations, short of the operations that have been `met`."""
    if not isinstance(expression, Operation):
        return [str(expression)] if isinstance(expression, str) else [], [], []
    checkpoint()
    names: list[str] = []
    causes = []
    operations = [expression]
    for operation in operations:
        causes.append(_operation_fault(operation))
        for operand in operation.operands:
            if isinstance(operand, str):
                names.append(operand)
            elif not isinstance(operand, Operation):
                causes.append(f"an operand is a name or an expression, not {described(operand)}")
            elif id(operand) not in met:
                met[id(operand)] = operand
                operations.append(operand)
    return names, [cause for cause in causes if cause], operations
