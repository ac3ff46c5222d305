"""Event trees, drawn and tabled, and a fault tree's alignments."""

from __future__ import annotations

from phasebdd.analysis.results.result import Result
from phasebdd.model.mission import Mission
from phasebdd.model.unfolding import lines_by_event
from phasebdd.report.drawing.event_tree import event_tree
from phasebdd.report.drawing.svg import picture
from phasebdd.report.sections.content import DIGITS, Picture, Section, Table
from phasebdd.report.terminal.event_trees import (
    Rows,
    alignment_rows,
    end_state_rows,
    frequency_text,
    sequence_rows,
)
from phasebdd.report.terminal.text import number

_MOST_SEQUENCES = 60
_MOST_TREES = 12
_MOST_PATHS_DRAWN = 80
_NUMBERS = ("Frequency", "Probability", "Share of the time", "Unreliability")


def scenarios_section(mission: Mission, result: Result) -> Section:
    if result.alignments is not None:
        return Section("alignments", "Alignments", [_table(alignment_rows(result))])
    section = Section("event-trees", "Event trees")
    section.add(
        "At each fork the upper branch is success and the lower is failure, unless it is named. A sequence's "
        "figure is exact: it counts its successes too, and all that its systems share."
    )
    for event, lines in section.first(list(lines_by_event(mission).items()), _MOST_TREES, "event tree"):
        paths = [line.branch.sequence for line in lines if not line.following]
        if len(paths) > _MOST_PATHS_DRAWN:
            section.leave_out(f"the picture of the tree of {event}, which has {len(paths):,} paths.")
            continue
        figures = {
            s.name: frequency_text(s.frequency, mission, event, DIGITS)
            or number(float(s.probability), DIGITS)
            for s in result.sequences or ()
            if s.initiating_event == event and s.alignment is None
        }
        figures |= {name: f"{figures[name]} in all" for name in figures if paths.count(name) > 1}
        svg = picture(event_tree(event, lines, figures), f"{event}: event tree")
        section.add(Picture(svg, event, "event tree", mission.initiating_events[event].description))
    if result.end_states:
        section.add_heading("End states")
        section.add(_table(end_state_rows(result, mission, DIGITS)))
    section.add_heading("Sequences")
    headers, rows = sequence_rows(result, mission, DIGITS)
    section.add(_table((headers, list(section.first(rows, _MOST_SEQUENCES, "sequence", "most frequent")))))
    return section


def _table(content: Rows) -> Table:
    (first, *others), rows = content
    return Table([(first, "name"), *((h, "number" if h in _NUMBERS else "text") for h in others)], rows)
