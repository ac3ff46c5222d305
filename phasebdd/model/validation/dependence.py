"""What standby blocks and dynamic gates must satisfy, in a model whose fields and names are in order."""

from __future__ import annotations

from collections import Counter

from phasebdd.model.items.blocks import Standby
from phasebdd.model.items.dynamic_gate import DynamicGate
from phasebdd.model.items.specification import Specification
from phasebdd.model.polarity import reads_negated
from phasebdd.model.text.syntax import format_expression
from phasebdd.model.text.wording import quoted
from phasebdd.model.validation.findings import Findings


def check_dependence(model: Specification, findings: Findings) -> None:
    for name, group in model.standby_groups.items():
        _check_group(model, name, group, findings)
    if any(isinstance(gate, DynamicGate) for gate in model.gates.values()):
        from phasebdd.model.validation.dynamic_gates import check_dynamic_gates

        check_dynamic_gates(model, findings)


def _check_group(model: Specification, name: str, group: Standby, findings: Findings) -> None:
    path = ("blocks", name, "standby")
    actives = {("active",): group.active} | {
        ("phases", p, "active"): k.active for p, k in group.phases.items()
    }
    for keys, active in actives.items():
        if active > len(group.units):
            findings.add((*path, *keys), f"{active} units cannot be in use, as there are {len(group.units)}")
    for unit, count in Counter(map(format_expression, group.units)).items():
        if count > 1:
            findings.add(
                (*path, "units"), f"{quoted(unit)} is listed twice; give a component a 'count' for copies"
            )
    for index, negated in enumerate(reads_negated(model, group.units)):
        if negated:
            findings.add(
                (*path, "units"), "a unit is coherent, so it reads nothing under 'not' or 'xor'", (index,)
            )
