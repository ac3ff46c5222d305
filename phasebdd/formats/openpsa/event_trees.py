"""The event-tree layer: initiating events, trees, rules, consequences and alignments.

What a path does may depend on how it was reached, so each initiating event gets its tree with every link,
named branch and rule followed.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from phasebdd.errors import ModelError, suggestion
from phasebdd.formats.fault_tree import Definitions, some_names
from phasebdd.formats.openpsa.catalogue import Catalogue, Entry
from phasebdd.formats.openpsa.elements import Element
from phasebdd.formats.openpsa.formulas import Formulas
from phasebdd.formats.openpsa.stochastic import Stochastic, Term, only_expression
from phasebdd.limits import checkpoint
from phasebdd.model.expressions import Expression, all_of
from phasebdd.model.mission import AlignmentPhase, Branch, InitiatingEvent
from phasebdd.model.numbers.calculations import parts_of
from phasebdd.model.numbers.quantities import parse_quantity
from phasebdd.model.numbers.values import Calculation, Parameter, Value
from phasebdd.model.text.unwinding import Steps, unwind
from phasebdd.model.text.wording import quoted
from phasebdd.model.unfolding import MAX_LINES

END_STATE = "end-state"
"""The attribute with which a sequence names its end state."""
MAX_FORKS = 60
"""On one path."""
_INSTRUCTIONS = (
    "collect-formula",
    "collect-expression",
    "set-house-event",
    "if",
    "block",
    "rule",
    "event-tree",
)
_ENDINGS = ("fork", "sequence", "branch")


class _Way(NamedTuple):
    """How a place in a tree was reached."""

    event: str
    tree: str
    states: Mapping[str, str]
    trail: tuple[Element, ...]
    """The trees, named branches and rules that are being followed."""
    forks: int = 0


@dataclass
class _Collected:
    """What some instructions did. A house event that is set after a formula starts another of these."""

    house_events: dict[str, bool] = field(default_factory=dict)
    formulas: list[Expression] = field(default_factory=list)
    fractions: list[Value] = field(default_factory=list)


class ScenarioReader:
    def __init__(
        self, catalogue: Catalogue, formulas: Formulas, stochastic: Stochastic, definitions: Definitions
    ) -> None:
        self._catalogue, self._formulas, self._stochastic, self._definitions = (
            catalogue,
            formulas,
            stochastic,
            definitions,
        )
        self._defined: dict[str, dict[str, Element]] = {}
        for element, _ in catalogue.unread:
            self._define(element)
        for name, tree in self._all("event-tree").items():
            for part in tree.body():
                if part.tag not in (
                    "define-functional-event",
                    "define-sequence",
                    "define-branch",
                    "initial-state",
                ):
                    part.refuse_tag(
                        "in an event tree", ("define-functional-event", "define-sequence", "initial-state")
                    )
                self._define(part, name)
        self._lines = 0
        self._reached: set[str] = set()
        self._read_formulas: dict[Element, Expression] = {}
        self._end_states: dict[str, dict[str, None]] = {}

    def _define(self, element: Element, tree: str = "") -> None:
        kind = element.tag.removeprefix("define-") + f" of {tree}" * bool(tree)
        name = "" if element.tag == "initial-state" else element.get("name")
        if (first := self._defined.setdefault(kind, {}).setdefault(name, element)) is not element:
            element.refuse(f"{element} is defined twice; it is first at {first.location}")

    def _all(self, kind: str) -> Mapping[str, Element]:
        return self._defined.get(kind, {})

    def _find(self, kind: str, name: str, user: Element) -> Element:
        if name not in self._all(kind):
            what, _, tree = kind.partition(" of ")
            owner = f"the event tree {quoted(tree)} has" if tree else "there is"
            user.refuse(
                f"{owner} no {what.replace('-', ' ')} {quoted(name)}{suggestion(name, self._all(kind))}"
            )
        return self._all(kind)[name]

    def sections(self) -> dict[str, Any]:
        """The mission's fields for these layers."""
        events, trees = {}, dict[str, Branch]()
        for name, element in self._all("initiating-event").items():
            if "event-tree" not in element.attributes:
                self._definitions.warnings.append(
                    f"the initiating event {quoted(name)} starts no event tree, and is left out"
                )
                continue
            tree = self._find("event-tree", element.get("event-tree"), element)
            branch, title = unwind(self._enter(tree, _Way(name, "", {}, ()))), tree.get("name")
            title = title if trees.get(title, branch) == branch else f"{title}.{name}"
            trees[title] = branch
            events[name] = InitiatingEvent(
                title, *self._frequency(element), element.description() or tree.description()
            )
            self._definitions.places["initiating_events", name] = element.file, element.line
            self._definitions.places["event_trees", title] = tree.file, tree.line
        self._add_consequences()
        self._warn_of_the_rest(bool(events))
        states = {state: tuple(names) for state, names in self._end_states.items()}
        return {
            "initiating_events": events,
            "event_trees": trees,
            "end_states": states,
            "alignments": dict(self._alignments()),
        }

    def _warn_of_the_rest(self, has_events: bool) -> None:
        trees, warnings = self._all("event-tree"), self._definitions.warnings
        defined = [name for tree in trees for name in self._all(f"sequence of {tree}")]
        if trees and not has_events:
            warnings.append("no initiating event starts the event trees, so they are left out")
        elif unreached := [name for name in defined if name not in self._reached]:
            warnings.append(
                f"no path reaches the sequence{'s' * (len(unreached) > 1)} {some_names(unreached)}, "
                "so the result leaves that out"
            )
        if groups := list(self._all("initiating-event-group")):
            warnings.append(f"groups of initiating events are left out: {some_names(groups)}")

    def _frequency(self, event: Element) -> tuple[Value | None, str]:
        if not (body := event.body()):
            return None, ""
        holder = only_expression(event, body)
        if holder.tag not in ("frequency", "parameter", "float"):
            holder.refuse(
                f"{holder} cannot give an initiating event's frequency; use <frequency> or <parameter>"
            )
        unit = holder.attributes.get("unit", "") if holder.tag == "frequency" else ""
        per = unit.removesuffix("-1").removesuffix("s").removeprefix("per").strip(" -/")
        if holder.tag == "frequency" and not holder.body():
            try:
                return parse_quantity(
                    holder.attributes.get("value") or "".join(holder.text or ()).strip(), "number"
                ), per
            except ModelError as error:
                holder.refuse(f"in {holder}, {error}")
        term, own = self._stochastic.frequency(
            only_expression(holder, holder.body()) if holder.tag == "frequency" else holder
        )
        return _usable(term).value, own or per

    def _enter(self, tree: Element, way: _Way) -> Steps[Branch]:
        way = _following(way._replace(tree=tree.get("name")), tree)
        if not self._all(f"initial-state of {way.tree}"):
            tree.refuse(f"{tree} has no <initial-state>")
        branch: Branch = yield self._branch(
            self._all(f"initial-state of {way.tree}")[""], way, [_Collected()]
        )
        return branch

    def _branch(self, holder: Element, way: _Way, done: list[_Collected]) -> Steps[Branch]:
        checkpoint()
        self._lines += 1
        if self._lines > MAX_LINES or way.forks > MAX_FORKS:
            holder.refuse(
                f"with its links followed, the event tree is past the limit of {MAX_LINES:,} "
                f"branches, or {MAX_FORKS} forks on a path"
            )
        *instructions, ending = holder.body() or [holder]
        if ending.tag not in _ENDINGS:
            ending.refuse(f"{holder} must end in a <fork>, a <sequence> or a <branch>")
        if (yield self._run(instructions, way, done)) is not None:
            holder.refuse("a link to an event tree belongs in the definition of a sequence")
        if ending.tag == "fork":
            onward = yield self._fork(ending, way)
        else:
            target = self._find(f"{ending.tag} of {way.tree}", ending.get("name"), ending)
            if ending.tag == "branch":
                branch: Branch = yield self._branch(target, _following(way, target), done)
                return branch
            onward = yield self._sequence(target, way, done)
        for part in reversed(done):
            onward = _with(part, onward)
        return onward  # type: ignore[no-any-return]

    def _fork(self, fork: Element, way: _Way) -> Steps[Branch]:
        name = fork.get("functional-event")
        kind, label = f"functional-event of {way.tree}", ""
        if name in self._all(kind) or len(fork.body()) != 1 or not suggestion(name, self._all(kind)):
            label = self._find(kind, name, fork).description()
        elif (warning := _misspelt(fork, name)) not in self._definitions.warnings:
            self._definitions.warnings.append(warning)
        paths = {}
        for path in fork.body() or fork.refuse(f"the fork on {quoted(name)} has no <path>"):
            if path.tag != "path":
                path.refuse_tag("in a fork", ("path",))
            if (state := path.get("state")) in paths:
                path.refuse(f"the fork on {quoted(name)} has two paths of the state {quoted(state)}")
            onward = way._replace(states={**way.states, name: state}, forks=way.forks + 1)
            paths[state] = yield self._branch(path, onward, [_Collected()])
        return Branch(ask=name, paths=paths, description=label)

    def _sequence(self, sequence: Element, way: _Way, done: list[_Collected]) -> Steps[Branch]:
        name = sequence.get("name")
        self._reached.add(name)
        link = yield self._run(sequence.body(), way, done)
        if link is not None:
            branch: Branch = yield self._enter(self._find("event-tree", link.get("name"), link), way)
            return branch
        for note in (note.attributes for note in sequence.walk() if note.tag == "attribute"):
            if note.get("name") == END_STATE and note.get("value"):
                self._end_states.setdefault(note["value"], {})[name] = None
        label = next((child for child in sequence.children if child.tag == "label"), None)
        return Branch(sequence=name, description=" ".join("".join(label.text or ()).split()) if label else "")

    def _run(
        self, instructions: Sequence[Element], way: _Way, done: list[_Collected]
    ) -> Steps[Element | None]:
        """Gives the link to another tree, if there is one."""
        link = None
        for element in instructions:
            body, tag = element.body(), element.tag
            if tag == "collect-formula":
                done[-1].formulas.append(self._formula(element))
            elif tag == "collect-expression":
                done[-1].fractions.append(self._term(only_expression(element, body), way).value)
            elif tag == "set-house-event":
                done += [_Collected()] * bool(done[-1].formulas)
                done[-1].house_events.update([self._setting(element)])
            elif tag == "event-tree":
                link = element
            else:
                link = (yield self._run(*self._inside(element, way), done)) or link
        return link

    def _inside(self, element: Element, way: _Way) -> tuple[Sequence[Element], _Way]:
        body = element.body()
        if element.tag == "rule":
            rule = self._find("rule", element.get("name"), element)
            return rule.body(), _following(way, rule)
        if element.tag == "if":
            element.expect((2, 3), "a condition and one or two instructions")
            condition = self._term(body[0], way)
            if any(isinstance(part, Parameter) for part in parts_of(condition.value)):
                self._definitions.warnings.append(
                    f"the <if> at {element.location} was decided when the file was read; changing its "
                    "parameters does not change it"
                )
            return body[1:2] if condition.number else body[2:], way
        if element.tag.startswith("set-"):
            element.refuse(
                f"{element} is not supported; of the instructions that set something, only "
                "<set-house-event> is"
            )
        if element.tag != "block":
            element.refuse_tag("among instructions", _INSTRUCTIONS)
        return body, way

    def _formula(self, element: Element) -> Expression:
        if element not in self._read_formulas:
            name = f"formula {len(self._read_formulas) + 1}"
            gates = self._formulas.gates(
                Entry("gate", name, "", element), only_expression(element, element.body())
            )
            self._read_formulas[element] = gates.pop(name)
            self._definitions.gates.update(gates)
        return self._read_formulas[element]

    def _term(self, expression: Element, way: _Way) -> Term:
        def test(element: Element) -> bool:
            name = element.get("name")
            if element.tag == "test-initiating-event":
                return self._find("initiating-event", name, element) is self._all("initiating-event").get(
                    way.event
                )
            if not any(name in self._all(f"functional-event of {tree}") for tree in self._all("event-tree")):
                element.refuse(f"there is no functional event {quoted(name)}")
            return way.states.get(name) == element.get("state")

        self._stochastic.test = test
        return _usable(self._stochastic.probability(expression, ""))

    def _setting(self, element: Element) -> tuple[str, bool]:
        entry = self._catalogue.events.find(element.get("name"), "", "house-event")
        if entry is None or entry.kind != "house-event":
            element.refuse(f"there is no house event {quoted(element.get('name'))}")
        if element.attributes.get("direction", "forward") != "forward":
            element.refuse(f"{element} is supported only in the direction 'forward'")
        return entry.name, only_expression(element, element.body()).truth()

    def _add_consequences(self) -> None:
        members: dict[str, list[str]] = {}
        for name, element in self._all("consequence").items():
            parts = {part.tag: part.get("name") for part in element.body()}
            if parts.keys() != {"initiating-event", "sequence"}:
                element.refuse(f"{element} takes an <initiating-event> and a <sequence>")
            members[name] = [f"{parts['initiating-event']}.{parts['sequence']}"]

        def gathered(element: Element, way: _Way) -> Steps[list[str]]:
            found: list[str] = []
            for part in element.body():
                inner = self._find(part.tag, part.get("name"), part)
                found += (
                    members[part.get("name")]
                    if part.tag == "consequence"
                    else (yield gathered(inner, _following(way, inner)))
                )
            return found

        for name, group in self._all("consequence-group").items():
            members[name] = unwind(gathered(group, _Way("", "", {}, (group,))))
        for name, sequences in members.items():
            self._end_states.setdefault(name, {}).update(dict.fromkeys(sequences))

    def _alignments(self) -> Iterator[tuple[str, dict[str, AlignmentPhase]]]:
        for name, element in {**self._all("alignment"), **self._all("mission")}.items():
            phases = {}
            for phase in element.body():
                if phase.tag != "define-phase" or phase.get("name") in phases:
                    phase.refuse(f"{element} holds phases, each a <define-phase> with a name of its own")
                done = [_Collected()]
                if (
                    unwind(self._run(phase.body(), _Way("", "", {}, ()), done))
                    or done[0].formulas
                    or done[0].fractions
                ):
                    phase.refuse(f"{phase} can only set house events")
                phases[phase.get("name")] = AlignmentPhase(
                    phase.get("time-fraction"),  # type: ignore[arg-type]
                    done[0].house_events,
                    phase.description(),
                )
            self._definitions.places["alignments", name] = element.file, element.line
            yield name, phases


