"""What `evaluate` returns. Each number is a float, or an array when parameters were given as arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import field, is_dataclass
from typing import Any, Literal

import numpy as np

from phasebdd.analysis.results.figures import full_path, scenario_path
from phasebdd.hooks import HOOKS
from phasebdd.model.numbers.values import Number
from phasebdd.records import record


@record()
class Probabilities:
    """A probability and its complement, each to its own relative precision."""

    reliability: Number
    unreliability: Number


@record()
class PhaseResult:
    """`reliability` is for this phase and all before it; `failure` is for being the first to fail."""

    name: str
    reliability: Number
    unreliability: Number
    failure: Number
    aborted: Number | None = None
    lost: Number | None = None


@record()
class JointResult:
    """The chance that all of these objectives are met."""

    objectives: tuple[str, ...]
    reliability: Number


@record()
class CrewResult:
    """The crew's fate. `error` estimates the absolute error of `lost` after an immediate abort."""

    safety: Number
    aborted: Number
    lost: Number
    error: Number | None = None


@record()
class EffectivenessResult:
    """The expected score, the chance of ending the mission on each structure, and on any."""

    value: Number
    structures: Mapping[str, Number]
    reliability: Number


@record(kw_only=True)
class SequenceResult:
    """A sequence's `probability` given its initiating event, and its `frequency` in that event's unit."""

    initiating_event: str
    name: str
    alignment: str | None = None
    phase: str | None = None
    probability: Number
    frequency: Number | None = None


@record()
class EndStateResult:
    """Its `frequency`; or its `probability`, where the only initiating event has no frequency."""

    probability: Number | None = None
    frequency: Number | None = None


@record()
class AlignmentResult:
    """A fault tree in one phase of an alignment, solved over that phase's share of the mission time."""

    alignment: str
    phase: str
    time_fraction: Number
    unreliability: Number


@record()
class DiagramSize:
    """The kernel that built the diagram, and how large the diagram is."""

    kernel: str
    variables: int
    nodes: int


@record()
class Bounds:
    """Guaranteed bounds on the unreliability."""

    lower: float
    upper: float


@record()
class ConfidenceInterval:
    """A confidence interval on the unreliability, from `samples` simulated missions."""

    lower: float
    upper: float
    confidence: float
    samples: int
    seed: int


