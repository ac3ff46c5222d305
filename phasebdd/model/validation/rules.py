"""The combinations of keys that have no meaning, each refused with its reason."""

from __future__ import annotations

from collections.abc import Sequence

from phasebdd.model.mission import Component, InPhase, KeyPath, Mission, Phase
from phasebdd.model.text.wording import quoted
from phasebdd.model.validation.cold_standby import check_standby
from phasebdd.model.validation.findings import FAULTY, Findings
from phasebdd.model.validation.names import cycles

_NOT_IN_AN_ABORT = {
    "after": "an abort is one chain, in the order of its list, so its phases have no 'after'",
    "abort": "a failure during an abort is fatal, so its phases have no 'abort'",
    "repair": "only the mission's first phase can be a readiness phase",
}


def check_rules(mission: Mission, findings: Findings) -> None:
    if not mission.phases and "phases" not in findings.gaps:
        findings.add((), "the model has no phases; list at least one under 'phases'", ("phases",))
    may_repair = "phases" in findings.gaps or any(phase.repair for _, phase in mission.every_phase())
    for name, component in mission.components.items():
        _check_component(component, ("components", name), may_repair, findings)
    for path, phase in mission.every_phase():
        _check_phase(phase, path, findings)
    _check_tree(mission, findings)
    _check_common_causes(mission, findings)
    check_standby(mission, findings)


def _refuse_both(item: object, one: str, other: str, path: KeyPath, findings: Findings) -> None:
    first, second = getattr(item, one), getattr(item, other)
    if first is not None and second is not None and first is not FAULTY and second is not FAULTY:
        findings.add(path, f"give '{one}' or '{other}', not both", (other,))


def _check_component(component: Component, path: KeyPath, may_repair: bool, findings: Findings) -> None:
    if component.mtbf is not None or component.reliability is not None:
        _check_law(component, path, findings)
    weibull = component.weibull is not None and component.weibull.shape is not FAULTY
    if weibull:
        _refuse_both(component, "rate", "weibull", path, findings)
        _refuse_both(component, "mtbf", "weibull", path, findings)
    for phase, during in component.phases.items():
        _check_law(during, (*path, "phases", phase), findings)
        for key in ("rate", "mtbf"):
            if weibull and getattr(during, key) not in (None, FAULTY):
                cause = "a Weibull component has no rate to replace; use 'duty' to age it faster or slower"
                findings.add((*path, "phases", phase, key), cause)
    if component.repair_rate not in (None, FAULTY):
        if not may_repair:
            cause = (
                "would never act, as the model has no readiness phase; give the first phase 'repair: true'"
            )
            findings.add((*path, "repair_rate"), cause)
        laws = _laws(component)
        if weibull or (
            component.weibull is None and all(law.rate is None and law.mtbf is None for law in laws)
        ):
            findings.add(
                (*path, "repair_rate"), "only an exponential component, with 'rate' or 'mtbf', is repaired"
            )


def _laws(component: Component) -> list[Component | InPhase]:
    return [component, *component.phases.values()]


def _check_law(law: Component | InPhase, path: KeyPath, findings: Findings) -> None:
    _refuse_both(law, "rate", "mtbf", path, findings)
    _refuse_both(law, "probability", "reliability", path, findings)


def _check_phase(phase: Phase, path: KeyPath, findings: Findings) -> None:
    _refuse_both(phase, "needs", "fails", path, findings)
    if path[0] == "aborts":
        for key, cause in _NOT_IN_AN_ABORT.items():
            if getattr(phase, key) not in (None, False, FAULTY):
                findings.add((*path, key), cause)
    elif phase.repair is True and path[1] != 0:
        findings.add((*path, "repair"), _NOT_IN_AN_ABORT["repair"])
    elif phase.repair is True and phase.steps not in (1, FAULTY):
        findings.add((*path, "steps"), "a readiness phase is checked once, at its end, so it has no steps")


def _check_tree(mission: Mission, findings: Findings) -> None:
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


def _check_common_causes(mission: Mission, findings: Findings) -> None:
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
            if mission.components[member].repair_rate not in (None, FAULTY):
                findings.add(
                    path, f"members are not repaired, but {quoted(member)} has a 'repair_rate'", within
                )
            if member in renewers:
                cause = (
                    f"{quoted(member)} is in the common cause {quoted(name)}, whose members are not renewed"
                )
                findings.add((*renewers[member], "renews"), cause, (member,))


def check_durations(mission: Mission, durations: Sequence[object], findings: Findings) -> None:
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
    if component.weibull is not None and component.weibull.shape is not FAULTY:
        return True
    laws = _laws(component)
    return any(value not in (None, 0, FAULTY) for law in laws for value in (law.rate, law.mtbf))
