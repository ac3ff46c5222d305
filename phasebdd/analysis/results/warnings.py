"""What a reader should know before trusting a mission's numbers."""

from __future__ import annotations

from collections.abc import Sequence

from phasebdd.engine.queries import with_all_true
from phasebdd.model.mission import Mission, Phase
from phasebdd.model.numbers.calculations import MISSION_TIME, parts_of
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.numbers.values import Calculation
from phasebdd.model.polarity import reads_negated
from phasebdd.transform.structures import Structures

ABORT_WAITS = (
    "An abort waits for the check that finds the failure, so further failures pile up meanwhile and the "
    "crew's risk can come out far too high; add steps, or use --immediate-abort."
)
AT_MEANS = "Distributions stand at their means here; 'phasebdd uncertainty' samples them."
UNAVAILABILITY = (
    "Parts are tested or repaired, so the unreliability here is the chance of being down at the mission's "
    "end. The chance of having been down at some time may be far higher."
)
_MOST_NAMES_LISTED = 5


def model_warnings(
    mission: Mission, structures: Structures | None = None, numbers: Numbers | None = None
) -> list[str]:
    """The warnings that hold for this mission, whatever the method."""
    structures = structures or Structures(mission)
    phases = [phase for _, phase in mission.every_phase()]
    warnings = list(mission.warnings)
    if names := _not_coherent(mission, phases):
        warnings.append(
            f"The structure of {_listed('phase', names)} is not coherent (it uses 'not' or 'xor'): it is "
            "checked only at the end of each step, which is not the same as holding throughout."
        )
    if names := _failed_from_the_start(structures, phases):
        warnings.append(
            f"The structure of {_listed('phase', names)} fails with every component working; "
            "is failure logic written under 'needs', or success logic under 'fails'?"
        )
    if any(phase.abort is not None for phase in mission.phases):
        warnings.append(ABORT_WAITS)
    if _gives_unavailability(mission):
        warnings.append(UNAVAILABILITY)
    if (numbers or resolve(mission)).uncertain:
        warnings.append(AT_MEANS)
    return warnings


def _listed(noun: str, names: Sequence[str]) -> str:
    shown = ", ".join(f"'{name}'" for name in names[:_MOST_NAMES_LISTED])
    more = f" and {len(names) - _MOST_NAMES_LISTED} more" if len(names) > _MOST_NAMES_LISTED else ""
    return f"{noun}{'s' * (len(names) > 1)} {shown}{more}"


def _not_coherent(mission: Mission, phases: Sequence[Phase]) -> list[str]:
    negated = reads_negated(
        mission, (phase.fails if phase.needs is None else phase.needs for phase in phases)
    )
    return [phase.name for phase, is_negated in zip(phases, negated, strict=True) if is_negated]


def _failed_from_the_start(structures: Structures, phases: Sequence[Phase]) -> list[str]:
    literals = [structures.holds(phase) for phase in phases]
    true = with_all_true(structures.graph)
    return [phase.name for phase, literal in zip(phases, literals, strict=True) if not true[literal]]


def calculations_in(mission: Mission) -> list[Calculation]:
    """Every function in the components' probabilities and in the parameters."""
    values = (*(item.probability for item in mission.components.values()), *mission.parameters.values())
    parts = (part for value in values if isinstance(value, Calculation) for part in parts_of(value))
    return [part for part in parts if isinstance(part, Calculation)]


def _gives_unavailability(mission: Mission) -> bool:
    """Whether parts are restored as the mission time runs, so that the result is about its end alone."""
    laws = calculations_in(mission)
    return MISSION_TIME in laws and any(map(_restores, laws))


def _restores(law: Calculation) -> bool:
    return law.function == "periodic_test" or (law.function == "glm" and law.arguments[2] != 0)
