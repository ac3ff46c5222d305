"""The options that commands share, and the one way in which they load a model and work on it."""

from __future__ import annotations

import functools
import inspect
import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from phasebdd import limits
from phasebdd.cli import progress, watchdog
from phasebdd.errors import ModelError
from phasebdd.records import record

if TYPE_CHECKING:
    from phasebdd.analysis.results.requirements import Requirement
    from phasebdd.model.mission import Mission

_AMOUNT = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)\s*")
_SECONDS = {"": 1, "s": 1, "sec": 1, "ms": 1e-3, "m": 60, "min": 60, "h": 3600}
_BYTES = {"": 1, "b": 1} | {
    prefix + suffix: base**power
    for power, prefix in enumerate("kmgt", 1)
    for suffix, base in (("", 1000), ("b", 1000), ("i", 1024), ("ib", 1024))
}
_SMALLEST_BARE_SIZE = 1e6


def _amount(text: str, units: dict[str, float] | dict[str, int], examples: str) -> float:
    match = _AMOUNT.fullmatch(text.lower())
    if match is None or match[2] not in units or not 0 < float(match[1]) * units[match[2]] < math.inf:
        raise typer.BadParameter(f"{text!r} is not an amount above 0, such as {examples}")
    return float(match[1]) * units[match[2]]


def parse_seconds(text: str) -> float:
    return _amount(text, _SECONDS, "60, 90s or 5min")


def parse_size(text: str) -> int:
    size = _amount(text, _BYTES, "500MB or 2GB")
    if size < _SMALLEST_BARE_SIZE and not text.strip()[-1].isalpha():
        raise typer.BadParameter(f"{text!r} needs a unit, as in 500MB or 2GB")
    return math.ceil(size)


def parse_count(text: str) -> int:
    with suppress(ValueError):
        if float(text).is_integer():
            return int(float(text))
    raise typer.BadParameter(f"{text!r} is not a whole number, such as 5000 or 1e6")


Models = Annotated[
    list[str],
    typer.Argument(
        metavar="MODEL",
        help="One YAML, JSON, TOML or Galileo file, or the Open-PSA files of one model.",
        show_default=False,
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of tables.")]
Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="PATH=VALUE",
        help="Change a parameter, as in pump.rate=2e-4 or 'climb.duration=20 min'. Repeatable.",
    ),
]
Failed = Annotated[
    list[str] | None,
    typer.Option(
        "--failed",
        metavar="NAME",
        help="What if this component is failed throughout? Repeatable.",
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        "--encoding",
        metavar="NAME",
        help="The code page of files that are not Unicode, as in cp1251.",
    ),
]
Top = Annotated[
    str | None, typer.Option("--top", metavar="NAME", help="The top gate, if a fault tree has several.")
]
MissionTime = Annotated[
    str | None,
    typer.Option("--mission-time", metavar="TIME", help="A fault tree's mission time; 8760 h unless given."),
]
Timeout = Annotated[
    float | None,
    typer.Option("--timeout", metavar="SECONDS", parser=parse_seconds, help="Give up after this long."),
]
MaxMemory = Annotated[
    int | None,
    typer.Option(
        "--max-memory",
        metavar="SIZE",
        parser=parse_size,
        help="Give up beyond this much memory, as in 2GB; half of the machine's unless given.",
    ),
]
Method = Annotated[
    str,
    typer.Option(
        "--method",
        metavar="NAME",
        help="bdd is exact; bounds encloses the answer within --timeout; "
        "'phasebdd compare' shows the classical methods.",
    ),
]
ImmediateAbort = Annotated[
    bool,
    typer.Option("--immediate-abort", help="Start an abort at the moment of failure, not at the next check."),
]
Samples = Annotated[
    int | None,
    typer.Option("--samples", metavar="N", parser=parse_count, help="How many missions to simulate."),
]
Seed = Annotated[int | None, typer.Option("--seed", metavar="N", help="The seed of the random numbers.")]
Kernel = Annotated[
    str | None,
    typer.Option("--kernel", metavar="NAME", help="cudd, oxidd or autoref; the best installed unless given."),
]
OfSequence = Annotated[
    str | None, typer.Option("--of", metavar="NAME", help="For event trees: the sequence or end state.")
]
Requirements = Annotated[
    list[str] | None,
    typer.Option(
        "--require",
        metavar="CONDITION",
        help="Exit with status 1 unless it holds, as in 'unreliability <= 1e-6'. Repeatable.",
    ),
]


