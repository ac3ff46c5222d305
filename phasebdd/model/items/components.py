"""Components, and the common causes that tie them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from phasebdd.errors import MisuseError, ModelError
from phasebdd.model.declarations import (
    FACTOR,
    FLAG,
    NOTHING,
    POSITIVE_TIME,
    RATE,
    SHARE,
    TIME,
    ByName,
    Item,
    References,
    Whole,
    declared,
    description_key,
    key,
    keys_of,
    source_key,
)
from phasebdd.model.lifetimes.gamma import Gamma
from phasebdd.model.lifetimes.law import LifeLaw
from phasebdd.model.lifetimes.lognormal import Lognormal
from phasebdd.model.lifetimes.normal import Normal
from phasebdd.model.lifetimes.weibull import Weibull
from phasebdd.model.numbers.values import Value

MAX_COPIES = 100_000
"""In a whole model."""


@declared(kw_only=True)
class InPhase:
    """What differs for a component in one phase. A probability is a shock at the phase's start."""

    rate: Value | None = key(RATE, "Replaces the constant failure rate.", default=None, group="rate")
    mtbf: Value | None = key(POSITIVE_TIME, "One over 'rate'.", default=None, group="rate")
    duty: Value | None = key(FACTOR, "Replaces the component's duty.", default=None)
    probability: Value | None = key(
        SHARE, "The probability of a shock at the phase's start.", default=None, group="start"
    )
    reliability: Value | None = key(SHARE, "One minus 'probability'.", default=None, group="start")
    description: str = description_key(default="")


@declared()
class ProofTest:
    """A periodic test, which restores the component at once if it has failed."""

    interval: Value = key(POSITIVE_TIME, "The time between tests.")
    first: Value | None = key(TIME, "When the first test is; one interval unless given.", default=None)
    description: str = description_key(default="", kw_only=True)


class _AnyLaw:
    """Reads whichever law a component has, and files a law or a SciPy distribution under its own key."""

    def __get__(self, component: object, kind: object = None) -> LifeLaw | None:
        for name in () if component is None else LAWS:
            law: LifeLaw | None = getattr(component, name)
            if law is not None:
                return law
        return None

    def __set__(self, component: object, life: Any) -> None:
        if life is not None:
            law = as_law(life)
            vars(component)[law.KEY] = law


def _law(kind: type[LifeLaw], *, default: None) -> Any:
    return key(Item(kind), kind.__doc__ or "", default=default, group="life")


@declared(kw_only=True)
class Component:
    """A part that can fail. `life` takes and gives any one of the laws, or takes a SciPy distribution."""

    rate: Value | None = key(
        RATE, "Failures per unit of time, such as 2e-4 or '50 FIT'.", default=None, group="rate"
    )
    mtbf: Value | None = key(
        POSITIVE_TIME, "One over 'rate', such as 5000 or '3 years'.", default=None, group="rate"
    )
    weibull: Weibull | None = _law(Weibull, default=None)
    lognormal: Lognormal | None = _law(Lognormal, default=None)
    normal: Normal | None = _law(Normal, default=None)
    gamma: Gamma | None = _law(Gamma, default=None)
    age: Value | None = key(TIME, "The age that it has survived when the mission starts.", default=None)
    duty: Value | None = key(FACTOR, "Age gained per unit of time; 1 unless given.", default=None)
    probability: Value | None = key(
        SHARE, "The probability of being failed at the start.", default=None, group="start"
    )
    reliability: Value | None = key(SHARE, "One minus 'probability'.", default=None, group="start")
    unquantified: bool = key(FLAG, "Its numbers are not known yet, so only logic is analysed.", default=False)
    count: int | None = key(
        Whole(1, MAX_COPIES, "copies in a model"), "Makes copies NAME.1, NAME.2 and so on.", default=None
    )
    dormancy: Value | None = key(
        FACTOR, "The share of its ageing that it gets while it waits; replaces its group's.", default=None
    )
    stressed_by: Mapping[str, Value] = key(
        ByName(FACTOR, "things"),
        "What multiplies its ageing while each of these has failed.",
        default=NOTHING,
    )
    coverage: Value | None = key(
        SHARE, "The probability that a failure is covered. One that is not ends the mission.", default=None
    )
    repair_rate: Value | None = key(
        RATE, "Repairs per unit of time, in readiness or while maintained.", default=None, group="repair"
    )
    mttr: Value | None = key(POSITIVE_TIME, "One over 'repair_rate'.", default=None, group="repair")
    test: ProofTest | None = key(Item(ProofTest), "A periodic proof test.", default=None)
    phases: Mapping[str, InPhase] = key(
        ByName(Item(InPhase), "phases"), "What differs in a phase, or in a range A..B.", default=NOTHING
    )
    source: str | Mapping[str, str] = source_key(default="", kw_only=True)
    description: str = description_key(default="")
    life: _AnyLaw = _AnyLaw()

    @property
    def is_repairable(self) -> bool:
        return self.repair_rate is not None or self.mttr is not None


# `life` is only a view of the laws' own fields, so `dataclasses.replace` must not hand it on beside them.
del Component.__dataclass_fields__["life"]

LAWS: Mapping[str, type[LifeLaw]] = {
    name: entry.form.kind
    for name, entry in keys_of(Component).items()
    if isinstance(entry.form, Item) and entry.group == "life"
}
"""Every registered life law, by its key."""


def as_law(life: Any) -> LifeLaw:
    """The law itself, or the one that a frozen SciPy distribution stands for."""
    if isinstance(life, LifeLaw):
        return life
    families = {family: law for law in LAWS.values() for family in law.SCIPY}
    family = getattr(getattr(life, "dist", None), "name", None)
    if family not in families:
        laws = ", ".join(law.__name__ for law in LAWS.values())
        raise MisuseError(
            f"a life is a {laws} or a frozen SciPy distribution ({', '.join(families)}), "
            f"not {family or type(life).__name__}"
        )
    names = [*(life.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = dict(zip(names, life.args, strict=False)) | life.kwds
    location, scale = given.pop("loc", 0.0), given.pop("scale", 1.0)
    try:
        return families[family].from_scipy(given, location, scale)
    except ValueError as error:
        raise ModelError(str(error)) from None


@declared()
class CommonCause:
    """A share `beta` of the members' cumulative hazard is one shock that fails them all."""

    members: Sequence[str] = key(References("components"), "Components with the same law.")
    beta: Value = key(SHARE, "The share of the members' cumulative hazard that is common.")
    description: str = description_key(default="")
    source: str | Mapping[str, str] = source_key(default="", kw_only=True)
