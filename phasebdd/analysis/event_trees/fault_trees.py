"""A sequence as a fault tree, which is how cut-set methods see it."""

from __future__ import annotations

from phasebdd.analysis.event_trees.sequences import Path, Sequences
from phasebdd.model.declarations import NOTHING, fields_of
from phasebdd.model.expressions import Expression, all_of, fold, names_in
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.resolving import resolve
from phasebdd.model.topology import Topology
from phasebdd.model.traversal import rebuilt, renamed, with_parts
from phasebdd.model.unfolding import Condition


def fault_trees(
    mission: Mission, of: str, *, with_successes: bool
) -> tuple[str, list[tuple[Path, float, Mission]]]:
    """The figure that `of` stands for; and each of its paths, as a weight and a mission that fails on it."""
    figure, paths = Sequences(mission).chosen(of, resolve(mission, logic_only=True))
    return figure, [(path, weight, _fault_tree(mission, path, with_successes)) for path, weight in paths]


def _fault_tree(mission: Mission, path: Path, with_successes: bool) -> Mission:
    fields = {section: dict(getattr(mission, section)) for section in ("blocks", "gates", "house_events")}
    conditions = [condition for line in path.line.path() for condition in line.conditions]
    kept = [c for c in conditions if with_successes or getattr(c.expression, "operator", "") != "not"]
    top = all_of(*(_with_own_copies(mission, condition, fields) for condition in kept))
    phase = with_parts(mission.phases[0], {"fails": top})
    cleared = dict.fromkeys(("initiating_events", "event_trees", "end_states"), NOTHING)
    return with_parts(mission, fields | cleared | {"phases": (phase,), "warnings": ()})


def _with_own_copies(
    mission: Mission, condition: Condition, fields: dict[str, dict[str, object]]
) -> Expression:
    """The condition, over copies (put in `fields`) of the blocks and gates that its house events change."""
    changed = sorted(name for name, state in condition.house_events if state != mission.house_events[name])
    if not changed:
        return condition.expression
    topology, tag = Topology.of(mission), f" [{', '.join(changed)}]"
    affected = {
        name
        for name in topology.beneath(names_in(condition.expression))
        if not topology.beneath([name]).keys().isdisjoint(changed)
    }

    def rename(name: str) -> str:
        return name + tag * (name in affected)

    fields["house_events"].update((name + tag, not mission.house_events[name]) for name in changed)
    for section in ("blocks", "gates"):
        own = {name + tag: item for name, item in getattr(mission, section).items() if name in affected}
        fields[section].update(renamed(own, fields_of(Mission)[section].form, rename))
    return fold(condition.expression, rename, rebuilt)
