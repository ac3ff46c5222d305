"""Importance as tables."""

from __future__ import annotations

from collections.abc import Mapping

from phasebdd.analysis.importance.ranking import Importance, Measures
from phasebdd.report.terminal.text import number, paragraphs, safe, table

_DIGITS = 4


def importance_text(ranking: Importance, title: str, limit: int) -> str:
    """The first `limit` items of each ranking."""
    noun = "subsystem" if ranking.by == "subsystem" else "component"
    parts = [safe(title)]
    for part in (ranking, *ranking.phases.values()):
        loss = "the shortfall of effectiveness from its best value" if part.of == "effectiveness" else part.of
        parts.append(safe(f"Importance for {loss}, which is {number(part.loss)}"))
        parts.append(_ranking(noun, part.importance, limit))
        parts.append(_ranking("common cause", part.common_causes, limit))
    return paragraphs(*parts)


def _ranking(noun: str, items: Mapping[str, Measures], limit: int) -> str:
    if not items:
        return ""
    columns = {"criticality": "criticality", "birnbaum": "Birnbaum", "raw": "RAW", "rrw": "RRW"}
    if any(measures.fussell_vesely is not None for measures in items.values()):
        columns["fussell_vesely"] = "Fussell-Vesely"
    rows = [[name, *(_cell(items[name], key) for key in columns)] for name in list(items)[:limit]]
    text = table([noun, *columns.values()], rows)
    left_out = len(items) - len(rows)
    return f"{text}\n... and {left_out:,} more; --limit shows them, and --json has all" if left_out else text


def _cell(measures: Measures, key: str) -> str:
    value: float | None = getattr(measures, key)
    if value is not None:
        return number(value, _DIGITS)
    return "infinite" if key == "rrw" and measures.criticality is not None else "-"
