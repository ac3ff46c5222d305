"""Importance as tables."""

from __future__ import annotations

from collections.abc import Mapping

from phasebdd.analysis.importance.ranking import Importance, Measures
from phasebdd.model.mission import Mission
from phasebdd.report.naming import alike_items, label_of
from phasebdd.report.terminal.text import number, paragraphs, safe, table

OTHER_NAME = "Criticality is what most tools call Fussell-Vesely."
_DIGITS = 4


def importance_text(ranking: Importance, mission: Mission, title: str, limit: int) -> str:
    """The first `limit` rows of each ranking."""
    noun = "subsystem" if ranking.by == "subsystem" else "component"
    parts = [safe(title)]
    for part in (ranking, *ranking.phases.values()):
        loss = "the shortfall of effectiveness from its best value" if part.of == "effectiveness" else part.of
        parts.append(safe(f"Importance for {loss}, which is {number(part.loss)}"))
        parts.append(_ranking(mission, noun, part.importance, limit))
        parts.append(_ranking(mission, "common cause", part.common_causes, limit))
    return paragraphs(*parts, OTHER_NAME)


def _ranking(mission: Mission, noun: str, items: Mapping[str, Measures], limit: int) -> str:
    if not items:
        return ""
    columns = {"criticality": "criticality", "birnbaum": "Birnbaum", "raw": "RAW", "rrw": "RRW"}
    if any(measures.diagnostic is not None for measures in items.values()):
        columns["diagnostic"] = "Diagnostic"
    cells = {
        name: (*(_cell(m, key) for key in columns), label_of(mission, name)) for name, m in items.items()
    }
    groups = alike_items(items, cells.__getitem__)
    rows = [(str(group), *cells[group.names[0]]) for group in groups[:limit]]
    headers = [noun, *columns.values(), *["label"] * any(row[-1] for row in rows)]
    lines = [table(headers, (row[: len(headers)] for row in rows))]
    if any(len(group.names) > 1 for group in groups[:limit]):
        lines.append("A row for several copies gives the figures of each one.")
    if left_out := sum(len(group.names) for group in groups[limit:]):
        lines.append(f"... and {left_out:,} more; --limit shows them, and --json has all")
    return "\n".join(lines)


def _cell(measures: Measures, key: str) -> str:
    value: float | None = getattr(measures, key)
    if value is not None:
        return number(value, _DIGITS)
    return "infinite" if key == "rrw" and measures.criticality is not None else "-"
