"""Everything that a model's files define, and the rules by which a name finds its definition."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from phasebdd.formats.openpsa.elements import Element
from phasebdd.formats.openpsa.units import UNITS
from phasebdd.formats.openpsa.vocabulary import EVENT_KINDS
from phasebdd.limits import checkpoint
from phasebdd.model.text.wording import quoted

MAX_CONTAINER_DEPTH = 100

OTHER_LAYERS = {
    "define-substitution": "substitutions",
    "define-extern-library": "extern libraries",
    "define-extern-function": "extern libraries",
}
"""What phasebdd does not read, by its tag."""
SCENARIO_LAYERS = {
    **dict.fromkeys(
        ("define-event-tree", "define-initiating-event", "define-initiating-event-group"), "event trees"
    ),
    **dict.fromkeys(("define-rule", "define-consequence", "define-consequence-group"), "event trees"),
    **dict.fromkeys(("define-alignment", "define-mission"), "alignments"),
}
"""What is read unless one gate is asked for."""
LAYERS = OTHER_LAYERS | SCENARIO_LAYERS

_EVENTS = {f"define-{kind}": kind for kind in EVENT_KINDS}
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_CONTENTS = (*_EVENTS, "define-parameter", "define-CCF-group", *_CONTAINERS)
_NUMBERS = ("float", "int")
_UNORDERED = ("and", "or", "xor", "iff", "nand", "nor", "atleast", "cardinality", "add", "mul", "members")


@dataclass(slots=True)
class Entry:
    """One definition. `name` is its name in the mission: the full path if it is private."""

    kind: str
    name: str
    scope: str
    """The containers around it, each followed by a dot."""
    element: Element


@dataclass
class Namespace:
    entries: dict[str, Entry] = field(default_factory=dict)
    by_path: dict[str, Entry] = field(default_factory=dict)
    repeats: list[Entry] = field(default_factory=list)
    """Definitions of a name that another file has defined. They must say the same."""

    def add(self, kind: str, element: Element, scope: str, private: bool) -> Entry:
        name = element.get("name")
        entry = Entry(kind, scope + name if private else name, scope, element)
        earlier = self.entries.get(entry.name) or self.by_path.get(scope + name)
        if earlier is None:
            self.entries[entry.name] = self.by_path[scope + name] = entry
            return entry
        if earlier.element.file == element.file or (earlier.name, earlier.kind) != (entry.name, kind):
            element.refuse(f"{quoted(name)} is defined twice; it is first at {earlier.element.location}")
        self.by_path[scope + name] = earlier
        if _is_bare_event(earlier):
            earlier.element, earlier.scope = element, scope
        elif not _is_bare_event(entry):
            self.repeats.append(entry)
        return earlier

    def find(self, name: str, scope: str, kind: str | None = None) -> Entry | None:
        """What the name means in a container. One of another kind is given only if there is no better."""
        entry = self.by_path.get(scope + name) or self.entries.get(name)
        if entry is not None and (kind is None or entry.kind == kind):
            return entry
        found = [entry for entry in self._candidates(name, scope) if entry is not None]
        return next((entry for entry in found if kind in (None, entry.kind)), found[0] if found else None)

    def _candidates(self, name: str, scope: str) -> Iterator[Entry | None]:
        yield self.by_path.get(scope + name)
        yield self.entries.get(name)
        yield self.by_path.get(name)
        while scope := scope[: scope.rfind(".", 0, -1) + 1]:
            yield self.by_path.get(scope + name)


@dataclass
class Group:
    """A common-cause group, and the events that it defines."""

    entry: Entry
    members: list[Entry]


class Catalogue:
    def __init__(self, roots: list[Element]) -> None:
        self.events = Namespace()
        self.parameters = Namespace()
        self.groups: list[Group] = []
        self.members: set[str] = set()
        self.trees: list[Element] = []
        self.unread: list[tuple[Element, str]] = []
        """The definitions of other layers, each with its scope."""
        self._group_names = Namespace()
        self._sayings: dict[tuple[object, ...], int] = {}
        groups = [found for root in roots for found in self._collect(root)]
        for element, scope, private in groups:
            self._add_group(element, scope, private)
        for names in (self.parameters, self.events, self._group_names):
            for repeat in names.repeats:
                self._reconcile(names.entries[repeat.name], repeat)

    def _reconcile(self, first: Entry, repeat: Entry) -> None:
        """Of two definitions that agree, keep one that names every parameter, so that each can be set."""
        named, named_again = self._parameters_in(first), self._parameters_in(repeat)
        if self._meaning(repeat) != self._meaning(first) or not (named <= named_again or named > named_again):
            place = first.element.location
            repeat.element.refuse(f"{quoted(repeat.name)} is defined in another way at {place}")
        if named < named_again:
            first.element, first.scope = repeat.element, repeat.scope

    def _parameters_in(self, entry: Entry) -> set[str]:
        names = (part.get("name") for part in entry.element.walk() if part.tag == "parameter")
        return {found.name for name in names if (found := self.parameters.find(name, entry.scope))}

    def _meaning(self, entry: Entry) -> list[object]:
        """What a definition says, whatever its labels, its order of operands and its spelling of values."""

        def numbered(part: Element, inside: list[int]) -> int:
            said = (*self._said(part, entry.scope), *(sorted(inside) if part.tag in _UNORDERED else inside))
            return self._sayings.setdefault(said, len(self._sayings))

        attributes = [entry.element.attributes.get(key) for key in ("unit", "model")]
        return [attributes, [child.fold(numbered) for child in entry.element.body()]]

    def _said(self, part: Element, scope: str) -> tuple[object, ...]:
        if part.tag in _NUMBERS:
            return (part.number(),)
        if part.tag not in ("parameter", "event", *EVENT_KINDS):
            return part.tag, *sorted(part.attributes.items())
        names = self.parameters if part.tag == "parameter" else self.events
        found = names.find(part.get("name"), scope, part.tag)
        if found is not None and (number := plain_number(found)) is not None:
            return (number,)
        return part.tag == "parameter", part.get("name") if found is None else found.name

    def _collect(self, root: Element) -> Iterator[tuple[Element, str, bool]]:
        """Enter a file's definitions but for the groups, which may adopt events and so come last."""
        stack = [(iter(root.body()), "", False)]
        while stack:
            remaining, scope, inherited = stack[-1]
            for element in remaining:
                checkpoint()
                tag = element.tag
                private = _is_private(element) if "role" in element.attributes else inherited
                if tag in _EVENTS:
                    self.events.add(_EVENTS[tag], element, scope, private)
                elif tag == "define-parameter":
                    self.parameters.add("parameter", element, scope, private)
                elif tag == "define-CCF-group":
                    yield element, scope, private
                elif tag in _CONTAINERS:
                    stack.append((iter(element.body()), self._enter(element, scope, len(stack)), private))
                    break
                else:
                    self._set_aside(element, scope)
            else:
                stack.pop()

    def _enter(self, container: Element, scope: str, depth: int) -> str:
        if depth > MAX_CONTAINER_DEPTH:
            container.refuse(f"the components are nested past the limit of {MAX_CONTAINER_DEPTH} levels")
        if container.tag == "define-fault-tree":
            self.trees.append(container)
        return scope if container.tag == "model-data" else f"{scope}{container.get('name')}."

    def _set_aside(self, element: Element, scope: str) -> None:
        if element.tag.rpartition(":")[2] == "include":
            element.refuse(f"{element} is not followed; take it out and list all the model's files")
        if element.tag not in LAYERS:
            element.refuse_tag("among definitions", _CONTENTS)
        self.unread.append((element, scope))

    def _add_group(self, element: Element, scope: str, private: bool) -> None:
        group = Group(self._group_names.add("group", element, scope, private), [])
        if group.entry.element is not element:
            return
        for part in element.body():
            for member in part.children if part.tag == "members" else ():
                if member.tag not in ("basic-event", "event") or member.children:
                    member.refuse(f"a member of a common-cause group is a <basic-event>, not {member}")
                group.members.append(self._add_member(member, scope, private))
        self.groups.append(group)

    def _add_member(self, member: Element, scope: str, private: bool) -> Entry:
        name = member.get("name")
        entry = self.events.find(name, scope)
        is_hidden = "." not in name and name not in self.events.entries
        if entry is None or (entry.scope != scope and (private or is_hidden) and not _is_bare_event(entry)):
            entry = self.events.add("basic-event", member, scope, private)
        elif entry.name in self.members:
            member.refuse(f"{quoted(entry.name)} is a member of a common-cause group already")
        elif not _is_bare_event(entry):
            cause = f"{quoted(entry.name)} takes its probability from its common-cause group"
            member.refuse(f"{cause}, but is defined at {entry.element.location} too")
        self.members.add(entry.name)
        return entry


def plain_number(entry: Entry) -> float | None:
    """The value of a parameter that is one number, and needs no conversion to hours."""
    element, body = entry.element, entry.element.body()
    if entry.kind != "parameter" or len(body) != 1 or body[0].tag not in _NUMBERS:
        return None
    is_converted = "unit" in element.attributes and UNITS[element.choice("unit", UNITS)].converted
    return None if is_converted else body[0].number()


def _is_private(element: Element) -> bool:
    return element.choice("role", ("private", "public")) == "private"


def _is_bare_event(entry: Entry) -> bool:
    """Whether it is declared with no probability, as some tools declare the members of a group."""
    return entry.element.tag == "define-basic-event" and not entry.element.body()
