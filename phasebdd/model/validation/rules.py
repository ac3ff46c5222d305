"""The combinations of keys that have no meaning, each refused with its reason."""

from __future__ import annotations

from collections.abc import Sequence

from phasebdd.model.declarations import KeyPath
from phasebdd.model.items.blocks import Network
from phasebdd.model.items.components import Component
from phasebdd.model.items.phases import Phase
from phasebdd.model.items.specification import Specification
from phasebdd.model.text.spelling import Speller
from phasebdd.model.text.wording import quoted
from phasebdd.model.validation.cold_standby import check_standby
from phasebdd.model.validation.cycles import cycles
from phasebdd.model.validation.dependence import check_dependence
from phasebdd.model.validation.findings import FAULTY, Findings

_NOT_IN_AN_ABORT = {
    "after": "an abort is one chain, in the order of its list, so its phases have no 'after'",
    "abort": "a failure during an abort is fatal, so its phases have no 'abort'",
    "repair": "only the mission's first phase can be a readiness phase",
}


def check_rules(mission: Specification, findings: Findings) -> None:
    if not mission.phases and "phases" not in findings.gaps:
        findings.add((), "the model has no phases; list at least one under 'phases'", ("phases",))
    phases = [phase for _, phase in mission.every_phase()]
    repairs_all = findings.gaps.intersection(("phases", "aborts", "maintains")) or any(
        phase.repair or phase.maintains == "all" or FAULTY in phase.maintains for phase in phases
    )
    maintained = {name for phase in phases for name in phase.maintains}
    for name, component in mission.components.items():
        if component.is_repairable or component.test is not None:
            _check_restored(
                component,
                mission.written_keys(("components", name)),
                bool(repairs_all) or name in maintained,
                findings,
            )
    for path, phase in mission.every_phase():
        _check_phase(phase, path, findings)
        if phase.maintains:
            _check_maintenance(mission, phase, path, findings)
    for name, block in mission.blocks.items():
        if isinstance(block, Network) and "links" not in findings.gaps:
            _check_network(block, ("blocks", name, "network"), findings)
    _check_tree(mission, findings)
    _check_common_causes(mission, findings)
    if not findings:
        check_dependence(mission, findings)
    check_standby(mission, findings)
    if mission.has_scenarios or mission.event_trees or mission.end_states:
        from phasebdd.model.validation.event_trees import check_scenarios

        check_scenarios(mission, findings)


def _check_restored(component: Component, path: KeyPath, is_repaired: bool, findings: Findings) -> None:
    is_exponential = component.life is None and any(value is not None for value in _rates(component))
    for key in ("repair_rate", "mttr", "test"):
        if getattr(component, key) in (None, FAULTY):
            continue
        if key != "test" and not is_repaired:
            cause = (
                "would never act, as the model has no readiness phase and no phase maintains this component; "
                "list it under a phase's 'maintains', or give the first phase 'repair: true'"
            )
            findings.add((*path, key), cause)
        if not is_exponential:
            verb = "proof-tested" if key == "test" else "repaired"
            findings.add((*path, key), f"only an exponential component, with 'rate' or 'mtbf', is {verb}")


def _check_phase(phase: Phase, path: KeyPath, findings: Findings) -> None:
    if path[0] == "aborts":
        for key, cause in _NOT_IN_AN_ABORT.items():
            if getattr(phase, key) not in (None, False, FAULTY):
                findings.add((*path, key), cause)
    elif phase.repair is True and path[1] != 0:
        findings.add((*path, "repair"), _NOT_IN_AN_ABORT["repair"])
    elif phase.repair is True and phase.steps not in (1, FAULTY):
        findings.add((*path, "steps"), "a readiness phase is checked once, at its end, so it has no steps")


def _check_maintenance(mission: Specification, phase: Phase, path: KeyPath, findings: Findings) -> None:
    for key, usual in (("steps", 1), ("abort", None)):
        if getattr(phase, key) not in (usual, FAULTY):
            findings.add((*path, key), f"a phase that maintains is checked continuously, and has no '{key}'")
    if phase.repair is True:
        findings.add(
            (*path, "maintains"), "a readiness phase repairs all that it can, so it has no 'maintains'"
        )
    for name in mission.maintained(phase):
        if name in mission.components and not mission.components[name].is_repairable:
            cause = (
                f"{quoted(mission.originals.get(name, name))} needs a 'repair_rate' or 'mttr' to be repaired"
            )
            findings.add((*path, "maintains"), cause, (name,))


