"""Makes a mission valid and unchangeable, or says everything that is wrong with it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from phasebdd.errors import ModelError
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.validation.drafts import unchecked
from phasebdd.model.validation.fields import settle_fields
from phasebdd.model.validation.findings import Findings
from phasebdd.model.validation.names import check_names
from phasebdd.model.validation.rules import check_durations, check_rules


def settle(mission: Mission) -> None:
    """Put a new mission's fields into their final form. Raises `ModelError` with every fault."""
    _settle(mission, Findings(mission.origin))


def assemble(fields: Mapping[str, Any], findings: Findings) -> Mission:
    """The mission with these fields. What a reader has found is reported together with the rest."""
    mission = unchecked(Mission, {**fields, "origin": findings.origin})
    _settle(mission, findings)
    return mission


def check_keys(mission: Mission) -> None:
    """Refuse keys that do not go together, in a valid mission to which some were added."""
    findings = Findings(mission.origin)
    check_rules(mission, findings)
    check_durations(mission, [phase.duration for _, phase in mission.every_phase()], findings)
    if findings:
        raise ModelError(findings.faults())


def _settle(mission: Mission, findings: Findings) -> None:
    vars(mission).update(settle_fields(vars(mission), findings))
    check_names(mission, findings)
    check_rules(mission, findings)
    if findings:
        check_durations(mission, [phase.duration for _, phase in mission.every_phase()], findings)
    else:
        check_durations(mission, list(resolve(mission).durations.values()), findings)
    if findings:
        raise ModelError(findings.faults())
