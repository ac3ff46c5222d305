"""Cut sets as tables: the counts first, then each phase's leading sets, then the mission's."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from phasebdd.model.text.syntax import format_expression
from phasebdd.report.naming import alike_items, family_of, label_of
from phasebdd.report.terminal.text import paragraphs, probability, safe, table

if TYPE_CHECKING:
    from phasebdd.analysis.cutsets.minimal import CutSets, MissionCutSets, PhaseCutSets
    from phasebdd.model.mission import Mission

_LARGEST_SPELT_OUT = 10**24
_INCOMPLETE = "NOT COMPLETE: some cut sets are not listed; see --limit, --max-order and --cutoff."
_IN_TEXT = re.compile(r"^\S+")
_NOTHING = "(none: it fails with every component working)"


def cut_sets_text(found: CutSets, mission: Mission) -> str:
    """The view of `cut_sets`."""
    phases = [(phase.name, phase) for phase in found.phases]
    phases += [(f"{p.name} (abort {abort})", p) for abort, chain in found.aborts.items() for p in chain]
    counts = [(name, amount(p.count), amount(p.count_after_cancellation)) for name, p in phases]
    return paragraphs(
        table(("Phase", "Minimal cut sets", "After cancellation"), counts, right=(1, 2)),
        *(_phase(name, phase) for name, phase in phases),
        _mission(found.mission) if found.mission else "",
        _labels(mission, [cut_set for _, p in phases for cut_set in (*p.cut_sets, *p.after_cancellation)]),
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
    sets = [[span.failure(format_expression) for span in cut_set] for cut_set in mission.cut_sets]
    listed = _sets("The whole mission", mission.count, mission.probabilities, sets, "; ")
    return paragraphs(
        listed or f"The whole mission: {amount(mission.count)}", _orders(mission.count_by_order)
    )


def _joined(cut_sets: Sequence[Sequence[str]]) -> list[list[str]]:
    return [[format_expression(name) for name in cut_set] for cut_set in cut_sets]


def _sets(
    title: str, count: int, probabilities: Sequence[float], sets: list[list[str]], comma: str = ", "
) -> str:
    if not sets:
        return ""
    shown = f"all {amount(count)}" if len(sets) == count else f"{len(sets):,} of {amount(count)}"
    alike: dict[tuple[str, ...], list[list[str]]] = {}
    for value, members in zip(probabilities, sets, strict=True):
        families = sorted(_IN_TEXT.sub(lambda name: family_of(name[0]), member) for member in members)
        alike.setdefault(("-" if math.isnan(value) else probability(value), *families), []).append(members)
    rows = [
        (
            value,
            str(len(first)),
            (comma.join(first) or _NOTHING) + f"  (and {len(others):,} alike)" * bool(others),
        )
        for (value, *_), (first, *others) in alike.items()
    ]
    return f"{title}: {shown}\n" + table(("Probability", "Order", "Failed"), rows, right=(1,))


def _labels(mission: Mission, cut_sets: Sequence[Sequence[str]]) -> str:
    names = dict.fromkeys(name for cut_set in cut_sets for name in cut_set)
    groups = alike_items(names, lambda name: label_of(mission, name))
    rows = [(str(group), label) for group in groups if (label := label_of(mission, group.names[0]))]
    return table(("Component", "Label"), rows) if rows else ""


def _orders(counts: Mapping[int, int] | None) -> str:
    if not counts:
        return ""
    return table(
        ("Order", "Cut sets"), [(str(k), amount(count)) for k, count in counts.items()], right=(0, 1)
    )
