"""A result as an HTML table, which is how a notebook shows it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from phasebdd.analysis.results.requirements import complement_of
from phasebdd.report.terminal.result import standing
from phasebdd.report.terminal.text import number, probability, safe

if TYPE_CHECKING:
    from phasebdd.analysis.results.result import Result
    from phasebdd.model.numbers.values import Number

_MOST_ROWS = 60
_MOST_VALUES = 5
_PHASE_KEYS = ("reliability", "unreliability", "failure", "aborted", "lost")


def result_table(result: Result) -> str:
    """Each number stands beside its path. An array shows whole if it is short, and by its range if not."""
    figures = result.figures()

    def cell(path: str) -> str:
        return _shown(figures[path], figures.get(complement_of(path) or ""))

    overall = [(path, cell(path)) for path in figures if not path.startswith("phases.")]
    parts = [_table(standing(result), ("Result", "Value"), overall)]
    if result.phases:
        keys = [key for key in _PHASE_KEYS if getattr(result.phases[0], key) is not None]
        rows = [(p.name, *(cell(f"phases.{p.name}.{key}") for key in keys)) for p in result.phases]
        parts.append(_table("", ("Phase", *keys), rows))
    parts += [f"<p><strong>Warning:</strong> {escape(safe(warning))}</p>" for warning in result.warnings]
    # The classes keep a notebook from reading dollar signs in names as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _shown(value: Number, complement: Number | None) -> str:
    values = np.ravel(value)
    if values.size > _MOST_VALUES:
        shape = " × ".join(f"{length:,}" for length in np.shape(value))
        return f"{number(values.min())} to {number(values.max())} ({shape} values)"
    complements = [None] * values.size if complement is None else np.ravel(complement)
    return ", ".join(map(probability, values, complements))


def _table(caption: str, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        return (
            "<tr>"
            + "".join(f'<{tag} style="text-align:left">{escape(safe(c))}</{tag}>' for c in cells)
            + "</tr>"
        )

    body = [line("td", row) for row in rows[:_MOST_ROWS]]
    if len(rows) > _MOST_ROWS:
        body.append(line("td", [f"… and {len(rows) - _MOST_ROWS:,} more"]))
    title = f'<caption style="text-align:left">{escape(caption)}</caption>' if caption else ""
    return f"<table>{title}<thead>{line('th', headers)}</thead><tbody>{''.join(body)}</tbody></table>"
