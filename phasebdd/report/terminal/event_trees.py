"""Sequences, end states and alignments as tables."""

from __future__ import annotations

from collections.abc import Sequence

from phasebdd.analysis.results.result import Result, SequenceResult
from phasebdd.model.mission import Mission
from phasebdd.model.unfolding import Line, is_in_end_state, lines_by_event
from phasebdd.report.terminal.text import number, paragraphs, probability, table

Rows = tuple[list[str], list[list[str]]]
"""Headers, and the rows under them."""


def scenarios_text(result: Result, mission: Mission) -> str:
    if result.alignments is not None:
        return table(*alignment_rows(result))
    return paragraphs(
        table(*end_state_rows(result, mission)) if result.end_states else "",
        table(*sequence_rows(result, mission)),
    )


def alignment_rows(result: Result) -> Rows:
    rows = [
        [a.alignment, a.phase, number(float(a.time_fraction)), probability(float(a.unreliability))]
        for a in result.alignments or ()
    ]
    return ["Alignment", "Phase", "Share of the time", "Unreliability"], rows


def frequency_text(frequency: object, mission: Mission, event: str, digits: int = 6) -> str:
    per = mission.initiating_events[event].per
    return "" if frequency is None else number(float(frequency), digits) + f" /{per}" * bool(per)  # type: ignore[arg-type]


def end_state_rows(result: Result, mission: Mission, digits: int = 6) -> Rows:
    rows = []
    for state, total in result.end_states.items():
        own = [
            s for s in result.sequences or () if is_in_end_state(mission, state, s.initiating_event, s.name)
        ]
        frequency = frequency_text(total.frequency, mission, own[0].initiating_event, digits) if own else ""
        rows.append(
            [state, frequency, "" if total.probability is None else number(float(total.probability), digits)]
        )
    return _without_empty_columns(["End state", "Frequency", "Probability"], rows)


def sequence_rows(result: Result, mission: Mission, digits: int = 6) -> Rows:
    """The most frequent first."""
    ways: dict[tuple[str, str | None], list[Line]] = {}
    for event, lines in lines_by_event(mission).items():
        for line in lines:
            ways.setdefault((event, line.branch.sequence), []).append(line)

    def row(entry: SequenceResult) -> list[str]:
        event, (first, *others) = entry.initiating_event, ways[entry.initiating_event, entry.name]
        states = [state for state in mission.end_states if is_in_end_state(mission, state, event, entry.name)]
        return [
            *(event, entry.name, f"{entry.alignment}: {entry.phase}" * bool(entry.alignment)),
            *(
                frequency_text(entry.frequency, mission, event, digits),
                number(float(entry.probability), digits),
                ", ".join(states),
            ),
            path_in_words(first) + f" (and {len(others)} other path{'s' * (len(others) > 1)})" * bool(others),
        ]

    entries = sorted(
        result.sequences or (), key=lambda s: -float(s.probability if s.frequency is None else s.frequency)
    )
    headers = ["Initiating event", "Sequence", "Alignment", "Frequency", "Probability", "End state", "Path"]
    return _without_empty_columns(headers, list(map(row, entries)))


def heading_of(fork: Line) -> str:
    """A fork with paths of its own goes by its label, since tools give it an id such as FE132."""
    label = fork.branch.description.partition("\n")[0] if fork.branch.paths else ""
    return label or fork.branch.ask or ""


def path_in_words(line: Line) -> str:
    words = {"success": "works", "failure": "fails"}
    forks = [
        (heading_of(way.before), way.state) for way in line.path() if way.before and way.before.branch.ask
    ]
    return ", ".join(f"{fork} {words.get(state.lower(), state)}" for fork, state in forks)


def _without_empty_columns(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> Rows:
    kept = [place for place in range(len(headers)) if any(row[place] for row in rows)]
    return [headers[place] for place in kept], [[row[place] for place in kept] for row in rows]