@record()
class Job:
    """A model and the limits of the work on it. A command's parameter `job` stands for all these options."""

    models: Models
    changes: Changes = None
    failed: Failed = None
    top: Top = None
    mission_time: MissionTime = None
    encoding: Encoding = None
    timeout: Timeout = None
    max_memory: MaxMemory = None

    @contextmanager
    def loaded(self) -> Iterator[Mission]:
        """The model, for a block that is held to the limits and shows its progress. Print after the block."""
        with (
            closing(progress.Bar("Working")) as bar,
            limits.limited(timeout=self.timeout, max_memory=self.max_memory, progress=bar.update) as budget,
            watchdog.watching(budget),
        ):
            yield load_model(self)

    def title(self, mission: Mission) -> str:
        return mission.name or Path(self.models[0]).name

    def settings(self) -> list[str]:
        """The options that change the model, as they were given."""
        given = {"--set": self.changes or (), "--failed": self.failed or ()}
        given |= {"--top": [self.top or ""], "--mission-time": [self.mission_time or ""]}
        return [f"{flag} {value}" for flag, values in given.items() for value in values if value]


def with_job_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer must see it, with each of a `Job`'s fields as a parameter."""
    own = dict(inspect.signature(command, eval_str=True).parameters)
    if own.pop("job", None) is None:
        return command
    shared = inspect.signature(Job, eval_str=True).parameters

    @functools.wraps(command)
    def spread(**given: Any) -> None:
        command(job=Job(**{name: given.pop(name) for name in shared}), **given)

    last = [own.pop("as_json")]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own.values(), *shared.values(), *last)]
    spread.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return spread


def load_model(job: Job) -> Mission:
    from phasebdd.formats.loading import load

    hours = parse_mission_time(job.mission_time)
    mission = load(*job.models, top=job.top, mission_time=hours, encoding=job.encoding)
    if job.changes:
        from phasebdd.batch.settings import with_settings

        mission = with_settings(mission, parse_changes(job.changes))
    if job.failed:
        from phasebdd.model.what_if import with_failed

        mission = with_failed(mission, job.failed)
    return mission


def parse_mission_time(text: str | None) -> float | None:
    """The value of --mission-time, in hours."""
    if text is None:
        return None
    from phasebdd.model.numbers.quantities import parse_quantity
    from phasebdd.model.numbers.ranges import RANGES

    try:
        hours = parse_quantity(text, "duration", "h")
    except ModelError as error:
        raise ModelError(f"--mission-time: {error}") from None
    if complaint := RANGES["duration"].complaint(hours):
        raise ModelError(f"--mission-time {complaint}")
    return hours


def parse_changes(changes: Sequence[str] | None) -> dict[str, str]:
    """The values of --set by their paths, still as text, since their units depend on the model."""
    values: dict[str, str] = {}
    for change in changes or ():
        path, _, value = (part.strip() for part in change.rpartition("="))
        if not path or not value:
            raise ModelError(f"--set takes PATH=VALUE, as in pump.rate=2e-4, not '{change}'")
        if path in values:
            raise ModelError(f"--set changes '{path}' twice")
        values[path] = value
    return values


def parse_requirements(conditions: Sequence[str] | None) -> list[Requirement]:
    if not conditions:
        return []
    from phasebdd.analysis.results.requirements import parse_requirement

    return [parse_requirement(condition) for condition in conditions]
