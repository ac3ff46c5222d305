"""What event trees, end states and alignments must satisfy."""

from __future__ import annotations

from collections.abc import Iterator

from phasebdd.errors import suggestion
from phasebdd.model.declarations import KeyPath
from phasebdd.model.items.event_trees import Branch
from phasebdd.model.items.specification import Specification
from phasebdd.model.text.spelling import Speller
from phasebdd.model.text.wording import listed, quoted
from phasebdd.model.traversal import THINGS
from phasebdd.model.validation.cycles import cycles
from phasebdd.model.validation.findings import FAULTY, Findings


def check_scenarios(model: Specification, findings: Findings) -> None:
    _check_phase(model, findings)
    trees = model.event_trees
    for name, event in model.initiating_events.items():
        if event.tree is not FAULTY and event.tree not in trees:
            findings.add(("initiating_events", name, "tree"), _no_tree(model, event.tree))
    things = Speller([name for section in THINGS for name in getattr(model, section)])
    transfers: dict[str, list[str]] = {}
    sequences: set[str] = set()
    for name, tree in trees.items():
        branches = list(tree.walk(("event_trees", name)))
        for keys, branch in branches:
            for place, cause in _faults_of(model, branch, things, findings):
                findings.add((*keys, *place), cause)
        transfers[name] = [branch.tree for _, branch in branches if branch.tree and branch.tree in trees]
        sequences.update(branch.sequence for _, branch in branches if isinstance(branch.sequence, str))
    for first, cycle in cycles(transfers):
        findings.add(("event_trees", first), f"transfers to itself, in the cycle {cycle}")
    sequences |= (
        {f"{event}.{name}" for event in model.initiating_events for name in sequences}
        if model.end_states
        else set()
    )
    for state, names in model.end_states.items():
        for name in names:
            if name is not FAULTY and name not in sequences:
                findings.add(
                    ("end_states", state),
                    f"there is no sequence {quoted(name)}{Speller(sequences).hint(name)}",
                    (name,),
                )


def _no_tree(model: Specification, name: str) -> str:
    return f"there is no event tree {quoted(name)}{suggestion(name, model.event_trees)}"


def _check_phase(model: Specification, findings: Findings) -> None:
    kind = "alignments" if model.alignments and not model.initiating_events else "event trees"
    if kind == "event trees" and not model.initiating_events:
        cause = "an event tree needs an initiating event, as in 'initiating_events: {fire: {tree: NAME}}'"
        findings.add(("event_trees" if model.event_trees else "end_states",), cause)
    if len(model.phases) > 1:
        findings.add(("phases", 1), f"a model with {kind} has one phase, whose duration is the mission time")
    for key in ("aborts", "objectives", "effectiveness"):
        if getattr(model, key):
            findings.add((key,), f"a model with {kind} has no {key}")
    for key in ("needs", "fails", "maintains") if model.initiating_events and model.phases else ():
        if getattr(model.phases[0], key) not in (None, ()):
            findings.add(
                ("phases", 0, key),
                "the event trees say what is asked, at the phase's end; the phase gives only the time",
            )


def _faults_of(
    model: Specification, branch: Branch, things: Speller, findings: Findings
) -> Iterator[tuple[KeyPath, str]]:
    answers = [key for key in ("success", "failure") if getattr(branch, key) is not None]
    ways = [*answers[:1], *(key for key in ("paths", "sequence", "tree") if getattr(branch, key))]
    if len(ways) > 1:
        yield (), f"a branch goes on in one way, and this has {listed([quoted(way) for way in ways])}"
    elif not ways and not findings:
        yield (
            (),
            "a branch needs a 'sequence' to end in, an 'ask' with 'success' and 'failure', 'paths', "
            "or a 'tree'",
        )
    elif answers and branch.ask is None:
        yield (), f"'{answers[0]}' needs an 'ask': the block, gate or component to fork on"
    elif branch.ask is not None and not (answers or branch.paths):
        yield ("ask",), "a fork needs 'success' and 'failure', or 'paths'"
    if (
        answers
        and isinstance(branch.ask, str)
        and not any(branch.ask in getattr(model, section) for section in THINGS)
    ):
        hint = (
            "; name one copy, or a block of them" if branch.ask in model.copies else things.hint(branch.ask)
        )
        yield ("ask",), f"there is no component, block or gate {quoted(branch.ask)}{hint}"
    if isinstance(branch.tree, str) and branch.tree not in model.event_trees:
        yield ("tree",), _no_tree(model, branch.tree)
