"""Makes a model valid and unchangeable, or says everything that is wrong with it."""

from __future__ import annotations

from phasebdd.errors import ModelError
from phasebdd.model.items.phases import Phase
from phasebdd.model.items.specification import Specification
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.validation.copying import copies_of
from phasebdd.model.validation.fields import settle_fields
from phasebdd.model.validation.findings import Findings
from phasebdd.model.validation.names import settle_names
from phasebdd.model.validation.rules import check_durations, check_rules


def settle(model: Specification, findings: Findings) -> None:
    """Put a new model's fields into their final form. Raises `ModelError` with every fault."""
    vars(model).update(settle_fields(vars(model), findings))
    if model.initiating_events and not model.phases:
        vars(model)["phases"] = (Phase("mission"),)
    vars(model).update(settle_names(model, copies_of(model, findings), findings))
    if findings.computed:
        from phasebdd.model.validation.dimensions import check_dimensions

        mismatches = check_dimensions(model.parameters, findings)
        vars(model)["warnings"] = tuple(dict.fromkeys((*model.warnings, *mismatches)))
    check_rules(model, findings)
    if findings:
        check_durations(model, [phase.duration for _, phase in model.every_phase()], findings)
    else:
        check_durations(model, list(resolve(model, logic_only=True).durations.values()), findings)
    if findings:
        raise ModelError(findings.faults())


def check_keys(model: Specification) -> None:
    """Refuse keys that do not go together, in a valid model to which some were added."""
    findings = Findings(model.origin)
    check_rules(model, findings)
    check_durations(model, [phase.duration for _, phase in model.every_phase()], findings)
    if findings:
        raise ModelError(findings.faults())
