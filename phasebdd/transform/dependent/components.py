"""What happens to a component that is part of a dependent group: failure, repair, tests and coverage."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

import numpy as np

from phasebdd.engine.graph import negation
from phasebdd.model.numbers.resolved import Numbers
from phasebdd.model.numbers.values import Number
from phasebdd.transform.dependent.dynamics import (
    START,
    Immediate,
    Precedence,
    Quantity,
    Shock,
    Tie,
    Timed,
    complement,
)
from phasebdd.transform.sources import ComponentLifetime, Indicator

if TYPE_CHECKING:
    from phasebdd.transform.dependent.logic import DependentLogic

_MOST_STAGES = 64


def declare_coverage(logic: DependentLogic, name: str) -> int:
    """The literal that no failure of the component has been uncovered."""
    dynamics, works = logic.dynamics, logic.works_of(name)

    def uncovered(numbers: Numbers, _: str) -> Number:
        return numbers.laws[name].uncovered

    own = logic.own[name]
    if own not in dynamics.factors and name not in logic.recovering and name not in logic.in_standby:
        # It fails once at most, so one draw that is made beforehand will do.
        return logic.graph.any_of((works, logic.add(Indicator(f"{name}.coverage", uncovered))))
    covered, judged = dynamics.memory((name, "covered")), dynamics.memory((name, "judged"), start=False)
    odds = complement(uncovered), uncovered
    rule = Immediate(
        (negation(works), negation(judged)),
        (judged,),
        (Precedence.COVERAGE,),
        odds,
        (judged, negation(covered)),
    )
    dynamics.react(own, rule, covered, judged)
    logic.companions[own] = (covered, judged)
    logic.resets.setdefault(own, []).append(negation(judged))
    return covered


def declare_common_shock(logic: DependentLogic, name: str, members: Sequence[str]) -> None:
    """A common cause whose members recover strikes again and again, so it is no variable of its own."""
    variables = [logic.own[member] for member in members]
    logic.dynamics.ties.append(Tie(variables, ()))
    shock = ComponentLifetime(members[0], share="common", common_cause=name)
    _declare_failures(logic, logic.cause_keys[name], shock, (), tuple(map(negation, variables)))
    logic.dynamics.ties.append(Tie((*variables, logic.cause_keys[name]), ()))


def declare_source(logic: DependentLogic, variable: int) -> None:
    """The rules of a variable that would otherwise be an independent source."""
    source, rules = logic.sources[variable], logic.dynamics.rules_of(variable)
    if isinstance(source, Indicator):
        rules.shocks.append(Shock((negation(variable),), (source.false, complement(source.false)), (START,)))
        return
    assert isinstance(source, ComponentLifetime)
    stages = _declare_failures(logic, variable, source, (variable,), (negation(variable),))
    if source.share == "common":
        return
    name = source.component
    as_new = (variable, *stages, *logic.resets.get(variable, ()))
    rules.renewals += [(phase, as_new) for phase in sorted(source.renewals)]
    if logic.mission.components[name].test is not None:
        rules.tests.append((name, as_new))
    if phases := logic.repaired.get(name):
        rules.timed.append(Timed((negation(variable),), as_new, repair_rate([name]), phases=phases))


def repair_rate(components: Collection[str]) -> Quantity:
    """The lowest of their rates."""

    def lowest(numbers: Numbers, _: str) -> Number:
        rates = [rate for name in components if (rate := numbers.laws[name].repair_rate) is not None]
        return rates[0] if len(rates) == 1 else np.minimum.reduce(np.broadcast_arrays(*rates))

    return lowest


def _declare_failures(
    logic: DependentLogic, owner: int, life: ComponentLifetime, when: tuple[int, ...], effect: tuple[int, ...]
) -> list[int]:
    """Gives the variables that count the stages of an Erlang life, if it is one."""
    dynamics, name = logic.dynamics, life.component
    rules, factors = dynamics.rules_of(owner), tuple(dynamics.factors.get(owner, ()))
    when += tuple(logic.permits.get(owner, ()))

    def pace(numbers: Numbers, phase: str) -> Number:
        return numbers.laws[name].during(phase).duty * numbers.stresses[phase]

    def rate(numbers: Numbers, phase: str) -> Number:
        return numbers.laws[name].during(phase).rate * pace(numbers, phase) * life.fraction(numbers)

    def shock(numbers: Numbers, phase: str) -> Number:
        law, share = numbers.laws[name], life.fraction(numbers)
        hazard = law.start if phase == START else law.during(phase).shock
        return hazard if life.share == "whole" else np.where(share > 0, hazard, 0.0) * share

    if not dynamics.always(rate, 0.0):
        rules.timed.append(Timed(when, effect, rate, factors))
    phases = (START, *dynamics.numbers.durations)
    if not dynamics.always(shock, 0.0, phases):
        odds = (lambda n, p: -np.expm1(-shock(n, p))), (lambda n, p: np.exp(-shock(n, p)))
        rules.shocks.append(Shock(effect, odds, [p for p in phases if not dynamics.always(shock, 0.0, (p,))]))
    law = dynamics.numbers.laws[name].wear_out
    if law is None:
        return []
    count = law.stages[0] if law.stages and life.share == "whole" else 0

    def is_erlang(numbers: Numbers) -> bool | np.ndarray:
        other = numbers.laws[name]
        return bool(other.wear_out and other.wear_out.stages and other.wear_out.stages[0] == count) & (
            other.age == 0
        )

    if not 0 < count <= _MOST_STAGES or not dynamics.assume(is_erlang):
        rules.timed.append(Timed(when, effect, pace, factors, wears=True))
        return []

    def stage_rate(numbers: Numbers, phase: str) -> Number:
        erlang = numbers.laws[name].wear_out
        assert erlang is not None
        assert erlang.stages is not None
        return pace(numbers, phase) * erlang.stages[1]

    stages = [dynamics.memory((name, "stage", number)) for number in range(count - 1)]
    for before, stage in zip([None, *stages], [*stages, owner], strict=True):
        reached = () if before is None else (negation(before),)
        rules.timed.append(Timed((*when, *reached, stage), (negation(stage),), stage_rate, factors))
    return stages