@record(kw_only=True)
class Result:
    """Every result that a model defines. A part that the model or the method lacks is None or empty.

    `bound` says that `unreliability` is only a lower or an upper bound. With `bounds`, it is the upper one.
    Event trees and alignments have `sequences` or `alignments`, and their `reliability` is NaN.
    """

    method: str
    exact: bool
    bound: Literal["lower", "upper"] | None = None
    warnings: tuple[str, ...] = ()
    route: str | None = None
    """How the exact method solved it: `diagram`, or `decomposition` if that took any module."""
    diagram: DiagramSize | None = None
    reliability: Number
    unreliability: Number
    error: Number | None = None
    """Where dependent components wear out, an estimate of the absolute error of `unreliability`."""
    bounds: Bounds | None = None
    interval: ConfidenceInterval | None = None
    phases: tuple[PhaseResult, ...] = ()
    objectives: Mapping[str, Probabilities] = field(default_factory=dict)
    joint: tuple[JointResult, ...] | None = None
    achieved: tuple[Number, ...] = ()
    expected_count: Number | None = None
    expected_value: Number | None = None
    criteria: Mapping[str, Probabilities] = field(default_factory=dict)
    crew: CrewResult | None = None
    effectiveness: EffectivenessResult | None = None
    sequences: tuple[SequenceResult, ...] | None = None
    end_states: Mapping[str, EndStateResult] = field(default_factory=dict)
    alignments: tuple[AlignmentResult, ...] | None = None
    subsystems: Mapping[str, Probabilities] = field(default_factory=dict)
    """On request, for each block and gate: that it works at the mission's end, whatever happened before."""

    @property
    def has_scenarios(self) -> bool:
        return self.sequences is not None or self.alignments is not None

    def to_dict(self) -> dict[str, Any]:
        """The object that `evaluate --json` prints. Arrays become nested lists."""
        document: dict[str, Any] = _plain(self)
        for key in ("phases", "objectives", "achieved", "criteria", "end_states", "subsystems"):
            if not document[key]:
                del document[key]
        if self.bounds is not None or self.has_scenarios:
            for key in ("bound", "reliability", "unreliability"):
                document.pop(key, None)
        return document

    def figures(self) -> dict[str, Number]:
        """Every computed number by its path, such as `crew.lost` or `phases.cruise.failure`."""
        found: dict[str, Number] = {}
        if self.has_scenarios:
            entries = (*(self.sequences or ()), *(self.alignments or ()))
            found.update(item for entry in entries for item in _paths(scenario_path(vars(entry)), entry))
        elif self.bounds is None:
            found.update(reliability=self.reliability, unreliability=self.unreliability)
        else:
            found.update(_paths("bounds", self.bounds))
        if self.interval is not None:
            found.update({"interval.lower": self.interval.lower, "interval.upper": self.interval.upper})
        parts = {
            "phases": {phase.name: phase for phase in self.phases},
            "objectives": self.objectives,
            "joint": {"+".join(joint.objectives): joint.reliability for joint in self.joint or ()},
            "achieved": dict(enumerate(self.achieved)),
            "expected_count": self.expected_count,
            "expected_value": self.expected_value,
            "criteria": self.criteria,
            "crew": self.crew,
            "effectiveness": self.effectiveness,
            "end_states": self.end_states,
            "subsystems": self.subsystems,
        }
        for key, part in parts.items():
            found.update(_paths(key, part))
        return found

    def figure(self, path: str) -> Number:
        """The number at one of the paths of `figures`."""
        figures = self.figures()
        return figures[full_path(path, figures)]

    def _repr_html_(self) -> str:
        return str(HOOKS["result_table"](self))


def headline_paths(result: Result) -> list[str]:
    """What a study follows unless it is told: the unreliability, or else the end states or the sequences."""
    paths = [path for path in result.figures() if not path.endswith(".time_fraction")]
    return [path for path in paths if path == "unreliability" or path.startswith("end_states.")] or paths


def map_numbers(change: Callable[..., Number], first: Any, *others: Any) -> Any:
    """A result, or a part of one, with each number replaced by `change` of its twins in all the arguments."""
    if isinstance(first, float | np.ndarray):
        return change(first, *others)
    if first is None or isinstance(first, str | int):
        return first
    if isinstance(first, tuple):
        if first and isinstance(first[0], str):
            return first
        return tuple([map_numbers(change, *items) for items in zip(first, *others, strict=False)])
    if isinstance(first, Mapping):
        return {key: map_numbers(change, item, *[o[key] for o in others]) for key, item in first.items()}
    return type(first)(**map_numbers(change, vars(first), *map(vars, others)))


def _entries(part: Any) -> Iterator[tuple[Any, Any]]:
    items = part.items() if isinstance(part, Mapping) else vars(part).items()
    return ((key, item) for key, item in items if item is not None)


def _plain(part: Any) -> Any:
    if isinstance(part, np.ndarray | np.generic):
        return part.tolist()
    if isinstance(part, tuple):
        return [_plain(item) for item in part]
    if isinstance(part, Mapping) or is_dataclass(part):
        return {key: _plain(item) for key, item in _entries(part)}
    return part


def _paths(path: str, part: Any) -> Iterator[tuple[str, Number]]:
    if isinstance(part, float | np.ndarray):
        yield path, part
    elif isinstance(part, Mapping) or is_dataclass(part):
        for key, item in _entries(part):
            yield from _paths(f"{path}.{key}", item)
