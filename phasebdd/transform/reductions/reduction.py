"""The reductions that let parts of a mission act as single components, in the order that they are made."""

from __future__ import annotations

from phasebdd.engine.graph import VOTE
from phasebdd.transform.context import BuildContext
from phasebdd.transform.structure_functions import StructureFunctions

# Below these sizes the plain diagram is built sooner than the reductions are found.
_LEAST_NODES_TIMES_CHECKS = 600
_LEAST_VOTERS_OVER_PHASES = 12
_LEAST_VOTERS_AT_ONE_CHECK = 200


def reduced(
    functions: StructureFunctions,
    context: BuildContext,
    wanted: bool | None = None,
    *,
    across_branches: bool = False,
) -> StructureFunctions:
    """Functions of fewer sources, with the same outcomes. Unless told, it reduces only where that pays."""
    if not (_worth_reducing(functions) if wanted is None else wanted):
        return functions
    # Imported late, so that small missions start sooner.
    from phasebdd.transform.reductions.modules import merge_modules
    from phasebdd.transform.reductions.series import merge_series
    from phasebdd.transform.reductions.votes import factor_votes

    return merge_series(
        merge_modules(factor_votes(functions), context), context, across_branches=across_branches
    )


def _worth_reducing(functions: StructureFunctions) -> bool:
    graph = functions.graph
    voters = max(
        (len(o) for kind, o in zip(graph.kinds, graph.operands, strict=True) if kind == VOTE), default=0
    )
    if len(functions.checks) == 1:
        return voters >= _LEAST_VOTERS_AT_ONE_CHECK
    return (
        voters >= _LEAST_VOTERS_OVER_PHASES or len(graph) * len(functions.checks) >= _LEAST_NODES_TIMES_CHECKS
    )
