"""Whether a model's components fail independently of each other, and stay failed."""

from __future__ import annotations

from phasebdd.errors import ModelError
from phasebdd.model.items.dynamic_gate import DynamicGate
from phasebdd.model.items.specification import Specification


def dependence(model: Specification) -> str:
    """What in the model is beyond Esary and Ziehms's pseudo-components; empty if nothing is."""
    components = model.components.values()
    if model.standby_groups:
        return "standby blocks"
    if any(isinstance(gate, DynamicGate) for gate in model.gates.values()):
        return "dynamic gates"
    if any(phase.maintains for _, phase in model.every_phase()):
        return "repair during a phase"
    for component in components:
        if component.stressed_by:
            return "'stressed_by'"
        if component.coverage is not None:
            return "'coverage'"
        if component.test is not None:
            return "proof tests"
    renewed = {name for _, phase in model.every_phase() for name in phase.renews}
    members = (name for cause in model.common_causes.values() for name in cause.members)
    if any(
        name in renewed or getattr(model.components.get(name), "is_repairable", False) for name in members
    ):
        return "a common cause whose members are repaired or renewed"
    return ""


def require_independence(model: Specification, subject: str) -> None:
    if reason := dependence(model):
        raise ModelError(
            f"{subject} assumes independent components that stay failed, and the model has {reason}",
            model.locate(),
        )
