"""Writes event trees, each initiating event's with its transfers followed and its house events applied."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from phasebdd.formats.openpsa.event_trees import END_STATE
from phasebdd.formats.openpsa.markup import Identifiers, attribute_text, label, number, tagged
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.unfolding import Condition, Line, is_in_end_state, lines_by_event


class EventTreeLayer:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._lines = lines_by_event(mission)
        self.conditions = list(
            dict.fromkeys(c for lines in self._lines.values() for line in lines for c in line.conditions)
        )
        self._sequences, self._events = Identifiers(), Identifiers()

    def markup(self, formulas: Sequence[str]) -> Iterator[str]:
        """`formulas` are those of the `conditions`."""
        stated = resolve(self._mission).stated if self._lines else {}
        known = dict(zip(self.conditions, formulas, strict=True))
        for name, lines in self._lines.items():
            event, own = self._mission.initiating_events[name], self._events.new(name)
            frequency = stated.get(("initiating_events", name, "frequency"))
            unit = f' unit="{attribute_text(event.per)}"' * bool(event.per)
            inside = "" if frequency is None else f"<frequency{unit}>{number(float(frequency))}</frequency>"
            yield (
                f'  <define-initiating-event name="{own}" '
                f'event-tree="{own}">{label(event.description)}{inside}</define-initiating-event>\n'
            )
            fractions = {
                line: float(stated[keys]) for line in lines if (keys := (*line.keys, "probability")) in stated
            }
            yield (
                "  <define-event-tree "
                f'name="{own}">\n{"".join(self._tree(name, lines, known, fractions))}  </define-event-tree>\n'
            )

    def _tree(
        self,
        event: str,
        lines: Sequence[Line],
        known: Mapping[Condition, str],
        fractions: Mapping[Line, float],
    ) -> Iterator[str]:
        headings = Identifiers()
        forks = {ask: headings.new(ask) for ask in dict.fromkeys(_heading(line) for line in lines) if ask}
        ends = {
            name: self._sequences.new(name)
            for name in dict.fromkeys(line.branch.sequence for line in lines)
            if name
        }
        yield from (f'    <define-functional-event name="{name}"/>\n' for name in forks.values())
        for sequence, name in ends.items():
            states = [
                state
                for state in self._mission.end_states
                if is_in_end_state(self._mission, state, event, sequence)
            ]
            notes = "".join(
                f'<attribute name="{END_STATE}" value="{attribute_text(state)}"/>' for state in states
            )
            yield (
                "    <define-sequence "
                f'name="{name}">{notes and tagged("attributes", notes)}</define-sequence>\n'
            )
        written: dict[Line, str] = {}
        for line in reversed(lines):
            text = "".join(tagged("collect-formula", known[condition]) for condition in line.conditions)
            text += tagged("collect-expression", number(fractions[line])) if line in fractions else ""
            if line.branch.sequence is not None:
                text += f'<sequence name="{ends[line.branch.sequence]}"/>'
            elif heading := _heading(line):
                names = Identifiers()
                paths = "".join(
                    f'\n      <path state="{names.new(way.state)}">{written.pop(way)}</path>'
                    for way in line.following
                )
                text += f'<fork functional-event="{forks[heading]}">{paths}</fork>'
            else:
                text += written.pop(line.following[0])
            written[line] = text
        yield f"    {tagged('initial-state', written[lines[0]])}\n"


def _heading(line: Line) -> str:
    return line.branch.ask or "fork" * (len(line.following) > 1)