def _usable(term: Term) -> Term:
    if term.obstacle is not None:
        raise ModelError([term.obstacle])
    return term


def _following(way: _Way, element: Element) -> _Way:
    if element in way.trail:
        cycle = " -> ".join(
            quoted(part.get("name")) for part in (*way.trail[way.trail.index(element) :], element)
        )
        element.refuse(f"{element} leads back to itself, in the cycle {cycle}")
    return way._replace(trail=(*way.trail, element))


def _with(part: _Collected, onward: Branch) -> Branch:
    """The branch that does what was collected, and then goes on."""
    if not (part.house_events or part.formulas or part.fractions):
        return onward
    if onward.house_events or onward.when is not None or onward.probability is not None:
        onward = Branch(paths={"then": onward})
    when = all_of(*part.formulas) if part.formulas[1:] else next(iter(part.formulas), None)
    fraction = (
        Calculation("mul", tuple(part.fractions)) if part.fractions[1:] else next(iter(part.fractions), None)
    )
    return replace(onward, house_events=part.house_events, when=when, probability=fraction)


def _misspelt(fork: Element, name: str) -> str:
    """Published models have such slips, and a fork with one path decides nothing."""
    return (
        f"{fork.location}: the functional event {quoted(name)} is not defined; its fork has only one path, "
        "so the name is taken as a heading"
    )
