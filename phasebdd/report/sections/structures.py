"""Each phase's block diagram or fault tree, and then the blocks and gates that those leave closed."""

from __future__ import annotations

from collections.abc import Sequence

from phasebdd.limits import checkpoint
from phasebdd.model.branches import expressions_of
from phasebdd.model.expressions import Expression, names_in
from phasebdd.model.mission import Mission, Network, Phase
from phasebdd.model.wording import listed
from phasebdd.report.drawing.block_diagram import block_diagram
from phasebdd.report.drawing.fault_tree import fault_tree
from phasebdd.report.drawing.network import MOST_LINKS, network_diagram
from phasebdd.report.drawing.outline import outline
from phasebdd.report.drawing.svg import Shape, picture
from phasebdd.report.sections.content import Paragraph, Picture, Section
from phasebdd.report.terminal import count

_WIDE, _NARROW = 820, 350
_ROOM_FOR_PHASES = 7000
_ROOM_FOR_DEFINITIONS = 3500
"""Pixels of height on a wide page: some pages of print."""
_CAPTION_HEIGHT = 90
_LONGEST_FORMULA = 420
_MOST_NAMES = 6

_BLOCK_DIAGRAMS = (
    "A block diagram holds while working parts form a path from left to right; “2/3” means at least two of three. "
    "A frame is a named block, and a shaded box is one that is drawn on its own further down."
)
_FAULT_TREES = (
    "In a fault tree a circle marks a component's failure, a house marks a fixed condition, "
    "and a triangle marks a gate or block that is drawn on its own further down."
)


def structures_section(mission: Mission) -> Section:
    section = Section("structures", "What each phase needs")
    phases = [phase for _, phase in mission.every_phase()]
    if any(phase.needs is not None for phase in phases) or mission.blocks:
        section.add(_BLOCK_DIAGRAMS)
    if any(phase.fails is not None for phase in phases) or mission.gates:
        section.add(_FAULT_TREES)
    artist = _Artist(mission, section)
    artist.draw_phases(phases)
    artist.draw_definitions()
    if artist.cut_short:
        section.leave_out(
            f"parts of {count(artist.cut_short, 'diagram')}, where a dashed box counts what is missing."
        )
    return section


class _Artist:
    """Draws into the section until its room is used up."""

    def __init__(self, mission: Mission, section: Section) -> None:
        self.mission = mission
        self.section = section
        self.cut_short = 0
        self._room = 0.0
        self._closed: dict[str, None] = {}

    def draw_phases(self, phases: Sequence[Phase]) -> None:
        """Phases with the same structure share a picture."""
        alike: dict[tuple[Expression | None, Expression | None], list[Phase]] = {}
        for phase in phases:
            alike.setdefault((phase.needs, phase.fails), []).append(phase)
        in_aborts = {phase.name for phases in self.mission.aborts.values() for phase in phases}
        self._room, missed = _ROOM_FOR_PHASES, 0
        for (needs, fails), group in alike.items():
            title = _some([phase.name + " (abort)" * (phase.name in in_aborts) for phase in group])
            structure = fails if needs is None else needs
            if structure is None:
                self.section.add(Paragraph(f"{title}: nothing is needed.", "aside"))
            elif self._room > 0:
                top = f"{group[0].name} fails" if len(group) == 1 else "the phase fails"
                self._draw(structure, title, "", top if needs is None else None)
            else:
                missed += len(group)
        if missed:
            self.section.leave_out(f"the structures of {missed:,} of the {count(len(phases), 'phase')}.")

    def draw_definitions(self) -> None:
        mission, self._room = self.mission, _ROOM_FOR_DEFINITIONS
        if self._closed:
            self.section.add_heading("Blocks and gates")
        drawn = 0
        while drawn < len(self._closed) and self._room > 0:
            name = list(self._closed)[drawn]
            section = "blocks" if name in mission.blocks else "gates"
            definition = mission.blocks[name] if name in mission.blocks else mission.gates[name]
            about = mission.descriptions.get((section, name), "")
            if isinstance(definition, Network):
                self._draw_network(definition, name, about)
            else:
                self._draw(definition, name, about, name if section == "gates" else None)
            drawn += 1
        if drawn < len(self._closed):
            total = len(mission.blocks) + len(mission.gates)
            self.section.leave_out(f"the diagrams of further blocks and gates; the model has {total:,}.")

    def _draw(self, expression: Expression, title: str, about: str, top: str | None) -> None:
        """A fault tree under the event `top`, or a block diagram if there is none."""
        checkpoint()
        parts = outline(self.mission, expression, failure_logic=top is not None)
        self._closed.update(dict.fromkeys(parts.references()))
        self.cut_short += not parts.is_whole
        wide, narrow = (
            block_diagram(parts, width) if top is None else fault_tree(parts, top, width)
            for width in (_WIDE, _NARROW)
        )
        kind, words = ("block diagram", "needs") if top is None else ("fault tree", "fails with")
        formula = str(expression)
        if len(formula) > _LONGEST_FORMULA:
            formula = f"{formula[:_LONGEST_FORMULA]}… ({len(formula) - _LONGEST_FORMULA:,} more characters)"
        self._add(wide, narrow, Picture("", title, kind, about, f"{words} {formula}"))

    def _draw_network(self, network: Network, name: str, about: str) -> None:
        if len(network.links) > MOST_LINKS:
            self.section.leave_out(
                f"the picture of the network {name}, which has {len(network.links):,} links."
            )
            return
        read = (name for expression in expressions_of(network) for name in names_in(expression))
        self._closed.update(
            (name, None) for name in read if name in self.mission.blocks or name in self.mission.gates
        )
        shape = network_diagram(network)
        rule = f"needs a path from {network.source} to {network.sink}"
        self._add(shape, shape, Picture("", name, "network", about, rule))

    def _add(self, wide: Shape, narrow: Shape, labels: Picture) -> None:
        """A narrow screen gets a folded picture of its own."""
        title = f"{labels.title}: {labels.subtitle}"
        svg = (
            picture(wide, title)
            if wide == narrow
            else picture(wide, title, "wide") + picture(narrow, title, "narrow")
        )
        self.section.add(Picture(svg, labels.title, labels.subtitle, labels.caption, labels.formula))
        self._room -= wide.height + _CAPTION_HEIGHT


def _some(names: Sequence[str]) -> str:
    others = len(names) - _MOST_NAMES
    return listed([*names[:_MOST_NAMES], f"{others:,} more"] if others > 1 else names)
