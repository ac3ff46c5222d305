"""What Keim's cold-standby process can take, and what belongs to it alone."""

from __future__ import annotations

from phasebdd.model.declarations import KeyPath
from phasebdd.model.dependence import dependence
from phasebdd.model.expressions import Expression, Operation
from phasebdd.model.items.phases import Effectiveness, Phase
from phasebdd.model.items.specification import Specification
from phasebdd.model.text.wording import quoted
from phasebdd.model.validation.findings import FAULTY, Findings

_COLD = "with cold standby"


def check_standby(mission: Specification, findings: Findings) -> None:
    effectiveness = mission.effectiveness
    if effectiveness is None:
        return
    if effectiveness.standby == "hot":
        for index, structure in enumerate(effectiveness.structures):
            if structure.critical:
                cause = (
                    "has a meaning only with 'standby: cold'; with hot standby, put the components in 'needs'"
                )
                findings.add(("effectiveness", "structures", index, "critical"), cause)
    elif effectiveness.standby == "cold" and mission.phases:
        _check_phases(mission, findings)
        _check_laws(mission, findings)
        _check_common_causes(mission, _turns(mission, effectiveness, findings), findings)


def _check_phases(mission: Specification, findings: Findings) -> None:
    if len(mission.phases) > 1:
        cause = f"cold standby takes a mission of one phase, and this one has {len(mission.phases)}"
        findings.add(("effectiveness", "standby"), cause)
    if reason := dependence(mission):
        findings.add(("effectiveness", "standby"), f"Keim's cold standby cannot be combined with {reason}")
    phase = mission.phases[0]
    if phase.repair is True:
        findings.add(("phases", 0, "repair"), f"{_COLD} nothing is repaired")
    if phase.abort not in (None, FAULTY) or mission.aborts:
        path: KeyPath = ("aborts",) if phase.abort is None else ("phases", 0, "abort")
        findings.add(path, f"{_COLD} the mission is its one phase, so it has no aborts")


def _check_laws(mission: Specification, findings: Findings) -> None:
    for name, component in mission.components.items():
        path: KeyPath = ("components", name)
        if component.life is not None and FAULTY not in component.life.numbers().values():
            findings.add((*path, component.life.KEY), f"{_COLD} every component is exponential")
        laws = {path: component, **{(*path, "phases", phase): law for phase, law in component.phases.items()}}
        for place, law in laws.items():
            for key in ("probability", "reliability"):
                if getattr(law, key) not in (None, FAULTY):
                    findings.add(
                        (*place, key), f"{_COLD} every component is exponential, and starts out working"
                    )


def _turns(mission: Specification, effectiveness: Effectiveness, findings: Findings) -> dict[str, set[int]]:
    """Check each component's role, and give the structures during which it ages."""
    structures = list(enumerate(effectiveness.structures))
    always = {index for index, _ in structures}
    major: dict[str, set[int]] = {}
    for index, structure in structures:
        path: KeyPath = ("effectiveness", "structures", index, "needs")
        for name in _in_series(mission, structure.needs, "and", path, findings):
            major.setdefault(name, set()).add(index)
    minor = {name: always for _, structure in structures for name in structure.degraded_by}
    critical: dict[str, set[int]] = {}
    path, needed = _needed_by(mission, mission.phases[0], findings)
    listings = [(path, needed, always)]
    listings += [
        (("effectiveness", "structures", i, "critical"), list(s.critical), {i}) for i, s in structures
    ]
    for path, names, turns in listings:
        for name in names:
            critical.setdefault(name, set()).update(turns)
            if name is not FAULTY and (name in major or name in minor):
                other = "a structure's 'needs'" if name in major else "a 'degraded_by'"
                cause = f"{_COLD} this makes {quoted(name)} critical, so it cannot also be in {other}"
                findings.add(path, cause, (name,))
    return minor | major | critical


def _needed_by(mission: Specification, phase: Phase, findings: Findings) -> tuple[KeyPath, list[str]]:
    if phase.fails is not None:
        path = ("phases", 0, "fails")
        return path, _in_series(mission, phase.fails, "or", path, findings)
    path = ("phases", 0, "needs")
    return path, [] if phase.needs is None else _in_series(mission, phase.needs, "and", path, findings)


def _in_series(
    mission: Specification, expression: Expression, joint: str, path: KeyPath, findings: Findings
) -> list[str]:
    """The components of a structure that needs them all. `joint` is "or" in failure logic."""
    seen: dict[str, None] = {}
    pending: list[tuple[object, str]] = [(expression, joint)]
    for item, operator in pending:
        if isinstance(item, Operation) and item.operator in (
            operator,
            "true" if operator == "and" else "false",
        ):
            pending += [(operand, operator) for operand in item.operands]
        elif isinstance(item, str) and item not in mission.house_events:
            if item not in seen and (item in mission.blocks or item in mission.gates):
                pending.append(
                    (mission.blocks[item], "and") if item in mission.blocks else (mission.gates[item], "or")
                )
            seen[str(item)] = None
        elif item is not FAULTY:
            cause = (
                f"{_COLD} this must be an '{joint}' of components; give each alternative its own structure"
            )
            findings.add(path, cause)
            return []
    return [name for name in seen if name in mission.components]


def _check_common_causes(mission: Specification, turns: dict[str, set[int]], findings: Findings) -> None:
    for name, group in mission.common_causes.items():
        members = [member for member in group.members if member in turns and member is not FAULTY]
        odd = next((member for member in members if turns[member] != turns[members[0]]), None)
        if odd is not None:
            cause = (
                f"{_COLD} {quoted(members[0])} and {quoted(odd)} age at different times, "
                "so they have no common hazard to share"
            )
            findings.add(("common_causes", name, "members"), cause)
