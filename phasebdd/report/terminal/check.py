"""A valid model's summary, for the terminal."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from phasebdd.analysis.results.summary import COUNTED
from phasebdd.model.text.wording import some_of
from phasebdd.report.naming import alike_items
from phasebdd.report.terminal.text import number, paragraphs, safe, table

_MOST_NAMES_SHOWN = 10


def summary_text(summary: Mapping[str, Any], title: str) -> str:
    """`title` stands in for the name of a model that has none."""
    rows = [(key.replace("_", " "), f"{summary[key]:,}") for key in (*COUNTED, "structures") if summary[key]]
    rows.append(("duration", f"{number(summary['duration'])} {summary['time_unit']}"))
    unused = summary["unused"]
    if unused:
        more = f" and {len(unused) - _MOST_NAMES_SHOWN:,} more" if len(unused) > _MOST_NAMES_SHOWN else ""
        rows.append(("read by nothing", ", ".join(unused[:_MOST_NAMES_SHOWN]) + more))
    if alone := alike_items(summary["single_points_of_failure"], lambda _: None):
        rows.append(("single points of failure", some_of([str(items) for items in alone], _MOST_NAMES_SHOWN)))
    return paragraphs(f"{safe(summary['name'] or title)}: the model is valid", table((), rows))
