"""What a reader should know before trusting a mission's numbers."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from phasebdd.analysis.results.result import Result
from phasebdd.engine.queries import with_all_true
from phasebdd.formats.fault_tree import tree_time
from phasebdd.model.declarations import required_keys
from phasebdd.model.dependence import dependence
from phasebdd.model.items.components import LAWS
from phasebdd.model.mission import Mission, Phase
from phasebdd.model.numbers.calculations import MISSION_TIME, parts_of
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.resolving import Calculator, resolve
from phasebdd.model.numbers.values import Calculation, Distribution
from phasebdd.model.polarity import reads_negated
from phasebdd.model.text.wording import quoted, some_of
from phasebdd.model.topology import Topology, unread_names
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
_DORMANT = 0.5
_SERIAL = re.compile(r"[\d._]*(?:_[a-zA-Z]|\d[a-zA-Z]?|_?(?:primary|main|prime|spare|backup|standby))$")
_MOST_NAMES_LISTED = 5
_LEAST_WORTH_TELLING = 1e-9


def model_warnings(
    mission: Mission, structures: Structures | None = None, numbers: Numbers | None = None
) -> list[str]:
    """The warnings that hold for this mission, whatever the method."""
    structures = structures or Structures(mission)
    phases = [phase for _, phase in mission.every_phase()]
    numbers = numbers or resolve(mission, logic_only=True)
    warnings = [*mission.warnings, *_assumptions(mission)]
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
    if numbers.uncertain:
        warnings.append(AT_MEANS)
    if dependence(mission):
        from phasebdd.analysis.results.dependence_warnings import dependence_warnings

        warnings += dependence_warnings(mission)
    if mission.initiating_events:
        from phasebdd.analysis.event_trees.quantifying import scenario_warnings

        warnings += scenario_warnings(mission, numbers)
    return warnings


def _assumptions(mission: Mission) -> Iterator[str]:
    """What was assumed or left out, or most likely meant otherwise."""
    components = mission.components
    time = tree_time(mission)
    if (
        time
        and time.assumed
        and (any(c.rate or c.life for c in components.values()) or MISSION_TIME in calculations_in(mission))
    ):
        yield (
            f"The file gives no mission time, so {time.hours:g} h was assumed, and the result depends on "
            "it; give one with --mission-time."
        )
    if unread := _as_written(mission, unread_names(mission)):
        yield (
            f"Nothing reads {_some(unread)}, so {'they have' if unread[1:] else 'it has'} no effect on "
            "the result."
        )
    lives = [
        name for name, c in components.items() if isinstance(c.mtbf, Distribution) and c.mtbf.kind in LAWS
    ]
    if lives:
        kind = getattr(components[lives[0]].mtbf, "kind", "")
        keys = ", ".join(f"{key}: ..." for key in required_keys(LAWS[kind]))
        yield (
            f"The 'mtbf' of {_some(_as_written(mission, lives))} is a distribution, which means a "
            "constant failure rate that is "
            f"uncertain. For a life that is itself {kind}, write '{kind}: {{{keys}}}' in place of 'mtbf'."
        )
    if ageless := [name for name, c in components.items() if c.age is not None and c.life is None]:
        yield (
            f"The 'age' of {_some(_as_written(mission, ageless))} has no effect, since only a life that "
            "wears out remembers its age."
        )
    if sleepers := _never_woken(mission):
        yield (
            f"The 'duty' of {_some(_as_written(mission, sleepers))} holds even after a twin has "
            "failed. A spare "
            "that takes over at the full rate is a unit of a block such as {standby: {units: "
            "[primary, spare], "
            "dormancy: 0.1}}."
        )
    if stated := [name for name, c in components.items() if c.dormancy is not None]:
        topology = Topology.of(mission)
        waiting = topology.beneath([*mission.standby_groups, *topology.of_kind("spare")])
        if idle := [name for name in stated if name not in waiting]:
            yield (
                f"The 'dormancy' of {_some(_as_written(mission, idle))} has no effect: only the units of "
                "a standby block, and spares, wait."
            )


def _never_woken(mission: Mission) -> list[str]:
    """Components with a lowered duty beside a twin without one, as a spare is often mistakenly written."""
    lowered = {name: c for name, c in mission.components.items() if c.duty is not None and not c.phases}
    if not lowered:
        return []
    calculator = Calculator(mission)
    full = {
        (_SERIAL.sub("", name), repr((c.rate, c.mtbf, c.life)))
        for name, c in mission.components.items()
        if c.duty is None
    }
    waiting = Topology.of(mission).beneath(mission.standby_groups)
    return [
        name
        for name, c in lowered.items()
        if (_SERIAL.sub("", name), repr((c.rate, c.mtbf, c.life))) in full
        and name not in waiting
        and np.all(calculator.number(c.duty or 0.0) <= _DORMANT)
    ]


def with_figure_warnings(result: Result) -> Result:
    """The result, with a warning for each of its headline figures that would mislead by itself."""
    if (share := ends_on_no_structure(result)) is not None:
        warning = (
            f"The mission ends on no structure with probability {share:.6g}. Its 'reliability' is about "
            "the phases alone; 'effectiveness.reliability' is that of ending on one."
        )
    elif result.exact and result.unreliability == 0 and result.effectiveness is None:
        warning = (
            "The unreliability is exactly 0: nothing that the structures depend on can fail. Are rates, "
            "duties or durations missing?"
        )
    else:
        return result
    return replace(result, warnings=(*result.warnings, warning))


def ends_on_no_structure(result: Result) -> float | None:
    """That probability, if it is well above the unreliability, which then understates the risk."""
    if result.effectiveness is None:
        return None
    share = 1 - float(result.effectiveness.reliability)
    return share if share > max(2 * float(result.unreliability), _LEAST_WORTH_TELLING) else None


def _as_written(mission: Mission, names: Sequence[str]) -> list[str]:
    """With one name for copies that are all there."""
    whole = {name for name, copies in mission.copies.items() if set(copies).issubset(names)}
    return list(
        dict.fromkeys(original if (original := mission.originals.get(n)) in whole else n for n in names)
    )


def _some(names: Sequence[str]) -> str:
    return some_of([quoted(name) for name in names], _MOST_NAMES_LISTED)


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
    return MISSION_TIME in laws and any(map(restores, laws))


def restores(law: Calculation) -> bool:
    return law.function == "periodic_test" or (law.function == "glm" and law.arguments[2] != 0)
