"""What the risk comes from: subsystems first, and then components."""

from __future__ import annotations

from collections.abc import Mapping

from phasebdd.analysis.importance.ranking import Importance, Measures, importance, subsystem_importance
from phasebdd.analysis.results.result import Probabilities, Result, headline_paths
from phasebdd.model.mission import Mission
from phasebdd.model.topology import Topology, top_events
from phasebdd.report.naming import alike_components, as_one, label_of
from phasebdd.report.sections.content import DIGITS, Paragraph, Section, Table, percentage
from phasebdd.report.terminal.text import count, number

_MOST_RANKED = 25
_MOST_SUBSYSTEMS = 30
_MOST_END_STATES = 3
_WORTH_NAMING = 0.001


def losses_of(mission: Mission, result: Result) -> dict[str, str]:
    """The paths of the figures that are explained, with their headings: the rarest end states, if any."""
    if not mission.initiating_events:
        return {"unreliability": ""}
    figures = result.figures()
    paths = [path for path in headline_paths(result) if figures[path] > 0]
    by_owner = {path.rpartition(".")[0]: path for path in paths}
    # The likeliest outcome is that all goes well.
    ranked = sorted(by_owner.values(), key=lambda path: -float(figures[path]))
    return {
        path: path.split(".", 1)[1].rpartition(".")[0] for path in (ranked[1:] or ranked)[:_MOST_END_STATES]
    }


def subsystems_of(mission: Mission) -> dict[str, list[str]]:
    """The blocks and gates nearest the top, each with those that it is part of. A lone top is none."""
    topology = Topology.of(mission)
    tops = list(dict.fromkeys(top_events(mission)))
    found: dict[str, list[str]] = {name: [] for name in tops if name in topology.definitions}
    pending = list(found)
    for name in pending:
        inner = [read for read in dict.fromkeys(topology.inputs(name)) if read in topology.definitions]
        if len(found.keys() | inner) <= _MOST_SUBSYSTEMS:
            pending += [read for read in inner if read not in found]
            for read in inner:
                found.setdefault(read, []).append(name)
    return {name: found[name] for name in pending[len(tops) == 1 : _MOST_SUBSYSTEMS]}


def add_budget(section: Section, mission: Mission, result: Result, own: Mapping[str, Probabilities]) -> None:
    """`own` has each subsystem's own probability, where that is known."""
    parents = subsystems_of(mission)
    section.add(
        "A subsystem's share is the part of the risk that would go if it never failed. Subsystems "
        "that overlap "
        "share their risk, so the shares need not add up to 100%."
    )
    for path, heading in losses_of(mission, result).items():
        ranking = subsystem_importance(mission, list(parents), path).importance
        rows = [
            (
                name,
                ", ".join(parents[name]),
                m.criticality or 0.0,
                float(own[name].unreliability) if name in own else "",
                label_of(mission, name),
            )
            for name, m in ranking.items()
        ]
        columns = [
            ("Subsystem", "name"),
            ("Part of", "text"),
            ("Share of the risk", "bar"),
            ("Failed at the end", "risk"),
            ("Description", "text"),
        ]
        if heading:
            section.add_heading(heading)
        section.add(Table(columns, rows).without_empty_columns())
        leaves = [name for name in ranking if not any(name in above for above in parents.values())]
        if leaves and not heading and (share := ranking[leaves[0]].criticality or 0.0) > _WORTH_NAMING:
            section.findings.append(
                f"Of the subsystems, {leaves[0]} leads with {percentage(share)} of the risk."
            )
    if len(mission.blocks) + len(mission.gates) > len(parents) + 1:
        section.add(Paragraph(f"These are the {len(parents)} blocks and gates nearest the top.", "aside"))


def add_importance(section: Section, mission: Mission, result: Result) -> None:
    section.add(
        "Criticality, which most tools call Fussell–Vesely, is the share of the risk that would go if the "
        "component never failed, and RRW is the factor by which the risk would then fall. RAW is the "
        "factor by "
        "which it would rise if the component were failed throughout. Birnbaum is the difference "
        "between those "
        "extremes. Diagnostic is the chance that the component has failed, given that the mission has. A row "
        "for several alike components gives the figures of each one."
    )
    stated, losses = mission.effectiveness, losses_of(mission, result)
    if result.crew:
        losses["crew.lost"] = "The loss of the crew" + ", with aborts that wait for the check" * (
            result.crew.error is not None
        )
    if stated is not None and not (stated.standby == "cold" and mission.common_causes):
        losses["effectiveness"] = "The shortfall from the best score"
    for path, heading in losses.items():
        ranking = importance(mission, of=path)
        if heading or len(losses) > 1:
            section.add_heading(heading or "The mission's unreliability")
        _add_ranking(section, mission, ranking)
        for name, measures in list(ranking.importance.items())[: path == "unreliability"]:
            if (share := measures.criticality or 0.0) > _WORTH_NAMING:
                section.findings.append(
                    f"No component matters more than {name}: if it never failed, the unreliability "
                    "would fall "
                    f"by {percentage(share)}."
                )


def _add_ranking(section: Section, mission: Mission, ranking: Importance) -> None:
    """A common cause ranks as one more item, which fails all its members."""
    items = {
        **ranking.importance,
        **{f"{name} (common cause)": m for name, m in ranking.common_causes.items()},
    }
    telling = [name for name, measures in items.items() if measures.birnbaum or measures.criticality]
    groups = alike_components(
        mission,
        telling,
        lambda name: tuple(c if isinstance(c, str) else number(c, DIGITS) for c in _cells(items[name])),
    )
    groups.sort(key=lambda names: -float(f"{items[names[0]].criticality or 0.0:.9e}"))
    rows = [(as_one(names), *_cells(items[names[0]])) for names in groups[:_MOST_RANKED]]
    numbers = [("Birnbaum", "risk"), ("RAW", "number"), ("RRW", "number"), ("Diagnostic", "risk")]
    section.add(
        Table([("Component", "name"), ("Criticality", "bar"), *numbers], rows).without_empty_columns()
    )
    remarks = []
    if len(groups) > len(rows):
        remarks.append(f"These lead among the {count(len(ranking.importance), 'component')}.")
    elif len(items) > len(telling):
        remarks.append(f"Not listed, for having no effect on it: {count(len(items) - len(telling), 'item')}.")
    if any(min(m.birnbaum, m.criticality or 0) < 0 for m in ranking.importance.values()):
        remarks.append("A negative figure means that the component's failure lowers this risk.")
    section.add(*(Paragraph(remark, "aside") for remark in remarks))


def _cells(measures: Measures) -> tuple[str | float, ...]:
    return (
        "" if measures.criticality is None else measures.criticality,
        measures.birnbaum,
        "" if measures.raw is None else number(measures.raw, DIGITS),
        "infinite" * bool(measures.criticality) if measures.rrw is None else number(measures.rrw, DIGITS),
        "" if measures.diagnostic is None else measures.diagnostic,
    )
