"""Cut sets as tables: the counts first, then each phase's leading sets, then the mission's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from phasebdd.model.text.syntax import format_expression
from phasebdd.report.terminal.text import paragraphs, probability, safe, table

if TYPE_CHECKING:
    from phasebdd.analysis.cutsets.checked_system import Span
    from phasebdd.analysis.cutsets.minimal import CutSets, MissionCutSets, PhaseCutSets

_LARGEST_SPELT_OUT = 10**24
_INCOMPLETE = "NOT COMPLETE: some cut sets are not listed; see --limit, --max-order and --cutoff."
_NOTHING = "(none: it fails with every component working)"


def cut_sets_text(found: CutSets) -> str:
    """The view of `cut_sets`."""
    phases = [(phase.name, phase) for phase in found.phases]
    phases += [(f"{p.name} (abort {abort})", p) for abort, chain in found.aborts.items() for p in chain]
    counts = [(name, amount(p.count), amount(p.count_after_cancellation)) for name, p in phases]
    return paragraphs(
        table(("Phase", "Minimal cut sets", "After cancellation"), counts, right=(1, 2)),
        *(_phase(name, phase) for name, phase in phases),
        _mission(found.mission) if found.mission else "",
        "" if found.complete else _INCOMPLETE,
    )


def amount(count: int) -> str:
    """A count in full, or to four digits if it is too long to read."""
    return f"{count:,}" if count < _LARGEST_SPELT_OUT else f"about {Decimal(count):.3e}".replace("e+", "e")


def _phase(name: str, phase: PhaseCutSets) -> str:
    before = _sets(safe(name), phase.count, phase.probabilities, _joined(phase.cut_sets))
    orders = _orders(phase.count_by_order)
    if phase.count_after_cancellation in (0, phase.count):
        return paragraphs(before, orders)
    after = _sets(
        f"{safe(name)}, after cancellation",
        phase.count_after_cancellation,
        phase.probabilities_after_cancellation,
        _joined(phase.after_cancellation),
    )
    return paragraphs(before, orders, after)


def _mission(mission: MissionCutSets) -> str:
    sets = [[_failure(span) for span in cut_set] for cut_set in mission.cut_sets]
    listed = _sets("The whole mission", mission.count, mission.probabilities, sets, "; ")
    return paragraphs(
        listed or f"The whole mission: {amount(mission.count)}", _orders(mission.count_by_order)
    )


def _joined(cut_sets: Sequence[Sequence[str]]) -> list[list[str]]:
    return [[format_expression(name) for name in cut_set] for cut_set in cut_sets]


def _failure(span: Span) -> str:
    failure = f"{span.subject(format_expression)} by {span.by.spelt(str)}"
    if span.after is not None:
        return f"{failure} (after {span.after.spelt(str)})"
    return failure if span.renewed is None else f"{failure} (new in {span.renewed})"


def _sets(title: str, count: int, chances: Sequence[float], sets: list[list[str]], comma: str = ", ") -> str:
    if not sets:
        return ""
    shown = f"all {amount(count)}" if len(sets) == count else f"{len(sets):,} of {amount(count)}"
    rows = [
        (probability(chance), str(len(members)), comma.join(members) or _NOTHING)
        for chance, members in zip(chances, sets, strict=True)
    ]
    return f"{title}: {shown}\n" + table(("Probability", "Order", "Failed"), rows, right=(1,))


def _orders(counts: Mapping[int, int] | None) -> str:
    if not counts:
        return ""
    return table(
        ("Order", "Cut sets"), [(str(k), amount(count)) for k, count in counts.items()], right=(0, 1)
    )
