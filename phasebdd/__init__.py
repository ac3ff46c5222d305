"""Exact reliability of phased missions.

The names in `__all__` are the library. Each is imported when first used, to keep start-up short.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from phasebdd.hooks import HOOKS as _HOOKS
from phasebdd.version import __version__

if TYPE_CHECKING:
    from phasebdd.analysis.compiled import CompiledMission
    from phasebdd.analysis.cutsets.minimal import CutSets, cut_sets
    from phasebdd.analysis.formula.expressions import Formula, formula
    from phasebdd.analysis.importance.ranking import Importance, importance
    from phasebdd.analysis.over_time.lifetime import LifetimeFigures, lifetime
    from phasebdd.analysis.results.result import Result
    from phasebdd.analysis.studies.curve import Curve, curve
    from phasebdd.analysis.studies.sweep import Sweep, sweep
    from phasebdd.analysis.studies.uncertainty import Uncertainty, uncertainty
    from phasebdd.batch.running import BatchResult, evaluate_batch
    from phasebdd.classical.comparison import Comparison, compare
    from phasebdd.errors import Fault, LimitError, Location, ModelError, PhaseBDDError
    from phasebdd.evaluation import compile, evaluate
    from phasebdd.formats.examples import examples
    from phasebdd.formats.loading import load
    from phasebdd.formats.saving import save
    from phasebdd.limits import limited
    from phasebdd.model.expressions import Expression, Name, all_of, any_of, at_least, names
    from phasebdd.model.mission import (
        ActiveInPhase,
        AlignmentPhase,
        Branch,
        CommonCause,
        Component,
        DynamicGate,
        Effectiveness,
        Gamma,
        InitiatingEvent,
        InPhase,
        Link,
        Lognormal,
        Mission,
        Network,
        Normal,
        Objective,
        Phase,
        ProofTest,
        Standby,
        Structure,
        Weibull,
    )
    from phasebdd.model.numbers.values import Calculation, Distribution, Parameter
    from phasebdd.model.what_if import with_changes, with_failed
    from phasebdd.report.export import export
    from phasebdd.report.page import write_report

_HOMES = {
    "analysis.over_time.lifetime": ("LifetimeFigures", "lifetime"),
    "analysis.compiled": ("CompiledMission",),
    "analysis.studies.curve": ("Curve", "curve"),
    "analysis.cutsets.minimal": ("CutSets", "cut_sets"),
    "analysis.formula.expressions": ("Formula", "formula"),
    "analysis.importance.ranking": ("Importance", "importance"),
    "analysis.results.result": ("Result",),
    "analysis.studies.sweep": ("Sweep", "sweep"),
    "analysis.studies.uncertainty": ("Uncertainty", "uncertainty"),
    "batch.running": ("BatchResult", "evaluate_batch"),
    "classical.comparison": ("Comparison", "compare"),
    "errors": ("Fault", "LimitError", "Location", "ModelError", "PhaseBDDError"),
    "evaluation": ("compile", "evaluate"),
    "formats.examples": ("examples",),
    "formats.loading": ("load",),
    "formats.saving": ("save",),
    "limits": ("limited",),
    "model.what_if": ("with_changes", "with_failed"),
    "model.expressions": ("Expression", "Name", "all_of", "any_of", "at_least", "names"),
    "model.mission": (
        "CommonCause",
        "AlignmentPhase",
        "Branch",
        "InitiatingEvent",
        "ActiveInPhase",
        "DynamicGate",
        "Gamma",
        "Lognormal",
        "Normal",
        "ProofTest",
        "Standby",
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
    "model.numbers.values": ("Calculation", "Distribution", "Parameter"),
    "report.export": ("export",),
    "report.page": ("write_report",),
}

__all__ = [
    "ActiveInPhase",
    "AlignmentPhase",
    "BatchResult",
    "Branch",
    "Calculation",
    "CommonCause",
    "Comparison",
    "CompiledMission",
    "Component",
    "Curve",
    "CutSets",
    "Distribution",
    "DynamicGate",
    "Effectiveness",
    "Expression",
    "Fault",
    "Formula",
    "Gamma",
    "Importance",
    "InPhase",
    "InitiatingEvent",
    "LifetimeFigures",
    "LimitError",
    "Link",
    "Location",
    "Lognormal",
    "Mission",
    "ModelError",
    "Name",
    "Network",
    "Normal",
    "Objective",
    "Parameter",
    "Phase",
    "PhaseBDDError",
    "ProofTest",
    "Result",
    "Standby",
    "Structure",
    "Sweep",
    "Uncertainty",
    "Weibull",
    "__version__",
    "all_of",
    "any_of",
    "at_least",
    "compare",
    "compile",
    "curve",
    "cut_sets",
    "evaluate",
    "evaluate_batch",
    "examples",
    "export",
    "formula",
    "importance",
    "lifetime",
    "limited",
    "load",
    "names",
    "save",
    "sweep",
    "uncertainty",
    "with_changes",
    "with_failed",
    "write_report",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, held in _HOMES.items():
            if name in held:
                return getattr(import_module(f"phasebdd.{module}"), name)
        raise AttributeError(f"module 'phasebdd' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)


def _lend(module: str, name: str) -> None:
    _HOOKS[name] = lambda *arguments: getattr(import_module(f"phasebdd.{module}"), name)(*arguments)


_lend("formats.native.document", "mission_from_dict")
_lend("formats.native.document", "mission_to_dict")
_lend("report.notebook", "result_table")