def _check_network(network: Network, path: KeyPath, findings: Findings) -> None:
    ends = dict.fromkeys(end for link in network.links for end in (link.start, link.end))
    named: dict[KeyPath, str] = {("source",): network.source, ("sink",): network.sink}
    for keys, node in (named | {("nodes", node): node for node in network.nodes}).items():
        if node is not FAULTY and node not in ends and FAULTY not in ends:
            findings.add((*path, *keys), f"no link reaches the node {quoted(node)}{Speller(ends).hint(node)}")
    if network.source == network.sink and network.sink is not FAULTY:
        findings.add((*path, "sink"), f"{quoted(network.sink)} is the source too")


def _check_tree(mission: Specification, findings: Findings) -> None:
    places = {phase.name: index for index, phase in enumerate(mission.phases)}
    if len(places) < len(mission.phases) or FAULTY in places:
        return
    before = {
        phase.name: mission.phases[index - 1].name for index, phase in enumerate(mission.phases) if index
    }
    stated = {phase.name: phase.after for phase in mission.phases if phase.after is not None}
    # With the stated ones first, a cycle is reported at a phase that has an `after`.
    before = stated | {name: earlier for name, earlier in before.items() if name not in stated}
    loops = list(cycles({name: [earlier] for name, earlier in before.items()})) if stated else []
    for first, cycle in loops:
        findings.add(
            ("phases", places[first], "after"), f"the phases follow one another in the cycle {cycle}"
        )
    if loops or any(after not in places for after in stated.values()):
        return
    followers: dict[str, str] = {}
    for name, earlier in before.items():
        if followers.setdefault(earlier, name) != name:
            fork = f"{quoted(followers[earlier])} and {quoted(name)} both follow {quoted(earlier)}"
            path = ("phases", places[name if name in stated else followers[earlier]], "after")
            if mission.aborts:
                findings.add(path, f"a model with aborts has no branches, but {fork}")
            if mission.effectiveness is not None:
                findings.add(path, f"a model with effectiveness has no branches, but {fork}")
            return


def _check_common_causes(mission: Specification, findings: Findings) -> None:
    renewers = {name: path for path, phase in mission.every_phase() for name in phase.renews}
    groups: dict[str, str] = {}
    for name, group in mission.common_causes.items():
        for index, member in enumerate(group.members):
            if member not in mission.components:
                continue
            path, within = ("common_causes", name, "members"), (index,)
            if groups.get(member) == name:
                findings.add(path, f"{quoted(member)} is listed twice", within)
            elif member in groups:
                cause = (
                    f"{quoted(member)} is a member of {quoted(groups[member])} too, and can be in only one"
                )
                findings.add(path, cause, within)
            groups[member] = name
            if member in renewers and mission.components[member].life is not None:
                cause = (
                    f"{quoted(member)} wears out, so it cannot be renewed while it is in the common cause "
                    f"{quoted(name)}"
                )
                findings.add((*renewers[member], "renews"), cause, (member,))


def check_durations(mission: Specification, durations: Sequence[object], findings: Findings) -> None:
    """The rules on `durations`, those of every phase. One that is not yet a number counts as long enough."""
    if not mission.phases or findings.gaps.intersection(("phases", "aborts")):
        return
    if mission.phases[0].repair is True and durations[0] == 0:
        cause = "a readiness phase needs a duration, for failures and repairs to happen in"
        findings.add(("phases", 0), cause, ("duration",))
    elif all(duration == 0 for duration in durations):
        ageing = next((name for name, component in mission.components.items() if _ages(component)), None)
        if ageing is not None:
            cause = f"no phase has a duration, so the failure rate of {quoted(ageing)} would never act"
            findings.add((), f"{cause}; give the phases a 'duration'", ("phases", 0))


def _ages(component: Component) -> bool:
    if component.life is not None and FAULTY not in component.life.numbers().values():
        return True
    return any(value not in (None, 0, FAULTY) for value in _rates(component))


def _rates(component: Component) -> list[object]:
    in_phases = (value for own in component.phases.values() for value in (own.rate, own.mtbf))
    return [component.rate, component.mtbf, *in_phases]
