"""Each phase's block diagram or fault tree, and then the blocks and gates that those leave closed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from phasebdd.analysis.results.result import Probabilities
from phasebdd.limits import checkpoint
from phasebdd.model.expressions import Expression, names_in
from phasebdd.model.items.compounds import expressions_of
from phasebdd.model.mission import DynamicGate, Mission, Network, Phase, Standby
from phasebdd.model.text.wording import listed
from phasebdd.model.unfolding import expressions_asked
from phasebdd.report.drawing.block_diagram import block_diagram
from phasebdd.report.drawing.fault_tree import fault_tree
from phasebdd.report.drawing.network import MOST_LINKS, network_diagram
from phasebdd.report.drawing.outline import Drawable, Outline, outlines
from phasebdd.report.drawing.svg import Shape, picture
from phasebdd.report.sections.content import Gallery, Picture, Section, chance
from phasebdd.report.terminal.text import count

_WIDE, _NARROW = 800, 330
_TALLEST = 720
_MOST_PHASE_PICTURES = 40
_ROOM_FOR_PHASES = 4500
_ROOM_FOR_DEFINITIONS = 2500
"""Pixels of height on a wide page: some pages of print."""
_CAPTION_HEIGHT = 90
_LONGEST_FORMULA, _START_OF_FORMULA = 420, 70
_MOST_NAMES = 6

_BLOCK_DIAGRAMS = (
    "A block diagram holds while working parts form a path from left to right; “2/3” means at least two "
    "of three. A frame is a named block, and a blue box leads to a picture elsewhere. A dashed frame holds "
    "spares that wait."
)
_FAULT_TREES = (
    "In a fault tree a circle marks a component's failure, a house marks a fixed condition, "
    "and a triangle marks a gate or block with a picture elsewhere."
)


def structures_section(mission: Mission, own: Mapping[str, Probabilities]) -> Section:
    """`own` has each block's and gate's own probability, where that is known."""
    section = Section("structures", "Systems" if mission.initiating_events else "What each phase needs")
    phases = [phase for _, phase in mission.every_phase()]
    if any(phase.needs is not None for phase in phases) or mission.blocks:
        section.add(_BLOCK_DIAGRAMS)
    if any(phase.fails is not None for phase in phases) or mission.gates:
        section.add(_FAULT_TREES)
    section.add(
        "A red corner marks a part that stands in a picture more than once, and is the same part each time."
        + " R is the probability that a block works at the mission's end, and Q that a gate has failed."
        * bool(own)
    )
    artist = _Artist(mission, section, own)
    artist.draw_phases(() if mission.initiating_events else phases)
    artist.draw_definitions()
    if artist.cut_short:
        section.leave_out(
            f"parts of {count(artist.cut_short, 'diagram')}, where a dashed box counts what is missing."
        )
    return section


class _Artist:
    """Draws into the section until its room is used up."""

    def __init__(self, mission: Mission, section: Section, own: Mapping[str, Probabilities]) -> None:
        self._own = own
        self._anchors = {name: f"part-{n}" for n, name in enumerate((*mission.blocks, *mission.gates))}
        self.mission = mission
        self.section = section
        self.cut_short = 0
        self._room = 0.0
        self._closed: list[str] = []
        self._drawn: set[str] = set()

    def draw_phases(self, phases: Sequence[Phase]) -> None:
        """Phases with the same structure share a picture."""
        alike: dict[tuple[Expression | None, Expression | None], list[Phase]] = {}
        for phase in phases:
            alike.setdefault((phase.needs, phase.fails), []).append(phase)
        in_aborts = {phase.name for phases in self.mission.aborts.values() for phase in phases}
        self._room, missed = _ROOM_FOR_PHASES, 0
        if idle := alike.pop((None, None), None):
            self.section.add(f"Nothing is needed in {_some([phase.name for phase in idle])}.")
        for place, ((needs, fails), group) in enumerate(alike.items()):
            title = _some([phase.name + " (abort)" * (phase.name in in_aborts) for phase in group])
            structure = fails if needs is None else needs
            if structure is not None and self._room > 0 and place < _MOST_PHASE_PICTURES:
                top = f"{group[0].name} fails" if len(group) == 1 else "the phase fails"
                self._draw(structure, title, "", top if needs is None else None)
            else:
                missed += len(group)
        if missed:
            self.section.leave_out(f"the structures of {missed:,} of the {count(len(phases), 'phase')}.")

    def draw_definitions(self) -> None:
        mission, self._room = self.mission, _ROOM_FOR_DEFINITIONS
        self._note_names(
            one.needs for one in (mission.effectiveness.structures if mission.effectiveness else ())
        )
        self._note_names(expressions_asked(mission))
        self._closed += [
            name
            for name, gate in mission.gates.items()
            if getattr(gate, "kind", "") in ("fdep", "seq", "mutex")
        ]
        if not self._drawn.issuperset(self._closed):
            self.section.add_heading("Blocks and gates")
        for name in self._closed:  # it grows meanwhile
            if name in self._drawn or self._room <= 0:
                continue
            self._drawn.add(name)
            section = "blocks" if name in mission.blocks else "gates"
            definition = mission.blocks[name] if name in mission.blocks else mission.gates[name]
            about = mission.descriptions.get((section, name), "")
            if isinstance(definition, Network):
                self._draw_network(definition, name, about)
            else:
                self._draw(definition, name, about, name if section == "gates" else None, name)
        if not self._drawn.issuperset(self._closed):
            missing = [self._anchors[name] for name in dict.fromkeys(self._closed) if name not in self._drawn]
            total = len(mission.blocks) + len(mission.gates)
            self.section.leave_out(
                f"{total - len(self._drawn):,} of the {total:,} blocks and gates.", missing
            )

    def _draw(self, expression: Drawable, title: str, about: str, top: str | None, name: str = "") -> None:
        """A fault tree under the event `top`, or a block diagram if there is none."""
        checkpoint()

        def drawing(parts: Outline, width: float) -> Shape:
            for part in parts.parts:
                part.figure = self._figure(part.name)
                part.anchor = self._anchors[part.name] if part.kind == "reference" else ""
            return block_diagram(parts, width) if top is None else fault_tree(parts, top, width)

        parts, *fuller = outlines(self.mission, expression, self._drawn, failure_logic=top is not None)
        parts = next((one for one in reversed(fuller) if drawing(one, _WIDE).height <= _TALLEST), parts)
        self._closed += parts.references()
        self._drawn.update(parts.opened())
        self.cut_short += not parts.is_whole
        kind, words = ("block diagram", "needs") if top is None else ("fault tree", "fails with")
        formula = "" if isinstance(expression, Standby | DynamicGate) else f"{words} {expression}"
        if len(formula) > _LONGEST_FORMULA:
            formula = f"{formula[:_START_OF_FORMULA]}… ({len(formula) - _START_OF_FORMULA:,} more characters)"
        svg = self._picture(drawing(parts, _WIDE), drawing(parts, _NARROW), f"{title}: {kind}")
        anchors = [self._anchors[drawn] for drawn in (name, *parts.opened()) if drawn]
        self._show(Picture(svg, title, f"{kind} {self._figure(name)}", about, formula, anchors))

    def _figure(self, name: str) -> str:
        if name not in self._own:
            return ""
        works, failed = self._own[name].reliability, self._own[name].unreliability
        return f"R {chance(works, failed)}" if name in self.mission.blocks else f"Q {chance(failed, works)}"

    def _draw_network(self, network: Network, name: str, about: str) -> None:
        if len(network.links) > MOST_LINKS:
            self.section.leave_out(
                f"the picture of the network {name}, which has {len(network.links):,} links.",
                [self._anchors[name]],
            )
            return
        self._note_names(expressions_of(network))
        svg = self._picture(
            network_diagram(network, _WIDE), network_diagram(network, _NARROW), f"{name}: network"
        )
        rule = f"needs a path from {network.source} to {network.sink}"
        self._show(Picture(svg, name, f"network {self._figure(name)}", about, rule, [self._anchors[name]]))

    def _note_names(self, expressions: Iterable[Expression]) -> None:
        """The blocks and gates in these need pictures too."""
        read = (name for expression in expressions for name in names_in(expression))
        self._closed += [name for name in read if name in self.mission.blocks or name in self.mission.gates]

    def _picture(self, wide: Shape, narrow: Shape, title: str) -> str:
        """A narrow screen gets a folded picture of its own."""
        self._room -= (wide.height + _CAPTION_HEIGHT) * min(max(wide.width, _NARROW) / _WIDE, 1)
        if wide == narrow:
            return picture(wide, title)
        return picture(wide, title, "wide") + picture(narrow, title, "narrow")

    def _show(self, shown: Picture) -> None:
        if not isinstance(gallery := self.section.blocks[-1], Gallery):
            self.section.add(gallery := Gallery([]))
        gallery.pictures.append(shown)


def _some(names: Sequence[str]) -> str:
    others = len(names) - _MOST_NAMES
    return listed([*names[:_MOST_NAMES], f"{others:,} more"] if others > 1 else names)
