"""Esary and Ziehms's bounds: the product of the phases' own reliabilities, as if they were independent."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from phasebdd.analysis.cutsets.cancellation import phase_cuts
from phasebdd.analysis.cutsets.series_parts import series_parts
from phasebdd.analysis.cutsets.stages import Stages, followers
from phasebdd.analysis.results.result import Result
from phasebdd.classical.answers import mission_only
from phasebdd.engine.bdd.diagram import Table
from phasebdd.engine.bdd.traversal import probabilities
from phasebdd.engine.compiler import compile_diagram
from phasebdd.engine.graph import negation
from phasebdd.engine.queries import RISES, trends, variables_of
from phasebdd.errors import ModelError
from phasebdd.model.mission import Mission
from phasebdd.model.text.wording import quoted
from phasebdd.transform.ageing import chances, hazard_of
from phasebdd.transform.sources import ComponentLifetime


def rho(mission: Mission) -> Result:
    """With each component's unconditional reliability. Phases are associated, so this is pessimistic."""
    stages = _coherent_stages(mission, "rho")
    return mission_only(mission, "rho", *_product(stages, _parts(stages), stages.hazards_so_far), "upper")


def pi(mission: Mission) -> Result:
    """With each component as if it had survived to the phase's start, which is optimistic."""
    stages = _coherent_stages(mission, "pi")
    if mission.has_branches:
        _refuse_shared_lives(stages)
    return mission_only(mission, "pi", *_product(stages, _parts(stages), stages.hazards_within), "lower")


def rho_cancelled(mission: Mission) -> Result:
    """As `rho`, for the structures that the uncancelled cut sets make. It is never the looser of the two."""
    stages = _coherent_stages(mission, "rho-cancelled")
    graph = stages.functions.graph
    parts = []
    for partition in phase_cuts(graph, stages.holds, followers(stages.stages), stages.renewed):
        changed = [part.after for part in partition.parts if part.after != part.before]
        parts.append([part.holds for part in partition.parts if part.after == part.before])
        parts[-1] += [negation(fails) for fails in partition.families.covering(changed, graph)]
    return mission_only(mission, "rho-cancelled", *_product(stages, parts, stages.hazards_so_far), "upper")


def _parts(stages: Stages) -> list[list[int]]:
    return [list(parts.values()) for parts in series_parts(stages.functions.graph, stages.holds)]


def _product(stages: Stages, parts: Sequence[Sequence[int]], hazards: Table) -> tuple[float, float]:
    """The product over each stage's independent parts, and its complement."""
    places = {part: place for place, part in enumerate(dict.fromkeys(p for own in parts for p in own))}
    diagram = compile_diagram(stages.functions.graph, [part ^ sign for part in places for sign in (0, 1)])
    table = probabilities(diagram, *chances(hazards))
    by_part = hazard_of(table[1::2], table[::2])
    total = sum(by_part[[places[part] for part in own], column].sum() for column, own in enumerate(parts))
    holds, fails = chances(np.asarray(total))
    return float(holds), float(fails)


def _coherent_stages(mission: Mission, method: str) -> Stages:
    stages = Stages(mission)
    graph = stages.functions.graph
    trend = trends(graph, graph.cone(stages.holds))
    for stage, holds in zip(stages.stages, stages.holds, strict=True):
        if not trend(holds) & RISES:
            raise ModelError(
                f"'{method}' is a bound only for coherent structures, and phase {quoted(stage.phase.name)} "
                "uses 'not' or 'xor'",
                mission.locate("phases", mission.phases.index(stage.phase)),
            )
    return stages


def _refuse_shared_lives(stages: Stages) -> None:
    """The proof needs each interval of a life to count in one phase only."""
    paths: list[int] = []
    last_reader: dict[int, int] = {}
    for place, (stage, holds) in enumerate(zip(stages.stages, stages.holds, strict=True)):
        paths.append(1 << place | (0 if stage.before is None else paths[stage.before]))
        for number in variables_of(stages.functions.graph, [holds]):
            other, lifetime = last_reader.get(number, place), stages.functions.outputs[number]
            last_reader[number] = place
            if not paths[place] >> other & 1:
                assert isinstance(lifetime, ComponentLifetime)
                names = (quoted(stages.stages[reader].phase.name) for reader in (other, place))
                raise ModelError(
                    f"'pi' is no bound where side-by-side branches share a life, as {' and '.join(names)} "
                    f"share {quoted(lifetime.name)}",
                    stages.mission.locate("phases", stages.mission.phases.index(stage.phase)),
                )
