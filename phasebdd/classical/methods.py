"""The classical methods that need no options, by the names that `evaluate` and `compare` know them by."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import MappingProxyType

from phasebdd.analysis.results.result import Result
from phasebdd.classical.cutsets.matrices import collapse_matrices
from phasebdd.classical.cutsets.mocus import mocus
from phasebdd.classical.cutsets.upper_bounds import min_cut_upper_bound, rare_event
from phasebdd.classical.enumeration import enumerate_states
from phasebdd.classical.phase_products import pi, rho, rho_cancelled
from phasebdd.model.dependence import require_independence
from phasebdd.model.mission import Mission


def _for_independent_components(method: Callable[[Mission], Result]) -> Callable[[Mission], Result]:
    def guarded(mission: Mission) -> Result:
        require_independence(mission, "this method")
        return method(mission)

    return guarded


METHODS: Mapping[str, Callable[[Mission], Result]] = MappingProxyType(
    {
        name: _for_independent_components(method)
        for name, method in {
            "mocus": mocus,
            "matrix": collapse_matrices,
            "enumeration": enumerate_states,
            "pi": pi,
            "rho-cancelled": rho_cancelled,
            "rho": rho,
            "mcub": min_cut_upper_bound,
            "rare-event": rare_event,
        }.items()
    }
)

NEED_PHASE_DIAGRAMS = frozenset({"pi", "rho-cancelled", "rho", "mcub", "rare-event"})
"""These solve each phase on its own with a diagram."""
