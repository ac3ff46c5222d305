"""Reads the files of one Open-PSA model."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import replace
from typing import Any

from phasebdd.errors import Fault, ModelError
from phasebdd.formats.fault_tree import DEFAULT_MISSION_TIME, Definitions, some_names
from phasebdd.formats.openpsa import other_layers
from phasebdd.formats.openpsa.catalogue import Catalogue, Entry, plain_number
from phasebdd.formats.openpsa.common_causes import expand_groups
from phasebdd.formats.openpsa.elements import parse
from phasebdd.formats.openpsa.formulas import Formulas
from phasebdd.formats.openpsa.lives import depends_on_time, life_of
from phasebdd.formats.openpsa.stochastic import Stochastic, only_expression
from phasebdd.formats.openpsa.vocabulary import TRUTHS
from phasebdd.limits import checkpoint
from phasebdd.model.expressions import names_in
from phasebdd.model.items.specification import Specification
from phasebdd.model.mission import Component, Mission
from phasebdd.model.numbers.calculations import parts_of
from phasebdd.model.numbers.values import Calculation, Parameter, Value
from phasebdd.model.text.spelling import Speller
from phasebdd.model.text.wording import listed, quoted, tidy
from phasebdd.model.unfolding import expressions_asked

_MOST_FAULTS = 100
_LAWS = {"glm": "GLM", "periodic_test": "periodic-test", "weibull": "shifted Weibull"}


def read_openpsa(
    files: Sequence[tuple[str, bytes]], *, top: str | None = None, mission_time: float | None = None
) -> Mission:
    """The one-phase mission of a fault tree, from its files' names and contents. `mission_time` is in hours.

    With `top`, the mission holds that gate and what it reads, and nothing else.
    """
    model = _Model(
        files, DEFAULT_MISSION_TIME if mission_time is None else mission_time, is_whole=top is None
    )
    definitions = model.definitions
    scenarios = model.scenarios() if top is None else {}
    if scenarios.get("initiating_events"):
        trees = Specification(event_trees=scenarios["event_trees"])
        asked = (name for expression in expressions_asked(trees) for name in names_in(expression))
        if model.has_gaps():
            events = dict.fromkeys(
                event for name in dict.fromkeys(asked) for event in definitions.beneath(name)
            )
            model.refuse_gaps(list(events))
            model.leave_out_gaps(events)
        return definitions.mission(None, mission_time, scenarios)
    if top is None:
        gate = definitions.only_top_gate(model.catalogue.members)
    else:
        gate = model.chosen_gate(top)
        definitions.warnings += other_layers.left_out(model.catalogue)
    if top is not None or model.has_gaps():
        events = definitions.beneath(gate)
        model.refuse_gaps(list(events))
        if top is None:
            model.leave_out_gaps(events)
        else:
            definitions.keep_only(events)
    return definitions.mission(gate, mission_time, scenarios)


def openpsa_definitions(files: Sequence[tuple[str, bytes]]) -> Definitions:
    """All that the files define, for a mission to include. The mission may define events that they lack."""
    model = _Model(files, DEFAULT_MISSION_TIME, over_phases=True)
    definitions, timed = model.definitions, model.stochastic.timed
    definitions.keep_events(
        {*definitions.components, *definitions.gates, *definitions.house_events}.difference(
            model.without_numbers()
        )
    )
    for name, component in definitions.components.items():
        if component.probability is not None and depends_on_time(component.probability, timed):
            fault = Fault(_no_meaning_over_phases(name, component), definitions.locate(("components", name)))
            definitions.unusable.setdefault(name, fault)
    definitions.withdraw_unusable()
    definitions.keep_parameters(definitions.parameters.keys() - timed)
    definitions.warnings += other_layers.left_out(model.catalogue)
    if fixed := _laws_at_fixed_times(definitions):
        definitions.warnings.append(
            "an included law with a time of its own, not the mission time, is a constant chance of being "
            f"failed from the start: {some_names(fixed)}"
        )
    return definitions


def _zeros_of_lives(catalogue: Catalogue) -> set[str]:
    """The parameters that give a law no time shift or no repair. Only while they are 0 is it a life."""
    parameters = catalogue.parameters
    named = (
        parameters.find(argument.get("name"), entry.scope)
        for entry in (*catalogue.events.entries.values(), *parameters.entries.values())
        if entry.kind != "gate"
        for law in entry.element.walk()
        if law.tag in ("Weibull", "GLM")
        for argument in law.children[2:3]
        if argument.tag == "parameter"
    )
    return {entry.name for entry in named if entry is not None and plain_number(entry) == 0}


def _laws_at_fixed_times(definitions: Definitions) -> list[str]:
    """The events whose probability holds a law. Parameters come after those that they read."""
    with_law: set[str] = set()

    def holds_law(value: Value | None) -> bool:
        return value is not None and any(
            (isinstance(part, Calculation) and part.function in (*_LAWS, "exponential"))
            or (isinstance(part, Parameter) and part.name in with_law)
            for part in parts_of(value)
        )

    for name, value in definitions.parameters.items():
        if holds_law(value):
            with_law.add(name)
    return [name for name, item in definitions.components.items() if holds_law(item.probability)]


def _no_meaning_over_phases(name: str, component: Component) -> str:
    assert component.probability is not None
    functions = [part.function for part in parts_of(component.probability) if isinstance(part, Calculation)]
    law = next((f"{_LAWS[function]} law" for function in functions if function in _LAWS), "probability")
    if name.startswith("["):
        law = "common-cause probability"
    return (
        f"the {law} of {quoted(name)} depends on the mission time in a way that has no meaning over phases; "
        "only a constant, an exponential law and a Weibull law with no time shift can be included"
    )


class _Model:
    def __init__(
        self,
        files: Sequence[tuple[str, bytes]],
        mission_time: float,
        *,
        over_phases: bool = False,
        is_whole: bool = False,
    ) -> None:
        roots = [parse(file, data) for file, data in files]
        self.catalogue = catalogue = Catalogue(roots)
        self.definitions = definitions = Definitions(files[0][0])
        titled = [*roots, *catalogue.trees] if len(catalogue.trees) == 1 else roots
        definitions.name = next(filter(None, (element.attributes.get("name") for element in titled)), "")
        definitions.description = "; ".join(filter(None, (element.description() for element in titled)))
        affected = {} if is_whole else other_layers.affected_parameters(catalogue)
        zeros = _zeros_of_lives(catalogue) if over_phases else ()
        self.stochastic = Stochastic(catalogue.parameters, definitions, mission_time, affected, zeros)
        self._formulas = Formulas(catalogue.events)
        self.lacking = self._formulas.undefined
        """Events that have no definition, each with its first use."""
        self._define_events()
        expand_groups(catalogue, self.stochastic, definitions)
        if not over_phases and not definitions.components and not definitions.unusable:
            self._take_as_bare_logic()
        if catalogue.unread and not is_whole:
            definitions.unusable.update(other_layers.affected_events(catalogue, self._timed_events()))
        if named := listed(list(self.stochastic.converted)):
            definitions.warnings.append(
                f"Open-PSA units were converted to hours ({named}; a year is 8760 h); "
                "other tools, SCRAM among them, may not convert them and then give other results"
            )
        definitions.warnings += self.stochastic.histogram_warnings()

    def scenarios(self) -> dict[str, Any]:
        """The mission's fields for its event trees and alignments."""
        if not self.catalogue.unread:
            return {}
        if faults := other_layers.refusals(self.catalogue):
            raise ModelError(faults)
        from phasebdd.formats.openpsa.event_trees import ScenarioReader

        return ScenarioReader(self.catalogue, self._formulas, self.stochastic, self.definitions).sections()

    def chosen_gate(self, top: str) -> str:
        """The gate with this name or path. A private one may go by its own name, if no other has it."""
        top = tidy(top).strip()
        entry = self.catalogue.events.find(top, "")
        if entry is not None:
            return entry.name
        private = [name for name in self.definitions.gates if name.endswith(f".{top}")]
        if len(private) > 1:
            cause = f"--top {quoted(top)} may be any of {some_names(private)}"
            raise ModelError(cause, self.definitions.locate(("gates", private[0])))
        if not private:
            self.definitions.require_event(top)
        return private[0] if private else top

    def refuse_gaps(self, events: Sequence[str]) -> None:
        unusable, speller = self.definitions.unusable, Speller(self.catalogue.events.entries)
        faults = list(dict.fromkeys(unusable[name] for name in events if name in unusable))
        for name in [name for name in events if name in self.lacking][:_MOST_FAULTS]:
            element = self.lacking[name]
            cause = f"{element} is not defined{speller.hint(name) or '; is a file of the model missing?'}"
            faults.append(Fault(cause, element.location))
        if faults:
            raise ModelError(faults[:_MOST_FAULTS])

    def has_gaps(self) -> bool:
        return bool(self.definitions.unusable or self.lacking or self.without_numbers())

    def without_numbers(self) -> list[str]:
        return [name for name, component in self.definitions.components.items() if component.unquantified]

    def leave_out_gaps(self, read: Container[str]) -> None:
        """Take out the events that nothing reads and that have no probability, with the gates above them."""
        definitions = self.definitions
        self.refuse_gaps(list(self.lacking))
        definitions.unusable.update((name, Fault("")) for name in self.without_numbers() if name not in read)
        if names := list(definitions.unusable):
            definitions.warnings.append(
                f"left out, as no gate reads them and they have no probability: {some_names(names)}"
            )
            definitions.withdraw_unusable()

    def _take_as_bare_logic(self) -> None:
        """A tree whose data is kept apart has cut sets without it."""
        for name, element in list(self.lacking.items()):
            if "basic-event" in (element.tag, element.attributes.get("type")):
                self.definitions.components[name] = Component(unquantified=True)
                self.definitions.places["components", name] = element.file, element.line
                del self.lacking[name]

    def _define_events(self) -> None:
        faults: list[Fault] = []
        for name, entry in self.catalogue.events.entries.items():
            checkpoint()
            try:
                if entry.kind == "gate":
                    self._define_gate(entry)
                elif entry.kind == "house-event":
                    self._define_house_event(entry)
                elif name not in self.catalogue.members:
                    self._define_basic_event(entry)
            except ModelError as error:
                faults += error.faults
                if len(faults) >= _MOST_FAULTS:
                    break
        if faults:
            raise ModelError(faults)

    def _define_gate(self, entry: Entry) -> None:
        element, body = entry.element, entry.element.body()
        if len(body) != 1:
            element.refuse(f"{element} takes one formula, but has {len(body)}")
        for name, expression in self._formulas.gates(entry, body[0]).items():
            self.definitions.gates[name] = expression
            self.definitions.places["gates", name] = element.file, element.line
        if len(element.children) > 1:
            self.definitions.descriptions["gates", entry.name] = element.description()

    def _define_house_event(self, entry: Entry) -> None:
        element, body = entry.element, entry.element.body()
        if len(body) > 1 or (body and body[0].tag not in ("constant", "bool", *TRUTHS)):
            element.refuse(f"{element} takes one <constant>, or nothing to be false")
        self.definitions.house_events[entry.name] = bool(body) and body[0].truth()
        self.definitions.places["house_events", entry.name] = element.file, element.line
        if label := element.description():
            self.definitions.descriptions["house_events", entry.name] = label

    def _define_basic_event(self, entry: Entry) -> None:
        element, body = entry.element, entry.element.body()
        if not body:
            self.definitions.components[entry.name] = Component(
                unquantified=True, description=element.description()
            )
            self.definitions.places["components", entry.name] = element.file, element.line
            return
        expression = only_expression(element, body)
        term = self.stochastic.probability(expression, entry.scope)
        if term.obstacle is not None:
            self.definitions.unusable[entry.name] = term.obstacle
            return
        component = life_of(term.value, self.stochastic.timed) or Component(probability=term.value)
        if len(element.children) > 1:
            component = replace(component, description=element.description())
        self.definitions.components[entry.name] = component
        self.definitions.places["components", entry.name] = element.file, expression.line

    def _timed_events(self) -> list[str]:
        return [
            name
            for name, item in self.definitions.components.items()
            if item.probability is None
            or item.rate is not None
            or depends_on_time(item.probability, self.stochastic.timed)
        ]
