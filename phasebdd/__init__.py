"""Exact reliability of phased missions.

The names in `__all__` are the library. Each is imported when first used, to keep start-up short.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from phasebdd.version import __version__

if TYPE_CHECKING:
    from phasebdd.analysis.compiled import CompiledMission
    from phasebdd.analysis.importance import Importance, importance
    from phasebdd.analysis.result import Result
    from phasebdd.errors import Fault, LimitError, Location, ModelError, PhaseBDDError
    from phasebdd.evaluation import compile, evaluate
    from phasebdd.formats.loading import load
    from phasebdd.limits import limited
    from phasebdd.model.changes import with_changes
    from phasebdd.model.expressions import Expression, Name, all_of, any_of, at_least, names
    from phasebdd.model.mission import (
        CommonCause,
        Component,
        Effectiveness,
        InPhase,
        Link,
        Mission,
        Network,
        Objective,
        Phase,
        Structure,
        Weibull,
    )
    from phasebdd.model.values import Calculation, Distribution, Parameter

_HOMES = {
    "analysis.compiled": ("CompiledMission",),
    "analysis.importance": ("Importance", "importance"),
    "analysis.result": ("Result",),
    "errors": ("Fault", "LimitError", "Location", "ModelError", "PhaseBDDError"),
    "evaluation": ("compile", "evaluate"),
    "formats.loading": ("load",),
    "limits": ("limited",),
    "model.changes": ("with_changes",),
    "model.expressions": ("Expression", "Name", "all_of", "any_of", "at_least", "names"),
    "model.mission": (
        "CommonCause",
        "Component",
        "Effectiveness",
        "InPhase",
        "Link",
        "Mission",
        "Network",
        "Objective",
        "Phase",
        "Structure",
        "Weibull",
    ),
    "model.values": ("Calculation", "Distribution", "Parameter"),
}

__all__ = [
    "Calculation",
    "CommonCause",
    "CompiledMission",
    "Component",
    "Distribution",
    "Effectiveness",
    "Expression",
    "Fault",
    "Importance",
    "InPhase",
    "LimitError",
    "Link",
    "Location",
    "Mission",
    "ModelError",
    "Name",
    "Network",
    "Objective",
    "Parameter",
    "Phase",
    "PhaseBDDError",
    "Result",
    "Structure",
    "Weibull",
    "__version__",
    "all_of",
    "any_of",
    "at_least",
    "compile",
    "evaluate",
    "importance",
    "limited",
    "load",
    "names",
    "with_changes",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, held in _HOMES.items():
            if name in held:
                return getattr(import_module(f"phasebdd.{module}"), name)
        raise AttributeError(f"module 'phasebdd' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
