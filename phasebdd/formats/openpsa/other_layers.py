"""The layers that are left out when one gate is asked for, and what they would change if they were read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from phasebdd.errors import Fault
from phasebdd.formats.openpsa.catalogue import LAYERS, OTHER_LAYERS, Catalogue
from phasebdd.formats.openpsa.elements import Element
from phasebdd.formats.openpsa.vocabulary import EVENT_KINDS
from phasebdd.model.text.wording import listed, quoted

_SETTING_EVENTS = tuple(f"set-{kind}" for kind in EVENT_KINDS)


def refusals(catalogue: Catalogue) -> list[Fault]:
    """One fault for each such layer that the model has."""
    return [
        Fault(
            f"{element}: {layer} are not supported; choose a gate that they do not affect with --top",
            element.location,
        )
        for layer, element in _first_of_each(catalogue).items()
        if element.tag in OTHER_LAYERS
    ]


def left_out(catalogue: Catalogue) -> list[str]:
    """A warning that names the layers, if there are any."""
    layers = list(_first_of_each(catalogue))
    return [f"the {listed(layers)} of the Open-PSA model were left out"] if layers else []


def affected_events(catalogue: Catalogue, timed_events: Iterable[str]) -> dict[str, Fault]:
    """The events that another layer sets or rewrites. An alignment also divides the mission time."""
    faults: dict[str, Fault] = {}
    has_alignment = False
    for element, scope in catalogue.unread:
        substitution = element.tag == "define-substitution"
        for name in _names(element, ("event", *EVENT_KINDS) if substitution else _SETTING_EVENTS):
            entry = catalogue.events.find(name, scope)
            if entry is not None:
                faults.setdefault(entry.name, _affects(element, quoted(entry.name)))
        if LAYERS[element.tag] == "alignments" and not has_alignment:
            has_alignment = True
            faults.update((name, _affects(element, "the mission time")) for name in timed_events)
    return faults


def affected_parameters(catalogue: Catalogue) -> dict[str, Fault]:
    return {
        entry.name: _affects(element, f"the parameter {quoted(entry.name)}")
        for element, scope in catalogue.unread
        for name in _names(element, ("set-parameter",))
        if (entry := catalogue.parameters.find(name, scope)) is not None
    }


def _first_of_each(catalogue: Catalogue) -> dict[str, Element]:
    first: dict[str, Element] = {}
    for element, _ in catalogue.unread:
        first.setdefault(LAYERS[element.tag], element)
    return first


def _names(element: Element, tags: tuple[str, ...]) -> Iterator[str]:
    return (part.get("name") for part in element.walk() if part.tag.lower() in tags)


def _affects(element: Element, what: str) -> Fault:
    why = (
        "are not supported" if element.tag in OTHER_LAYERS else "are left out with --top and under 'include'"
    )
    cause = f"{element} affects {what}, and {LAYERS[element.tag]} {why}"
    return Fault(cause, element.location)
