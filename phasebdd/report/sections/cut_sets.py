"""The likeliest ways to fail, with common causes in rows of their own and alike sets in one."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import product
from typing import NamedTuple

from phasebdd.analysis.cutsets.minimal import CutSets, cut_sets, own_odds
from phasebdd.analysis.results.result import Result
from phasebdd.analysis.results.summary import single_points_of_failure
from phasebdd.model.mission import Mission
from phasebdd.model.text.wording import listed
from phasebdd.report.naming import alike_components, as_one, likeness
from phasebdd.report.sections.content import DIGITS, Paragraph, Section, Table
from phasebdd.report.sections.importance import losses_of
from phasebdd.report.terminal.cutsets import amount
from phasebdd.report.terminal.text import count, number

_MOST_ROWS = 20
_SETS_SEARCHED = 1000
_MOST_NAMES = 6
_MOST_CAUSES_IN_A_SET = 6


class _Entry(NamedTuple):
    probability: float
    names: tuple[str, ...]
    phase: str


def add_cut_sets(section: Section, mission: Mission, result: Result | None) -> None:
    """There is no `result` if some events have no probability."""
    section.add(
        "A cut set is a smallest set of failures that fails a phase. Its probability is the chance "
        "that all of "
        "them have occurred by that phase's end. One that a later phase would find anyway is cancelled, and "
        "stands under the later phase alone. Cut sets overlap, so their probabilities do not simply add up."
    )
    said = [*(result.warnings if result else ())]
    for path, heading in (losses_of(mission, result) if result else {"": ""}).items():
        found = cut_sets(mission, limit=_SETS_SEARCHED, of=path if heading else None)
        if heading:
            section.add_heading(heading)
        _add_table(section, mission, found)
        section.warn(found.warnings, said)
        said += found.warnings
    if not mission.initiating_events and (alone := single_points_of_failure(mission)):
        groups = [as_one(names) for names in alike_components(mission, alone, lambda _: None)]
        section.add(f"Single points of failure: {'; '.join(section.first(groups, 60, 'kind'))}.")
        section.findings.append(
            f"There {'are' if len(alone) > 1 else 'is'} {count(len(alone), 'single point')} of failure."
        )


def _add_table(section: Section, mission: Mission, found: CutSets) -> None:
    entries = [
        _Entry(probability, names, phase.name)
        for phase in found.phases
        for names, probability in zip(
            phase.after_cancellation, phase.probabilities_after_cancellation, strict=True
        )
    ]
    has_numbers = not any(math.isnan(entry.probability) for entry in entries)
    if mission.common_causes and has_numbers and not mission.initiating_events:
        entries = _with_causes_apart(mission, entries)
    kinds = {name: likeness(mission, name) for name in {name for entry in entries for name in entry.names}}
    alike: dict[Hashable, list[_Entry]] = {}
    for entry in entries:
        key = entry.phase, number(entry.probability), frozenset(Counter(map(kinds.get, entry.names)).items())
        alike.setdefault(key, []).append(entry)
    leading = sorted(alike.values(), key=lambda same: -same[0].probability * len(same) if has_numbers else 0)[
        :_MOST_ROWS
    ]
    rows = [
        (
            ", ".join(first.names) or "(nothing has to fail)",
            first.phase,
            first.probability if has_numbers else "",
            f"{len(others) + 1:,}" if others else "",
            first.probability * (len(others) + 1) if others and has_numbers else "",
        )
        for first, *others in leading
    ]
    where = "Sequence" if mission.initiating_events else "Phase"
    columns = [
        ("Failures", "name"),
        (where, "text"),
        ("Probability", "risk"),
        ("Alike sets", "number"),
        ("Their sum", "risk"),
    ]
    section.add(Table(columns, rows).without_empty_columns())
    total = sum(phase.count_after_cancellation for phase in found.phases)
    which = "All are listed." if found.complete and len(alike) == len(rows) else "These lead."
    if not found.complete:
        which += f" Alike sets are counted among the first {_SETS_SEARCHED:,} of each phase."
    section.add(
        Paragraph(f"Cut sets of components left after cancellation: {amount(total)}. {which}", "aside")
    )
    first = max(entries, key=lambda entry: entry.probability, default=None)
    if (
        first
        and 0 < len(first.names) <= _MOST_NAMES
        and first.probability > 0
        and not mission.initiating_events
    ):
        together = " together" if len(first.names) > 1 else " alone"
        when = f", by the end of {first.phase}" if len(mission.phases) > 1 else ""
        section.findings.append(
            f"The likeliest cut set is {listed(first.names)}{together}{when} "
            f"({number(first.probability, DIGITS)})."
        )


def _with_causes_apart(mission: Mission, entries: Sequence[_Entry]) -> list[_Entry]:
    """Each set as its members' own failures, and again with each common cause in place of its members."""
    cause_of = {member: name for name, cause in mission.common_causes.items() for member in cause.members}
    odds, found = own_odds(mission), dict[tuple[str, frozenset[str]], _Entry]()
    for entry in entries:
        alone, struck = odds[entry.phase]
        causes = list(dict.fromkeys(cause_of[name] for name in entry.names if name in cause_of))
        for chosen in product(*([(), (cause,)] for cause in causes[:_MOST_CAUSES_IN_A_SET])):
            shocks = [cause for choice in chosen for cause in choice]
            own = [name for name in entry.names if cause_of.get(name) not in shocks]
            names = (*(f"{cause} (common cause)" for cause in shocks), *own)
            probability = math.prod([*map(struck.__getitem__, shocks), *map(alone.__getitem__, own)])
            found[entry.phase, frozenset(names)] = _Entry(probability, names, entry.phase)
    with_cause = [(phase, names) for phase, names in found if not names <= mission.components.keys()]
    for phase, failures in with_cause:
        if any(phase == other and smaller < failures for other, smaller in with_cause):
            del found[phase, failures]
    return list(found.values())
