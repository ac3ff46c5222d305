"""A result as tables: the mission first, then each phase, then whatever else the model defines."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from phasebdd.analysis.results.warnings import ends_on_no_structure
from phasebdd.formats.fault_tree import tree_time
from phasebdd.report.naming import alike_items
from phasebdd.report.terminal.text import bound, count, number, paragraphs, probability, safe, table

if TYPE_CHECKING:
    from phasebdd.analysis.results.result import CrewResult, EffectivenessResult, Probabilities, Result
    from phasebdd.model.mission import Mission
    from phasebdd.model.numbers.values import Number


def result_text(result: Result, title: str, mission: Mission | None = None) -> str:
    """The view of a result for one set of parameters."""
    heading = f"{safe(title)}\n{standing(result)}"
    if mission is not None and (time := tree_time(mission)) is not None:
        heading += f"\nMission time {number(time.hours)} h{' (assumed)' * time.assumed}"
    if mission is not None and result.has_scenarios:
        from phasebdd.report.terminal.event_trees import scenarios_text

        return paragraphs(
            heading, scenarios_text(result, mission), _chances("Block or gate", result.subsystems)
        )
    return paragraphs(
        heading,
        table((), _mission_rows(result)),
        _phases(result),
        _crew(result.crew) if result.crew else "",
        _chances("Objective", result.objectives),
        table(("Objectives met together", "Probability"), _joint_rows(result)) if result.joint else "",
        _achieved(result),
        _chances("Criterion", result.criteria),
        _effectiveness(result.effectiveness) if result.effectiveness else "",
        _chances("Block or gate, at the end", result.subsystems),
    )


def _show(value: Number | None, complement: Number | None = None) -> str:
    if value is None:
        return ""
    return probability(float(value), None if complement is None else float(complement))


def _pair(reliability: Number, unreliability: Number) -> tuple[str, str]:
    return _show(reliability, unreliability), _show(unreliability, reliability)


def standing(result: Result) -> str:
    """How far the numbers can be trusted, and where they come from."""
    if result.exact:
        trust = "Exact"
    elif result.bounds is not None:
        trust = "NOT EXACT: guaranteed bounds"
    elif result.bound is not None:
        trust = (
            f"NOT EXACT: {'an upper' if result.bound == 'upper' else 'a lower'} bound on the unreliability"
        )
    elif result.interval is not None:
        trust = f"NOT EXACT: estimated from {count(result.interval.samples, 'mission')}"
        trust += f" with seed {result.interval.seed}"
    elif result.crew is not None and result.crew.error is not None:
        trust = "NOT EXACT: the crew's figures are extrapolated to an immediate abort"
    elif result.error is not None:
        trust = "NOT EXACT: wear-out in dependent groups is integrated numerically"
    else:
        trust = "NOT EXACT: an approximation"
    source = f"method {result.method}" + ", by decomposition" * (result.route == "decomposition")
    if size := result.diagram:
        source += f"; {count(size.variables, 'variable')}, {count(size.nodes, 'node')}, {size.kernel}"
    return f"{trust} ({source})"


def _mission_rows(result: Result) -> list[tuple[str, str]]:
    reliability, unreliability = _pair(result.reliability, result.unreliability)
    if result.bounds is not None:
        lower, upper = float(result.bounds.lower), float(result.bounds.upper)
        reliability = (
            f"between {bound(1 - upper, upper, upper=False)} and {bound(1 - lower, lower, upper=True)}"
        )
        unreliability = (
            f"between {bound(lower, 1 - lower, upper=False)} and {bound(upper, 1 - upper, upper=True)}"
        )
    elif result.bound is not None:
        works, fails = float(result.reliability), float(result.unreliability)
        reliability = _one_sided(works, fails, upper=result.bound == "lower")
        unreliability = _one_sided(fails, works, upper=result.bound == "upper")
    elif not result.exact and result.interval is not None:
        reliability, unreliability = f"about {reliability}", f"about {unreliability}"
    rows = [("Mission reliability", reliability), ("Mission unreliability", unreliability)]
    if result.error is not None:
        rows.append(("  estimated error", number(float(result.error), 2)))
    if (share := ends_on_no_structure(result)) is not None:
        rows.append(("Ends on no structure", _show(share)))
    if span := result.interval:
        rows.append(
            (f"  with {100 * span.confidence:g}% confidence", f"{_show(span.lower)} to {_show(span.upper)}")
        )
    return rows


def _one_sided(value: float, complement: float, *, upper: bool) -> str:
    return f"{'at most' if upper else 'at least'} {bound(value, complement, upper=upper)}"


def _phases(result: Result) -> str:
    if not result.phases:
        return ""
    headers = [
        "Phase",
        "Reliability so far",
        "Unreliability so far",
        "Fails here",
        "Crew aborts",
        "Crew lost",
    ]
    rows = [
        [p.name, *_pair(p.reliability, p.unreliability), _show(p.failure), _show(p.aborted), _show(p.lost)]
        for p in result.phases
    ]
    columns = 6 if any(phase.lost is not None for phase in result.phases) else 4
    return table(headers[:columns], (row[:columns] for row in rows))


def _crew(crew: CrewResult) -> str:
    safety, lost = _pair(crew.safety, crew.lost)
    rows = [("Safe", safety), ("  of which by an abort", _show(crew.aborted)), ("Lost", lost)]
    if crew.error is not None:
        rows.append(("  estimated error", number(float(crew.error), 2)))
    return table(("Crew", "Probability"), rows)


def _chances(heading: str, chances: Mapping[str, Probabilities]) -> str:
    cells = {name: _pair(chance.reliability, chance.unreliability) for name, chance in chances.items()}
    rows = [(str(items), *cells[items.names[0]]) for items in alike_items(cells, cells.__getitem__)]
    return table((heading, "Reliability", "Unreliability"), rows) if rows else ""


def _joint_rows(result: Result) -> list[tuple[str, str]]:
    return [(" + ".join(joint.objectives), _show(joint.reliability)) for joint in result.joint or ()]


def _achieved(result: Result) -> str:
    if not result.achieved:
        return ""
    chances = [float(chance) for chance in result.achieved]
    levels = [
        (f"exactly {met}", _show(chance, sum(chances[:met] + chances[met + 1 :])))
        for met, chance in enumerate(chances)
    ]
    expected = {"Expected number met": result.expected_count, "Expected value": result.expected_value}
    return paragraphs(
        table(("Objectives met", "Probability"), levels),
        table((), [(name, number(float(value))) for name, value in expected.items() if value is not None]),
    )


def _effectiveness(effectiveness: EffectivenessResult) -> str:
    rows = [(name, _show(chance)) for name, chance in effectiveness.structures.items()]
    rows.append(("(any of them)", _show(effectiveness.reliability)))
    return paragraphs(
        table((), [("Effectiveness (expected score)", number(float(effectiveness.value)))]),
        table(("Mission ends on structure", "Probability"), rows),
    )
