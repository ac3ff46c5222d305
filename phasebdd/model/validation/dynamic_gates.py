"""What a model with dynamic gates must satisfy to have one meaning."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from phasebdd.model.expressions import fold
from phasebdd.model.items.blocks import Standby
from phasebdd.model.items.compounds import expressions_of
from phasebdd.model.items.dynamic_gate import DynamicGate
from phasebdd.model.items.specification import Specification
from phasebdd.model.text.wording import listed, quoted
from phasebdd.model.topology import Topology, top_events
from phasebdd.model.validation.findings import Findings

_MOST_NAMES_SHOWN = 5


def check_dynamic_gates(mission: Specification, findings: Findings) -> None:
    """For a mission whose fields and names are in order."""
    if not any(isinstance(gate, DynamicGate) for gate in mission.gates.values()):
        return
    topology = Topology.of(mission)
    for name, gate in topology.dynamic.items():
        for cause in _faults_of_gate(mission, gate):
            findings.add(("gates", name), cause)
    _check_outputs(mission, topology, findings)
    _check_primaries(topology, findings)
    _check_nothing_recovers(mission, topology, findings)
    _check_renewals(mission, topology, findings)


def _faults_of_gate(mission: Specification, gate: DynamicGate) -> Iterator[str]:
    if gate.kind == "fdep" and len(gate.inputs) < 2:
        yield "a dependency needs a trigger and then at least one dependent event"
    elif len(gate.inputs) < (2 if gate.kind == "mutex" else 1):
        yield f"a '{gate.kind}' gate needs {'two inputs' if gate.kind == 'mutex' else 'an input'} or more"
    if gate.exclusive and gate.kind not in ("pand", "por"):
        yield "'exclusive' is for 'pand' and 'por'"
    if gate.probability is not None and gate.kind != "fdep":
        yield "'probability' is for 'fdep'"
    if gate.kind == "fdep":
        for name in gate.inputs[1:]:
            if name not in mission.components:
                yield (
                    f"a dependency fails basic events, and {quoted(name)} is none; list the events beneath it"
                )
    elif gate.kind not in ("pand", "por"):
        yield from (f"{quoted(name)} is listed twice" for name, n in Counter(gate.inputs).items() if n > 1)


def _check_outputs(mission: Specification, topology: Topology, findings: Findings) -> None:
    read = {*top_events(mission), *(n for name in topology.definitions for n in topology.inputs(name))}
    read.update(name for component in mission.components.values() for name in component.stressed_by)
    for name, gate in topology.dynamic.items():
        if name in read and not gate.has_output:
            cause = f"'{gate.kind}' acts on its inputs and never fails itself, so nothing may read it"
            findings.add(("gates", name), cause)


def _check_primaries(topology: Topology, findings: Findings) -> None:
    users: dict[str, str] = {}
    for name, gate in topology.of_kind("spare").items():
        for primary in gate.inputs[:1]:
            if users.setdefault(primary, name) != name:
                cause = f"{quoted(primary)} is also the first input of {quoted(users[primary])}"
                findings.add(("gates", name), f"{cause}, and only one spare gate can use it")


def _check_nothing_recovers(mission: Specification, topology: Topology, findings: Findings) -> None:
    """The order of failures is defined only among things that stay failed."""
    switched = {
        name
        for _, phase in mission.every_phase()
        for name, state in phase.house_events.items()
        if state != mission.house_events[name]
    }
    for name in topology.beneath(topology.dynamic):
        if name in mission.components:
            section, component = "components", mission.components[name]
            trouble = "repair" if component.is_repairable else component.test and "a proof test"
        elif name in mission.house_events:
            section, trouble = "house_events", "a house event that a phase changes" * (name in switched)
        else:
            section, trouble = "gates" if name in mission.gates else "blocks", _trouble_in(topology, name)
        if trouble:
            above = next(gate for gate in topology.dynamic if name in topology.beneath([gate]))
            cause = f"{trouble} is not supported beneath a dynamic gate, here {quoted(above)}"
            findings.add((section, name), cause)


def _trouble_in(topology: Topology, name: str) -> str:
    definition = topology.definitions[name]
    if isinstance(definition, Standby):
        return "a standby block"
    negates = any(
        fold(
            part, lambda _: False, lambda operation, found: any(found) or operation.operator in ("not", "xor")
        )
        for part in expressions_of(definition)
    )
    return "'not' or 'xor'" * negates


def _check_renewals(mission: Specification, topology: Topology, findings: Findings) -> None:
    renewing = [(path, phase) for path, phase in mission.every_phase() if phase.renews]
    for part in topology.parts(mission.house_events) if renewing else ():
        components = [name for name in part if name in mission.components]
        for path, phase in renewing:
            renewed = set(phase.renews)
            kept = [quoted(name) for name in components if name not in renewed]
            if 0 < len(kept) < len(components):
                if len(kept) > _MOST_NAMES_SHOWN:
                    kept[_MOST_NAMES_SHOWN:] = [f"{len(kept) - _MOST_NAMES_SHOWN} more"]
                first = next(name for name in components if name in renewed)
                cause = f"dynamic gates tie {quoted(first)} to {listed(kept)}; renew all of them or none"
                findings.add((*path, "renews"), cause)
